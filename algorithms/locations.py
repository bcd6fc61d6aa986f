"""Where a layer's data lies and where Processing would write, so that an output never replaces data in use."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ..files.address import Address
from ..files.destinations import check_destinations, overwrites
from ..files.overwriting import DATABASES, names_table, table_key, tables_in
from ..solver.errors import InputError
from ..solver.messages import parameter, tr
from ..solver.wording import sentences, some

_SERVERS = ("postgres", "postgis", "mssql", "oracle", "hana", "db2")
_GDAL_SERVER = re.compile(r"(PG|postgresql|MSSQL|OCI|MySQL|HANA):", re.IGNORECASE)
_LONGEST_NAME = 63  # PostgreSQL cuts a longer one short


@dataclass(frozen=True)
class ServerTable:
    """A table in a database server. A part that the source leaves to a service file or a default is blank.

    The host is left out, since one server may go by several names.
    """

    database: str
    schema: str
    table: str  # or a query in brackets
    filter: str = ""

    def replaces(self, other: ServerTable) -> bool:
        """Return whether writing this table might destroy data that `other` reads."""

        def may_be_same(one: str, theirs: str) -> bool:
            return not (one and theirs) or one[:_LONGEST_NAME].casefold() == theirs[:_LONGEST_NAME].casefold()

        is_queried = names_table(f"{other.filter} {other.table * other.table.startswith('(')}", self.table)
        is_same = may_be_same(self.schema, other.schema) and may_be_same(self.table, other.table)
        return may_be_same(self.database, other.database) and (is_same or is_queried)


Location = Union[Address, ServerTable]


def check_locations(destinations: Mapping[str, Location], sources: Iterable[Location]) -> None:
    """Refuse an output that would replace an input or another output."""
    sources = list(sources)
    files = {name: one for name, one in destinations.items() if isinstance(one, Address)}
    check_destinations(files, [one for one in sources if isinstance(one, Address)])
    taken: list[tuple[ServerTable, str | None]] = [(one, None) for one in sources if isinstance(one, ServerTable)]
    for name, table in destinations.items():
        if isinstance(table, ServerTable):
            for other, other_output in taken:
                if table.replaces(other):
                    raise overwrites(name, table.table, other_output)
            taken.append((table, name))


def check_other_layers_stay(name: str, address: Address) -> None:
    """Refuse an output that would delete the other layers in its file.

    Processing replaces the whole file unless it is given a table's name, and also if it cannot open the file.
    """
    if address.suffix in DATABASES:
        others = [table for table in tables_in(address.path) if table_key(table) != table_key(address.path.stem)]
        is_lost = not address.layer
        remedy = tr("Save to a table in that file (the … button offers this), or choose a new file.")
    else:
        others = _filled_layers(address.path)
        is_lost, remedy = len(others) > 1, tr("Choose a new file.")
    if others and is_lost:
        problem = tr(
            "{output} would overwrite all of '{path}', and so delete {layers}.",
            output=parameter(name),
            path=address.path,
            layers=some(others),
        )
        raise InputError(sentences(problem, remedy))


def destination_location(target: str) -> Location | None:
    """Return where Processing writes a layer that has this destination, or None for a temporary layer."""
    if target in ("", "TEMPORARY_OUTPUT") or target.startswith("memory:"):
        return None
    prefix = re.match(r"(\w{3,}):(?://)?", target)
    if prefix is None:
        has_format = QgsVectorFileWriter.driverForExtension(target.partition("|")[0].rpartition(".")[2])
        return _located("ogr", target if has_format else f"{target}.gpkg")
    provider, source = prefix[1], target[prefix.end() :]
    uri = QgsDataSourceUri(source)
    if provider == "ogr" and uri.database():
        source = f"{uri.database()}|layername={uri.table()}"
    return _located(provider, source)


def layer_locations(layer: QgsVectorLayer) -> list[Location]:
    """Return everything that a layer reads: its source, its joined tables, and the sources of a virtual layer."""
    project, layers = layer.project() or QgsProject.instance(), [layer]
    found: list[Location] = []
    for one in layers:
        found += _source_locations(one.providerType(), one.source())
        needed = [join.joinLayerId() for join in one.vectorJoins()] + [need.layerId() for need in one.dependencies()]
        others = {project.mapLayer(layer_id) for layer_id in needed}
        layers += [other for other in others if isinstance(other, QgsVectorLayer) and other not in layers]
    return found


def _source_locations(provider: str, source: str) -> Iterator[Location]:
    if provider == "virtual":
        for part in QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(source.encode())).sourceLayers():
            yield from () if part.isReferenced() else _source_locations(part.provider(), part.source())
    elif not source.startswith(("{", "<")) and (location := _located(provider, source)) is not None:  # not inline
        yield location
        if isinstance(location, Address) and location.suffix == ".vrt":
            yield from (Address(Path(file)) for file in _opened(location.path, lambda vrt: vrt.GetFileList()))


def _located(provider: str, source: str) -> Location | None:
    if provider.casefold() in (*_SERVERS, "spatialite"):
        uri = QgsDataSourceUri(source)
        if provider == "spatialite":
            return Address(Path(uri.database()), uri.table() or None, uri.sql() or None)
        return ServerTable(uri.database(), uri.schema(), uri.table(), uri.sql())
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    path, layer, condition = (str(parts.get(key) or "") for key in ("path", "layerName", "subset"))
    if _GDAL_SERVER.match(path):
        database, (schema, _, table) = re.search(r"(?i)(?:dbname|database)='?([^'\s;]+)", path), layer.rpartition(".")
        return ServerTable(database[1] if database else "", schema, table.partition("(")[0], condition)
    path = re.sub(r"^(/vsi\w+/|[A-Za-z]{3,}:)+", "", path)  # an archive, or a driver's name
    path = re.sub(r"(?i)(?<=\.zip)/.*", "", path) if source.startswith("/vsizip/") else path
    is_named = layer and (Path(path).suffix.lower() in DATABASES or Path(path).is_dir())
    if not path or "/vsimem/" in source:
        return None
    return Address(Path(path), layer if is_named else None, condition or None)


def _filled_layers(path: Path) -> list[str]:
    """Return the names of the layers that have features, in a file such as a workbook or KML."""

    def names(file: gdal.Dataset) -> list[str]:
        layers = [file.GetLayer(at) for at in range(file.GetLayerCount())]
        # GPX lists each line's points as a layer too.
        return [
            one.GetName()
            for one in layers
            if one.GetName() not in ("route_points", "track_points") and one.GetNextFeature()
        ]

    is_single = path.suffix.lower() in (".shp", ".csv", ".geojson", ".json", ".fgb", ".tab")
    return [] if is_single or not path.is_file() else _opened(path, names)


def _opened(path: Path, read: Callable[[gdal.Dataset], list[str]]) -> list[str]:
    """Open a file with GDAL and return what `read` finds in it, or an empty list if it cannot be opened."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_READONLY)
        return [] if file is None else read(file)
    except RuntimeError:
        return []
    finally:
        gdal.PopErrorHandler()
