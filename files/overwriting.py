"""What writing to an address would replace: the files of its format, or a table of its database."""

from __future__ import annotations

import re
import sqlite3
from pathlib import Path

from ..solver.errors import InputError
from ..solver.tables.geopackage import open_database, quoted
from .address import Address

DATABASES = (".gpkg", ".sqlite", ".sqlite3", ".db")  # in these, one table can be replaced and the others kept
# The formats that consist of several files. Any of the suffixes before the bar may stand for the whole.
_FILE_SETS = (
    ".shp .dbf | .shx .prj .cpg .qix .sbn .sbx .qpj",
    ".tab | .dat .map .id .ind",
    ".mif | .mid",
    ".gml | .xsd .gfs",
    ".csv | .csvt .prj",
)
_SYSTEM_TABLE = re.compile(
    r"(sqlite|gpkg|gpkgext|rtree|idx)_.*|(views_|virts_)?geometry_columns.*|spatial_ref_sys.*|spatialite_history|"
    r"geom_cols_ref_sys|vector_layers(_auth|_statistics|_field_infos)?|"
    r"sql_statements_log|spatialindex|elementarygeometries|knn2?|data_licenses|ogr_empty_table|layer_styles",
    re.IGNORECASE,
)


def files_of(path: Path) -> list[Path]:
    """The file, and those that belong to it in its format, whether or not they exist."""
    for suffixes in _FILE_SETS:
        if path.suffix.lower() in suffixes.partition("|")[0].split():
            others = [suffix for suffix in suffixes.replace("|", "").split() if suffix != path.suffix.lower()]
            in_upper_case = (path.with_suffix(suffix.upper()) for suffix in others)
            return [path, *map(path.with_suffix, others), *filter(Path.is_file, in_upper_case)]
    return [path, path.with_suffix("") / f"{path.stem}.csv"] if path.suffix.lower() == ".xml" else [path]  # PDS4


def files_written(path: Path) -> list[Path]:
    """Of those, the ones that an output replaces. A CSV file's are only ever read."""
    return [path] if path.suffix.lower() == ".csv" else files_of(path)


def replaces(output: Address, other: Address) -> bool:
    """Whether writing to `output` would change what `other` holds."""
    if other.path.is_dir():  # such as a GTFS feed, or a folder of shapefiles
        if other.layer is None:
            return output.path.exists() and output.suffix in (".txt", ".shp") and _same(output.path.parent, other.path)
        return any(replaces(output, Address(other.path / f"{other.layer}{end}")) for end in (".shp", ".tab", ".csv"))
    if output.layer and other.layer and output.suffix in DATABASES and _same(output.path, other.path):
        return table_key(output.layer) in _tables_behind(other.layer, other.filter or "", other.path)
    return any(_same(one, theirs) for one in files_written(output.path) for theirs in files_of(other.path))


def exists(output: Address) -> bool:
    """Whether writing to it would replace anything."""
    if output.layer and output.suffix in DATABASES:
        return table_key(output.layer) in map(table_key, tables_in(output.path))
    return any(map(Path.exists, files_written(output.path)))


def tables_in(path: Path) -> dict[str, str]:
    """The user's tables and views in a GeoPackage or SQLite file, each view with its SQL."""
    if not path.is_file():
        return {}
    try:
        # Opened only for reading, SQLite would leave its log files behind.
        with open_database(path, "rw") as database:
            found = database.execute("SELECT name, type, sql FROM sqlite_master WHERE type IN ('table', 'view')")
            return {name: sql * (kind == "view") for name, kind, sql in found if not _SYSTEM_TABLE.fullmatch(name)}
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(
            f"'{path}' exists, but cannot be opened as a database ({error}). Close any program that is writing to it, "
            "or choose another file."
        ) from error


def row_count(table: Address) -> int:
    """The number of rows in a table of a GeoPackage or SQLite file; 0 if there is no such table."""
    names = [name for name in tables_in(table.path) if table_key(name) == table_key(table.layer or "")]
    with open_database(table.path, "rw") as database:
        counts = (database.execute(f"SELECT count(*) FROM {quoted(name)}").fetchone()[0] for name in names)  # nosec B608
        return max(counts, default=0)


def table_key(name: str) -> str:
    """What the spellings of one table's name share. GDAL turns a new SQLite table's 'My-sites' into 'my_sites'."""
    return re.sub(r"[-#']", "_", name.casefold())


def names_table(sql: str, table: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(table)}(?!\w)", sql, re.IGNORECASE))


def _tables_behind(layer: str, condition: str, path: Path) -> set[str]:
    """The keys of the tables that a layer reads. It may be a view or a query, and so may its filter."""
    unvisited = {table_key(name): (name, sql) for name, sql in tables_in(path).items()}
    own = table_key(re.sub(r"(?<=\w)\(\w+\)$", "", layer))  # GDAL adds the geometry column where there are several
    found, queries = {own}, [condition, unvisited.pop(own, ("", layer if layer.startswith("(") else ""))[1]]
    for query in queries:
        for key in [key for key, (name, _) in unvisited.items() if names_table(query, name)]:
            found.add(key)
            queries.append(unvisited.pop(key)[1])
    return found


def _same(one: Path, other: Path) -> bool:
    """Also through a link, or in another case on a file system that ignores it."""
    try:
        return one.samefile(other)
    except OSError:
        return one.resolve() == other.resolve()
