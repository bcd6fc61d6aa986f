"""Numbers, including those written as text with a decimal comma or thousands separators.

Each text is read twice: as if the point were the decimal mark, and as if the comma were. Most texts make sense in only
one way, or mean the same in both, and these settle how the doubtful ones ("1,234", "1.234") are read.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..wording import some
from .cells import SEPARATOR, column, distinct_texts, row_name, text_of

_CHUNK = 200_000
_SAMPLE = 1000
# What R, pandas, databases and printed tables put in an empty cell.
_NO_VALUE = {"na", "nan", "null", "<null>", "none", "-", "–", "—"}
_TIDY = str.maketrans({"−": "-", "’": "'", **dict.fromkeys("$€£¥")})
_BLANK, _NO_VALUE_WORD, _NUMERAL, _OTHER = range(4)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"  # the second is India's
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_SURE_DECIMALS = re.compile(r"[.,](?:\d{1,2}|\d{4,})$", re.MULTILINE)
_NOT_BARE = re.compile(r"[^0-9.,eE+\-\n]")


def numbers(layer: Layer, field: Hashable, feedback: Feedback, *, allow_negative: bool = False) -> np.ndarray:
    """A field as floats, NaN where it is blank. Anything else that is no number is an error that names the row."""
    return read_numbers(
        column(layer, field),
        layer,
        f"field '{field}'",
        lambda position: row_name(layer, position),
        feedback,
        allow_negative=allow_negative,
    )


def is_number(text: str) -> bool:
    """Whether the text is a number with either decimal mark."""
    return _read_one(text)[2] == _NUMERAL


def is_no_value(text: str) -> bool:
    """Whether the text is a dash, NULL or another word for an empty cell."""
    return text.casefold() in _NO_VALUE


def read_numbers(
    cells: pd.Series,
    layer: Layer,
    what: str,
    place: Callable[[int], str],
    feedback: Feedback,
    *,
    allow_negative: bool = False,
    allow_infinite: bool = False,
) -> np.ndarray:
    """Some cells of a layer as floats. Messages call them `what`, and the cell at a position `place(position)`."""

    def listed(mask: np.ndarray) -> str:
        positions = np.flatnonzero(mask)
        shown = ", ".join(f"{some([text_of(cells.iloc[at])])} in {place(at)}" for at in positions[:3])
        return shown if len(positions) <= 3 else f"{shown} and {len(positions) - 3:,} more"

    subject = f"{layer.name}, {what}"
    if pd.api.types.infer_dtype(cells, skipna=True) in ("integer", "floating", "mixed-integer-float", "boolean"):
        values = np.full(len(cells), np.nan)
        filled = cells.notna().to_numpy()
        values[filled] = cells.to_numpy()[filled]
    else:
        point, comma, kind = _read_all(cells, feedback)
        if (kind == _OTHER).any():
            raise InputError(
                f"{subject}: not a number: {listed(kind == _OTHER)}. Write a plain number, or leave the cell blank."
            )
        if (kind == _NO_VALUE_WORD).any():
            feedback.warn(f"{subject}: read as blank: {listed(kind == _NO_VALUE_WORD)}.")
        values = np.where(np.isnan(point), comma, point)
        doubtful = (point > comma) | (point < comma)
        marks = _decimal_marks(point, comma)
        if doubtful.any():
            with_commas = bool((np.abs(point) > np.abs(comma)).any())
            if _doubt_goes_to_comma(layer, marks, with_commas, f"{subject}: {listed(doubtful)}", feedback):
                values[doubtful] = comma[doubtful]
        if "," in marks:
            feedback.info(f"{subject}: read with decimal commas.")
    if not allow_infinite and np.isinf(values).any():
        raise InputError(f"{subject}: infinite: {listed(np.isinf(values))}. Write a number, or leave the cell blank.")
    if not allow_negative and (values < 0).any():
        raise InputError(f"{subject}: negative: {listed(values < 0)}. Write 0 or more, or leave the cell blank.")
    return values


def _doubt_goes_to_comma(layer: Layer, marks: set[str], with_commas: bool, cells: str, feedback: Feedback) -> bool:
    """Whether "1,234" and "1.234" are to be read with a decimal comma, given the marks of the field's other values."""
    if len(marks) == 1:
        return marks == {","}
    separator = layer.table.attrs.get(SEPARATOR)
    if not marks and separator == "," and not with_commas:
        return False
    elsewhere = marks or _marks_in_table(layer.table)
    mend = "Save the numbers without thousands separators and with two or four decimals"
    # Semicolons come from countries of either habit, so that neither reading is the likelier.
    if len(elsewhere) > 1 or (not elsewhere and separator == ";"):
        raise InputError(f"{cells} could have decimals or a thousands separator. {mend}.")
    mark = "comma" if elsewhere == {","} else "point"
    if elsewhere:
        feedback.info(f"{cells}: the {mark} was taken as the decimal mark, as in the table's other fields.")
    else:
        reading = "1,234 as 1234" if with_commas else "1.234 as a little over 1"
        feedback.warn(f"{cells} could have decimals or a thousands separator; read {reading}. {mend} if that is wrong.")
    return mark == "comma"


