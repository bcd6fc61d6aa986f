"""From two real cities' raw files to their reports, by clicking and typing. It leaves a picture of each screen."""

import json
import shutil
import time
from pathlib import Path

from driver import FOLDER, files_to_choose, iface, pause, play, plugin, project, wait_until
from qgis.core import QgsLayoutExporter
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QDockWidget, QScrollArea, QToolBar

PLAN = json.loads((FOLDER / "walk.json").read_text())
DATA, window = Path(PLAN["data"]), iface.mainWindow()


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


def add_files(city, *names):
    click(window.findChild(QToolBar, "ParkRideToolbar").widgetForAction(plugin().menu.actions["study"]))
    files_to_choose.append([DATA / city / name for name in names])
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
    for designer in iface.openLayoutDesigners():
        designer.close()
    return layout.name()


def porto_alegre(seen):
    add_files("porto_alegre", "porto_alegre.gpkg", "trensurb_gtfs.zip", "poa.osm.pbf")
    picture("poa files")
    assert panel().forward.text() == "Propose sites"
    click(panel().forward)
    settle()
    seen["read"] = {name: label.text() for name, label in panel().data.notes.items()}
    picture("poa data")
    click(panel().forward)
    type_in(panel().prices.editors["CURRENCY"], "R$")
    type_in(panel().prices.editors["VALUE_OF_TIME"], "20")
    picture("poa prices")
    click(panel().forward)
    picture("poa drivers")
    click(panel().forward)
    form = panel().question.forms["locate"]
    type_in(form.editors["P"], "2")
    type_in(form.editors["TITLE"], "Lots for Porto Alegre")
    picture("poa question")
    seen["answer"] = run()
    picture("poa answer")
    seen["layout"] = print_layout("poa layout")
    click(panel().answer.explorer)
    picture("poa explorer")
    plugin().menu.panel.toggle(0)
    plugin().menu.actions["layout"].trigger()
    (designer,) = iface.openLayoutDesigners()
    seen["not laid out"] = designer.messageBar().currentItem().text()
    designer.close()
    click(plugin().menu.panel.findChild(QAbstractButton, "qt_dockwidget_closebutton"))
    pause(0.5)
    click(panel().back)

    before = dict(plugin().menu.study.values)
    reopen("poa.qgz")
    seen["kept"] = plugin().menu.study.values == before
    seen["reopened"] = groups()
    pause(PLAN["pause"])
    click(window.findChild(QToolBar, "ParkRideToolbar").widgetForAction(plugin().menu.actions["study"]))
    panel().tabs.setCurrentIndex(4)
    seen["report"], seen["note"] = str(panel().answer.report), panel().answer.note.text()
    panel().tabs.setCurrentIndex(3)
    files_to_choose.append([FOLDER / "poa.json"])
    click(panel().question.exporter)
    seen["again"] = run()
    panel().tabs.setCurrentIndex(3)
    click(panel().question.choices["plan"])
    type_in(panel().question.forms["plan"].editors["P_VALUES"], "1-3")
    seen["compared"] = run()
    seen["comparison"] = str(panel().answer.report)
    picture("poa comparison")
    click(panel().answer.explorer)
    picture("poa grid")
    seen["groups"] = groups()
    plugin().menu.actions["locate"].trigger()
    dialog = plugin().menu.dialogs[-1]
    given = dialog.createProcessingParameters()
    seen["dialog"] = [given[name] for name in ("VALUE_OF_TIME", "CAR_COST", "P", "BEHAVIOUR", "ZONE_ORIGINS_FIELD")]
    dialog.close()


def puget_sound(seen):
    add_files("puget_sound", "puget_sound.gpkg", "od.csv", "puget_am_gtfs.zip")
    type_in(panel().data.editors["TRIP_FACTOR"], "0.7")
    settle()
    seen["read"] = {name: label.text() for name, label in panel().data.notes.items()}
    picture("puget data")
    click(panel().forward)
    type_in(panel().prices.editors["CURRENCY"], "$")
    type_in(panel().prices.editors["VALUE_OF_TIME"], "20")
    picture("puget prices")
    click(panel().forward)
    click(panel().drivers.fit)
    settle()
    seen["calibrated"] = panel().drivers.choices["calibrated"].isChecked()
    picture("puget drivers")
    reopen("puget.qgz")
    pause(PLAN["pause"])
    panel().tabs.setCurrentIndex(3)
    click(panel().question.choices["invest"])
    form = panel().question.forms["invest"]
    type_in(form.editors["BUDGET"], "30,000,000")
    type_in(form.editors["SCENARIOS"], PLAN["scenarios"])
    picture("puget question")
    click(form.folds["Search"].button)
    type_in(form.folds["Search"].rows.editors["TIME_LIMIT"], "0")
    seen["answer"] = run()
    seen["report"] = str(panel().answer.report)
    seen["projects"] = [[row["name"], row["cost"]] for row in project.mapLayersByName("Projects")[0].getFeatures()]
    picture("puget answer")
    print_layout("puget layout")
    click(panel().answer.explorer)
    picture("puget explorer")


def walk(seen):
    window.resize(1400, 900)
    window.findChild(QDockWidget, "Browser").hide()
    start = time.monotonic()
    {"porto_alegre": porto_alegre, "puget_sound": puget_sound}[PLAN["city"]](seen)
    seen["seconds"] = time.monotonic() - start


play(walk)
