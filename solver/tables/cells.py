"""Cells of any type as text, and how messages point at them."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..layer import Layer
from ..wording import some

# Keys of DataFrame.attrs, under which a file's reader leaves what the cells themselves do not tell.
FIRST_ROW = "parkride_first_row"  # where the row of index 0 is in the file: ("line", 2)
SEPARATOR = "parkride_separator"
ENCODING = "parkride_encoding"  # an EncodingGuess, or None

_PADDING = " \t\r\n\u00a0\u3000\u200b\ufeff"


def text_of(value: Any) -> str:
    """One cell as stripped text: "" for NULL, and "7" for 7.0."""
    if isinstance(value, str):
        return value.strip(_PADDING)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, (float, np.floating)):
        if np.isnan(value):
            return ""
        if float(value).is_integer() and abs(float(value)) < 1e18:
            return str(int(value))
    return str(value).strip(_PADDING)


def distinct_texts(values: Any) -> tuple[np.ndarray, np.ndarray]:
    """(codes, labels), where labels[codes] is each value's text. Millions of cells hold few ids: work on those."""
    if not isinstance(values, (pd.Series, pd.Index, np.ndarray)):
        values = pd.Series(list(values), dtype=object)
    if isinstance(values.dtype, np.dtype):
        values = np.asarray(values)  # from a Series, pandas would turn a mix of long integers and floats into floats
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # lists and maps, which QGIS allows in a field, cannot be hashed
        codes, distinct = np.arange(len(values)), values
    # NULL has the code -1, and so takes the last label.
    labels = [value.strip(_PADDING) if type(value) is str else text_of(value) for value in np.asarray(distinct)]
    if (codes < 0).any():
        codes = np.where(codes < 0, len(labels), codes)
        labels.append("")
    return codes, np.array(labels, dtype=object)


def column(layer: Layer, field: Hashable) -> pd.Series:
    """The one column with this label."""
    positions = [position for position, label in enumerate(layer.table.columns) if label == field]
    if not positions:
        raise InputError(f"{layer.name} has no field '{field}'. Its fields are {some(layer.table.columns, 30)}.")
    if len(positions) > 1:
        raise InputError(f"{layer.name} has {len(positions)} fields called '{field}'. Rename all but one.")
    return layer.table.iloc[:, positions[0]]


def texts(layer: Layer, field: Hashable) -> np.ndarray:
    """A field as an object array of stripped text: "" for NULL, and "7" for 7.0."""
    codes, labels = distinct_texts(column(layer, field))
    return labels[codes]


def row_name(layer: Layer, position: int) -> str:
    """How the user finds the row at this position: "row 3" of a layer, or "line 4" of a text file."""
    word, first = layer.table.attrs.get(FIRST_ROW, ("row", 1))
    index = layer.table.index[position]
    return f"{word} {first + (index if isinstance(index, (int, np.integer)) else position)}"
