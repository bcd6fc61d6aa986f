"""Layers read from files, data frames and graphs, outside QGIS."""

from __future__ import annotations

import os
import re
import sys
import zipfile
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from ..solver.errors import InputError, ParkRideError
from ..solver.feedback import Feedback
from ..solver.geometry.frame import DEGREES
from ..solver.layer import Layer
from ..solver.messages import Message, parameter, tr, verbatim
from ..solver.parameters.kinds import Source
from ..solver.parameters.layers import ROADS
from ..solver.tables import is_table_file, numbers, read_table_layer, texts
from ..solver.tables.fields import matching_fields
from ..solver.tables.formats import format_of
from ..solver.tables.geopackage import key_field
from ..solver.wording import sentences, some
from . import graphml
from .address import Address
from .frames import HAS_PYOGRIO, from_frame, geopandas, parse_crs
from .graphs import graph_layer
from .ogr import read_features
from .shapefiles import undeclared_encoding

if TYPE_CHECKING:
    import networkx as nx


def read(source: Source, given: Any, feedback: Feedback, part: str | None = None) -> Layer | None:
    """Read the layer that is given for a parameter.

    Parameters
    ----------
    source : Source
        The parameter's declaration.
    given : DataFrame, GeoDataFrame, networkx.Graph, path or None
        A path may name a layer and a filter, in any form that `Address.parse` takes. Only the roads may be a graph or
        a GraphML file.
    feedback : Feedback
        Receives the progress and the warnings, and is checked for Cancel.
    part : str, optional
        The matrix or sheet to read from a file that holds several.

    Returns
    -------
    Layer or None
        The layer in its own CRS, or None if nothing is given.

    Raises
    ------
    InputError
        If the file or the layer does not exist or cannot be read.
    """
    if given is None or (isinstance(given, str) and not given):
        return None
    if isinstance(given, pd.DataFrame):
        return from_frame(source, given, source.title())
    name = parameter(source.name)
    if is_graph(given) and source.name != ROADS.name:
        raise InputError(tr("{name} cannot be a graph; only {ROADS} can. Use a layer or a table.", name=name))
    if _is_networkx(given):
        return _from_graph(given, source.title(), feedback)
    if not isinstance(given, (str, os.PathLike, Address)):
        raise InputError(
            tr(
                "{name} has the type {type}, but must be a (Geo)DataFrame or a path.",
                name=name,
                type=type(given).__name__,
            )
        )
    address = Address.parse(given)
    if not address.path.exists():
        raise InputError(
            tr("{name}: there is no file '{path}'. Check the folder and the name.", name=name, path=str(address.path))
        )
    title = source.title(address.name)
    if is_graph(address):
        if address.filter:
            raise InputError(tr("{layer}: a GraphML file cannot be filtered. Remove the filter.", layer=title))
        return _from_graph(graphml.read_graphml(address.path, title, feedback), title, feedback)
    if not source.geometry and is_table_file(address.path) and not address.filter:
        return read_table_layer(address.path, title, part or address.layer, source.part, feedback)
    options = dict(address.options)
    try:
        if {"xField", "yField"} <= options.keys() and not address.filter:
            return _points(_feature_table(address.path, title, feedback), options, feedback)
        if source.geometry and address.suffix in (".csv", ".tsv", ".txt") and not address.filter:
            table = _feature_table(address.path, title, feedback)
            for field in matching_fields(table, [[options.get("wktField", "wkt")], ["geometry", "geom", "the_geom"]]):
                return _shapes(table, field, options.get("crs") or _sidecar_crs(address.path), feedback)
        layer = _layer_name(address, source)
        guess = undeclared_encoding(address.path, layer, feedback) if address.suffix in (".shp", ".zip") else None
        frame = _features(address, layer, guess.encodings[0] if guess else None, feedback)
    except ParkRideError:
        raise
    except Exception as error:  # each binding of GDAL has error classes of its own
        raise InputError(
            tr(
                "{name}: '{path}' cannot be read as a layer ({error}). Save it as a GeoPackage.",
                name=name,
                path=str(address.path),
                error=verbatim(error),
            )
        ) from error
    if kind := re.sub("(?i)multi|z|m|25d", "", options.get("geometrytype", "")):
        frame = frame[frame.geom_type.str.endswith(kind).isin([True])]
    return replace(from_frame(source, frame, title), encoding=guess)


def is_graph(given: Any) -> bool:
    """Tell whether a value for a layer is a NetworkX graph or the path of a GraphML file."""
    if isinstance(given, (str, os.PathLike, Address)) and given != "":
        return Address.parse(given).suffix == graphml.SUFFIX
    return _is_networkx(given)


def _is_networkx(given: Any) -> bool:
    """Tell whether a value is a NetworkX graph. NetworkX is slow to import, and whoever has a graph has imported it."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(given, networkx.Graph)


def _from_graph(graph: nx.Graph, title: Message, feedback: Feedback) -> Layer:
    layer = graph_layer(graph, title, feedback)
    return replace(layer, crs=parse_crs(layer.crs, title))


def _feature_table(path: Path, title: Message, feedback: Feedback) -> Layer:
    """Read a table whose fields hold the geometry. A travel model's matrix has none, and is refused."""
    if format_of(path) is not None:
        raise InputError(
            tr(
                "{layer}: this is a travel model's matrix file, which has no geometry. Choose a layer of features, "
                "such as a GeoPackage.",
                layer=title,
            )
        )
    return read_table_layer(path, title, None, "", feedback)


