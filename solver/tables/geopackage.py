"""The attributes of a GeoPackage layer, read in bulk. A GeoPackage is an SQLite database."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..wording import some
from .fields import COUNTERS, plain
from .grid import MAX_CELLS, check_size
from .numerals import is_number

_CHUNK_CELLS = 60_000


def read_geopackage(path: Path, name: str, layer: str | None, feedback: Feedback) -> pd.DataFrame:
    """The named layer, or the only one, without its geometry."""
    try:
        with open_database(path) as database:
            database.set_progress_handler(feedback.is_cancelled, 100_000)  # a view may run for ever
            return _read_layer(database, _choose_layer(database, name, layer), name, feedback)
    except (sqlite3.Error, UnicodeError) as error:
        feedback.check()
        raise InputError(f"{name} cannot be read as a GeoPackage ({error}). Export the table again.") from error


def key_field(path: Path, layer: str) -> str | None:
    """The name of a layer's feature id."""
    with open_database(path) as database:
        return next(
            (name for (name,) in database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", (layer,))), None
        )


def open_database(path: Path, mode: str = "ro") -> closing[sqlite3.Connection]:
    # An empty authority keeps a Windows share (//server/...) in the path, where SQLite wants it.
    address = path.resolve().as_uri()
    if not address.startswith("file:///"):
        address = address.replace("file://", "file:////", 1)
    return closing(sqlite3.connect(f"{address}?mode={mode}", uri=True))


def _choose_layer(database: sqlite3.Connection, name: str, wanted: str | None) -> str:
    kinds = dict(
        database.execute(
            "SELECT table_name, data_type FROM gpkg_contents "
            "WHERE data_type IN ('attributes', 'aspatial', 'features') AND table_name != 'layer_styles'"
        )
    )
    if wanted:
        found = [layer for layer in kinds if layer.casefold() == wanted.strip().casefold()]
    else:
        found = [layer for layer, kind in kinds.items() if kind != "features"] or list(kinds)
    if len(found) != 1:
        problem = f"has no layer '{wanted}'" if wanted else "does not hold exactly one table"
        raise InputError(f"{name} {problem}. Name one of its layers: {some(kinds, 20) or '(it has none)'}.")
    return found[0]


def _read_layer(database: sqlite3.Connection, layer: str, name: str, feedback: Feedback) -> pd.DataFrame:
    geometry = []
    if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").fetchone():
        query = "SELECT lower(column_name) FROM gpkg_geometry_columns WHERE table_name = ?"
        geometry = [field for (field,) in database.execute(query, (layer,))]
    described = database.execute("SELECT name, pk FROM pragma_table_info(?)", (layer,)).fetchall()
    fields = [field for field, is_key in described if not is_key and field.lower() not in geometry]
    # The key is often the zones' id. Even a plain row counter is, in a matrix that has no other.
    keys = [field for field, is_key in described if is_key]
    if fields and keys and (plain(keys[0]) not in COUNTERS or is_number(fields[0])):
        fields.insert(0, keys[0])
    if not fields:
        raise InputError(f"{name}: the layer '{layer}' has no fields. Choose another layer.")

    # SQL takes no parameters for names, so they are quoted.
    first_rows = f"SELECT 1 FROM {quoted(layer)} LIMIT {MAX_CELLS // len(fields) + 1}"  # nosec B608
    (count,) = database.execute(f"SELECT count(*) FROM ({first_rows})").fetchone()  # nosec B608
    check_size(name, count * len(fields))
    cursor = database.execute(f"SELECT {', '.join(map(quoted, fields))} FROM {quoted(layer)}")  # nosec B608
    columns: list[list[np.ndarray]] = [[np.empty(0, dtype=int)] for _ in fields]
    size = max(1, _CHUNK_CELLS // len(fields))
    while rows := cursor.fetchmany(size):
        for chunks, cells in zip(columns, np.array(rows, dtype=object).T):
            chunks.append(_compact(cells))
        feedback.progress((len(columns[0]) - 1) * size / count)
    table = {}
    for field, chunks in zip(fields, columns):
        feedback.check()
        cells = np.concatenate(chunks)
        table[field] = pd.Series(cells, dtype=cells.dtype)
    return pd.DataFrame(table, copy=False)


def _compact(cells: np.ndarray) -> np.ndarray:
    """Numbers as a numeric array; anything else with equal cells sharing one object."""
    kind = pd.api.types.infer_dtype(cells, skipna=False)
    if kind in ("integer", "floating"):
        return cells.astype(np.int64 if kind == "integer" else float)
    codes, distinct = pd.factorize(cells)
    return np.append(distinct, np.full(1, None))[codes]  # NULL has the code -1


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
