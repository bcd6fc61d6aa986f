"""QGIS and the Python functions read and project in their own ways, and must agree on real files."""

import pytest
from qgis_help import TEMPORARY, run

from parkride import api
from parkride.benchmarks.regions import PRICES
from parkride.benchmarks.studies import chicago


def assert_same(study, feed=None):
    in_qgis = run("gtfs", {"FEED": str(feed), "RAIL": TEMPORARY, "STATIONS": TEMPORARY}) if feed else {}
    in_python = api.run("gtfs", {"FEED": feed}) if feed else {}
    result, expected = run("locate", {**study, **in_qgis}), api.run("locate", {**study, **in_python})
    assert (result["SITES"], result["USERS"]) == (expected.sites, pytest.approx(expected.users, rel=1e-4))
    assert result["USERS"] > 100


def test_chicago(data):
    assert_same({**chicago(), "P": 15})


def test_boston(data):
    folder = data / "boston"
    layers = {
        name: f"{folder}/boston.gpkg|layername={layer}" for name, layer in (("ZONES", "zones"), ("CANDIDATES", "lots"))
    }
    study = {**layers, **PRICES, "OD": str(folder / "od.csv"), "BEHAVIOUR": 1, "P": 3}
    assert_same(study, folder / "mbta_am_gtfs.zip")


def test_porto_alegre_from_the_raw_extract(data):
    folder = data / "porto_alegre"
    study = {
        "ZONES": f"{folder}/porto_alegre.gpkg|layername=zones",
        "CANDIDATES": f"{folder}/porto_alegre.gpkg|layername=stations",
        "ROADS": f"{folder}/poa.osm.pbf|layername=lines",
        "ZONE_ORIGINS_FIELD": "population",
        "ZONE_DESTINATIONS_FIELD": "jobs",
    }
    assert_same({**study, "P": 2, "MIN_SPACING": 0, "DESTINATION_FEE": 40}, folder / "trensurb_gtfs.zip")
