"""A second run starts from the stages of the first, and gives what a fresh one gives."""

import gc
import os
import shutil
import subprocess
import sys
import time
import weakref
from pathlib import Path

import geopandas
import pytest
from cities import CASES, case
from qgis.core import QgsGeometry, QgsProcessingFeatureSourceDefinition, QgsVectorLayer
from qgis_help import CITY, Log, opened, rows, run

from parkride.algorithms.reading import OpenSource
from parkride.solver.routing import driving, journeys
from parkride.ui.example import in_geopackage


@pytest.fixture
def work(monkeypatch):
    """What has been read or routed since the list was last emptied."""
    done = []

    def watch(home, name, label):
        function = getattr(home, name)
        monkeypatch.setattr(home, name, lambda *given: done.append(label(*given)) or function(*given))

    watch(OpenSource, "_read", lambda source, *_: source.declaration.name)
    watch(driving, "least_cost_paths", lambda *_: "drives")
    watch(journeys, "least_cost_paths", lambda *_: "rides")
    return done


@pytest.fixture
def study(tmp_path, project):
    """The lattice city as layers of the project, on copies of its files."""
    shutil.copytree(CASES / "lattice", tmp_path / "city")
    parameters = {**case("lattice"), "P": 3, "OUTPUT_PROBLEMS": "TEMPORARY_OUTPUT"}
    for name in ("ZONES", "OD", "CANDIDATES", "ROADS", "RAIL", "STATIONS"):
        path = tmp_path / "city" / Path(parameters[name]).name
        parameters[name] = project.addMapLayer(QgsVectorLayer(str(path), name))
    return parameters


def same_as_fresh(plugin, parameters):
    """Returns the users."""
    logs = Log(), Log()
    again = run("locate", parameters, feedback=logs[0])
    kept, plugin.provider.kept._cache = plugin.provider.kept._cache, None
    fresh = run("locate", parameters, feedback=logs[1])
    plugin.provider.kept._cache = kept
    for name in ("OUTPUT", "OUTPUT_PROBLEMS"):
        assert rows(again[name]).equals(rows(fresh[name]))
    assert {line for line in logs[1].lines if not line.startswith("Results:")} <= set(logs[0].lines)
    return again["USERS"]


@pytest.mark.parametrize(
    ("change", "redone"),
    [
        ({"P": 4, "CAPACITY": 700, "CAPACITY_RULE": 1, "MIN_SPACING": 0}, []),
        ({"DESTINATION_FEE": 12, "SITE_FEE": 1, "FARES": [0, 1], "TRIP_FACTOR": 2}, []),
        ({"THETA": 0.3, "PR_CONSTANT": 1, "NESTING": 0.5, "CHEAPER_ONLY": False}, []),
        ({"VALUE_OF_TIME": 60}, ["drives"]),
        ({"ROAD_SPEED_FIELD": None, "FREE_SPEED": 20}, ["drives"]),
        ({"WALK_PENALTY": 1}, ["rides"]),
    ],
)
def test_only_what_depends_on_a_change_is_done_again(plugin, study, work, change, redone):
    before = run("locate", study)["USERS"]
    assert {"ZONES", "OD", "ROADS", "drives", "rides"} < set(work)
    work.clear()
    run("locate", {**study, **change})
    assert work == redone
    assert same_as_fresh(plugin, {**study, **change}) != before


def test_other_algorithms_share_the_routes(study, work):
    run("locate", study)
    work.clear()
    run("evaluate", study)
    run("plan", {**study, "P_VALUES": "2,3", "CAPACITIES": ""})
    assert work == []


def test_an_edit_is_noticed_unsaved_undone_and_saved(plugin, study):
    roads, before = study["ROADS"], run("locate", study)["USERS"]

    def slow_down():
        roads.startEditing()
        for feature in roads.getFeatures():
            roads.changeAttributeValue(feature.id(), roads.fields().indexOf("speed"), 12)

    slow_down()
    edited = same_as_fresh(plugin, study)
    roads.rollBack()
    assert same_as_fresh(plugin, study) == before != edited
    slow_down()
    assert roads.commitChanges()
    assert same_as_fresh(plugin, study) == edited


