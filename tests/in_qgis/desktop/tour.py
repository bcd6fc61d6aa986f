"""A new user's first minutes."""

import sys

import qgis.utils
from driver import FOLDER, play, project, styled, wait_until
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar

window = qgis.utils.iface.mainWindow()
kept = []  # a task's context and feedback must outlive it


def styles():
    return sorted(filter(None, (layer.customProperty("parkride/style") for layer in project.mapLayers().values())))


def ours(kind):
    return sum(widget.objectName().startswith("ParkRide") for widget in window.findChildren(kind))


def tour(seen):
    menu = qgis.utils.plugins["parkride"].menu
    menu.actions["examplecity"].trigger()
    dialog = menu.dialogs[-1]
    dialog.runButton().click()
    wait_until(lambda: styled("sites"))
    seen["first map"] = [site["site_id"] for site in styled("sites")[0].getFeatures()]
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

    for name in menu.actions.keys() - {"examplecity", "explorer", "study", "layout"}:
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


play(tour)
