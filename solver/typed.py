"""Numbers and lists as people type them into a parameter. What could mean two things is never guessed silently."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable

from .errors import InputError
from .wording import some

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PIECE = re.compile(r"""\s*(?:"((?:[^"]|"")*)"|'([^']*)')\s*(?=[,;\n]|$)|([^,;\n]+)""")


class AmbiguousNumberError(ValueError):
    """Such as 1,500, which is fifteen hundred in some countries and one and a half in others."""


def tidied(text: str) -> str:
    """With ordinary digits, spaces and punctuation in place of the full-width and typographic ones."""
    return unicodedata.normalize("NFKC", text).translate(str.maketrans("、−’", ",-'")).strip()


def typed_number(text: str) -> float:
    """With a decimal point or comma, and any separator between thousands. Raises ValueError for other text.

    A single point is always a decimal point, as programs write it. `may_be_thousands` tells where to warn of that.

    >>> [typed_number(text) for text in ("2,5", "1.234,5", "1 000", "1,000,000", "1.500")]
    [2.5, 1234.5, 1000.0, 1000000.0, 1.5]
    """
    text = tidied(text)
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise AmbiguousNumberError(text)
    if (grouped := _THOUSANDS.fullmatch(text)) and not may_be_thousands(text):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", "."))


def may_be_thousands(text: str) -> bool:
    """Whether the text is a number such as 1.500, whose point may separate thousands."""
    return bool(re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", tidied(text)))


def as_list(items: Iterable[object]) -> str:
    """The text that `typed_items` reads as these items."""
    return ", ".join(_quoted(str(item)) for item in items)


def typed_items(text: str, known: Iterable[str] = ()) -> list[str]:
    """The items of a list with commas or semicolons between them.

    An item may itself contain those marks, if it is in quotes or is one of the `known` values.

    >>> typed_items("Car, as driver, Taxi", ["Car, as driver", "Bus"])
    ['Car, as driver', 'Taxi']
    """
    text = re.sub("[，、]", ",", text).replace("；", ";")
    keys, pieces, items = {item_key(value) for value in known}, list(_PIECE.finditer(text)), []
    while pieces:
        runs = [text[pieces[0].start() : last.end()] for last in pieces[1:20]]
        longest = max((count for count, run in enumerate(runs, 1) if item_key(run) in keys), default=0)
        in_quotes = (pieces[0][1] or "").replace('""', '"') or pieces[0][2]
        items.append((runs[longest - 1] if longest else in_quotes or pieces[0][3] or "").strip())
        pieces = pieces[longest + 1 :]
    return [item for item in items if item]


def item_key(text: str) -> str:
    """What is compared of a typed item and a value: neither the case, nor the spaces around a comma."""
    return re.sub(r" ?[,;] ?", ",", " ".join(tidied(text).casefold().split()))


def typed_codes(
    text: str, meanings: Collection[str], known: Iterable[str], setting: str, example: str
) -> dict[str, str]:
    """From text such as "1=both, 2=forward": the meaning of each code, by its `item_key`.

    Several codes may share a meaning, as in "1, 2=both". `setting` and `example` are for the error message.
    """
    entry = re.compile(rf"""((?:"[^"]*"|[^="])+?)\s*[=:]\s*({"|".join(meanings)})\s*(?:[,;\n]|$)""", re.IGNORECASE)
    found: dict[str, str] = {}
    rest, known = tidied(text), list(known)
    while rest := rest.lstrip(",; \n"):
        if (match := entry.match(rest)) is None:
            raise InputError(
                f"{setting} has {some([rest])}. Write code=meaning, with commas between, and one of {some(meanings)} "
                f"for each meaning: {example}."
            )
        found |= dict.fromkeys(map(item_key, typed_items(match[1], known)), match[2].lower())
        rest = rest[match.end() :]
    return found


def _quoted(item: str) -> str:
    return '"' + item.replace('"', '""') + '"' if re.search(r"""[,;\n"'=:，、；]""", item) else item
