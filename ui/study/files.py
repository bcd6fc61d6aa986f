"""Adding a city's raw files to the project."""

from __future__ import annotations

import zipfile
from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsProviderRegistry, QgsProviderSublayerDetails, QgsVectorLayer

from ...algorithms.groups import run_groups
from ...algorithms.properties import whole_property
from ...algorithms.styles import apply_style
from ...solver.messages import tr
from ...solver.tables.formats import format_of
from .proposals import kind_of
from .settings import StudySettings

MARK, PART = "parkride/data", "parkride/part"
FROM_THE_TOP = ("point", "line", "polygon", "")
STYLES = {
    "ZONES": "zones",
    "CANDIDATES": "proposed",
    "RAIL": "rail",
    "STATIONS": "stations",
    "ROADS": "roads",
    "CONGESTION": "congestion",
}
UNUSED, MOST_STATIONS_SHOWN = "unused", 500


def is_feed(path: Path) -> bool:
    if path.suffix.lower() != ".zip":
        return path.suffix.lower() == ".txt" and path.with_name("stop_times.txt").is_file()
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.casefold().endswith("stop_times.txt") for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def is_matrix(path: Path) -> bool:
    """Return whether the file is a travel model's matrix, which QGIS cannot show."""
    return format_of(path) is not None


def layers_in(path: Path, project: QgsProject) -> list[QgsVectorLayer]:
    """Open a file's vector layers and tables. From an OpenStreetMap extract, only the lines are taken."""
    registry, options = (
        QgsProviderRegistry.instance(),
        QgsProviderSublayerDetails.LayerOptions(project.transformContext()),
    )
    parts = [
        part for part in registry.providerMetadata("ogr").querySublayers(str(path)) if part.name() != "layer_styles"
    ]
    parts = [part for part in parts if part.driverName() != "OSM" or part.name() == "lines"]
    layers = [part.toLayer(options) for part in parts]
    for layer, part in zip(layers, parts):
        if part.driverName() == "OSM":
            layer.setName(f"{path.name.partition('.')[0]} (OSM)")
    return [layer for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isValid()]


def add_layers(layers: Iterable[QgsVectorLayer], project: QgsProject) -> list[QgsVectorLayer]:
    """Add the layers to the group of study data, and return those that the project did not have yet."""
    known = {layer.source() for layer in project.mapLayers().values()}
    added = [project.addMapLayer(layer, False) for layer in layers if layer.source() not in known]
    for layer in added:
        group, height = _group(project), FROM_THE_TOP.index(kind_of(layer)) if kind_of(layer) in FROM_THE_TOP else 0
        above = sum(whole_property(node, MARK) < height for node in group.children())
        node = group.insertLayer(above, layer)
        node.setCustomProperty(MARK, height)
        node.setCustomProperty(PART, "new")
        node.setExpanded(False)
    return added


def _group(project: QgsProject) -> QgsLayerTreeGroup:
    root = project.layerTreeRoot()
    group = next((group for group in root.findGroups(True) if group.customProperty(MARK)), None)
    if group is None:
        below_runs = [at + 1 for at, node in enumerate(root.children()) if node in run_groups(project)]
        group = root.insertGroup(max(below_runs, default=0), tr("Study data"))
        group.setCustomProperty(MARK, True)
    return group


def show_what_is_used(study: StudySettings, project: QgsProject) -> None:
    """Style the layers that the panel added by their parts in the study, and hide the unused ones.

    A layer is touched only when its part changes, so that the user's own styling lasts.
    """
    parts = {study.get(name): style for name, style in STYLES.items()}
    for node in project.layerTreeRoot().findLayers():
        layer, style = node.layer(), parts.get(node.layerId(), UNUSED)
        if node.customProperty(PART) in (None, style) or not isinstance(layer, QgsVectorLayer) or not layer.isSpatial():
            continue
        node.setCustomProperty(PART, style)
        apply_style(layer, "" if style == UNUSED else style)
        node.setItemVisibilityChecked(
            style != UNUSED and (style != "stations" or layer.featureCount() <= MOST_STATIONS_SHOWN)
        )
