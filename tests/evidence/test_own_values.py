"""The user's stalls, ids, statuses and counts survive screening, calibration and a budget."""

import json

import geopandas as gpd
import numpy as np
import pytest
from cities import FAULTS, IN_DOLLARS, boxes, corridor, fault, lines, points, said

import parkride
from parkride import InfeasibleError, InputError, api

pytestmark = pytest.mark.usefixtures("commuters_of_1_1")


def screened(name, **files):
    return parkride.candidates(**{key: FAULTS / name / f"{file}.geojson" for key, file in files.items()}).output


def test_a_lot_keeps_its_stalls_beside_parcels():
    sites = screened("lots-lose-stalls", candidates="parcels", lots="lots")
    assert sites.set_index("site_id")["stalls"].to_dict() == {"A": 100, "N1": 333, "N2": 333}
    fields = {"SITE_STATUS_FIELD": "status", "SITE_CAPACITY_FIELD": "stalls", "CAPACITY_RULE": "fill"}
    study = fault("lots-lose-stalls", fields, candidates=sites, destination_fee=40)
    assert api.run("evaluate", study).output.set_index("site_id")["attraction"]["A"] == pytest.approx(100)


def test_values_under_other_names_and_types_come_together():
    lots = points((0, 0), (1, 0), lot=["A", "B"], spaces=[100, 40], fee=[2, 3], status=["existing", "excluded"])
    sites = boxes((5, 0, 5.1, 0.1), (7, 0, 7.1, 0.1), site=["N", "M"], Capacity=[80, None], daily_fee=[1.5, None])
    sites = sites.assign(Status=["required", None], land_cost=[9e5, None])
    found = parkride.candidates(candidates=sites, lots=lots, land_price=10).output.set_index("site_id")
    assert found["stalls"].to_dict() == {"A": 100, "B": 40, "N": 80, "M": 333}
    assert found["status"].tolist() == ["existing", "excluded", "required", "candidate"]
    np.testing.assert_allclose(found[["fee", "land_cost"]].T, [[2, 3, 1.5, np.nan], [np.nan, np.nan, 9e5, 1e5]], 1e-4)


def test_stalls_survive_without_lots_and_ours_are_worked_out_anew():
    assert parkride.candidates(candidates=points((0, 0), stalls=[70])).output["stalls"].tolist() == [70]
    once = parkride.candidates(candidates=boxes((5, 0, 5.1, 0.1))).output
    assert parkride.candidates(candidates=once, stall_area=25).output["stalls"].tolist() == [400]


def test_the_lots_stay_where_no_site_passes():
    result = parkride.candidates(candidates=boxes((5, 0, 5.1, 0.1)), lots=points((0, 0), site=["A"]), min_stalls=500)
    assert result.kept == 0 and result.output["site_id"].tolist() == ["A"]


def test_made_up_ids_avoid_the_users():
    assert screened("lots-own-ids-clash", stations="stations", lots="lots")["site_id"].tolist() == [
        "P1",
        "P2",
        "P3",
        "P4",
    ]
    assert screened("lots-own-ids-clash", candidates="sites_plain", lots="lots_plain")["site_id"].tolist() == [
        "1",
        "P1",
    ]
    result = parkride.candidates(candidates=points((5, 0), site=[1]), lots=points((0, 0), stalls=[9]))
    assert result.output["site_id"].tolist() == ["L1", "1"] and said(result.warnings, "calibrate again")
    with pytest.raises(InputError, match="both have the ids '1'"):
        parkride.candidates(candidates=points((5, 0), site=[1]), lots=points((0, 0), site=[1]))


@pytest.mark.parametrize("file", ["null.geojson", "zero.geojson"])
def test_a_count_of_0_at_a_candidate_is_no_empty_lot(file):
    study = fault("calibrate-zero-at-candidates", IN_DOLLARS, candidates=file)
    fit = api.run("calibrate", {**study, "SITE_COUNT_FIELD": "cars"})
    assert list(json.loads(fit.output_calibration)["lots"]) == ["A", "B", "C"]
    assert said(fit.warnings, "count of 0", "'N1', 'N2'") == (file == "zero.geojson")
    result = api.run("invest", {**study, "CALIBRATION": fit.output_calibration, "BUDGET": 3e6, "STALL_COST": 1e4})
    assert result.users_added == pytest.approx(200.5, abs=0.1)
    assert said(result.warnings, "From the calibration") == bool(json.loads(fit.output_calibration).get("warnings"))


