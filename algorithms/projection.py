"""Reprojection inside QGIS, by GDAL.

Neither pyproj nor QGIS's own classes are safe in a background thread. pyproj crashes QGIS there. A QGIS CRS goes into
shared caches and loses its definition when Qt ends the thread that made it, so that all later uses of it fail.
"""

from __future__ import annotations

import struct

import numpy as np
from osgeo import gdal, ogr, osr

from ..solver.geometry.frame import NoTransformation

_LINE_HEADER = struct.Struct("<BII")  # WKB: little-endian, the type, the number of points


class Projector:
    """A `Transform` between CRSs given as text. Make it, use it and drop it in one thread."""

    def __init__(self) -> None:
        self._made: dict[tuple[str, str], osr.CoordinateTransformation] = {}

    def __call__(self, xy: np.ndarray, source: str, target: str) -> np.ndarray:
        gdal.PushErrorHandler("CPLQuietErrorHandler")  # for this thread alone
        try:
            if (source, target) not in self._made:
                self._made[source, target] = _transformation(source, target)
            return _moved(xy, self._made[source, target])
        finally:
            gdal.PopErrorHandler()


# GDAL either raises or returns its errors, by a global setting that any plugin may change. Both ways are handled.


def _transformation(source: str, target: str) -> osr.CoordinateTransformation:
    systems = osr.SpatialReference(), osr.SpatialReference()
    try:
        for system, text in zip(systems, (source, target)):
            system.SetFromUserInput(text)
            system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        made = osr.CreateCoordinateTransformation(*systems)
    except RuntimeError as error:
        raise NoTransformation(str(error)) from error
    if made is None:
        raise NoTransformation(gdal.GetLastErrorMsg())
    return made


def _moved(xy: np.ndarray, transformation: osr.CoordinateTransformation) -> np.ndarray:
    # As one long line, all the points go through GDAL in one call.
    line = ogr.CreateGeometryFromWkb(_LINE_HEADER.pack(1, 2, len(xy)) + xy.astype("<f8").tobytes())
    try:
        failed = line.Transform(transformation)
    except RuntimeError:
        failed = True
    if failed:
        return np.full(xy.shape, np.inf)
    return np.frombuffer(line.ExportToWkb(ogr.wkbNDR), "<f8", offset=_LINE_HEADER.size).reshape(-1, 2).copy()
