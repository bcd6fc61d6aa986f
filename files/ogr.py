"""Features read through GDAL's own Python bindings, which are several times as fast as GeoPandas with Fiona."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..solver.feedback import Feedback

SHAPEFILE = "ESRI Shapefile"
DRIVERS = ["GPKG", SHAPEFILE, "GeoJSON", "FlatGeobuf", "OpenFileGDB", "SQLite", "OSM"]
FEATURES_PER_CHECK = 5000  # between two checks for Cancel


class Features(NamedTuple):
    """The features of a layer. `columns` holds only the fields of numbers, booleans and text; NULL is NaN."""

    ids: list[int]
    shapes: np.ndarray
    columns: dict[str, list[Any]]


def read_features(
    path: str, layer: str, where: str | None, encoding: str | None, feedback: Feedback
) -> Features | None:
    """Read a layer, if GDAL's bindings are installed and read it without any fault.

    Parameters
    ----------
    path : str
        The file, as GDAL names it.
    layer : str
        The name of the layer.
    where : str or None
        An SQL condition on the features.
    encoding : str or None
        The encoding of a shapefile that does not declare one.
    feedback : Feedback
        Is checked for Cancel.

    Returns
    -------
    Features or None
        None means that the layer must be read in another way, which will also report what is wrong with it.
    """
    try:
        from osgeo import gdal, ogr
    except ImportError:
        return None
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        options = [f"ENCODING={encoding.upper()}"] if encoding else []
        with warnings.catch_warnings():
            # GDAL asks its callers to turn its exceptions on or off, but that would affect the whole process.
            warnings.simplefilter("ignore", FutureWarning)
            file = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_READONLY, DRIVERS, options)
        source = None if file is None else file.GetLayerByName(layer)
        if source is None or (where and source.SetAttributeFilter(where)):
            return None
        gdal.ErrorReset()
        # GDAL leaves the text of a shapefile as it is if it does not know the encoding.
        is_raw = file.GetDriver().ShortName == SHAPEFILE and not source.TestCapability(ogr.OLCStringsAsUTF8)
        features = _features(source, "ascii" if is_raw else "utf-8", feedback)
        return features if gdal.GetLastErrorType() < gdal.CE_Failure else None
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError):
        return None
    finally:
        gdal.PopErrorHandler()


def _features(source: Any, encoding: str, feedback: Feedback) -> Features:
    """Read all features. Raise UnicodeError if any text is not in this encoding."""
    from osgeo import ogr

    getters = {
        ogr.OFTInteger: ogr.Feature.GetFieldAsInteger64,
        ogr.OFTInteger64: ogr.Feature.GetFieldAsInteger64,
        ogr.OFTReal: ogr.Feature.GetFieldAsDouble,
        ogr.OFTString: ogr.Feature.GetFieldAsString,
    }
    fields = {
        at: field
        for at, field in enumerate(source.schema)
        if field.GetType() in getters and field.GetSubType() != ogr.OFSTJSON
    }
    cells: dict[int, list[Any]] = {at: [] for at in fields}
    readers = [(at, getters[field.GetType()], cells[at].append) for at, field in fields.items()]
    ids, wkb = [], []
    for done, feature in enumerate(source):
        if not done % FEATURES_PER_CHECK:
            feedback.check()
        ids.append(feature.GetFID())
        wkb.append(_plain_wkb(feature.GetGeometryRef()))
        for at, get, append in readers:
            value = get(feature, at)  # NULL comes as 0 or ""
            append(value if value or feature.IsFieldSetAndNotNull(at) else np.nan)
    for at, field in fields.items():
        if field.GetSubType() == ogr.OFSTBoolean:
            cells[at] = [value if value is np.nan else bool(value) for value in cells[at]]
        elif field.GetType() == ogr.OFTString:
            _check_text(cells[at], encoding)
    columns = {field.GetName(): cells[at] for at, field in fields.items()}
    return Features(ids, shapely.from_wkb(np.array(wkb, dtype=object)), columns)


def _check_text(values: list[Any], encoding: str) -> None:
    """Raise UnicodeError if GDAL could not decode a value. It then returns bytes, or text with surrogates."""
    for value in set(values) - {np.nan}:
        if isinstance(value, bytes):
            raise UnicodeError
        value.encode(encoding)


def _plain_wkb(geometry: Any) -> bytes | None:
    """Export a geometry without curves and measures, which GEOS does not read."""
    if geometry is None:
        return None
    if geometry.HasCurveGeometry():
        geometry = geometry.GetLinearGeometry()
    geometry.SetMeasured(False)
    return bytes(geometry.ExportToWkb())
