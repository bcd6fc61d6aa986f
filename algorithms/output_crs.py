"""The outputs' CRS, made safe to use in a background thread.

A new layer looks its CRS up in QGIS's caches, and adds it if it is missing. One that a worker thread has added loses
its definition when Qt ends that thread, and no layer with that CRS can be reprojected after that. The main thread
therefore fills the caches first, by creating empty layers of the kinds that Processing opens while it writes.
"""

from __future__ import annotations

import uuid

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFields,
    QgsMemoryProviderUtils,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .. import compat

POINT = compat.WKB_TYPES["Point"]


def claim_for_main_thread(crs: QgsCoordinateReferenceSystem, in_geopackage: bool) -> None:
    """Put the CRS into QGIS's caches in each form in which writing the outputs will look it up."""
    QgsMemoryProviderUtils.createMemoryLayer("", QgsFields(), POINT, crs)
    QgsCoordinateReferenceSystem(crs.authid())  # as a database gives it back
    QgsCoordinateReferenceSystem("EPSG:4326")  # for the formats that hold only degrees
    if in_geopackage:
        path, options = f"/vsimem/parkride-{uuid.uuid4().hex}.gpkg", QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        QgsVectorFileWriter.create(path, QgsFields(), POINT, crs, QgsCoordinateTransformContext(), options)
        QgsVectorLayer(path, "", "ogr", QgsVectorLayer.LayerOptions(loadDefaultStyle=False))
        gdal.Unlink(path)
