"""What a person does in the desktop: clicking, typing, waiting, saving and looking."""

import json
import shutil
from pathlib import Path

from driver import FOLDER, files_to_choose, iface, pause, plugin, project, wait_until
from proofreading import Proofreader
from qgis.core import QgsLayoutExporter
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QScrollArea, QToolBar

PLAN = json.loads((FOLDER / "walk.json").read_text())
DATA, window = Path(PLAN["data"]), iface.mainWindow()
proofreader = Proofreader()


def panel():
    return plugin().menu.study_panel


def click(widget):
    """Only what a person could reach."""
    for area in panel().findChildren(QScrollArea) if panel() else ():
        if area.isAncestorOf(widget):
            area.ensureWidgetVisible(widget)
    pause(0.1)
    assert widget.isEnabled() and not widget.visibleRegion().isEmpty(), widget
    point = QPoint(min(10, widget.width() // 2), widget.height() // 2)
    on_top = window.childAt(widget.mapTo(window, point))
    assert on_top is widget, f"{on_top} lies over {widget}"
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=point)


def type_in(editor, text):
    click(editor.control)
    editor.control.selectAll()
    QTest.keyClicks(editor.control, text)
    proofreader.allow(text)


def settle():
    """Until the panel has been idle for longer than it waits before it reads the layers."""
    while True:
        wait_until(lambda: not panel().steps.is_busy, 150)
        pause(0.7)
        if not panel().steps.is_busy:
            return


def picture(name):
    pause(0.3)
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    iface.messageBar().clearWidgets()  # QGIS's own, on fonts and datums
    pause(0.1)
    window.grab().save(str(FOLDER / f"{name}.png"))
    proofreader.look()


def open_panel():
    pause(0.3)
    click(window.findChild(QToolBar, "ParkRideToolbar").widgetForAction(plugin().menu.actions["study"]))


def add_files(city, *names):
    open_panel()
    files_to_choose.append([DATA / city / name for name in names])
    proofreader.allow(names)
    click(panel().data.files)
    settle()


def run():
    click(panel().forward)
    assert panel().steps.running is not None, panel().message.text()
    settle()
    assert not panel().message.text(), panel().message.text()
    return panel().answer.headline.text()


def groups():
    return {group.name(): group.isVisible() for group in project.layerTreeRoot().findGroups()}


def reopen(name):
    """Saved for the first time, and then moved with its results."""
    first, moved = FOLDER / "saved", FOLDER / "moved"
    first.mkdir()
    assert project.write(str(first / name))
    pause(2)
    iface.newProject(False)
    pause(1)
    shutil.rmtree(FOLDER / "Documents")
    first.rename(moved)
    assert not plugin().menu.study.values
    iface.addProject(str(moved / name))
    settle()
    assert all(layer.isValid() for layer in project.mapLayers().values())


def print_layout(name):
    click(panel().answer.layouter)
    pause(0.5)
    layout = project.layoutManager().printLayouts()[-1]
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 110
    QgsLayoutExporter(layout).exportToImage(str(FOLDER / f"{name}.png"), settings)
    proofreader.look()
    for designer in iface.openLayoutDesigners():
        designer.close()
    return layout.name()
