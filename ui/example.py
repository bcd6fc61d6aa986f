"""The example city, loaded into the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ..solver.parameters import EXAMPLE_CITY

GROUP = "Example city"
FROM_THE_TOP = ("CANDIDATES", "LOTS", "STATIONS", "RAIL", "ROADS", "CONGESTION", "ZONES", "OD")


def in_geopackage(path: Path, table: str, has_geometry: bool = True) -> str:
    """Processing's way to name a layer of a GeoPackage as a destination."""
    file = path.as_posix().replace("'", "\\'")
    return f"ogr:dbname='{file}' table=\"{table.lower()}\"" + (" (geom)" if has_geometry else "")


def load_example(project: QgsProject, path: Path) -> dict[str, QgsVectorLayer]:
    """A study's layers by parameter name. They are kept in a file, so that a saved project opens again."""
    import processing

    outputs = {output.name: output for output in EXAMPLE_CITY.layer_outputs}
    sources = {name: f"{path.as_posix()}|layername={name.lower()}" for name in FROM_THE_TOP}
    if not (path.exists() and all(QgsVectorLayer(source).isValid() for source in sources.values())):
        processing.run("parkride:examplecity", {name: in_geopackage(path, name, name != "OD") for name in FROM_THE_TOP})
    layers = {layer.source(): layer for layer in project.mapLayers().values()}
    for name, source in sources.items():
        if source not in layers:
            group = project.layerTreeRoot().findGroup(GROUP) or project.layerTreeRoot().insertGroup(0, GROUP)
            layers[source] = project.addMapLayer(QgsVectorLayer(source, outputs[name].label), False)
            group.addLayer(layers[source]).setItemVisibilityChecked(name != "LOTS")
    return {name: layers[source] for name, source in sources.items() if name != "LOTS"}
