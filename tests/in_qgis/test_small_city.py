"""The panel on a small made-up city whose layers and fields have Chinese names."""

import shutil
from pathlib import Path

import geopandas as gpd
import pytest
from cities import FAULTS, FEED
from panel_help import finish, read, type_in
from qgis.core import QgsMarkerSymbol, edit
from qgis_help import opened, run

from parkride.ui.study.panel import ANSWER


@pytest.fixture
def city(panel, tmp_path):
    panel.add_files(sorted(shutil.copytree(FAULTS / "panel", tmp_path / "city").iterdir()))
    panel.study.set({"VALUE_OF_TIME": 30, "CURRENCY": "¥", "SCENARIOS": 0})
    read(panel)
    return panel


def sites(panel, project):
    return project.mapLayer(panel.study.get("CANDIDATES"))


def test_the_chinese_names_are_recognised(city, project):
    layers = [project.mapLayer(city.study.get(name)).name() for name in ("ZONES", "CANDIDATES", "RAIL", "STATIONS")]
    assert layers == ["交通小区", "停车场", "地铁1号线", "地铁站"]
    fields = ("ZONE_ORIGINS", "ZONE_DESTINATIONS", "SITE_STATUS", "SITE_CAPACITY")
    assert [city.study.get(f"{name}_FIELD") for name in fields] == ["常住人口", "就业岗位", "状态", "泊位数"]


@pytest.mark.parametrize(("field", "factor"), [("常住人口", 0.15), ("就业岗位", 1)])
def test_a_field_chosen_by_hand_gets_a_marked_trip_factor(city, field, factor):
    city.study.set({"ZONE_ORIGINS_FIELD": None})
    city.study.set({"ZONE_ORIGINS_FIELD": field})
    assert city.study.get("TRIP_FACTOR") == factor and "TRIP_FACTOR" in city.study.assumed


def test_the_user_says_what_each_status_means(city, project):
    with edit(layer := sites(city, project)):
        for site in layer.getFeatures():
            layer.changeAttributeValue(
                site.id(), site.fieldNameIndex("状态"), "1" if site["状态"] == "existing" else "0"
            )
    city.data.reading = None
    read(city)
    assert "what each status means" in city.data.alerts["CANDIDATES"].text()
    lists = city.data.editors["SITE_STATUS_CODES"].lists
    assert city.data.editors["SITE_STATUS_CODES"].isVisible() and list(lists) == ["0", "1"]
    for value, status in (("0", "candidate"), ("1", "existing")):
        lists[value].setCurrentIndex(lists[value].findData(status))
        lists[value].activated.emit(lists[value].currentIndex())
    assert "1 is an existing lot, with 40 stalls" in read(city)["CANDIDATES"]


def test_the_lots_chosen_under_screening_are_kept_and_stations_give_their_names(city, project):
    lots = sites(city, project)
    lots.setSubsetString("\"状态\" = 'existing'")
    city.study.set({"CANDIDATES": None, "LOTS": lots.id()})
    city.data.screen.emit()
    assert finish(city) == "" and city.study.get("LOTS") == lots.id()
    assert "such as 大学城停车场 and 西湖. 1 is an existing lot, with 40 stalls" in read(city)["CANDIDATES"]


def test_fares_with_decimal_commas(city):
    editor = city.prices.rest.editors["FARES"]
    for text, fares, fault in (
        ("0:2,50; 6:4,50", ((0, 2.5), (6, 4.5)), ""),
        ("2,50", ((0, 2.5),), ""),
        ("0, 2", ((0, 2),), ""),
        ("1.500", ((0, 1.5),), "If you meant 1500"),
    ):
        type_in(editor, text)
        editor.refresh()
        assert editor.parameter.check(editor.value) == fares
        assert fault in editor.fault.text() and bool(fault) == bool(editor.fault.text())


def test_point_zones_are_drawn(panel, project):
    panel.add_files([FAULTS / "shift-jis" / name for name in ("zones.geojson", "sites.geojson")])
    assert isinstance(project.mapLayer(panel.study.get("ZONES")).renderer().symbol(), QgsMarkerSymbol)


def test_the_imports_warnings_stay_in_sight_and_reach_the_report(panel, project, tmp_path):
    for table, text in (FEED | {"routes": FEED["routes"] + "\nX,Express 550,3"}).items():
        (tmp_path / f"{table}.txt").write_text(text)
    places = gpd.GeoDataFrame(
        {"zone": [1, 2], "pop": [900, 0], "jobs": [0, 9]}, geometry=gpd.points_from_xy([126] * 2, [45, 45.1]), crs=4326
    )
    places.to_file(tmp_path / "zones.geojson")
    places[:1][["geometry"]].to_file(tmp_path / "sites.geojson")
    panel.add_files([tmp_path / name for name in ("zones.geojson", "sites.geojson", "stops.txt")])
    assert finish(panel) == ""
    read(panel)
    assert "Express 550" in panel.data.alerts["RAIL"].text() and panel.data.alerts["RAIL"].isVisible()
    panel.study.set({"VALUE_OF_TIME": 20, "SCENARIOS": 0, "P": 1})
    assert finish(panel, "locate") == "" and panel.tabs.currentIndex() == ANSWER
    assert "Express 550" in panel.answer.warnings.text() and panel.answer.warnings.isVisible()
    assert "Express 550" in panel.answer.report.read_text(encoding="utf-8")

    # The same from the toolbox, through a file.
    rail = run("gtfs", {"FEED": str(tmp_path), "RAIL": str(tmp_path / "rail.gpkg"), "STATIONS": "TEMPORARY_OUTPUT"})[
        "RAIL"
    ]
    study = {
        name: panel.study.get(name) for name in ("ZONES", "CANDIDATES", "ZONE_ORIGINS_FIELD", "ZONE_DESTINATIONS_FIELD")
    }
    report = run("evaluate", {**study, "RAIL": opened(rail), "REPORT": str(tmp_path / "r.html")})["REPORT"]
    assert "Express 550" in Path(report).read_text(encoding="utf-8")
