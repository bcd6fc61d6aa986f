"""Reading the attributes of a GeoPackage layer in bulk. A GeoPackage is an SQLite database."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr
from ..wording import sentences, some
from .fields import COUNTERS, plain
from .grid import MAX_CELLS, check_size
from .numerals import is_number

_CHUNK_CELLS = 60_000


def read_geopackage(path: Path, name: Message, layer: str | None, feedback: Feedback) -> pd.DataFrame:
    """Read the named layer, or else the only one, without its geometry."""
    try:
        with open_database(path) as database:
            database.set_progress_handler(feedback.is_cancelled, 100_000)  # a view may run for ever
            return _read_layer(database, _choose_layer(database, name, layer), name, feedback)
    except (sqlite3.Error, UnicodeError) as error:
        feedback.check()
        raise InputError(
            tr(
                "{file} cannot be read as a GeoPackage ({reason}). Export the table again.",
                file=name,
                reason=str(error),
            )
        ) from error


def key_field(path: Path, layer: str) -> str | None:
    """Return the name of a layer's primary key, which holds its feature ids, or None if it has none."""
    with open_database(path) as database:
        return next(
            (name for (name,) in database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", (layer,))), None
        )


def open_database(path: Path, mode: str = "ro") -> closing[sqlite3.Connection]:
    """Open an SQLite database for a `with` block that closes it. `mode` is "ro" (read only) or "rw"."""
    # An empty authority keeps a Windows share (//server/...) in the path, where SQLite wants it.
    address = path.resolve().as_uri()
    if not address.startswith("file:///"):
        address = address.replace("file://", "file:////", 1)
    return closing(sqlite3.connect(f"{address}?mode={mode}", uri=True))


def _choose_layer(database: sqlite3.Connection, name: Message, wanted: str | None) -> str:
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
    if len(found) == 1:
        return str(found[0])
    if wanted:
        cause = tr("{file} has no layer '{layer}'.", file=name, layer=wanted)
    else:
        cause = tr("{file} does not hold exactly one table.", file=name)
    if kinds:
        remedy = tr("Name one of its layers: {layers}.", layers=some(kinds, 20))
    else:
        remedy = tr("It has no layers at all. Export the table again.")
    raise InputError(sentences(cause, remedy))


def _read_layer(database: sqlite3.Connection, layer: str, name: Message, feedback: Feedback) -> pd.DataFrame:
    geometry = []
    if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").fetchone():
        query = "SELECT lower(column_name) FROM gpkg_geometry_columns WHERE table_name = ?"
        geometry = [field for (field,) in database.execute(query, (layer,))]
    described = database.execute("SELECT name, pk FROM pragma_table_info(?)", (layer,)).fetchall()
    fields = [field for field, is_key in described if not is_key and field.lower() not in geometry]
    # The primary key is often the zone id. In a matrix with no other id column, even a key called "fid" is.
    keys = [field for field, is_key in described if is_key]
    if fields and keys and (plain(keys[0]) not in COUNTERS or is_number(fields[0])):
        fields.insert(0, keys[0])
    if not fields:
        raise InputError(tr("{file}: the layer '{layer}' has no fields. Choose another layer.", file=name, layer=layer))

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
    """Save memory: store numbers in a numeric array, and let other cells that are equal share one object."""
    kind = pd.api.types.infer_dtype(cells, skipna=False)
    if kind in ("integer", "floating"):
        return cells.astype(np.int64 if kind == "integer" else float)
    codes, distinct = pd.factorize(cells)
    return np.asarray(np.append(distinct, np.full(1, None))[codes])  # NULL has the code -1


def quoted(name: str) -> str:
    """Quote the name of a table or a field for SQL."""
    return '"' + name.replace('"', '""') + '"'