def test_a_file_changed_by_another_program_is_noticed_though_its_size_and_date_stay(plugin, study, tmp_path):
    path, before = tmp_path / "city" / "od.csv", run("locate", study)["USERS"]
    facts, (header, *lines) = path.stat(), path.read_text().splitlines()
    swapped = [",".join([*line.split(",")[:2], other.split(",")[2]]) for line, other in zip(lines, lines[::-1])]
    path.write_text("\n".join([header, *swapped, ""]))
    os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))
    assert path.stat().st_size == facts.st_size
    assert same_as_fresh(plugin, study) != before


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_a_layer_whose_file_is_replaced_is_read_again(study, tmp_path, project, suffix):
    path, other = tmp_path / f"sites.{suffix}", tmp_path / "other" / f"sites.{suffix}"
    other.parent.mkdir()
    sites = geopandas.read_file(case("lattice")["CANDIDATES"])
    sites.to_file(path)
    sites.iloc[:5].to_file(other)
    layer = project.addMapLayer(opened(path))
    time.sleep(0.1)
    assert len(rows(run("evaluate", {**study, "CANDIDATES": layer})["OUTPUT"])) == 10
    for file in other.parent.iterdir():
        file.replace(tmp_path / file.name)
    time.sleep(0.1)
    assert len(rows(run("evaluate", {**study, "CANDIDATES": layer})["OUTPUT"])) == 5


@pytest.mark.parametrize("in_project", [True, False])
def test_a_geopackage_is_read_again_only_when_it_has_changed(tmp_path, project, work, in_project):
    path = tmp_path / "city.gpkg"
    run("examplecity", {name: in_geopackage(path, name) for name in CITY})
    study = {name: f"{path}|layername={name.lower()}" for name in CITY}
    if in_project:
        study = {name: project.addMapLayer(opened(source)) for name, source in study.items()}
    time.sleep(0.1)
    before = run("locate", study)["USERS"]
    time.sleep(0.1)
    work.clear()
    run("locate", {**study, "P": 5})
    assert work == []
    doubling = f"import sqlite3; d = sqlite3.connect({str(path)!r}); d.execute('update od set trips = 50'); d.commit()"
    subprocess.run([sys.executable, "-c", doubling], check=True)
    assert run("locate", study)["USERS"] == pytest.approx(2 * before)
    assert not {"drives", "rides"} & set(work)


def test_a_filter_and_a_selection_are_noticed(study):
    sites = study["CANDIDATES"]
    selected = QgsProcessingFeatureSourceDefinition(sites.id(), True)
    assert len(rows(run("evaluate", study)["OUTPUT"])) == 10
    for chosen in ("S1", "S2"):
        sites.selectByExpression(f"site = '{chosen}'")
        assert run("evaluate", {**study, "CANDIDATES": selected})["SITES"] == chosen
    sites.setSubsetString("site = 'S3'")
    assert run("evaluate", study)["SITES"] == "S3"


def test_a_temporary_layer_is_compared_and_routed_again_only_if_a_place_has_moved(plugin, work):
    city = run("examplecity", CITY)
    study = {**city, "SITE_CAPACITY_FIELD": "road_limit", "CAPACITY_RULE": 1, "OUTPUT_PROBLEMS": "TEMPORARY_OUTPUT"}
    sites, before = city["CANDIDATES"], run("locate", study)["USERS"]
    # Through the provider, which sends no signal.
    sites.dataProvider().changeAttributeValues({fid: {2: 300} for fid in sites.allFeatureIds()})
    work.clear()
    assert run("locate", study)["USERS"] == pytest.approx(7 * 300)
    assert not {"drives", "rides"} & set(work)
    moved = QgsGeometry(sites.getFeature(6).geometry())
    moved.translate(300, 0)
    sites.dataProvider().changeGeometryValues({6: moved})
    assert same_as_fresh(plugin, {**study, "SITE_CAPACITY_FIELD": None}) != before


def test_what_is_kept_goes_when_the_project_closes(plugin, study, project):
    run("locate", study)
    assert plugin.provider.kept.cache.size > 100_000
    cache = weakref.ref(plugin.provider.kept.cache)
    project.clear()
    gc.collect()
    assert cache() is None
