"""The study's place on the Earth, which is used to move the map and to refuse another city's calibration."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ...algorithms.groups import run_groups
from ...algorithms.styles import STYLE_PROPERTY
from ...solver.calibration.file import read_calibration
from ...solver.errors import InputError
from ...solver.messages import tr
from ...solver.study.statuses import EXISTING
from .settings import StudySettings
from .storage import vector_layer

MANY_SITES = 50
IN_VIEW, ROOM_FOR_LABELS = 0.85, 0.65  # of the map: where sites may lie, and where they are brought to
NEAR, CRS_REACH = 2, 10  # degrees


def in_degrees(layer: QgsVectorLayer | None, project: QgsProject) -> QgsRectangle | None:
    """Return a layer's extent in longitude and latitude, or None if that is not known."""
    if layer is None or not layer.crs().isValid():
        return None
    try:
        to_degrees = QgsCoordinateTransform(layer.crs(), QgsCoordinateReferenceSystem("EPSG:4326"), project)
        return to_degrees.transformBoundingBox(layer.extent())
    except QgsCsException:
        return None


def show_city(study: StudySettings, project: QgsProject, canvas: QgsMapCanvas) -> None:
    """Zoom to the sites if there are many, and otherwise to the zones, which often reach far beyond the city."""
    zones, sites = (vector_layer(project, study.get(name)) for name in ("ZONES", "CANDIDATES"))
    city = sites if sites is not None and sites.featureCount() > MANY_SITES else zones
    if city is None:
        return
    place, meant_for = in_degrees(city, project), project.crs().bounds()
    if place is not None and not meant_for.isEmpty() and not meant_for.buffered(CRS_REACH).intersects(place):
        project.setCrs(city.crs())  # another continent's CRS can turn the map upside down
    canvas.setReferencedExtent(QgsReferencedRectangle(city.extent().scaled(1.08), city.crs()))
    canvas.refresh()


def show_answer(project: QgsProject, canvas: QgsMapCanvas) -> None:
    """Move the map only if the last run's new sites are not well within it."""
    layers = [node.layer() for group in run_groups(project)[-1:] for node in group.findLayers()]
    request = QgsFeatureRequest().setDestinationCrs(canvas.mapSettings().destinationCrs(), project.transformContext())
    shapes = [
        feature.geometry()
        for layer in layers
        if layer.customProperty(STYLE_PROPERTY) in ("sites", "projects")
        for feature in layer.getFeatures(request)
        if layer.customProperty(STYLE_PROPERTY) == "projects" or feature["status"] != EXISTING
    ]
    view, sites = canvas.extent(), QgsGeometry.collectGeometry(shapes).boundingBox()
    if shapes and not view.scaled(IN_VIEW).contains(sites):
        width = max(view.width(), sites.width() / ROOM_FOR_LABELS)
        height = max(view.height(), sites.height() / ROOM_FOR_LABELS)
        canvas.setExtent(QgsRectangle.fromCenterAndSize(sites.center(), width, height))
        canvas.refresh()


def load_calibration(study: StudySettings, project: QgsProject, path: Path) -> None:
    """Put a calibration file into the study. Raise InputError if its lots are far from the zones."""
    calibration, place = read_calibration(str(path)), in_degrees(vector_layer(project, study.get("ZONES")), project)
    lots = [QgsPointXY(lot.longitude, lot.latitude) for lot in calibration.lots.values()]
    if place is not None and lots and not any(place.buffered(NEAR).contains(lot) for lot in lots):
        raise InputError(
            tr(
                "'{file}' is a calibration to the lots of another city. Calibrate to this city's lots instead.",
                file=path.name,
            )
        )
    study.set({"CALIBRATION": calibration.text()})
