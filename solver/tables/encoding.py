"""Detecting the encoding of a text file."""

from __future__ import annotations

import codecs
import math
import re
from itertools import islice
from typing import NamedTuple

from ..errors import InputError
from ..feedback import Feedback
from ..layer import EncodingGuess
from ..messages import Message, tr
from ..wording import some

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # tested first, because it begins with the mark of UTF-16
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 4_000_000
_ASCII = set(map(chr, range(128)))
_FEW_LETTERS = 20  # with at most this many distinct characters outside ASCII, text may be valid UTF-8 by chance


class _CodePage(NamedTuple):
    title: str
    common: bytes  # a pattern for its punctuation and everyday characters
    size: int  # the approximate number of those characters
    rarity: float  # the log of the prior odds of GBK against this code page


_EAST_ASIAN = {
    "gb18030": _CodePage("GBK", rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]", 4000, 0),
    "cp932": _CodePage("Shift-JIS", rb"[\x81-\x83\x88-\x98].", 3400, 2),
    "cp950": _CodePage("Big5", rb"[\xa1-\xc5].|\xc6[\x40-\x7e]", 5800, 2),
    "cp949": _CodePage("EUC-KR", rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]", 2500, 5),
    "euc-jp": _CodePage("EUC-JP", rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]", 3400, 5),
}
_RARE = 6.0  # the log of how much less likely a character is if it is not an everyday one
TITLES = {"utf-8": "UTF-8", "cp1252": "Windows-1252"} | {name: page.title for name, page in _EAST_ASIAN.items()}


def as_utf8(
    content: bytes, name: Message, feedback: Feedback, encoding: str | None = None
) -> tuple[bytes, EncodingGuess | None]:
    """Convert a file's content to UTF-8 without a byte-order mark. Also returns the guess, if one was needed."""
    if encoding and _shows_its_encoding(content, encoding):
        encoding = None
    errors, guess = "strict" if encoding else "replace", None
    if not encoding:
        encoding, guess = guess_encoding(content, name, feedback)
    if encoding == "utf-8" and content.isascii():
        return content, None
    try:
        return content.decode(encoding, errors).lstrip("\ufeff").encode("utf-8"), guess
    except LookupError:
        raise InputError(
            tr("'{encoding}' is not a known encoding. Try utf-8, utf-16, gbk or windows-1252.", encoding=encoding)
        ) from None
    except UnicodeError as error:
        raise InputError(
            tr(
                '{file} is damaged, or is not in the encoding {encoding}. Save it as "CSV UTF-8".',
                file=name,
                encoding=encoding,
            )
        ) from error


def find_encoding(content: bytes, name: Message, feedback: Feedback) -> str:
    """Detect a file's encoding, and warn the user if it is a code page, which cannot be detected with certainty.

    Parameters
    ----------
    content : bytes
        The content of the file, or its first whole lines.
    name : Message
        The title by which messages call the file.
    feedback : Feedback

    Returns
    -------
    str
        The name of the most likely codec.

    Raises
    ------
    InputError
        If the content is not valid in any supported encoding.
    """
    encoding, guess = guess_encoding(content, name, feedback)
    warn_of_guess(guess, feedback)
    return encoding


