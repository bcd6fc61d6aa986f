"""Reading a table from a file of any supported kind."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from .cells import ENCODING
from .census import is_large_lodes, read_lodes
from .delimited import read_delimited
from .encoding import warn_of_guess
from .formats import format_of, read_matrix
from .geopackage import read_geopackage
from .spreadsheet import read_spreadsheet

_TEXT = {".csv", ".tsv", ".txt", ".gz", ".dat", ".prn", ".asc", ".mtx", ".att"}
_WORKBOOKS = {".xlsx", ".xlsm", ".ods"}
TABLE_SUFFIXES = frozenset({*_TEXT, *_WORKBOOKS, ".gpkg"})


def is_table_file(path: Path) -> bool:
    """Whether `read_table_layer` is the way to read it."""
    return path.suffix.lower() in TABLE_SUFFIXES or format_of(path) is not None


def read_table_layer(
    path: Path, title: str, part: str | None, setting: str, feedback: Feedback, encoding: str | None = None
) -> Layer:
    """A table, or a model's matrix. `part` names a sheet, a layer or a matrix, and messages call that `setting`.

    A guessed encoding is left on the layer, for `with_settled_encodings` to check and warn of.
    """
    if (kind := format_of(path)) is None:
        table = _read(path, part, encoding, feedback)
        return Layer(title, table, encoding=table.attrs.pop(ENCODING, None))
    return Layer(title, pd.DataFrame(), matrix=read_matrix(path, kind, part, setting, feedback))


def read_table(
    path: str | Path, feedback: Feedback, *, sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """The table in a text file, a workbook's sheet or a GeoPackage's layer (`sheet` names either).

    Text files and sheets give text, "" for an empty cell, so that ids keep their spelling: use `numbers` on the rest.
    """
    table = _read(Path(path), sheet, encoding, feedback)
    warn_of_guess(table.attrs.pop(ENCODING, None), feedback)
    return table


def _read(path: Path, sheet: str | None, encoding: str | None, feedback: Feedback) -> pd.DataFrame:
    name = f"File '{path.name}'"
    suffix = path.suffix.lower()
    try:
        if not path.is_file():
            raise InputError(f"There is no file '{path}'. Check the folder and the name.")
        if suffix in _TEXT and is_large_lodes(path) and (table := read_lodes(path, name, feedback)) is not None:
            return table
        if suffix in _TEXT:
            return read_delimited(path, name, encoding, feedback)
        if suffix in _WORKBOOKS:
            return read_spreadsheet(path, name, sheet, feedback)
        if suffix == ".gpkg":
            return read_geopackage(path, name, sheet, feedback)
    except OSError as error:
        raise InputError(f"{name} cannot be read ({error.strerror}). Close any program that has it open.") from error
    raise InputError(f"{name} is not a kind of table that can be read. Save it as CSV, xlsx, ods, GeoPackage or OMX.")
