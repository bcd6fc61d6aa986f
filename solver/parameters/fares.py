"""Fares by distance, from a table or from text."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

from ..typed import AmbiguousNumberError, may_be_thousands, tidied, typed_number
from .kinds import Parameter

_FORM = "rows of a distance in km and a fare, none negative, one of them from 0 km, such as 0:2.50; 6:4.50"


@dataclass(frozen=True)
class Fares(Parameter):
    """Rows of (from km, fare): as rows, as QGIS's flat list, or as text such as "0:2, 6:4" or "0:2,50; 6:4,50".

    One number is a flat fare.
    """

    columns = ("From km", "Fare")

    def convert(self, value: Any) -> tuple[tuple[float, float], ...]:
        try:
            numbers = [typed_number(cell) if isinstance(cell, str) else float(cell) for cell in _cells(value)]
        except AmbiguousNumberError:
            raise self.refusal(
                value, "written without thousands separators, and with a semicolon between rows"
            ) from None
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
    """Each row's km and fare, one after another."""
    if isinstance(value, str):
        return _cells_in_text(re.sub(r"[\[\]()]", "", tidied(value)).strip(",; "))
    rows = list(value) if hasattr(value, "__iter__") else [value]
    cells = [cell for row in rows for cell in (row if hasattr(row, "__iter__") and not isinstance(row, str) else [row])]
    while cells and str(cells[-1]).strip() in ("", "None", "NULL"):
        cells.pop()
    return cells


def _cells_in_text(text: str) -> list[str]:
    if ":" in text:
        first, *middle, last = text.split(":")
        return [first, *(cell for between in middle for cell in _in_two(between)), last]
    # Marks that cannot be part of a number are tried first, so that a comma can.
    rows = next((rows for mark in (r"[;\n]", r",\s+") if len(rows := re.split(mark, text)) > 1), [text])
    if len(rows) > 1:
        are_pairs = all(re.search(r"[,\s]", row.strip()) for row in rows)
        return [cell for row in rows for cell in _in_two(row)] if are_pairs else rows
    cells = text.split(",")
    if len(cells) < 3 and not re.fullmatch(r"0(\.0+)?,(?!0\d).+", text):
        return [text]
    km = [float(cell) for cell in cells[::2]]
    if km[0] == 0 and km != sorted(km):  # as decimal commas would make them
        raise AmbiguousNumberError(text)
    return cells


def _in_two(text: str) -> list[str]:
    """Two numbers, split at the surest mark between them."""
    for mark in (r"[;\n]", r",\s+|\s+,", r"\s+", ","):
        if len(cells := re.split(mark, text.strip())) == 2:
            return cells
        if len(cells) > 2:
            raise AmbiguousNumberError(text)
    raise ValueError(text)
