"""Whether a file has changed, told without opening it: closing a GeoPackage would drop the locks that QGIS holds."""

from __future__ import annotations

import time
from pathlib import Path

# Formats whose whole content is in the file and the companions named here. A VRT, say, points to other files.
COMPANIONS = {
    **dict.fromkeys((".geojson", ".json", ".fgb", ".kml", ".zip", ".pbf", ".osm", ".xlsx", ".xlsm", ".ods"), ()),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".gz"), (".csvt",)),
    ".shp": (".shx", ".dbf", ".cpg", ".SHX", ".DBF", ".CPG"),
    ".dbf": (".cpg",),
    ".gpkg": (".gpkg-wal",),
}
SECOND = 10**9
FINE_TICK = SECOND // 20

Stamp = tuple[tuple[int, ...], ...]


def can_stamp(path: Path) -> bool:
    return path.suffix.lower() in COMPANIONS and path.is_file()


def stamp_of(path: Path) -> Stamp | None:
    """What changes whenever the file does. None if there is no telling."""
    if not can_stamp(path):
        return None
    stamp = _stamp(path)
    if stamp is None:  # QGIS touches a GeoPackage when it first opens it, just before we ask
        time.sleep(FINE_TICK / SECOND)
        stamp = _stamp(path)
    return stamp


def _stamp(path: Path) -> Stamp | None:
    stamps = []
    for file in (path, *map(path.with_suffix, COMPANIONS[path.suffix.lower()])):
        try:
            facts = file.stat()
        except FileNotFoundError:
            continue
        if facts.st_size == 0:  # such as the log that SQLite keeps while a file is open
            continue
        # A second change within one tick of the file system's clock would leave the same time.
        tick = FINE_TICK if facts.st_mtime_ns % (SECOND // 100) else 2 * SECOND
        if abs(time.time_ns() - facts.st_mtime_ns) < tick:
            return None
        stamps.append((facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino))
    return tuple(stamps)
