"""The example city, loaded into the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ..solver.messages import tr
from ..solver.parameters import EXAMPLE_CITY

MARK = "parkride/example"  # a property of its group in the layer tree
FROM_THE_TOP = ("CANDIDATES", "LOTS", "STATIONS", "RAIL", "ROADS", "CONGESTION", "ZONES", "OD")


def in_geopackage(path: Path, table: str, has_geometry: bool = True) -> str:
    """Return the destination by which Processing writes to one table of a GeoPackage."""
    file = path.as_posix().replace("'", "\\'")
    return f"ogr:dbname='{file}' table=\"{table.lower()}\"" + (" (geom)" if has_geometry else "")


def load_example(project: QgsProject, path: Path) -> dict[str, QgsVectorLayer]:
    """Add the example city to the project, and return its layers by parameter name.

    The layers are kept in the GeoPackage at `path`, so that a saved project opens again.
    """
    import processing

    from ..algorithms.styles import style_output  # needs the libraries

    outputs = {output.name: output for output in EXAMPLE_CITY.layer_outputs}
    sources = {name: f"{path.as_posix()}|layername={name.lower()}" for name in FROM_THE_TOP}
    if not (path.exists() and all(QgsVectorLayer(source).isValid() for source in sources.values())):
        processing.run("parkride:examplecity", {name: in_geopackage(path, name, name != "OD") for name in FROM_THE_TOP})
    layers = {layer.source(): layer for layer in project.mapLayers().values()}
    for name, source in sources.items():
        if source not in layers:
            group = _group(project, [layers[one] for one in sources.values() if one in layers])
            layers[source] = project.addMapLayer(QgsVectorLayer(source, outputs[name].label), False)
            style_output(layers[source], outputs[name])  # the file's own styles may be in another language
            group.addLayer(layers[source]).setItemVisibilityChecked(name != "LOTS")
    return {name: layers[source] for name, source in sources.items() if name != "LOTS"}


def _group(project: QgsProject, loaded: list[QgsVectorLayer]) -> QgsLayerTreeGroup:
    """Find or create the city's group. Version 1.1 did not mark it, so it is also known by the layers in it."""
    ids = {layer.id() for layer in loaded}
    for group in reversed(project.layerTreeRoot().findGroups(True)):
        if group.customProperty(MARK) or ids.intersection(group.findLayerIds()):
            return group
    group = project.layerTreeRoot().insertGroup(0, tr("Example city"))
    group.setCustomProperty(MARK, True)
    return group
