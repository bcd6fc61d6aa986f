"""A planner's day, with pauses long enough for Qt to end its worker threads."""

import processing
from driver import FOLDER, iface, pause, play, plugin, project, styled, wait_until
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingOutputLayerDefinition,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt, QThreadPool
from qgis.PyQt.QtTest import QTest

EXPIRY = 0.3  # seconds; Qt's own is 30
LAYERS = ("ZONES", "CANDIDATES", "RAIL", "STATIONS", "ROADS", "CONGESTION")
kept = []  # dialogs and tasks


def pools():
    manager = QgsApplication.taskManager()
    return [QThreadPool.globalInstance(), *([manager.threadPool()] if hasattr(manager, "threadPool") else [])]


def idle():
    wait_until(lambda: not iface.mapCanvas().isDrawing() and not any(pool.activeThreadCount() for pool in pools()))
    pause(4 * EXPIRY)


def study():
    layers = {name: project.mapLayersByName(name)[0].id() for name in LAYERS}
    return {**layers, "ZONE_ORIGINS_FIELD": "trips_out", "ZONE_DESTINATIONS_FIELD": "trips_in"}


def loaded(target):
    return QgsProcessingOutputLayerDefinition(target, project)


def run(name, cancel=False, **parameters):
    """From the algorithm's dialog. Returns the sites that it chose, or else its log."""
    dialog, ended = processing.createAlgorithmDialog(f"parkride:{name}", {**study(), **parameters}), []
    kept.append(dialog)
    dialog.algorithmFinished.connect(lambda _, results: ended.append(results))
    dialog.show()
    dialog.runButton().click()
    if cancel:
        wait_until(lambda: any(task.progress() > 0 for task in QgsApplication.taskManager().activeTasks()))
        dialog.cancelButton().click()
    wait_until(lambda: ended)
    dialog.saveLogToFile(str(FOLDER / "log.txt"))
    dialog.close()
    return ended[0].get("SITES") or (FOLDER / "log.txt").read_text(encoding="utf-8")


def click_site(site):
    """Returns the sites that the explorer then has open."""
    canvas, layer = iface.mapCanvas(), project.mapLayersByName("CANDIDATES")[0]
    to_map = QgsCoordinateTransform(layer.crs(), canvas.mapSettings().destinationCrs(), project)
    canvas.setExtent(to_map.transformBoundingBox(layer.extent().buffered(3000)))
    point = to_map.transform(next(layer.getFeatures(f"site = '{site}'")).geometry().asPoint())
    pixel = canvas.getCoordinateTransform().transform(point)
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(pixel.x()), round(pixel.y())))
    return sorted(feature["site_id"] for feature in styled("sites", explorer=True)[0].getFeatures())


def hollow_layers():
    """Those whose CRS has lost its substance, which only a thread that never used it can tell."""
    systems = {layer.name(): layer.crs() for layer in project.mapLayers().values() if layer.isSpatial()}
    found = []
    kept.append(QgsTask.fromFunction("", lambda _: found.append([n for n, crs in systems.items() if not crs.toWkt()])))
    QgsApplication.taskManager().addTask(kept[-1])
    wait_until(lambda: found)
    return found[0]


def day(seen):
    for pool in pools():
        pool.setExpiryTimeout(int(1000 * EXPIRY))
    project.addMapLayers([QgsVectorLayer(str(FOLDER / f"{name}.shp"), name) for name in LAYERS])
    # As set by hand in the layer's properties, so that QGIS has read it from no file.
    sites = project.mapLayersByName("CANDIDATES")[0]
    sites.setCrs(QgsCoordinateReferenceSystem.fromProj(sites.crs().toProj()))
    files = {
        "OUTPUT": loaded(str(FOLDER / "sites.gpkg")),
        "OUTPUT_FLOWS": loaded(f"ogr:dbname='{FOLDER / 'all.gpkg'}' table=\"flows\" (geom)"),
        "OUTPUT_ZONES": loaded(str(FOLDER / "catchments.shp")),
        "OUTPUT_CANDIDATES": loaded("TEMPORARY_OUTPUT"),
    }
    seen["first"] = run("locate", **files)
    idle()
    seen["hollow"] = hollow_layers()
    plugin().menu.actions["explorer"].trigger()
    seen["explored"] = click_site(seen["first"].split(",")[0])
    plugin().menu.panel.form.optimise.click()
    wait_until(lambda: plugin().menu.panel.task is None)
    seen["optimised"] = plugin().menu.panel.form.difference.text()
    idle()
    seen["something else"] = run("plan", P_VALUES="5", CAPACITIES="")
    idle()
    seen["cancelled"] = run("locate", cancel=True, METHOD=1, HC_RUNS=10000)
    idle()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    seen["in another crs"] = run("locate")
    idle()
    plugin().menu.actions["explorer"].trigger()
    seen["explored again"] = click_site(seen["first"].split(",")[0])
    project.write(str(FOLDER / "day.qgz"))
    project.clear()
    idle()
    iface.addProject(str(FOLDER / "day.qgz"))
    seen["reopened"] = run("locate")
    idle()
    seen["hollow"] += hollow_layers()


play(day)
