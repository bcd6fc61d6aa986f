"""Telling a text file's encoding."""

from __future__ import annotations

import codecs
import re
from itertools import islice

from ..errors import InputError
from ..feedback import Feedback
from ..wording import some

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's mark, with which it begins
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
_COMMON_HANZI = re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]")
_SAMPLE_BYTES = 4_000_000
_MEND = 'Save it as "CSV UTF-8".'


def as_utf8(content: bytes, name: str, feedback: Feedback, encoding: str | None = None) -> bytes:
    """The file's content in UTF-8 with no byte-order mark."""
    if encoding and _shows_its_encoding(content, encoding):
        encoding = None
    errors = "strict" if encoding else "replace"
    encoding = encoding or find_encoding(content, name, feedback)
    if encoding == "utf-8" and content.isascii():
        return content
    try:
        return content.decode(encoding, errors).lstrip("\ufeff").encode("utf-8")
    except LookupError:
        raise InputError(f"'{encoding}' is not a known encoding. Try utf-8, utf-16, gbk or windows-1252.") from None
    except UnicodeError as error:
        raise InputError(f"{name} is damaged, or is not in the encoding {encoding}. {_MEND}") from error


def find_encoding(content: bytes, name: str, feedback: Feedback) -> str:
    """The encoding of a file, or of its first lines. A code page is only a guess, so it gets a warning."""
    marked = _marked_encoding(content)
    if marked not in (None, "utf-8") or content.isascii() or _decoded(content, "utf-8"):
        return marked or "utf-8"
    letters = re.findall(r"[^\x00-\x7f]", content[:_SAMPLE_BYTES].decode("utf-8", "replace"))
    if marked or letters.count("\ufffd") < len(letters) / 3:
        feedback.warn(f"{name} is UTF-8 with some damaged letters, which were read as '\ufffd'.")
        return "utf-8"
    guesses = [("Windows-1252", "cp1252"), ("GBK", "gb18030")]
    for title, encoding in reversed(guesses) if _looks_chinese(content) else guesses:
        odd = re.search(r"[^\x00-\x7f]", _decoded(content, encoding))
        if odd:
            example = some([" ".join(odd.string[max(0, odd.start() - 10) : odd.start() + 15].split())])
            feedback.warn(f"{name} is not UTF-8 and was read as {title}. If {example} looks wrong, save it as UTF-8.")
            return encoding
    raise InputError(f"{name} is not text in UTF-8, UTF-16, GBK or Windows-1252. {_MEND}")


def _shows_its_encoding(content: bytes, claimed: str) -> bool:
    """On Windows, QGIS gives a layer the system's code page. A mark, or accents that are valid UTF-8, say better."""
    if content.startswith(tuple(mark for mark, _ in _MARKS)):
        return True
    is_western = bool(re.match(r"(?i)(windows|cp)-?125|iso-?8859|latin|mac", claimed))
    return is_western and not content.isascii() and bool(_decoded(content, "utf-8"))


def _marked_encoding(content: bytes) -> str | None:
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
    """The text, or "" if the content is not in this encoding."""
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _looks_chinese(content: bytes) -> bool:
    """Chinese comes as runs of byte pairs; accented letters come alone or in twos inside a Latin word."""
    chinese = total = 0
    for run in islice(_NOT_ASCII.finditer(content), 2000):
        start, end = run.span()
        total += end - start
        inside_word = end - start <= 2 and content[start - 1 : start].isalpha() and content[end : end + 1].isalpha()
        if not inside_word:
            pairs = range(start, min(end, start + 1000) - 1, 2)
            chinese += 2 * sum(bool(_COMMON_HANZI.match(content, at)) for at in pairs)
    return chinese >= 0.5 * total