def _decimal_marks(point: np.ndarray, comma: np.ndarray) -> set[str]:
    """The marks that some value cannot be read without."""
    no_point, no_comma = np.isnan(point), np.isnan(comma)
    return {mark for mark, needed in ((".", no_comma & ~no_point), (",", no_point & ~no_comma)) if needed.any()}


def _marks_in_table(table: pd.DataFrame) -> set[str]:
    marks: set[str] = set()
    for position in range(min(table.shape[1], 100)):
        point, comma, kind = _read_all(table.iloc[:_SAMPLE, position], Feedback())
        if not (kind == _OTHER).any():
            marks |= _decimal_marks(point, comma)
    return marks


def _read_all(cells: pd.Series, feedback: Feedback) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's value with a decimal point, its value with a decimal comma (NaN where it has none), and its kind."""
    readings = np.empty((3, len(cells)))
    for start in range(0, len(cells), _CHUNK):
        feedback.check()
        chunk = cells.iloc[start : start + _CHUNK].to_numpy(dtype=object)
        if pd.api.types.infer_dtype(chunk, skipna=True) != "string":
            chunk = np.array([_unmistakable(cell) for cell in chunk], dtype=object)
        codes, labels = distinct_texts(chunk)
        distinct = _read_bare(labels)
        if distinct is None:
            distinct = np.array([_read_one(label) for label in labels]).T
        readings[:, start : start + _CHUNK] = distinct[:, codes]
    return readings[0], readings[1], readings[2]


def _unmistakable(cell: object) -> str:
    """A cell as text. One that is stored as a number is written with no mark, so it neither is nor settles a doubt."""
    if isinstance(cell, (bool, np.bool_)):
        return str(int(cell))
    text = text_of(cell)
    if isinstance(cell, str) or "." not in text or not _WITH_POINT.fullmatch(text):
        return text
    digits, _, exponent = text.lower().partition("e")
    whole, _, decimals = digits.partition(".")
    return f"{whole}{decimals}e{int(exponent or 0) - len(decimals)}"


def _read_bare(labels: np.ndarray) -> np.ndarray | None:
    """The quick way, for texts that are bare numbers with one unmistakable decimal mark; None for any others."""
    filled = labels != ""
    joined = "\n".join(labels[filled])
    has_point, has_comma = "." in joined, "," in joined
    if _NOT_BARE.search(joined) or (has_point and has_comma):
        return None
    if (has_point or has_comma) and (len(labels) < _SAMPLE or not _SURE_DECIMALS.search(joined)):
        return None
    values = np.full(len(labels), np.nan)
    try:
        values[filled] = np.array(joined.replace(",", ".").split("\n"), dtype=object).astype(float)
    except ValueError:
        return None
    none = np.full(len(labels), np.nan)
    return np.array([none if has_comma else values, none if has_point else values, np.where(filled, _NUMERAL, _BLANK)])


def _read_one(text: str) -> tuple[float, float, int]:
    if not text or text.casefold() in _NO_VALUE:
        return np.nan, np.nan, _NO_VALUE_WORD if text else _BLANK
    text = unicodedata.normalize("NFKC", text).translate(_TIDY).strip()
    digits = text.replace(" ", "").replace("'", "")
    point = float(digits.replace(",", "")) if _WITH_POINT.fullmatch(text) else np.nan
    comma = np.nan
    if text.count(",") <= 1 and _WITH_COMMA.fullmatch(text):
        comma = float(digits.replace(".", "").replace(",", "."))
    return point, comma, _NUMERAL if abs(point) < np.inf or abs(comma) < np.inf else _OTHER
