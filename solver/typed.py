"""Parsing the numbers and lists that users type into parameters. Ambiguous text is never interpreted silently."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable

from .errors import InputError
from .messages import parameter, tr
from .wording import some

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PIECE = re.compile(r"""\s*(?:"((?:[^"]|"")*)"|'([^']*)')\s*(?=[,;\n]|$)|([^,;\n]+)""")


class AmbiguousNumberError(ValueError):
    """The text has two readings: 1,500 is fifteen hundred in some countries, and one and a half in others."""


def tidied(text: str) -> str:
    """Replace full-width and typographic digits, spaces and punctuation with ordinary ones, and strip the text."""
    return unicodedata.normalize("NFKC", text).translate(str.maketrans("、−’", ",-'")).strip()


def typed_number(text: str) -> float:
    """Parse a number that may have a decimal point or comma, and any separator between thousands.

    A single point is always a decimal point, as programs write it. Use `may_be_thousands` to decide whether to warn.

    Parameters
    ----------
    text : str
        The number as the user typed it.

    Returns
    -------
    float

    Raises
    ------
    AmbiguousNumberError
        If a single comma could be either a decimal mark or a thousands separator, as in "1,500".
    ValueError
        If the text is not a number.

    Examples
    --------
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
    """Return whether the text is a number such as 1.500, whose point may be a thousands separator."""
    return bool(re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", tidied(text)))


def as_list(items: Iterable[object]) -> str:
    """Join items with commas, quoting them where needed, so that `typed_items` reads the same items back."""
    return ", ".join(_quoted(str(item)) for item in items)


def typed_items(text: str, known: Iterable[str] = ()) -> list[str]:
    """Split a list whose items are separated by commas, semicolons or line breaks.

    Parameters
    ----------
    text : str
        The list as the user typed it. An item in quotes may contain separators.
    known : iterable of str, optional
        Values that are recognised as one item even without quotes.

    Returns
    -------
    list of str
        The items that are not empty, without their quotes and surrounding spaces.

    Examples
    --------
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
    """Return the form in which typed items are compared with values: it ignores case, and spaces around commas."""
    return re.sub(r" ?[,;] ?", ",", " ".join(tidied(text).casefold().split()))


def typed_codes(
    text: str, meanings: Collection[str], known: Iterable[str], setting: str, example: str
) -> dict[str, str]:
    """Parse a list of codes and their meanings, such as "1=both, 2=forward".

    Parameters
    ----------
    text : str
        The list as the user typed it. Several codes may share a meaning, as in "1, 2=both".
    meanings : collection of str
        The allowed meanings, in lower case.
    known : iterable of str
        The codes that occur in the data. See `typed_items`.
    setting : str
        The name of the parameter that holds the text, for the error message.
    example : str
        A valid text, for the error message.

    Returns
    -------
    dict of str to str
        The meaning of each code, keyed by the code's `item_key`.

    Raises
    ------
    InputError
        If an entry is malformed, or its meaning is not allowed.
    """
    entry = re.compile(rf"""((?:"[^"]*"|[^="])+?)\s*[=:]\s*({"|".join(meanings)})\s*(?:[,;\n]|$)""", re.IGNORECASE)
    found: dict[str, str] = {}
    rest, known = tidied(text), list(known)
    while rest := rest.lstrip(",; \n"):
        if (match := entry.match(rest)) is None:
            raise InputError(
                tr(
                    "{setting} has {rest}, which cannot be read. Write each entry as code=meaning, with commas between "
                    "the entries. The possible meanings are {meanings}. For example: {example}.",
                    setting=parameter(setting),
                    rest=some([rest]),
                    meanings=some(meanings),
                    example=example,
                )
            )
        found |= dict.fromkeys(map(item_key, typed_items(match[1], known)), match[2].lower())
        rest = rest[match.end() :]
    return found


def _quoted(item: str) -> str:
    return '"' + item.replace('"', '""') + '"' if re.search(r"""[,;\n"'=:，、；]""", item) else item
