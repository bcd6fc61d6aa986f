"""From cities' raw files to their reports, by clicking and typing. It leaves a picture of each screen."""

import time

import qgis.utils
from driver import FOLDER, files_to_choose, iface, pause, play, plugin, styled
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QAbstractButton, QDockWidget
from user import (
    DATA,
    PLAN,
    add_files,
    click,
    groups,
    open_panel,
    panel,
    picture,
    print_layout,
    proofreader,
    reopen,
    run,
    settle,
    type_in,
    window,
)


def porto_alegre(seen):
    add_files("porto_alegre", "porto_alegre.gpkg", "trensurb_gtfs.zip", "poa.osm.pbf")
    picture("poa files")
    seen["button"] = panel().forward.text()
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
    open_panel()
    panel().tabs.setCurrentIndex(4)
    seen["report"], seen["note"] = str(panel().answer.report), panel().answer.note.text()
    panel().tabs.setCurrentIndex(3)
    files_to_choose.append([FOLDER / "poa.json"])
    proofreader.allow("poa.json")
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
    (search,) = (fold for topic, fold in form.folds.items() if topic.name == "SEARCH")
    click(search.button)
    type_in(search.rows.editors["TIME_LIMIT"], "0")
    seen["answer"] = run()
    seen["report"] = str(panel().answer.report)
    seen["projects"] = [[row["name"], row["cost"]] for row in table("projects")]
    picture("puget answer")
    print_layout("puget layout")
    click(panel().answer.explorer)
    picture("puget explorer")
    seen["explorer"] = plugin().menu.panel.form.difference.text()


def set_prices(currency, hour):
    click(panel().forward)
    panel().prices.editors["CURRENCY"].control.textEdited.emit(currency)  # QTest has no key for ¥
    type_in(panel().prices.editors["VALUE_OF_TIME"], hour)


def ask(question, **typed):
    panel().tabs.setCurrentIndex(3)
    click(panel().question.choices[question])
    for name, text in typed.items():
        type_in(panel().question.forms[question].editors[name], text)
    return run()


def table(style):
    (layer,) = styled(style)
    return [{field: value or None for field, value in zip(layer.fields().names(), row)} for row in layer.getFeatures()]


def boston(seen):
    add_files("boston", "boston.gpkg", "od.csv", "mbta_am_gtfs.zip")
    type_in(panel().data.editors["TRIP_FACTOR"], "0,7")
    settle()
    seen["read"] = {name: label.text() for name, label in panel().data.notes.items()}
    picture("boston data")
    set_prices("$", "20")
    click(panel().forward)
    click(panel().drivers.fit)
    settle()
    picture("boston drivers")
    reopen("boston.qgz")
    pause(PLAN["pause"])
    seen["answer"] = ask("evaluate")
    seen["lots"] = {row["name"]: row for row in table("sites")}
    seen["report"], seen["caveats"] = str(panel().answer.report), panel().answer.caveats.text()
    picture("boston answer")


def small_city(seen):
    """With an upgrade from an earlier release's zip, and then the plugin disabled, and enabled in English."""
    add_files("panel", *sorted(path.name for path in (DATA / "panel").iterdir()))
    panel().study.set(PLAN["for the earlier release"] | {"VALUE_OF_TIME": 30, "SCENARIOS": 0})
    seen["earlier"] = ask("invest", BUDGET="6,000,000")
    before = dict(plugin().menu.study.values)
    install(PLAN["zip"])
    open_panel()
    seen["upgraded"] = last_answer(before)
    iface.newProject(False)
    add_files("panel", *sorted(path.name for path in (DATA / "panel").iterdir()))
    seen["read"] = {name: label.text() for name, label in panel().data.notes.items()}
    picture("small data")
    for page in (panel().data, panel().prices.rest, panel().drivers, panel().question.forms["invest"]):
        for fold in page.folds.values():  # for the proofreader
            fold.button.setChecked(True)
            fold.button.setChecked(False)
    set_prices("¥", "30")
    type_in(panel().prices.rest.editors["FARES"], "0:2,50; 6:4,50")
    seen["answer"] = ask("invest", BUDGET="6,000,000", SCENARIOS=PLAN["scenarios"])
    seen["projects"] = {row["名称"]: [row["stalls_added"], row["kind"], row["泊位数"]] for row in table("projects")}
    picture("small answer")
    print_layout("small layout")
    reopen("small.qgz")
    before = dict(plugin().menu.study.values)
    qgis.utils.unloadPlugin("parkride")
    QgsApplication.setTranslation("en_US")
    pause(PLAN["pause"])
    assert qgis.utils.loadPlugin("parkride") and qgis.utils.startPlugin("parkride")
    open_panel()
    seen["in English"] = last_answer(before)
    seen["again"], seen["report"] = ask("invest"), str(panel().answer.report)
    assert panel().forward.text() == "Run again"


def last_answer(values):
    """Whether the study still has these values, and what the last page says of the run that the project holds."""
    panel().tabs.setCurrentIndex(4)
    answer = panel().answer
    return [plugin().menu.study.values == values, answer.headline.text(), answer.note.text(), bool(answer.report)]


def install(archive):
    """As Plugins > Manage and Install Plugins > Install from ZIP does."""
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(archive)
    pause(0.5)


def walk(seen):
    window.resize(*PLAN.get("screen", (1400, 900)))
    window.findChild(QDockWidget, "Browser").hide()
    start = time.monotonic()
    {city.__name__: city for city in (porto_alegre, puget_sound, boston, small_city)}[PLAN["city"]](seen)
    seen["untranslated"] = proofreader.english()
    seen["seconds"] = time.monotonic() - start


play(walk)
