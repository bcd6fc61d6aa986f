"""Locate sites in the example city through QGIS, and leave a GeoPackage, a project, a map and a report in a folder."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsProject, QgsReferencedRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from parkride.algorithms import headless
from parkride.ui.example import in_geopackage, load_example

RESULTS = {"OUTPUT": "sites", "OUTPUT_CANDIDATES": "outcomes", "OUTPUT_FLOWS": "flows", "OUTPUT_ZONES": "catchments"}


def main(folder: Path) -> None:
    import processing

    geopackage, project = folder / "parkride.gpkg", QgsProject.instance()
    geopackage.unlink(missing_ok=True)
    # QGIS 3.22 tries to give the table of trips a spatial index, and GDAL would print that it has no geometry.
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    city = load_example(project, geopackage)
    gdal.PopErrorHandler()
    outputs = {name: in_geopackage(geopackage, table) for name, table in RESULTS.items()}
    result = processing.run("parkride:locate", {**city, **outputs, "REPORT": str(folder / "report.html")})
    layers = [QgsVectorLayer(result[name], table.capitalize()) for name, table in RESULTS.items()]
    for position, layer in enumerate(layers):
        project.layerTreeRoot().insertLayer(position, project.addMapLayer(layer, False))
    project.layerTreeRoot().findLayer(city["CANDIDATES"]).setItemVisibilityChecked(False)
    extent = QgsReferencedRectangle(city["ZONES"].extent().scaled(1.05), city["ZONES"].crs())
    project.setCrs(extent.crs())
    project.viewSettings().setDefaultViewExtent(extent)
    project.write(str(folder / "parkride.qgz"))
    draw(project.layerTreeRoot().checkedLayers(), extent, folder / "map.png")

    for site in layers[0].getFeatures():
        print(f"{site['rank']:3}. {site['site_id']:4} {site['attraction']:7,.0f} cars")
    verdict = "proven best in the model" if result["PROVEN"] else f"gap {result['GAP']:.2f} %"
    print(f"{result['USERS']:,.0f} cars park and ride, {result['RATE']:.1f} % of all ({verdict}).")
    print(f"In {folder}: parkride.qgz (open it in QGIS), parkride.gpkg, map.png and report.html.")
    project.clear()


def draw(layers: list[QgsVectorLayer], extent: QgsReferencedRectangle, path: Path) -> None:
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(extent.crs())
    settings.setExtent(extent)
    settings.setOutputSize(QSize(1200, 1200))
    settings.setOutputDpi(130)
    settings.setBackgroundColor(QColor("white"))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(path))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        headless.start(profile)
        main(Path(sys.argv[1]).resolve())
