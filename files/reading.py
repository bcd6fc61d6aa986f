"""Layers read from files, outside QGIS."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..solver.errors import InputError
from ..solver.feedback import Feedback
from ..solver.geometry.frame import DEGREES
from ..solver.layer import Layer
from ..solver.parameters.kinds import Source
from ..solver.tables import is_table_file, numbers, read_table_layer, texts
from ..solver.tables.fields import matching_fields
from ..solver.tables.geopackage import key_field
from ..solver.wording import some
from .address import Address
from .frames import HAS_PYOGRIO, from_frame, geopandas
from .shapefiles import undeclared_encoding


def read(source: Source, given: Any, feedback: Feedback, part: str | None = None) -> Layer | None:
    """The layer for a parameter, from a (Geo)DataFrame or a path. `part` names a file's matrix or sheet."""
    if given is None or (isinstance(given, str) and not given):
        return None
    if isinstance(given, pd.DataFrame):
        return from_frame(source, given, source.title())
    if not isinstance(given, (str, os.PathLike, Address)):
        raise InputError(f"{source.name} is a {type(given).__name__}, but must be a (Geo)DataFrame or a path.")
    address = Address.parse(given)
    if not address.path.exists():
        raise InputError(f"{source.name}: there is no file '{address.path}'. Check the folder and the name.")
    title = source.title(address.name)
    if not source.geometry and is_table_file(address.path) and not address.filter:
        return read_table_layer(address.path, title, part or address.layer, source.part, feedback)
    options = dict(address.options)
    try:
        if {"xField", "yField"} <= options.keys() and not address.filter:
            return _points(read_table_layer(address.path, title, None, "", feedback), options, feedback)
        if source.geometry and address.suffix in (".csv", ".tsv", ".txt") and not address.filter:
            table = read_table_layer(address.path, title, None, "", feedback)
            for field in matching_fields(table, [[options.get("wktField", "wkt")], ["geometry", "geom", "the_geom"]]):
                return _shapes(table, field, options.get("crs") or _sidecar_crs(address.path), feedback)
        name = _layer_name(address, source)
        guess = undeclared_encoding(address.path, name, feedback) if address.suffix in (".shp", ".zip") else None
        frame = _features(address, name, guess.encodings[0] if guess else None)
    except InputError:
        raise
    except Exception as error:  # each binding of GDAL has error classes of its own
        problem = f"{source.name}: '{address.path}' cannot be read as a layer ({error})."
        raise InputError(f"{problem} Save it as a GeoPackage.") from error
    if kind := re.sub("(?i)multi|z|m|25d", "", options.get("geometrytype", "")):
        frame = frame[frame.geom_type.str.endswith(kind).isin([True])]
    return replace(from_frame(source, frame, title), encoding=guess)


def _points(table: Layer, options: dict[str, str], feedback: Feedback) -> Layer:
    """What QGIS calls a delimited text layer."""
    x, y = (numbers(table, options[name], feedback, allow_negative=True) for name in ("xField", "yField"))
    return replace(table, geometry=shapely.points(x, y), crs=options.get("crs"))


def _shapes(table: Layer, field: Hashable, crs: str | None, feedback: Feedback) -> Layer:
    """A table with its geometry as text, such as GMNS's link.csv."""
    written = texts(table, field)
    shapes = shapely.from_wkt(np.where(written == "", np.array(None), written), on_invalid="ignore")
    if crs is None and not (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        raise InputError(
            f"{table.name}: a CSV file has no CRS, and '{field}' is not in degrees. Put a .prj file of the same name "
            "beside it, or save it as a GeoPackage."
        )
    if crs is None:
        feedback.warn(f"{table.name}: a CSV file has no CRS. Its '{field}' was taken as longitude and latitude.")
    return replace(table, table=table.table.drop(columns=field), geometry=shapes, crs=crs or DEGREES)


def _sidecar_crs(path: Path) -> str | None:
    return path.with_suffix(".prj").read_text(encoding="latin-1") if path.with_suffix(".prj").is_file() else None


def _gdal_path(address: Address) -> str:
    if address.suffix != ".zip":
        return str(address.path)
    with zipfile.ZipFile(address.path) as archive:
        shapefiles = [name for name in archive.namelist() if name.lower().endswith(".shp") and "__MACOSX" not in name]
    folders = {name.rpartition("/")[0] for name in shapefiles}
    return f"/vsizip/{address.path}/{folders.pop() if len(folders) == 1 else ''}".rstrip("/")


def _layer_name(address: Address, source: Source) -> str:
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
        problem = f"has no layer '{layer}'" if layer else "has several layers"
        mend = f"Write {address.path.name}:LAYER, with one of {some(names, 20)}."
        raise InputError(f"{source.name}: '{address.path}' {problem}. {mend}")
    return layer


def _features(address: Address, layer: str, encoding: str | None) -> pd.DataFrame:
    """A GeoPackage's key is a field too, as it is in QGIS: it is often the zone's id."""
    path, options = _gdal_path(address), {"where": address.filter} if address.filter else {}
    if encoding:
        options["encoding"] = encoding
    if HAS_PYOGRIO:
        frame = geopandas.read_file(path, layer=layer, fid_as_index=True, **options)
    else:
        import fiona

        frame = geopandas.read_file(path, layer=layer, **options)
        if address.suffix == ".gpkg":
            with fiona.open(path, layer=layer) as features:
                frame.index = [int(key) for key in features.keys(**options)]
    key = key_field(address.path, layer) if address.suffix == ".gpkg" else None
    if key is not None and key not in frame.columns:
        frame.insert(0, key, frame.index)
    return frame.reset_index(drop=True)
