"""Reading numbers, including those written as text with a decimal comma or thousands separators.

Each text is read twice: once with the point as the decimal mark, and once with the comma. Most texts are valid in only
one reading, or mean the same in both. They decide how the ambiguous ones ("1,234", "1.234") are read.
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
from ..messages import Message, tr, trn
from ..wording import sentences, some, with_commas
from .cells import SEPARATOR, column, distinct_texts, row_name, text_of

_CHUNK = 200_000
_SAMPLE = 1000
# What R, pandas, databases and printed tables put in an empty cell.
_NO_VALUE = {"na", "nan", "null", "<null>", "none", "-", "–", "—"}
_TIDY = str.maketrans({"−": "-", "’": "'", **dict.fromkeys("$€£¥")})
_BLANK, _NO_VALUE_WORD, _NUMERAL, _OTHER = range(4)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"  # or Indian grouping
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_UNAMBIGUOUS_DECIMALS = re.compile(r"[.,](?:\d{1,2}|\d{4,})$", re.MULTILINE)
_NOT_BARE = re.compile(r"[^0-9.,eE+\-\n]")


def numbers(layer: Layer, field: Hashable, feedback: Feedback, *, allow_negative: bool = False) -> np.ndarray:
    """Read a field as numbers.

    Parameters
    ----------
    layer : Layer
    field : hashable
        The field's exact label, as `find_field` returns it.
    feedback : Feedback
    allow_negative : bool, optional
        Whether values below 0 are accepted.

    Returns
    -------
    ndarray of float, shape (n_rows,)
        A blank cell gives NaN. So does a word such as NULL, with a warning.

    Raises
    ------
    InputError
        If a cell is not a finite number, is negative where that is not allowed, or has a decimal mark that cannot be
        determined. The message names the row.
    """
    return read_numbers(
        column(layer, field),
        layer,
        tr("field '{field}'", field=field),
        lambda position: row_name(layer, position),
        feedback,
        allow_negative=allow_negative,
    )


def is_number(text: str) -> bool:
    """Return whether the text is a number, with either decimal mark."""
    return _read_one(text)[2] == _NUMERAL


def is_no_value(text: str) -> bool:
    """Return whether the text is a dash, NULL or another word for an empty cell."""
    return text.casefold() in _NO_VALUE


def read_numbers(
    cells: pd.Series,
    layer: Layer,
    what: Message,
    place: Callable[[int], Message],
    feedback: Feedback,
    *,
    allow_negative: bool = False,
    allow_infinite: bool = False,
) -> np.ndarray:
    """Read any cells of a layer as numbers, in the way that `numbers` reads a field.

    `what` names the cells in messages, as in "field 'trips'". `place` locates the cell at a position, as in "row 3".
    """

    def examples(mask: np.ndarray) -> Message:
        positions = np.flatnonzero(mask)
        shown = with_commas(
            tr("{value} in {place}", value=some([text_of(cells.iloc[at])]), place=place(at)) for at in positions[:3]
        )
        return shown if len(positions) <= 3 else tr("{shown} and {count:,} more", shown=shown, count=len(positions) - 3)

    source = tr("{layer}, {part}", layer=layer.name, part=what)
    if pd.api.types.infer_dtype(cells, skipna=True) in ("integer", "floating", "mixed-integer-float", "boolean"):
        values = np.full(len(cells), np.nan)
        filled = cells.notna().to_numpy()
        values[filled] = cells.to_numpy()[filled]
    else:
        point, comma, kind = _read_all(cells, feedback)
        if (wrong := kind == _OTHER).any():
            raise InputError(
                trn(
                    "{source}: {cells} is not a number. Write a plain number, or leave the cell blank.",
                    "{source}: {cells} are not numbers. Write plain numbers, or leave the cells blank.",
                    wrong.sum(),
                    source=source,
                    cells=examples(wrong),
                )
            )
        if (blank := kind == _NO_VALUE_WORD).any():
            feedback.warn(
                trn(
                    "{source}: {cells} was read as blank.",
                    "{source}: {cells} were read as blank.",
                    blank.sum(),
                    source=source,
                    cells=examples(blank),
                )
            )
        values = np.where(np.isnan(point), comma, point)
        ambiguous = (point > comma) | (point < comma)
        marks = _decimal_marks(point, comma)
        if ambiguous.any():
            has_commas = bool((np.abs(point) > np.abs(comma)).any())
            if _comma_is_decimal(layer, marks, has_commas, source, examples(ambiguous), feedback):
                values[ambiguous] = comma[ambiguous]
        if "," in marks:
            feedback.info(tr("{source}: the numbers were read with decimal commas.", source=source))
    if not allow_infinite and (wrong := np.isinf(values)).any():
        raise InputError(
            trn(
                "{source}: {cells} is infinite. Write a finite number, or leave the cell blank.",
                "{source}: {cells} are infinite. Write finite numbers, or leave the cells blank.",
                wrong.sum(),
                source=source,
                cells=examples(wrong),
            )
        )
    if not allow_negative and (wrong := values < 0).any():
        raise InputError(
            trn(
                "{source}: {cells} is negative. Write 0 or more, or leave the cell blank.",
                "{source}: {cells} are negative. Write 0 or more, or leave the cells blank.",
                wrong.sum(),
                source=source,
                cells=examples(wrong),
            )
        )
    return values


def _comma_is_decimal(
    layer: Layer, marks: set[str], has_commas: bool, source: Message, cells: Message, feedback: Feedback
) -> bool:
    """Decide whether ambiguous numbers such as "1,234" and "1.234" are read with the comma as the decimal mark.

    `marks` are the decimal marks of the field's other values. `has_commas` says whether an ambiguous one has a comma.
    """
    if len(marks) == 1:
        return marks == {","}
    separator = layer.table.attrs.get(SEPARATOR)
    if not marks and separator == "," and not has_commas:
        return False
    elsewhere = marks or _marks_in_table(layer.table)
    cause = tr("{source}: {cells} could have decimals or a thousands separator.", source=source, cells=cells)
    # Semicolons separate values in countries with either decimal mark, so neither reading is more likely.
    if len(elsewhere) > 1 or (not elsewhere and separator == ";"):
        remedy = tr("Save the numbers without thousands separators and with two or four decimals.")
        raise InputError(sentences(cause, remedy))
    if elsewhere == {","}:
        feedback.info(sentences(cause, tr("The comma was taken as the decimal mark, as in the table's other fields.")))
    elif elsewhere:
        feedback.info(sentences(cause, tr("The point was taken as the decimal mark, as in the table's other fields.")))
    else:
        if has_commas:
            reading = tr("The comma was taken as a thousands separator, so 1,234 means 1234.")
        else:
            reading = tr("The point was taken as the decimal mark, so 1.234 means a little over 1.")
        remedy = tr("If that is wrong, save the numbers without thousands separators and with two or four decimals.")
        feedback.warn(sentences(cause, reading, remedy))
    return elsewhere == {","}


def _decimal_marks(point: np.ndarray, comma: np.ndarray) -> set[str]:
    """Return each decimal mark that at least one value needs in order to be a number."""
    no_point, no_comma = np.isnan(point), np.isnan(comma)
    return {mark for mark, needed in ((".", no_comma & ~no_point), (",", no_point & ~no_comma)) if needed.any()}


def _marks_in_table(table: pd.DataFrame) -> set[str]:
    """Return the decimal marks that the table's numeric fields need, judging by their first rows."""
    marks: set[str] = set()
    for position in range(min(table.shape[1], 100)):
        point, comma, kind = _read_all(table.iloc[:_SAMPLE, position], Feedback())
        if not (kind == _OTHER).any():
            marks |= _decimal_marks(point, comma)
    return marks


