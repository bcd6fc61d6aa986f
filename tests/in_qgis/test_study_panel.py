"""The study panel on the example city's files. The walks in the desktop are in test_walk.py."""

import json
import shutil
import weakref
import zipfile
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from cities import FEED
from panel_help import finish, read, type_in
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsVectorLayer,
    edit,
)
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtTest import QTest
from qgis_help import rows, run, wait_until

import parkride
from parkride.algorithms.groups import run_groups
from parkride.benchmarks.regions import PRICES
from parkride.cli.main import main
from parkride.solver.parameters import ALGORITHMS, LOCATE
from parkride.ui.example import load_example
from parkride.ui.layout import print_layout
from parkride.ui.study import check, exchange, storage
from parkride.ui.study.editors import Editor, number_in
from parkride.ui.study.page import Fold
from parkride.ui.study.panel import ANSWER, Action
from parkride.ui.study.panel import PRICES as PRICES_PAGE
from parkride.ui.study.placing import load_calibration
from parkride.ui.study.settings import PARAMETERS, QUESTIONS, StudySettings, key_of

STORED = Path(__file__).resolve().parents[1] / "project" / "stored"
LAYERS = ("ZONES", "RAIL", "STATIONS", "ROADS", "CONGESTION")
# What the panel should make of 20 an hour.
BY_HAND = {**PRICES, "TRIP_FACTOR": 1, "BEHAVIOUR": "commuters", "CAPACITY_RULE": "fill", "MIN_SPACING": 0}


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("city")
    parkride.examplecity(**dict.fromkeys((*LAYERS, "CANDIDATES"), folder / "city.gpkg"), od=folder / "od.csv")
    layers = {name: f"{folder}/city.gpkg|layername={name.lower()}" for name in (*LAYERS, "CANDIDATES")}
    return {**layers, "OD": str(folder / "od.csv")}


@pytest.fixture
def ready(panel, city):
    panel.add_files([Path(city["OD"]).with_name("city.gpkg"), Path(city["OD"])])
    type_in(panel.prices.editors["VALUE_OF_TIME"], "20")
    panel.study.set({"SCENARIOS": 0})
    return panel


def users(project):
    return rows(next(node.layer() for node in run_groups(project)[-1].findLayers() if "sites" in node.name()))[
        "attraction"
    ].sum()


def test_layers_are_proposed_read_and_run_with_assumptions(ready, city, project):
    assert {name: project.mapLayer(ready.study.get(name)).source() for name in city} == city
    notes = read(ready)
    assert notes["OD"].startswith("10,000 car trips. If these are people") and notes["ZONES"].startswith("50 zones")
    assert finish(ready, "locate") == "" and ready.tabs.currentIndex() == ANSWER
    assert users(project) == pytest.approx(parkride.locate(**city, **BY_HAND, p=3, capacity=500).users, rel=1e-4)
    assert ready.answer.report.parent.name == "O'Hare results"
    assert ready.answer.report.read_text(encoding="utf-8").count("(assumption)") == 6


def test_every_parameter_has_a_row_and_few_are_in_sight(ready):
    in_sight = []
    for page in range(4):
        ready.tabs.setCurrentIndex(page)
        in_sight.append(sum(editor.isVisible() for editor in ready.findChildren(Editor)))
    assert all(0 < count <= 8 for count in in_sight)
    for fold in ready.findChildren(Fold):
        fold.button.setChecked(True)
    keys = {editor.key for editor in ready.findChildren(Editor)} | {"BEHAVIOUR", "CALIBRATION", "GUESSES", "FEED"}
    for name in (*QUESTIONS, "gtfs", "candidates"):
        assert {key_of(one.name, name) for one in ALGORITHMS[name].parameters} <= keys


