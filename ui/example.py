"""The example city, loaded into the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ..solver.parameters import EXAMPLE_CITY

GROUP = "Example city"
FROM_THE_TOP = ("CANDIDATES", "LOTS", "STATIONS", "RAIL", "ROADS", "CONGESTION", "ZONES", "OD")


def in_geopackage(path: Path, name: str) -> str:
    """Processing's way to name a layer of a GeoPackage as a destination."""
    return f"ogr:dbname='{path.as_posix()}' table=\"{name.lower()}\"" + ("" if name == "OD" else " (geom)")


def load_example(project: QgsProject, path: Path) -> dict[str, QgsVectorLayer]:
    """A study's layers by parameter name. They are kept in a file, so that a saved project opens again."""
    import processing

    sources = {name: f"{path.as_posix()}|layername={name.lower()}" for name in FROM_THE_TOP}
    if not (path.exists() and all(QgsVectorLayer(source).isValid() for source in sources.values())):
        processing.run("parkride:examplecity", {name: in_geopackage(path, name) for name in FROM_THE_TOP})
    labels = {output.name: output.label for output in EXAMPLE_CITY.outputs}
    layers = {layer.source(): layer for layer in project.mapLayers().values()}
    for name, source in sources.items():
        if source not in layers:
            group = project.layerTreeRoot().findGroup(GROUP) or project.layerTreeRoot().insertGroup(0, GROUP)
            layers[source] = project.addMapLayer(QgsVectorLayer(source, labels[name]), False)
            group.addLayer(layers[source]).setItemVisibilityChecked(name != "LOTS")
    return {name: layers[source] for name, source in sources.items() if name != "LOTS"}
