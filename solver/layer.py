"""Layers, tables and matrices as the solver receives and returns them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix from a travel model's file.

    Attributes
    ----------
    values : ndarray of float, shape (n_rows, n_columns)
        The cells, in the file's own unit. A blank cell is NaN.
    rows, columns : dict of str to ndarray
        One or more mappings for each side. A mapping lists the id of each row or column. Its key is its name in the
        file, or "" if it has none.
    name : str
        The matrix's name in the file, if it has one.
    """

    values: np.ndarray
    rows: dict[str, np.ndarray]
    columns: dict[str, np.ndarray]
    name: str = ""


@dataclass(frozen=True)
class EncodingGuess:
    """The possible encodings of a file that does not declare one.

    Attributes
    ----------
    file : Message
        The title by which messages call the file.
    encodings : tuple of str
        The codecs in which the file is valid text, the most likely first. The file was read with the first.
    excerpt : bytes
        A short piece of the file with characters outside ASCII, which a warning shows for the user to check.
    """

    file: str
    encodings: tuple[str, ...]
    excerpt: bytes


@dataclass(frozen=True, eq=False)
class Layer:
    """A table of attributes, with or without a geometry for each row.

    Attributes
    ----------
    name : Message
        The title by which messages call the layer. Pass it to `tr` as a value; string operations lose its labels.
    table : DataFrame
        The attributes. The index counts the rows of the source from 0.
    geometry : ndarray of object, shape (n_rows,), or None
        A Shapely geometry or None for each row. It is None for a plain table. Inside the solver, coordinates are
        metres on the ground, in the run's local frame.
    crs : object
        The coordinate reference system, in whatever form the caller's projection library takes. It is None inside the
        solver.
    matrix : Matrix or None
        The content of a travel model's matrix file. The table is then empty.
    warnings : tuple of str
        The warnings of the step that made the layer. Every run that uses the layer repeats them.
    encoding : EncodingGuess or None
        The possible encodings, if the layer's file did not declare one.
    """

    name: str
    table: pd.DataFrame
    geometry: np.ndarray | None = None
    crs: Any = None
    matrix: Matrix | None = None
    warnings: tuple[str, ...] = ()
    encoding: EncodingGuess | None = None

    def __len__(self) -> int:
        return len(self.table)

    @property
    def shapes(self) -> np.ndarray:
        """The geometry of each row. For a plain table, every item is None."""
        return np.full(len(self), None, dtype=object) if self.geometry is None else self.geometry

    def take(self, rows: np.ndarray) -> Layer:
        """Return the rows at the given positions, or where a mask is true. They keep their row numbers."""
        return replace(self, table=self.table.iloc[rows], geometry=None if self.geometry is None else self.shapes[rows])
