"""Run inside the QGIS desktop by test_installed.py: a new user's first minutes. Writes what it saw as JSON."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar

FOLDER = Path(os.environ["TOUR_FOLDER"])
project, window = QgsProject.instance(), qgis.utils.iface.mainWindow()
kept = []  # a task's context and feedback must outlive it


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        QgsApplication.processEvents()
        time.sleep(0.005)


def styles():
    return sorted(filter(None, (layer.customProperty("parkride/style") for layer in project.mapLayers().values())))


def ours(kind):
    return sum(widget.objectName().startswith("ParkRide") for widget in window.findChildren(kind))


def tour(seen):
    menu = qgis.utils.plugins["parkride"].menu
    menu.actions["examplecity"].trigger()
    dialog = menu.dialogs[-1]
    dialog.runButton().click()
    wait_until(lambda: project.mapLayersByName("Park-and-ride sites"))
    seen["first map"] = [site["site_id"] for site in project.mapLayersByName("Park-and-ride sites")[0].getFeatures()]
    seen["styles"] = styles()
    seen["from the top"] = [
        layer.customProperty("parkride/style") or "" for layer in project.layerTreeRoot().layerOrder()
    ][:4]

    # pyproj in a background thread crashes QGIS within a few runs.
    parameters, runs = dialog.createProcessingParameters(), []
    menu._provider.ran.connect(runs.append)
    for count in range(1, 21):
        in_background(
            {
                **parameters,
                **{name: "TEMPORARY_OUTPUT" for name in parameters if name.startswith("OUTPUT")},
                "REPORT": None,
            }
        )
        wait_until(lambda count=count: len(runs) == count)
    seen["background runs"] = [result.values["SITES"] for result in runs]
    seen["pyproj"] = "pyproj" in sys.modules
    dialog.close()

    for name in menu.actions.keys() - {"examplecity", "explorer"}:
        menu.actions[name].trigger()
        if name == "plan":
            seen["prefilled"] = menu.dialogs[-1].createProcessingParameters()["ROADS"] == parameters["ROADS"]
        menu.dialogs[-1].close()
    menu.actions["explorer"].trigger()
    seen["explorer"] = menu.panel.form.difference.text()
    project.write(str(FOLDER / "saved.qgz"))
    project.clear()
    seen["after closing"] = [menu.panel.trial is None, len(project.mapLayers())]
    qgis.utils.iface.addProject(str(FOLDER / "saved.qgz"))
    seen["reopened"] = [styles(), all(layer.isValid() for layer in project.mapLayers().values())]

    qgis.utils.unloadPlugin("parkride")
    seen["unloaded"] = [
        QgsApplication.processingRegistry().providerById("parkride") is None,
        ours(QDockWidget),
        ours(QToolBar),
    ]
    qgis.utils.loadPlugin("parkride")
    qgis.utils.startPlugin("parkride")
    qgis.utils.plugins["parkride"].menu.actions["explorer"].trigger()
    seen["reloaded"] = [
        len(QgsApplication.processingRegistry().providerById("parkride").algorithms()),
        ours(QDockWidget),
        ours(QToolBar),
    ]


def in_background(parameters):
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(project)
    task = QgsProcessingAlgRunnerTask(
        QgsApplication.processingRegistry().algorithmById("parkride:locate"), parameters, context, feedback
    )
    kept.append((context, feedback, task))
    QgsApplication.taskManager().addTask(task)


def main():
    seen = {"errors": []}
    sys.excepthook = lambda *error: seen["errors"].append("".join(traceback.format_exception(*error)))
    try:
        tour(seen)
    except Exception:
        seen["errors"].append(traceback.format_exc())
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(0, main)
