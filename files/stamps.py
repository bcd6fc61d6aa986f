"""Detects changes to a file without opening it, since closing a GeoPackage would drop the locks that QGIS holds."""

from __future__ import annotations

import time
from pathlib import Path

# Formats whose whole content is in the file and these side files. A VRT, for example, points to other files.
COMPANIONS = {
    **dict.fromkeys((".geojson", ".json", ".fgb", ".kml", ".zip", ".pbf", ".osm", ".xlsx", ".xlsm", ".ods"), ()),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".gz"), (".csvt",)),
    ".shp": (".shx", ".dbf", ".cpg", ".SHX", ".DBF", ".CPG"),
    ".dbf": (".cpg",),
    ".gpkg": (".gpkg-wal",),
}
SECOND = 10**9  # nanoseconds
FINE_TICK = SECOND // 20  # the resolution assumed for a file system that records fractions of a second

Stamp = tuple[tuple[int, ...], ...]


def can_stamp(path: Path) -> bool:
    """Return whether the file exists and has a format in which changes can be detected."""
    return path.suffix.lower() in COMPANIONS and path.is_file()


def stamp_of(path: Path) -> Stamp | None:
    """Return a value that changes whenever the file does.

    Parameters
    ----------
    path : Path
        The main file of a dataset.

    Returns
    -------
    Stamp or None
        The size, times and inode of the file and its side files. None if a change could go unnoticed, because of the
        format or because the file has only just been modified.
    """
    if not can_stamp(path):
        return None
    stamp = _stamp(path)
    if stamp is None:  # QGIS touches a GeoPackage when it first opens it, which may have just happened
        time.sleep(FINE_TICK / SECOND)
        stamp = _stamp(path)
    return stamp


def _stamp(path: Path) -> Stamp | None:
    stamps = []
    for file in (path, *map(path.with_suffix, COMPANIONS[path.suffix.lower()])):
        try:
            status = file.stat()
        except FileNotFoundError:
            continue
        if status.st_size == 0:  # such as the log that SQLite keeps while a file is open
            continue
        # A second change within one tick of the file system's clock would leave the same time.
        tick = FINE_TICK if status.st_mtime_ns % (SECOND // 100) else 2 * SECOND
        if abs(time.time_ns() - status.st_mtime_ns) < tick:
            return None
        stamps.append((status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino))
    return tuple(stamps)
