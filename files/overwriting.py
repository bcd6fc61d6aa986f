"""Finds what writing to an address would replace: a file with its side files, or one table of a database."""

from __future__ import annotations

import re
import sqlite3
from pathlib import Path

from ..solver.errors import InputError
from ..solver.messages import tr
from ..solver.tables.geopackage import open_database, quoted
from .address import Address

DATABASES = (".gpkg", ".sqlite", ".sqlite3", ".db")  # in these, one table can be replaced and the others kept
# The formats that consist of several files. A dataset is opened by one of the suffixes before the bar.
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
    """Return the file and the side files of its format, whether or not they exist."""
    for suffixes in _FILE_SETS:
        if path.suffix.lower() in suffixes.partition("|")[0].split():
            others = [suffix for suffix in suffixes.replace("|", "").split() if suffix != path.suffix.lower()]
            in_upper_case = (path.with_suffix(suffix.upper()) for suffix in others)
            return [path, *map(path.with_suffix, others), *filter(Path.is_file, in_upper_case)]
    return [path, path.with_suffix("") / f"{path.stem}.csv"] if path.suffix.lower() == ".xml" else [path]  # PDS4


def files_written(path: Path) -> list[Path]:
    """Return the files that an output to this path replaces. The side files of a CSV file are never written."""
    return [path] if path.suffix.lower() == ".csv" else files_of(path)


def replaces(output: Address, other: Address) -> bool:
    """Return whether writing to `output` would change what `other` holds."""
    if other.path.is_dir():  # such as a GTFS feed, or a folder of shapefiles
        if other.layer is None:
            return (
                output.path.exists()
                and output.suffix in (".txt", ".shp")
                and _is_same_file(output.path.parent, other.path)
            )
        return any(replaces(output, Address(other.path / f"{other.layer}{end}")) for end in (".shp", ".tab", ".csv"))
    if output.layer and other.layer and output.suffix in DATABASES and _is_same_file(output.path, other.path):
        return table_key(output.layer) in _tables_read(other.layer, other.filter or "", other.path)
    return any(_is_same_file(one, theirs) for one in files_written(output.path) for theirs in files_of(other.path))


def exists(output: Address) -> bool:
    """Return whether writing to this address would replace an existing file or table."""
    if output.layer and output.suffix in DATABASES:
        return table_key(output.layer) in map(table_key, tables_in(output.path))
    return any(map(Path.exists, files_written(output.path)))


def tables_in(path: Path) -> dict[str, str]:
    """List the user's tables and views in a GeoPackage or SQLite file.

    Parameters
    ----------
    path : Path
        The file. If it does not exist, the result is empty.

    Returns
    -------
    dict
        The SQL of each view, and "" for each table, by name. System tables are left out.

    Raises
    ------
    InputError
        If the file cannot be opened as a database.
    """
    if not path.is_file():
        return {}
    try:
        # In read-only mode, SQLite would leave its log files behind.
        with open_database(path, "rw") as database:
            found = database.execute("SELECT name, type, sql FROM sqlite_master WHERE type IN ('table', 'view')")
            return {name: sql * (kind == "view") for name, kind, sql in found if not _SYSTEM_TABLE.fullmatch(name)}
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(
            tr(
                "'{path}' exists, but cannot be opened as a database ({cause}). Close any program that is writing to "
                "it, or choose another file.",
                path=path,
                cause=str(error),
            )
        ) from error


def row_count(table: Address) -> int:
    """Return the number of rows in a table of a GeoPackage or SQLite file, or 0 if there is no such table."""
    names = [name for name in tables_in(table.path) if table_key(name) == table_key(table.layer or "")]
    with open_database(table.path, "rw") as database:
        counts = (database.execute(f"SELECT count(*) FROM {quoted(name)}").fetchone()[0] for name in names)  # nosec B608
        return max(counts, default=0)


def table_key(name: str) -> str:
    """Normalise a table's name for comparison. GDAL creates a SQLite table called 'My-sites' as 'my_sites'."""
    return re.sub(r"[-#']", "_", name.casefold())


def names_table(sql: str, table: str) -> bool:
    """Return whether the SQL contains the name of the table as a whole word."""
    return bool(re.search(rf"(?<!\w){re.escape(table)}(?!\w)", sql, re.IGNORECASE))


def _tables_read(layer: str, condition: str, path: Path) -> set[str]:
    """Return the keys of all the tables that a layer reads, following views, queries and its filter."""
    unvisited = {table_key(name): (name, sql) for name, sql in tables_in(path).items()}
    own = table_key(re.sub(r"(?<=\w)\(\w+\)$", "", layer))  # GDAL adds the geometry column where there are several
    found, queries = {own}, [condition, unvisited.pop(own, ("", layer if layer.startswith("(") else ""))[1]]
    for query in queries:
        for key in [key for key, (name, _) in unvisited.items() if names_table(query, name)]:
            found.add(key)
            queries.append(unvisited.pop(key)[1])
    return found


def _is_same_file(one: Path, other: Path) -> bool:
    """Return whether two paths lead to one file, allowing for links and for file systems that ignore letter case."""
    try:
        return one.samefile(other)
    except OSError:
        return one.resolve() == other.resolve()
