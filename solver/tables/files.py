"""Reading a table from a file of any supported kind."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr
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
    """Return whether the file is a table or a travel model's matrix, which `read_table_layer` should read."""
    return path.suffix.lower() in TABLE_SUFFIXES or format_of(path) is not None


def read_table_layer(
    path: Path, title: str, part: str | None, setting: str, feedback: Feedback, encoding: str | None = None
) -> Layer:
    """Read a table or a travel model's matrix as a layer without geometry.

    Parameters
    ----------
    path : Path
    title : Message
        The title by which messages call the layer.
    part : str or None
        The sheet, GeoPackage layer or matrix to read, if the file has several.
    setting : str
        The name of the parameter with which the user chooses `part`.
    feedback : Feedback
    encoding : str, optional
        The encoding of a text file. By default it is detected.

    Returns
    -------
    Layer
        A model's matrix is in its `matrix`, and anything else in its `table`. If the encoding is uncertain, no warning
        is given yet: the guess is left in its `encoding` for `with_settled_encodings`.

    Raises
    ------
    InputError
        If the file is missing, damaged, too large or of an unsupported kind, or if the part cannot be identified.
    """
    if (kind := format_of(path)) is None:
        table = _read(path, part, encoding, feedback)
        return Layer(title, table, encoding=table.attrs.pop(ENCODING, None))
    return Layer(title, pd.DataFrame(), matrix=read_matrix(path, kind, part, setting, feedback))


def read_table(
    path: str | Path, feedback: Feedback, *, sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Read the table in a text file, a workbook or a GeoPackage.

    Parameters
    ----------
    path : str or Path
    feedback : Feedback
    sheet : str, optional
        The sheet of a workbook, or the layer of a GeoPackage.
    encoding : str, optional
        The encoding of a text file. By default it is detected, with a warning if it is a code page.

    Returns
    -------
    DataFrame
        Text files and sheets are read as text, with "" for an empty cell, so that ids keep their spelling. Use
        `numbers` to convert a field.

    Raises
    ------
    InputError
        If the file is missing, damaged, too large or of an unsupported kind, or if the sheet cannot be identified.
    """
    table = _read(Path(path), sheet, encoding, feedback)
    warn_of_guess(table.attrs.pop(ENCODING, None), feedback)
    return table


def _read(path: Path, sheet: str | None, encoding: str | None, feedback: Feedback) -> pd.DataFrame:
    name = tr("File '{name}'", name=path.name)
    suffix = path.suffix.lower()
    try:
        if not path.is_file():
            raise InputError(tr("There is no file '{path}'. Check the folder and the name.", path=path))
        if suffix in _TEXT and is_large_lodes(path) and (table := read_lodes(path, name, feedback)) is not None:
            return table
        if suffix in _TEXT:
            return read_delimited(path, name, encoding, feedback)
        if suffix in _WORKBOOKS:
            return read_spreadsheet(path, name, sheet, feedback)
        if suffix == ".gpkg":
            return read_geopackage(path, name, sheet, feedback)
    except OSError as error:
        raise InputError(
            tr(
                "{file} cannot be read ({reason}). Close any program that has it open.",
                file=name,
                reason=error.strerror,
            )
        ) from error
    raise InputError(
        tr("{file} is not a kind of table that can be read. Save it as CSV, xlsx, ods, GeoPackage or OMX.", file=name)
    )