def test_an_assumption_follows_the_hour_until_it_is_typed_over(ready):
    study, fee = ready.study, ready.prices.rest.editors["SITE_FEE"]
    ready.tabs.setCurrentIndex(PRICES_PAGE)
    assert (fee.control.text(), "assumption" in fee.label.text()) == ("2", True)
    type_in(fee, "1.5")
    type_in(ready.prices.editors["VALUE_OF_TIME"], "100")
    assert (study.get("SITE_FEE"), study.get("CAR_COST"), "assumption" in fee.label.text()) == (1.5, 1, False)
    type_in(fee, "")
    assert (fee.control.text(), "assumption" in fee.label.text()) == ("10", True)


@pytest.mark.parametrize(
    ("locale", "text", "number"),
    [
        ("en_US", "30,000,000", 3e7),
        ("en_US", "30 000", 3e4),
        ("en_US", "12,50", 12.5),
        ("en_US", "15.000", "15.000"),
        ("en_US", "1,2,3", "1,2,3"),
        ("en_US", "0,150", 0.15),
        ("en_US", "nan", "nan"),
        ("pt_BR", "4,5", 4.5),
        ("pt_BR", "30.000", 3e4),
        ("pt_BR", "0.150", 0.15),
        ("pt_BR", "4.5", 4.5),
        ("en_US", "$20.5 million", 20_500_000),
        ("en_US", "2 or 3 million", "2 or 3 million"),
    ],
)
def test_numbers_are_read_as_the_user_writes_them_or_not_at_all(locale, text, number):
    before = QLocale()
    QLocale.setDefault(QLocale(locale))
    try:
        assert number_in(text) == number
    finally:
        QLocale.setDefault(before)


def test_whatever_would_change_the_answer_stops_the_run_and_is_named(ready, project):
    type_in(ready.question.forms["locate"].editors["P"], "two")
    assert "“Number of sites” is 'two', but must be a whole number" in finish(ready, "locate")
    ready.study.reset("P")
    project.removeMapLayer(ready.study.get("ROADS"))
    assert "“Roads” is no longer there" in finish(ready, "locate")
    ready.study.set({"ROADS": None})
    ready.study.reset("VALUE_OF_TIME")
    assert "value of time" in finish(ready, "locate") and ready.tabs.currentIndex() == PRICES_PAGE
    assert not run_groups(project)


def test_cancel_and_a_removed_layer_stop_a_run_and_leave_nothing(ready, project):
    ready.study.set({"SCENARIOS": 1000})
    ready.run("locate")
    QTest.mouseClick(ready.cancel, Qt.MouseButton.LeftButton)
    assert finish(ready) == "Cancelled."
    ready.run("locate")
    QTest.qWait(50)
    project.removeMapLayer(ready.study.get("ZONES"))
    assert "layers was removed" in finish(ready)
    assert not run_groups(project) and not list(storage.results_folder(project).iterdir())


