"""CSV and its relatives."""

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
from .cells import ENCODING, SEPARATOR
from .encoding import as_utf8
from .grid import check_size, table_from_rows
from .header import HEAD_ROWS

MAX_BYTES = 500_000_000
# A comma may be a decimal mark, so the others win a tie.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_EXCEL_HINT = re.compile(rb'"?sep=([\t;|, ])"?[;,]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(path: Path, name: str, encoding: str | None, feedback: Feedback) -> pd.DataFrame:
    """A text table, with every cell as text."""
    content, guess = as_utf8(file_content(path, name, feedback), name, feedback, encoding)
    content = content.rstrip(b"\x1a")
    if b"\0" in content:
        raise InputError(f"{name} is not a text table, or is damaged. Save it as CSV, or mend its file extension.")
    hint = _EXCEL_HINT.match(content)
    if hint:
        content = content[hint.end() :]
    separator = hint[1].decode() if hint else _find_separator(content)
    if separator != " ":
        check_size(name, content.count(separator.encode()) + content.count(b"\n"))

    source = io.BytesIO(content)
    lines = io.TextIOWrapper(source, encoding="utf-8")
    rows = _rows(lines, separator, name) if b'"' in content or separator == " " else _unquoted_rows(lines, separator)
    table = table_from_rows(rows, name, "line", lambda: source.tell() / len(content), feedback)
    table.attrs |= {SEPARATOR: separator, ENCODING: guess}
    if separator != ",":
        feedback.info(f"{name}: the values are separated by {_SEPARATORS[separator]}.")
    return table


def file_content(path: Path, name: str, feedback: Feedback) -> bytes:
    too_large = InputError(
        f"{name} holds more than the {MAX_BYTES // 10**6} MB of text that can be read. "
        "Remove the columns that are not needed, the rows with no trips, or the zones outside the study area."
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
        raise InputError(f"{name} cannot be unpacked ({error}). Download or compress it again.") from error
    return b"".join(blocks)


def _find_separator(content: bytes) -> str:
    """The separator that cuts the first lines into the most cells, counting only lines of the commonest length."""
    head = io.StringIO(content[:2_000_000].decode("utf-8", "ignore"), newline=None)
    lines = list(islice(filter(str.strip, head), HEAD_ROWS))

    def regular_cells(separator: str) -> int:
        lengths = Counter(len(re.sub(r'"[^"]*"', "", line).split(separator)) for line in lines)
        return max((length * count for length, count in lengths.items() if length > 1), default=0)

    best = max("\t;|,", key=regular_cells)
    if sum(best in line for line in lines) * 2 >= len(lines):
        return best
    # Spaces also stand inside names, so they count only where the lines end in numbers, as travel models write them.
    spaced = sum(bool(re.search(r"\S +[\d.]+ +[\d.]+\s*$", line)) for line in lines)
    if spaced * 2 >= len(lines):
        return " "
    return best if regular_cells(best) else ","


def _unquoted_rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    return (line.split(separator) for line in lines)


def _rows(lines: Iterator[str], separator: str, name: str) -> Iterator[list[str]]:
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True
    )
    line = 0
    unclosed = "a quotation mark is not closed, so that the next lines would be lost. Close or remove it."
    try:
        for row in reader:
            if reader.line_num > line + 1 and _swallows_rows(row, separator):
                raise InputError(f"{name}, line {line + 1}: {unclosed}")
            line = reader.line_num
            yield row
    except csv.Error as error:
        raise InputError(f"{name}, line {line + 1}: a value is far too long, or {unclosed}") from error


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a quoted value of several lines holds what looks like rows of the table, not prose."""
    if separator == " ":
        return True
    parts = (part for cell in row for part in cell.split("\n")[1:])
    return any(part.replace(separator + " ", "").count(separator) >= max(1, len(row) - 1) for part in parts)
