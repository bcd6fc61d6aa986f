"""Conversion between layers and GeoDataFrames. QGIS must not import this, since pyproj crashes its threads."""

from __future__ import annotations

import warnings
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from ..solver.errors import InputError
from ..solver.geometry.frame import NoTransformation
from ..solver.layer import Layer
from ..solver.messages import Message, tr
from ..solver.parameters.kinds import Source
from ..solver.wording import some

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
    """Reproject coordinates with pyproj.

    Parameters
    ----------
    xy : ndarray, shape (n, 2)
        Eastings and northings, or longitudes and latitudes.
    source, target : object
        The two CRSs, in any hashable form that pyproj accepts.

    Returns
    -------
    ndarray, shape (n, 2)
        The new coordinates, which are inf where a CRS does not allow a point.

    Raises
    ------
    NoTransformation
        If PROJ cannot relate the two CRSs.
    """
    try:
        return np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    except pyproj.exceptions.ProjError as error:
        raise NoTransformation(str(error)) from error


@lru_cache(maxsize=16)
def _transformer(source: Any, target: Any) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def parse_crs(given: Any, title: Message) -> pyproj.CRS:
    """Return the CRS that a layer names, or raise an InputError if it is unknown."""
    try:
        return pyproj.CRS.from_user_input(given)
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            tr("{layer}: the CRS {crs} is not known. Use a code such as 'EPSG:4326'.", layer=title, crs=some([given]))
        ) from error


def from_frame(source: Source, frame: pd.DataFrame, title: Message) -> Layer:
    """Make the layer for a parameter from a (Geo)DataFrame, which is not changed. `title` is its name in messages."""
    geometry = getattr(frame, "geometry", None) if isinstance(frame, geopandas.GeoDataFrame) else None
    table = pd.DataFrame(frame if geometry is None else frame.drop(columns=geometry.name))
    # The index becomes a field if it holds ids: if it has a name, or labels the rows of a matrix.
    is_matrix = not source.geometry and len(table) and bool(table.columns.isin(table.index).all())
    names = [name for name in table.index.names if name is not None]
    table = table.reset_index(drop=not (is_matrix or (names and not table.columns.isin(names).any())))
    if geometry is None or not source.geometry:
        return Layer(title, table)
    shapes = np.empty(len(frame), dtype=object)
    shapes[:] = geometry.to_numpy()
    return Layer(title, table, shapes, geometry.crs)


def to_frame(layer: Layer) -> pd.DataFrame:
    """Make a GeoDataFrame from a layer, or a DataFrame if it has no geometry."""
    table = layer.table.reset_index(drop=True)
    return table if layer.geometry is None else geopandas.GeoDataFrame(table, geometry=layer.geometry, crs=layer.crs)
