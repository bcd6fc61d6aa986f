"""Layers from and to GeoDataFrames, outside QGIS. pyproj must not run in a QGIS thread: it crashes there."""

from __future__ import annotations

import warnings
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from ..solver.geometry.frame import NoTransformation
from ..solver.layer import Layer
from ..solver.parameters.kinds import Source

with warnings.catch_warnings():
    # In a venv, Debian 12's pyproj does not find its database, and warns of it on import.
    warnings.filterwarnings("ignore", "Valid PROJ data directory not found|pyproj unable to set database path")
    import pyproj

    try:
        pyproj.datadir.get_data_dir()
    except pyproj.exceptions.DataDirError:
        pyproj.datadir.set_data_dir("/usr/share/proj")
    import geopandas

# GeoPandas reaches GDAL through pyogrio from version 1, and through Fiona before.
HAS_PYOGRIO = hasattr(geopandas, "list_layers") and find_spec("pyogrio") is not None


def transform(xy: np.ndarray, source: Any, target: Any) -> np.ndarray:
    try:
        return np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    except pyproj.exceptions.ProjError as error:
        raise NoTransformation(str(error)) from error


@lru_cache(maxsize=16)
def _transformer(source: Any, target: Any) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def from_frame(source: Source, frame: pd.DataFrame, title: str) -> Layer:
    geometry = getattr(frame, "geometry", None) if isinstance(frame, geopandas.GeoDataFrame) else None
    table = pd.DataFrame(frame if geometry is None else frame.drop(columns=geometry.name))
    # An index holds ids if it has a name, or is that of a matrix.
    is_matrix = not source.geometry and len(table) and bool(table.columns.isin(table.index).all())
    names = [name for name in table.index.names if name is not None]
    table = table.reset_index(drop=not (is_matrix or (names and not table.columns.isin(names).any())))
    if geometry is None or not source.geometry:
        return Layer(title, table)
    shapes = np.empty(len(frame), dtype=object)
    shapes[:] = list(geometry)
    return Layer(title, table, shapes, geometry.crs)


def to_frame(layer: Layer) -> pd.DataFrame:
    table = layer.table.reset_index(drop=True)
    return table if layer.geometry is None else geopandas.GeoDataFrame(table, geometry=layer.geometry, crs=layer.crs)
