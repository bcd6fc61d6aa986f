"""Reading CSV files and other text tables."""

from __future__ import annotations

import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr
from .cells import ENCODING, SEPARATOR
from .encoding import as_utf8
from .grid import check_size, table_from_rows
from .header import HEAD_ROWS

MAX_BYTES = 500_000_000
# A comma is the usual separator, so the log does not mention it.
_SEPARATOR_NAMES = {"\t": tr("tabs"), ";": tr("semicolons"), "|": tr("vertical bars"), " ": tr("spaces")}
_EXCEL_HINT = re.compile(rb'"?sep=([\t;|, ])"?[;,]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(path: Path, name: Message, encoding: str | None, feedback: Feedback) -> pd.DataFrame:
    """Read a text table, with every cell as text. `name` is the title by which messages call the file."""
    content, guess = as_utf8(file_content(path, name, feedback), name, feedback, encoding)
    content = content.rstrip(b"\x1a")
    if b"\0" in content:
        raise InputError(
            tr("{file} is not a text table, or is damaged. Save it as CSV, or correct its file extension.", file=name)
        )
    hint = _EXCEL_HINT.match(content)
    if hint:
        content = content[hint.end() :]
    separator = hint[1].decode() if hint else _find_separator(content)
    if separator != " ":
        check_size(name, content.count(separator.encode()) + content.count(b"\n"))

    source = io.BytesIO(content)
    lines = io.TextIOWrapper(source, encoding="utf-8")
    rows = _rows(lines, separator, name) if b'"' in content or separator == " " else _unquoted_rows(lines, separator)
    table = table_from_rows(rows, name, lambda: source.tell() / len(content), feedback, is_text_file=True)
    table.attrs |= {SEPARATOR: separator, ENCODING: guess}
    if separator != ",":
        feedback.info(
            tr("{file}: the values are separated by {separators}.", file=name, separators=_SEPARATOR_NAMES[separator])
        )
    return table


def file_content(path: Path, name: Message, feedback: Feedback) -> bytes:
    """Return the bytes of a file, unpacked if it is a .gz file. Raises `InputError` if it is too large or damaged."""
    too_large = InputError(
        tr(
            "{file} holds more than the {limit} MB of text that can be read. "
            "Remove the columns that are not needed, the rows with no trips, or the zones outside the study area.",
            file=name,
            limit=MAX_BYTES // 10**6,
        )
    )
    if path.stat().st_size > MAX_BYTES:
        raise too_large
    blocks: list[bytes] = []
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            while block := file.read(2**24):
                blocks.append(block)
                feedback.check()
                if sum(map(len, blocks)) > MAX_BYTES:
                    raise too_large
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(
            tr("{file} cannot be unpacked ({reason}). Download or compress it again.", file=name, reason=str(error))
        ) from error
    return b"".join(blocks)


def _find_separator(content: bytes) -> str:
    """Return the separator that gives the most cells in the first lines, counting only lines of one length."""
    head = io.StringIO(content[:2_000_000].decode("utf-8", "ignore"), newline=None)
    lines = list(islice(filter(str.strip, head), HEAD_ROWS))

    def regular_cells(separator: str) -> int:
        lengths = Counter(len(re.sub(r'"[^"]*"', "", line).split(separator)) for line in lines)
        return max((length * count for length, count in lengths.items() if length > 1), default=0)

    # A comma may be a decimal mark, so the other separators win a tie.
    best = max("\t;|,", key=regular_cells)
    if sum(best in line for line in lines) * 2 >= len(lines):
        return best
    # Names may contain spaces, so a space is the separator only if the lines end in numbers, as in a model's export.
    spaced = sum(bool(re.search(r"\S +[\d.]+ +[\d.]+\s*$", line)) for line in lines)
    if spaced * 2 >= len(lines):
        return " "
    return best if regular_cells(best) else ","


def _unquoted_rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    return (line.split(separator) for line in lines)


def _rows(lines: Iterator[str], separator: str, name: Message) -> Iterator[list[str]]:
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True
    )
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and _swallows_rows(row, separator):
                raise InputError(
                    tr(
                        "{file}, line {line}: a quotation mark is not closed, so the lines after it would be lost. "
                        "Close or remove it.",
                        file=name,
                        line=line + 1,
                    )
                )
            line = reader.line_num
            yield row
    except csv.Error as error:
        raise InputError(
            tr(
                "{file}, line {line}: a value is far too long, or a quotation mark is not closed. "
                "Shorten the value, or close or remove the quotation mark.",
                file=name,
                line=line + 1,
            )
        ) from error


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Return whether a quoted value of several lines seems to hold rows of the table rather than prose."""
    if separator == " ":
        return True
    parts = (part for cell in row for part in cell.split("\n")[1:])
    return any(part.replace(separator + " ", "").count(separator) >= max(1, len(row) - 1) for part in parts)
