"""A layer as the engine sees it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Matrix:
    """A travel model's matrix. Each side has one or more mappings, by name: the ids of its rows or columns."""

    values: np.ndarray
    rows: dict[str, np.ndarray]
    columns: dict[str, np.ndarray]
    name: str = ""


@dataclass(frozen=True)
class EncodingGuess:
    """The encodings in which a file is valid text, the likeliest first. It was read in that one."""

    file: str  # as messages call it
    encodings: tuple[str, ...]
    excerpt: bytes  # with letters beyond ASCII, for the user to check


@dataclass(frozen=True, eq=False)
class Layer:
    """Attributes and, unless it is a plain table, one Shapely geometry (or None) for each row.

    Inside the engine, coordinates are ground metres in the run's local frame and `crs` is None. On the way in and out,
    `crs` is whatever the caller's projection library takes.
    `name` is how messages call the layer. The table's index counts the rows of the source from 0.
    """

    name: str
    table: pd.DataFrame
    geometry: np.ndarray | None = None
    crs: Any = None
    matrix: Matrix | None = None  # in place of the table, from a file that holds one
    warnings: tuple[str, ...] = ()  # from the step that made the layer; every run that uses it repeats them
    encoding: EncodingGuess | None = None  # where its file did not declare one

    def __len__(self) -> int:
        return len(self.table)

    @property
    def shapes(self) -> np.ndarray:
        """The geometries; all None for a plain table."""
        return np.full(len(self), None, dtype=object) if self.geometry is None else self.geometry

    def take(self, rows: np.ndarray) -> Layer:
        """The rows at these positions, or where this mask is true. They keep their row numbers."""
        return replace(self, table=self.table.iloc[rows], geometry=None if self.geometry is None else self.shapes[rows])