def test_a_timetable_and_screened_sites_are_handed_on(panel, project, tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as feed:
        for table, text in FEED.items():
            feed.writestr(f"{table}.txt", text)
    panel.add_files([tmp_path / "feed.zip"])
    assert finish(panel) == "" and panel.action is Action.PROPOSE_SITES
    assert rows(project.mapLayer(panel.study.get("RAIL")))["minutes"].tolist() == [10]
    QTest.mouseClick(panel.forward, Qt.MouseButton.LeftButton)
    assert finish(panel) == ""
    assert rows(project.mapLayer(panel.study.get("CANDIDATES")))["name"].tolist() == ["A", "B"]


def test_several_feeds_are_imported_together_and_a_later_one_joins_them(panel, project, tmp_path):
    paths = [tmp_path / f"{name}.zip" for name in "abc"]
    for path in paths:
        with zipfile.ZipFile(path, "w") as feed:
            for table, text in FEED.items():
                feed.writestr(f"{table}.txt", text)
    for added, keep, links in ((paths[:2], True, 2), (paths[2:], True, 3), (paths[1:], False, 2)):
        panel.add_files(added, keep)
        assert finish(panel) == "" and project.mapLayer(panel.study.get("RAIL")).featureCount() == links
    assert panel.data.step_notes["RAIL"] == "The timetable is from b.zip and c.zip."
    storage.save(panel.study, project)
    stored = json.loads(project.readEntry("parkride", "study")[0])
    assert (stored["files"]["FEED"], stored["values"]["MORE_FEEDS"]) == ("./b.zip", "./c.zip")
    storage.load(panel.study, project)
    assert panel.study.get("MORE_FEEDS") == str(paths[2])


def test_counted_lots_without_a_status_are_todays(ready, project, city, tmp_path):
    lots = gpd.read_file(city["CANDIDATES"].partition("|")[0], layer="candidates")[["site", "geometry"]]
    lots.assign(**{"Available Spaces": 100, "Occupied Spaces": 80}).to_file(tmp_path / "lots.gpkg")
    ready.study.set({"CANDIDATES": project.addMapLayer(QgsVectorLayer(str(tmp_path / "lots.gpkg"), "lots")).id()})
    assert "25 are existing lots, with 2,500 stalls." in read(ready)["CANDIDATES"]
    ready.study.set({"ALL_EXISTING": False})
    assert "existing lot" not in read(ready)["CANDIDATES"]


def test_the_map_moves_to_the_answer(ready, project):
    canvas, zones = ready._canvas, project.mapLayer(ready.study.get("ZONES"))
    canvas.setDestinationCrs(zones.crs())
    canvas.setExtent(zones.extent().scaled(0.01))
    finish(ready, "locate")
    assert canvas.extent().contains(project.mapLayersByName("Park-and-ride sites")[0].extent())


def test_screening_that_leaves_no_site_keeps_the_old_ones_and_says_what_to_loosen(ready):
    sites = ready.study.get("CANDIDATES")
    ready.study.set({"MIN_TRIPS": 9000})
    ready.data.screen.emit()
    assert "lower “Minimum trips within the radius” from 9,000 to " in finish(ready)
    assert ready.study.get("CANDIDATES") == sites


def test_the_exported_settings_give_the_same_answer_on_the_command_line(ready, project, tmp_path, capsys):
    some = project.mapLayer(ready.study.get("CANDIDATES")).materialize(QgsFeatureRequest().setLimit(9))
    ready.study.set({"CANDIDATES": project.addMapLayer(some).id(), "FARES": "0:2, 6:4"})
    assert finish(ready, "locate") == ""
    exchange.export_settings(ready.study, project, tmp_path / "study.json")
    assert main(["locate", "--settings", str(tmp_path / "study.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["USERS"] == pytest.approx(users(project), rel=1e-4)
    assert run("locate", exchange.dialog_parameters(ready.study, LOCATE, project))["USERS"] == pytest.approx(
        users(project)
    )


def test_a_dialogs_run_becomes_the_study_only_where_the_panel_made_none(city, project):
    study = StudySettings()
    exchange.adopt(study, LOCATE, {**city, "VALUE_OF_TIME": 20, "FARES": [0, 3], "BEHAVIOUR": 1}, project)
    storage.save(study, project)
    storage.load(study, project)
    given = exchange.dialog_parameters(study, ALGORITHMS["plan"], project)
    assert [given[name] for name in ("ZONES", "VALUE_OF_TIME", "FARES", "BEHAVIOUR")] == [city["ZONES"], 20, [0, 3], 1]
    study.set({"VALUE_OF_TIME": 30})
    exchange.adopt(study, LOCATE, city, project)
    assert study.get("VALUE_OF_TIME") == 30


@pytest.mark.parametrize(
    ("text", "words"), [('{"version": 2}', "later version"), ("[1", "damaged"), ('{"version": 1}', "damaged")]
)
def test_a_study_that_cannot_be_read_is_named_and_left_alone(panel, project, city, text, words):
    project.writeEntry(storage.SCOPE, storage.ENTRY, text)
    with pytest.raises(parkride.InputError, match=words):
        storage.load(panel.study, project)
    project.addMapLayer(QgsVectorLayer(city["ZONES"], "zones"))
    QTest.qWait(600)
    storage.save(panel.study, project)
    assert project.readEntry(storage.SCOPE, storage.ENTRY)[0] == text


def test_the_project_of_1_1_opens_whole_wherever_it_is_moved(panel, project, tmp_path):
    folder = shutil.copytree(STORED / "project_1.1", tmp_path / "moved")
    assert project.read(str(folder / "study.qgs"))
    storage.load(panel.study, project)
    study = panel.study
    assert (study.question, study.get("CURRENCY"), study.get("OD")) == ("invest", "EUR", str(folder / "od.csv"))
    assert study.is_calibrated and study.assumed == {
        "CAR_COST",
        "DESTINATION_FEE",
        "FARES",
        "STALL_COST",
        "STALL_UPKEEP",
    }
    assert set(study.values) - set(PARAMETERS) >= {"invest.BUDGET"}
    assert finish(panel, "invest") == ""
    lots = rows(project.mapLayersByName("Lots, before and after")[0]).merge(
        rows(project.mapLayer(study.get("CANDIDATES"))), left_on="site_id", right_on="site"
    )
    counted = lots[lots["users_now"] < lots["stalls_now"] - 1]
    assert len(counted) and counted["users_now"].tolist() == pytest.approx(counted["simulated_count"].tolist(), abs=1)
    assert 0 < rows(project.mapLayersByName("Projects")[0])["cost"].sum() <= 5e6


def test_the_print_layout_has_the_runs_layers_and_runs_no_text(ready, project):
    ready.study.set({"TITLE": "[% 6 * 7 %]"})
    finish(ready, "locate")
    finish(ready, "evaluate")
    first, last = run_groups(project)
    layout = print_layout(last, project)
    texts = [item.currentText() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    assert "[ % 6 * 7 %]" in texts and any(text.startswith(ready.answer.headline.text()) for text in texts)
    (picture,) = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]
    drawn = {layer.id() for layer in picture.layers()}
    assert (
        ready.study.get("RAIL") in drawn and drawn & set(last.findLayerIds()) and not drawn & set(first.findLayerIds())
    )
    assert picture.extent().contains(picture.layers()[0].extent())
    assert print_layout(last, project).name() == f"{last.name()} (2)"


@pytest.mark.parametrize("was_run", [False, True])
def test_a_real_citys_files_take_the_place_of_the_example(panel, project, tmp_path, was_run):
    example = {name: layer.id() for name, layer in load_example(project, tmp_path / "example.gpkg").items()}
    if was_run:
        exchange.adopt(panel.study, LOCATE, example, project)
    read(panel)
    assert {name: panel.study.get(name) for name in example} == example
    panel.add_files([STORED / "project_1.1" / name for name in ("zones.geojson", "lots.geojson")])
    assert read(panel)["OD"].endswith("estimated from the zones.")
    assert not set(panel.study.values.values()) & set(example.values()) and panel.study.get("VALUE_OF_TIME") is None


def test_a_dialogs_yuan_do_not_stay_beside_another_value_of_time(city, project):
    study = StudySettings()
    exchange.adopt(study, LOCATE, {**city, "SITE_FEE": 1}, project)
    study.set({"P": 2})
    assert study.get("CAR_COST") == 1
    study.set({"VALUE_OF_TIME": 20})
    assert [study.get(name) for name in ("CAR_COST", "FARES", "DRIVE_EXTRA", "SITE_FEE")] == [0.2, 3, 0, 1]


def test_the_answer_says_when_the_study_has_moved_on_and_shows_a_dialogs_run_too(ready, city):
    import processing

    finish(ready, "locate")
    assert "changed" not in ready.answer.note.text()
    ready.study.set({"SITE_FEE": 0})
    assert "The study has changed since this run." in ready.answer.note.text()
    processing.runAndLoadResults(
        "parkride:locate", {**city, "OUTPUT": "TEMPORARY_OUTPUT", "REPORT": "TEMPORARY_OUTPUT"}
    )
    ready.refresh()
    assert ready.answer.name.text().startswith("Run 2: 7 ") and ready.answer.report.is_file()


def test_an_edit_of_a_layer_outdates_the_answer(ready, project):
    sites = project.addMapLayer(project.mapLayer(ready.study.get("CANDIDATES")).materialize(QgsFeatureRequest()))
    ready.study.set({"CANDIDATES": sites.id()})
    finish(ready, "locate")
    assert "changed" not in ready.answer.note.text()
    with edit(sites):
        sites.translateFeature(next(sites.getFeatures()).id(), 100, 0)
        wait_until(lambda: "changed" in ready.answer.note.text(), 5)
        assert "The study has changed since this run." in ready.answer.note.text()
    assert "The study has changed since this run." in ready.answer.note.text()


def test_chicagos_layers_are_told_from_their_regional_twins(panel, project, data):
    panel.add_files([data / "chicago" / name for name in ("chicago.gpkg", "od.csv")])
    proposed = [
        project.mapLayer(panel.study.get(name)).name() for name in ("ZONES", "OD", "CANDIDATES", "ROADS", "STATIONS")
    ]
    assert proposed == ["zones", "od", "candidates", "roads", "stations"]
    assert panel.study.get("ROAD_TIME_FIELD") == "congested_time"
    panel.study.set({"ZONES": project.mapLayersByName("zones_regional")[0].id()})
    read(panel)
    assert "of the 1,790 zones. If the table was made for a different set of zones" in panel.data.alerts["ZONES"].text()


def test_a_city_with_only_todays_lots_gets_new_sites_beside_them(panel, project, city, tmp_path):
    project.read(str(shutil.copytree(STORED / "project_1.1", tmp_path / "city") / "study.qgs"))
    storage.load(panel.study, project)
    lots = project.mapLayer(panel.study.get("CANDIDATES"))
    lots.setSubsetString("status = 'existing'")
    panel.study.set({"STATIONS": project.addMapLayer(QgsVectorLayer(city["STATIONS"], "stations")).id(), "P": 1})
    read(panel)
    assert panel.data.sites.text() in finish(panel, "locate")
    panel.data.screen.emit()
    assert finish(panel) == finish(panel, "locate") == ""
    sites = rows(project.mapLayersByName("Park-and-ride sites")[0]).set_index("site_id")
    assert sites["capacity"][sites["status"] == "existing"].to_dict() == dict(rows(lots)[["site", "stalls"]].to_numpy())
    assert (sites["status"] == "chosen").sum() == 1 and "calibration" not in panel.answer.warnings.text().lower()


def test_another_citys_calibration_and_crs_are_not_taken(panel, project, tmp_path):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4551"))
    gpd.GeoDataFrame({"zone": [1]}, geometry=[shapely.box(-51.3, -30.1, -51.1, -30)], crs=4326).to_file(
        tmp_path / "zones.gpkg"
    )
    panel.add_files([tmp_path / "zones.gpkg"])
    wait_until(lambda: project.crs().authid() == "EPSG:4326", 5)
    with pytest.raises(parkride.InputError, match="another city"):
        load_calibration(panel.study, project, STORED / "calibration_1.1.json")


def test_a_trial_reading_keeps_the_context_that_owns_its_layers(ready, monkeypatch):
    contexts, alive, opened, real = [], [], ready.steps._execution, check.read

    def watched(*arguments):
        found = opened(*arguments)
        contexts.append(weakref.ref(found[1]))
        return found

    monkeypatch.setattr(ready.steps, "_execution", watched)
    monkeypatch.setattr(check, "read", lambda *given: alive.append(contexts[-1]() is not None) or real(*given))
    ready.steps.check(check.data_inputs(ready.study))
    wait_until(lambda: alive and not ready.steps.is_busy, 30)
    assert all(alive)