def test_without_a_status_an_empty_lot_is_named():
    sites = points((3, 0), (5, 1), (6, 0), site=list("ABC"), cars=[30, 0, 0], stalls=[50, 50, None])
    result = parkride.calibrate(
        **corridor(candidates=sites, destination_fee=20), site_count_field="cars", site_capacity_field="stalls"
    )
    assert said(result.warnings, "'B'", "nobody uses") and said(result.warnings, "'C'", "no lot is there")
    assert result.output["site_id"].tolist() == ["A", "B"]


def invest(candidates, **settings):
    given = {"destination_fee": 12, "budget": 5e6, "stall_cost": 1e4, **settings}
    return api.run("invest", fault("invest-unspent-cause", IN_DOLLARS, candidates=candidates, **given))


def spaced(**columns):
    return gpd.read_file(FAULTS / "invest-unspent-cause" / "spaced.geojson").assign(**columns)


@pytest.mark.parametrize(
    ("capacity", "most", "general", "built"),
    [
        (100, None, 0, 100),
        (100, 200, 0, 200),
        (100, None, 300, 100),
        (200, None, 100, 100),
        (0, None, 300, 300),
        (None, None, 300, 300),
    ],
)
def test_a_candidates_capacity_is_its_most_unless_it_has_a_maximum(capacity, most, general, built):
    sites = spaced(stalls=[100, capacity, 50], most=[100, most, 50])
    assert invest(sites, site_max_stalls_field="most", max_stalls=general).output["stalls_added"].tolist() == [built]


@pytest.mark.parametrize(
    ("sites", "settings", "causes"),
    [
        ("spaced.geojson", {"min_spacing": 1}, ["MIN_SPACING rules out 'B'", "SITE_MAX_STALLS_FIELD"]),
        ("full.geojson", {}, ["SITE_MAX_STALLS_FIELD leaves no room for another 50 stalls at 'A'"]),
        (
            spaced(status=["existing", "excluded", "existing"]),
            {},
            ["'excluded' rules out 'B'", "SITE_MAX_STALLS_FIELD"],
        ),
        (spaced(most=[150, 50, 500]), {"max_projects": 1}, ["MAX_PROJECTS is reached", "SITE_MAX_STALLS_FIELD"]),
        (
            spaced(most=[100, None, 500], stalls=[100, 50, 50]),
            {},
            ["SITE_CAPACITY_FIELD leaves no room", "SITE_MAX_ST"],
        ),
        (spaced(most=900), {"budget": 9e5}, ["does not pay for 50 stalls (STALL_STEP)"]),
    ],
)
def test_why_a_budget_is_unspent(sites, settings, causes):
    result = invest(sites, site_max_stalls_field="most", report=True, **settings)
    (warning,) = [text for text in result.warnings if "is spent" in text]
    assert said([warning], *causes) and warning.count(". ") == len(causes)
    assert "though more stalls would add users" in result.report.partition("Annex")[0]


def test_why_nothing_can_be_built():
    with pytest.raises(InfeasibleError, match=r"MIN_SPACING rules out 'B'.*SITE_MAX_STALLS_FIELD.*'A', 'Far'"):
        invest(spaced(most=[100, 500, 50]), site_max_stalls_field="most", min_spacing=1)


def test_a_lot_without_a_ride_has_no_forecast():
    sites = points((5, 0), (5, 9), site=["A", "Pier"], cars=[40, 70])
    study = corridor(candidates=sites, rail=lines([(0, 0), (20, 0)]), behaviour="commuters", report=True)
    result = parkride.evaluate(**study)
    pier = result.output.set_index("site_id").loc["Pier"]
    assert not pier["served"] and np.isnan([pier["low"], pier["high"]]).all()
    assert "no forecast for &#x27;Pier&#x27;" in result.report.partition("Main caveat")[0]
    assert ">no forecast<" in result.report
    fit = parkride.calibrate(**study, site_count_field="cars")
    assert fit.output["modelled"].isna().tolist() == [False, True] and ">no forecast<" in fit.report