def _read_all(cells: pd.Series, feedback: Feedback) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each cell's value with a decimal point, its value with a decimal comma, and its kind. Invalid is NaN."""
    readings = np.empty((3, len(cells)))
    for start in range(0, len(cells), _CHUNK):
        feedback.check()
        chunk = cells.iloc[start : start + _CHUNK].to_numpy(dtype=object)
        if pd.api.types.infer_dtype(chunk, skipna=True) != "string":
            chunk = np.array([_unambiguous_text(cell) for cell in chunk], dtype=object)
        codes, labels = distinct_texts(chunk)
        distinct = _read_bare(labels)
        if distinct is None:
            distinct = np.array([_read_one(label) for label in labels]).T
        readings[:, start : start + _CHUNK] = distinct[:, codes]
    return readings[0], readings[1], readings[2]


def _unambiguous_text(cell: object) -> str:
    """Return a cell as text. A stored number is written without a decimal mark, so it does not affect the others."""
    if isinstance(cell, (bool, np.bool_)):
        return str(int(cell))
    text = text_of(cell)
    if isinstance(cell, str) or "." not in text or not _WITH_POINT.fullmatch(text):
        return text
    digits, _, exponent = text.lower().partition("e")
    whole, _, decimals = digits.partition(".")
    return f"{whole}{decimals}e{int(exponent or 0) - len(decimals)}"


def _read_bare(labels: np.ndarray) -> np.ndarray | None:
    """Read bare numbers that share one unambiguous decimal mark in bulk. Returns None for any other texts."""
    filled = labels != ""
    joined = "\n".join(labels[filled])
    has_point, has_comma = "." in joined, "," in joined
    if _NOT_BARE.search(joined) or (has_point and has_comma):
        return None
    if (has_point or has_comma) and (len(labels) < _SAMPLE or not _UNAMBIGUOUS_DECIMALS.search(joined)):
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
