"""Reading cells of any type as text, and naming their rows in messages."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..layer import Layer
from ..messages import Message, tr
from ..wording import some

# Keys of DataFrame.attrs, where a file's reader records what the cells themselves do not show.
NUMBERING = "parkride_numbering"  # a RowNumbering
SEPARATOR = "parkride_separator"  # the character between the values of a text file
ENCODING = "parkride_encoding"  # an EncodingGuess, or None

_PADDING = " \t\r\n\u00a0\u3000\u200b\ufeff"


class RowNumbering(NamedTuple):
    """How the rows of a table are numbered in its source."""

    first: int = 1  # the number of the row whose index is 0
    is_text_file: bool = False  # messages then speak of lines, not rows

    def name(self, index: int) -> Message:
        """Return "row 3" or "line 4" for the row with this index."""
        number = self.first + index
        return tr("line {number}", number=number) if self.is_text_file else tr("row {number}", number=number)


def text_of(value: Any) -> str:
    """Return a cell as stripped text. NULL gives "", and 7.0 gives "7"."""
    if isinstance(value, str):
        return value.strip(_PADDING)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, (float, np.floating)):
        if math.isnan(value):
            return ""
        if float(value).is_integer() and abs(float(value)) < 1e18:
            return str(int(value))
    return str(value).strip(_PADDING)


def distinct_texts(values: Any) -> tuple[np.ndarray, np.ndarray]:
    """Convert values to text, and encode them as positions in an array of labels.

    Millions of cells often hold only a few ids, so it is much faster to work on the labels than on the cells.

    Parameters
    ----------
    values : array-like, shape (n,)
        Cells of any type.

    Returns
    -------
    codes : ndarray of int, shape (n,)
        The position of each cell's label, so that ``labels[codes]`` is the text of each cell.
    labels : ndarray of object, shape (n_labels,)
        The `text_of` each distinct value. Different values, such as 7 and "7", may have equal labels.
    """
    if not isinstance(values, (pd.Series, pd.Index, np.ndarray)):
        values = pd.Series(list(values), dtype=object)
    if isinstance(values.dtype, np.dtype):
        values = np.asarray(values)  # from a Series, pandas would turn a mix of long integers and floats into floats
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # lists and maps, which QGIS allows in a field, cannot be hashed
        codes, distinct = np.arange(len(values)), values
    distinct = np.asarray(distinct)
    if distinct.dtype.kind in "iu":
        labels = list(map(str, distinct.tolist()))
    else:
        labels = [value.strip(_PADDING) if type(value) is str else text_of(value) for value in distinct]
    # NULL has the code -1, and so takes the last label.
    if (codes < 0).any():
        codes = np.where(codes < 0, len(labels), codes)
        labels.append("")
    return codes, np.array(labels, dtype=object)


def column(layer: Layer, field: Hashable) -> pd.Series:
    """Return the column with this label. Raises `InputError` if there is none, or more than one."""
    positions = [position for position, label in enumerate(layer.table.columns) if label == field]
    if not positions:
        raise InputError(
            tr(
                "{layer} has no field '{field}'. Its fields are {fields}.",
                layer=layer.name,
                field=field,
                fields=some(layer.table.columns, 30),
            )
        )
    if len(positions) > 1:
        raise InputError(
            tr(
                "{layer} has more than one field called '{field}' ({number} in all). Rename all but one.",
                layer=layer.name,
                field=field,
                number=len(positions),
            )
        )
    return layer.table.iloc[:, positions[0]]


def texts(layer: Layer, field: Hashable) -> np.ndarray:
    """Read a field as text.

    Parameters
    ----------
    layer : Layer
    field : hashable
        The field's exact label, as `find_field` returns it.

    Returns
    -------
    ndarray of object, shape (n_rows,)
        The stripped text of each cell. NULL gives "", and 7.0 gives "7".

    Raises
    ------
    InputError
        If the layer has no such field, or more than one.
    """
    codes, labels = distinct_texts(column(layer, field))
    return np.asarray(labels[codes])


def row_name(layer: Layer, position: int) -> Message:
    """Name a row so that the user can find it in the source.

    Parameters
    ----------
    layer : Layer
    position : int
        The row's position in the layer, from 0. Rows that were removed since the source was read do not count.

    Returns
    -------
    Message
        A phrase such as "row 3" for a layer or a sheet, or "line 4" for a text file.
    """
    numbering: RowNumbering = layer.table.attrs.get(NUMBERING, RowNumbering())
    index = layer.table.index[position]
    return numbering.name(int(index) if isinstance(index, (int, np.integer)) else position)