def _points(table: Layer, options: dict[str, str], feedback: Feedback) -> Layer:
    """Make points from two fields of coordinates, as QGIS does for a delimited text layer."""
    x, y = (numbers(table, options[name], feedback, allow_negative=True) for name in ("xField", "yField"))
    return replace(table, geometry=shapely.points(x, y), crs=options.get("crs"))


def _shapes(table: Layer, field: Hashable, crs: str | None, feedback: Feedback) -> Layer:
    """Make geometries from a field of WKT, such as that of GMNS's link.csv."""
    written = texts(table, field)
    shapes = shapely.from_wkt(np.where(written == "", np.array(None), written), on_invalid="ignore")
    if crs is None and not (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        raise InputError(
            tr(
                "{layer}: a CSV file has no CRS, and the field '{field}' is not in degrees. Put a .prj file of the "
                "same name beside it, or save it as a GeoPackage.",
                layer=table.name,
                field=field,
            )
        )
    if crs is None:
        feedback.warn(
            tr(
                "{layer}: a CSV file has no CRS, so the field '{field}' was read as longitude and latitude.",
                layer=table.name,
                field=field,
            )
        )
    return replace(table, table=table.table.drop(columns=field), geometry=shapes, crs=crs or DEGREES)


def _sidecar_crs(path: Path) -> str | None:
    return path.with_suffix(".prj").read_text(encoding="latin-1") if path.with_suffix(".prj").is_file() else None


def _gdal_path(address: Address) -> str:
    """Return GDAL's name for a file. For a zip, it is that of the folder which holds the shapefiles."""
    if address.suffix != ".zip":
        return str(address.path)
    with zipfile.ZipFile(address.path) as archive:
        shapefiles = [name for name in archive.namelist() if name.lower().endswith(".shp") and "__MACOSX" not in name]
    folders = {name.rpartition("/")[0] for name in shapefiles}
    return f"/vsizip/{address.path}/{folders.pop() if len(folders) == 1 else ''}".rstrip("/")


def _layer_name(address: Address, source: Source) -> str:
    """Return the name of the layer to read: the one that the address names, or else the only one that fits."""
    if HAS_PYOGRIO:
        names = list(geopandas.list_layers(_gdal_path(address))["name"])
    else:
        import fiona

        fiona.supported_drivers.setdefault("OSM", "r")
        names = fiona.listlayers(_gdal_path(address))
    names = [name for name in names if name != "layer_styles"]
    in_osm = "points" if "point" in source.geometry else "lines"
    usual = in_osm if address.suffix in (".pbf", ".osm") else names[0] if len(names) == 1 else ""
    by_number = dict(enumerate(names)).get(int(dict(address.options).get("layerid", -1)))
    layer = address.layer or by_number or usual
    if layer not in names:
        name, path = parameter(source.name), str(address.path)
        if layer:
            fault = tr("{name}: '{path}' has no layer '{layer}'.", name=name, path=path, layer=layer)
        else:
            fault = tr("{name}: '{path}' has several layers.", name=name, path=path)
        remedy = tr(
            "Write {file}:LAYER, where LAYER is one of {layers}.", file=address.path.name, layers=some(names, 20)
        )
        raise InputError(sentences(fault, remedy))
    return layer


def _features(address: Address, layer: str, encoding: str | None, feedback: Feedback) -> pd.DataFrame:
    """Read a layer's features. A GeoPackage's key becomes a field, as in QGIS, since it is often the zone's id."""
    path, options = _gdal_path(address), {"where": address.filter} if address.filter else {}
    if encoding:
        options["encoding"] = encoding
    if HAS_PYOGRIO:
        frame = geopandas.read_file(path, layer=layer, fid_as_index=True, **options)
    elif (frame := _through_ogr(path, layer, options, feedback)) is None:
        import fiona

        frame = geopandas.read_file(path, layer=layer, **options)
        if address.suffix == ".gpkg":
            with fiona.open(path, layer=layer) as features:
                frame.index = [int(key) for key in features.keys(**options)]
    key = key_field(address.path, layer) if address.suffix == ".gpkg" else None
    if key is not None and key not in frame.columns:
        frame.insert(0, key, frame.index)
    return frame.reset_index(drop=True)


def _through_ogr(path: str, layer: str, options: dict[str, str], feedback: Feedback) -> pd.DataFrame | None:
    """Make the frame that Fiona would give, indexed by feature id, but faster. Return None if that is not possible."""
    features = read_features(path, layer, options.get("where"), options.get("encoding"), feedback)
    if features is None or not features.ids or "geometry" in features.columns:
        return None
    # GeoPandas still supplies the CRS and the order of the fields, and reads the rarer types, such as dates.
    first = geopandas.read_file(path, layer=layer, rows=1, **options)
    if not isinstance(first, geopandas.GeoDataFrame):
        return None
    table = pd.DataFrame({**features.columns, "geometry": features.shapes})
    if rare := [field for field in first.columns if field not in table.columns]:
        # Fiona cannot skip fields in every format, nor those that a filter needs.
        if "where" in options or not path.lower().endswith((".gpkg", ".shp")):
            return None
        skipped = {"ignore_fields": list(features.columns), "ignore_geometry": True}
        table[rare] = geopandas.read_file(path, layer=layer, **skipped, **options)[rare]
    frame = geopandas.GeoDataFrame(table[list(first.columns)], crs=first.crs)
    frame.index = features.ids
    return frame
