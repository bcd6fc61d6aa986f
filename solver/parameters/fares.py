"""Fares by distance, from a table or from text."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

from ..messages import tr
from ..typed import AmbiguousNumberError, may_be_thousands, tidied, typed_number
from .kinds import Parameter

_FORM = tr("rows of a distance in km and a fare, such as 0:2.50; 6:4.50, with one row for 0 km and no negative numbers")
_UNAMBIGUOUS_FORM = tr("rows that are separated by semicolons, with numbers that have no thousands separators")


@dataclass(frozen=True)
class Fares(Parameter):
    """A table of fares by distance, whose checked value is a sorted tuple of (from km, fare).

    It may be given as rows, as QGIS's flat list of cells, or as text such as "0:2, 6:4" or "0:2,50; 6:4,50". A single
    number is a flat fare.
    """

    columns = (tr("From km"), tr("Fare"))

    def convert(self, value: Any) -> tuple[tuple[float, float], ...]:
        try:
            numbers = [typed_number(cell) if isinstance(cell, str) else float(cell) for cell in _cells(value)]
        except AmbiguousNumberError:
            raise self.refusal(value, _UNAMBIGUOUS_FORM) from None
        except (TypeError, ValueError, OverflowError):
            raise self.refusal(value, _FORM) from None
        if len(numbers) == 1:
            numbers.insert(0, 0.0)
        bands = sorted(zip(numbers[::2], numbers[1::2]))
        usable = bool(bands) and len(numbers) % 2 == 0 and all(0 <= number < math.inf for number in numbers)
        if not usable or bands[0][0] != 0 or len(dict(bands)) < len(bands):
            raise self.refusal(value, _FORM)
        return tuple(bands)

    def shown(self, value: Any) -> str:
        return ",".join(f"{km:.10g}:{fare:.10g}" for km, fare in value)

    def other_reading(self, value: Any) -> str:
        if isinstance(value, str) and re.fullmatch(r"0,[1-9]\d?", tidied(value)):
            return tidied(value).replace(",", ".")
        cells = [cell for cell in _cells(value) if isinstance(cell, str) and may_be_thousands(cell)]
        return tidied(cells[0]).replace(".", "") if cells else ""


def _cells(value: Any) -> list[Any]:
    """Flatten a value into the distance and the fare of each row in turn."""
    if isinstance(value, str):
        return _cells_in_text(re.sub(r"[\[\]()]", "", tidied(value)).strip(",; "))
    rows = list(value) if hasattr(value, "__iter__") else [value]
    cells = [cell for row in rows for cell in (row if hasattr(row, "__iter__") and not isinstance(row, str) else [row])]
    while cells and str(cells[-1]).strip() in ("", "None", "NULL"):
        cells.pop()
    return cells


def _cells_in_text(text: str) -> list[str]:
    """Split text into cells. Raises AmbiguousNumberError if a comma could be a separator or a decimal comma."""
    if ":" in text:
        first, *middle, last = text.split(":")
        return [first, *(cell for between in middle for cell in _split_pair(between)), last]
    # Separators that cannot be part of a number are tried first, which leaves a bare comma free to be a decimal comma.
    rows = next((rows for mark in (r"[;\n]", r",\s+") if len(rows := re.split(mark, text)) > 1), [text])
    if len(rows) > 1:
        are_pairs = all(re.search(r"[,\s]", row.strip()) for row in rows)
        return [cell for row in rows for cell in _split_pair(row)] if are_pairs else rows
    cells = text.split(",")
    if len(cells) < 3 and not re.fullmatch(r"0(\.0+)?,(?!0\d).+", text):
        return [text]
    km = [float(cell) for cell in cells[::2]]
    if km[0] == 0 and km != sorted(km):  # distances out of order suggest that the commas are decimal commas
        raise AmbiguousNumberError(text)
    return cells


def _split_pair(text: str) -> list[str]:
    """Split text into two numbers at the least ambiguous separator that it contains."""
    for mark in (r"[;\n]", r",\s+|\s+,", r"\s+", ","):
        if len(cells := re.split(mark, text.strip())) == 2:
            return cells
        if len(cells) > 2:
            raise AmbiguousNumberError(text)
    raise ValueError(text)