def guess_encoding(content: bytes, name: Message, feedback: Feedback) -> tuple[str, EncodingGuess | None]:
    """Detect a file's encoding, and leave it to the caller to warn if that is uncertain.

    Parameters
    ----------
    content : bytes
        The content of the file, or its first whole lines.
    name : Message
        The title by which messages call the file.
    feedback : Feedback

    Returns
    -------
    encoding : str
        The name of the most likely codec.
    guess : EncodingGuess or None
        All the possible encodings, or None if the encoding is certain.

    Raises
    ------
    InputError
        If the content is not valid in any supported encoding.
    """
    marked = _marked_encoding(content)
    if marked not in (None, "utf-8") or content.isascii():
        return marked or "utf-8", None
    possible, sample = [], content[:_SAMPLE_BYTES]
    if _decoded(content, "utf-8"):
        if marked or len(content) > _SAMPLE_BYTES or len(set(content.decode()) - _ASCII) > _FEW_LETTERS:
            return "utf-8", None
        possible.append("utf-8")
    else:
        letters = re.findall(r"[^\x00-\x7f]", sample.decode("utf-8", "replace"))
        if marked or letters.count("\ufffd") < len(letters) / 3:
            feedback.warn(tr("{file} is UTF-8 with some damaged characters, which were read as '\ufffd'.", file=name))
            return "utf-8", None
    first = next(re.finditer(rb"[\x80-\xff]", content)).start()
    fits = {page: _fit(text, page) for page in _EAST_ASIAN if (text := _decoded(content, page))}
    ranked = sorted(fits, key=lambda page: fits[page][1])
    western = ["cp1252"] * bool(_decoded(content, "cp1252"))
    likely = [page for page in ranked if fits[page][0] >= 0.5]
    possible += [*likely, *western, *(page for page in ranked if page not in likely)]
    if not possible:
        raise InputError(
            tr(
                '{file} is not text in UTF-16 or in any of {encodings}. Save it as "CSV UTF-8".',
                file=name,
                encodings=some(TITLES.values(), 9),
            )
        )
    return possible[0], EncodingGuess(name, tuple(possible), content[max(first - 10, 0) : first + 24])


def warn_of_guess(guess: EncodingGuess | None, feedback: Feedback) -> None:
    """Warn that a file was read in a code page, and show an excerpt for the user to check."""
    if guess is not None and guess.encodings[0] != "utf-8":
        encoding = guess.encodings[0]
        example = some([" ".join(guess.excerpt.decode(encoding, "ignore").split())])
        feedback.warn(
            tr(
                "{file} is not UTF-8 and was read as {encoding}. If {example} looks wrong, save the file as UTF-8.",
                file=guess.file,
                encoding=TITLES[encoding],
                example=example,
            )
        )


def _shows_its_encoding(content: bytes, claimed: str) -> bool:
    """Return whether the content overrides the claimed encoding, by a byte-order mark or by accents in valid UTF-8.

    The claim is unreliable because QGIS on Windows gives every layer the system's code page.
    """
    if content.startswith(tuple(mark for mark, _ in _MARKS)):
        return True
    is_western = bool(re.match(r"(?i)(windows|cp)-?125|iso-?8859|latin|mac", claimed))
    return is_western and not content.isascii() and bool(_decoded(content, "utf-8"))


def _marked_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark or the zero bytes of UTF-16 reveal, or None."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 with no mark: digits and separators have a zero in every other byte.
    head = content[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decoded(content: bytes, encoding: str) -> str:
    """Decode the content, or return "" if it is not valid in this encoding."""
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _fit(text: str, encoding: str) -> tuple[float, float]:
    """Score a text that was decoded with an East Asian code page.

    Returns the share of its distinct non-ASCII characters that are everyday ones, and their negative log-likelihood.
    A Western accented letter and its neighbour can decode as one character, so one inside a Latin word counts as rare.
    """
    page, is_common = _EAST_ASIAN[encoding], {}
    for found in islice(re.finditer(r"[^\x00-\x7f]", text), 4000):
        code = found[0].encode(encoding, "replace")
        beside = text[max(found.start() - 1, 0) : found.start()], text[found.end() : found.end() + 1]
        in_word = [letter.isascii() and letter.isalpha() for letter in beside]
        is_accent = all(in_word) or (any(in_word) and code[-1:].isalpha())
        is_common[found[0]] = bool(re.fullmatch(page.common, code, re.DOTALL)) and not is_accent
    rare = len(is_common) - sum(is_common.values())
    return 1 - rare / len(is_common), page.rarity + len(is_common) * math.log(page.size) + rare * _RARE
