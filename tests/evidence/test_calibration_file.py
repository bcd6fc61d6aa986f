"""A calibration's file, as the other algorithms use it."""

import json

import numpy as np
import pandas as pd
import pytest
from cities import points, said, town

import parkride
from parkride import InputError

FIELDS = {"SITE_CAPACITY_FIELD": "stalls", "SITE_STATUS_FIELD": "status"}


@pytest.fixture(scope="module")
def today():
    """Counts far from the model's. A lot in three is full, one is empty, and two were not counted."""
    study = town(30)
    cars = parkride.evaluate(**study, behaviour=1).output.set_index("site_id")["attraction"][
        study["CANDIDATES"]["site"]
    ]
    cars = np.ceil(cars.to_numpy() * np.random.default_rng(0).lognormal(-0.3, 0.7, 30)) + 20
    stalls = np.ceil(cars * np.tile([1.05, 1.5, 3], 10))
    cars[[1, 2, 4]] = 0, np.nan, np.nan
    stalls[4] = 5
    return {**study, "CANDIDATES": study["CANDIDATES"].assign(cars=cars, stalls=stalls, status="existing"), **FIELDS}


@pytest.fixture(scope="module")
def file(today, tmp_path_factory):
    path = tmp_path_factory.mktemp("calibration") / "校准 1.json"
    parkride.calibrate(**today, site_count_field="cars", behaviour=1, output_calibration=path)
    return path


def with_candidates(today, *xy):
    new = points(*xy, site=[f"N{number}" for number in range(len(xy))], stalls=400)
    return {**today, "CANDIDATES": pd.concat([today["CANDIDATES"], new], ignore_index=True)}


@pytest.mark.parametrize("rule", ["reject", "fill"])
def test_todays_lots_show_todays_counts(today, file, rule):
    result = parkride.evaluate(**today, calibration=file, capacity_rule=rule)
    lots = result.output.dropna(subset="cars")
    full = lots["cars"] >= 0.9 * lots["stalls"]
    assert lots["attraction"][~full].to_numpy() == pytest.approx(lots["cars"][~full].to_numpy(), abs=0.05)
    assert (lots["attraction"] >= lots["cars"])[full].all()
    assert ((lots["low"] <= lots["attraction"]) & (lots["attraction"] <= lots["high"])).all()
    assert (lots["high"] - lots["low"] < 0.4 * (lots["cars"] + 10)).all()
    assert rule == "reject" or (lots["shadow_fee"] > 0).tolist() == full.tolist()
    assert not said(result.warnings, "CALIBRATION")


def test_more_stalls_add_users_at_a_full_lot_and_none_elsewhere(today, file):
    def users(lot=None):
        sites = today["CANDIDATES"].copy()
        sites["stalls"] += 50 * (sites.index == lot)
        return parkride.evaluate(**{**today, "CANDIDATES": sites}, calibration=file, capacity_rule="fill").users

    assert users() + 1 < users(0) < users() + 50
    assert users(5) == pytest.approx(users())


def test_a_new_site_has_a_wide_range_and_the_same_forecast_in_every_algorithm(today, file):
    study = {**with_candidates(today, (15, 0), (0, 24), (-20, 0)), "CALIBRATION": file, "CAPACITY_RULE": "fill"}
    located = parkride.locate(**study, p=1, min_spacing=0)
    (new,) = located.output[located.output["status_2"] != "existing"].itertuples()
    assert new.low < 0.5 * new.attraction < min(1.5 * new.attraction, 400) <= new.high <= 400
    sites = study["CANDIDATES"][study["CANDIDATES"]["site"].isin(located.output["site_id"])]
    assert parkride.evaluate(**{**study, "CANDIDATES": sites}).users == pytest.approx(located.users, rel=1e-6)
    before = parkride.evaluate(**today, calibration=file, capacity_rule="fill").users
    assert located.users_added == pytest.approx(located.users - before)
    swept = parkride.plan(**study, p_values="1", capacities="", min_spacing=0)
    assert (swept.users, swept.users_added) == pytest.approx((located.users, located.users_added))


def test_a_site_gains_nothing_from_a_neighbours_own_error(today, file):
    """Next to the empty lot it draws what the behaviour and the area say, as if that lot were like any other."""
    spot = (np.array(today["CANDIDATES"].geometry[1].coords[0]) - [500_000, 5_070_000]) / 1000
    study, document = with_candidates(today, spot), json.loads(file.read_text(encoding="utf-8"))
    anchored = parkride.evaluate(**study, calibration=file).output.set_index("site_id")["attraction"]
    lots, xy = pd.DataFrame(document["lots"]).T.astype(float), study["CANDIDATES"].geometry
    near = np.exp(-np.array([xy[:30].distance(point) for point in xy]) / 8000) * lots["count"].notna().to_numpy()
    area = np.log((near @ lots["count"].fillna(0) + 200) / (near @ lots["modelled"] + 200))
    fees = 2 - area / (document["behaviour"]["sensitivity_per_minute"] * 3)
    by_area = {"CANDIDATES": study["CANDIDATES"].assign(fee=fees + 20), "DESTINATION_FEE": 12 + 20}
    plain = parkride.evaluate(
        **{**study, **by_area}, site_fee_field="fee", calibration=json.dumps({**document, "lots": {}})
    )
    assert anchored["N0"] == pytest.approx(plain.output.set_index("site_id")["attraction"]["N0"], rel=0.05)


def test_custom_has_no_ranges_and_its_file_holds_its_two_values(today):
    study = {**today, "CHEAPER_ONLY": False, "SITE_CAPACITY_FIELD": None}
    fit = parkride.calibrate(**study, site_count_field="cars")
    result = parkride.evaluate(**study, calibration=fit.output_calibration)
    assert result.users == pytest.approx(parkride.evaluate(**study, theta=fit.theta, pr_constant=fit.pr_constant).users)
    assert result.output[["low", "high"]].isna().all(axis=None)
    assert fit.cv_rmse is None


def test_other_prices_are_named_and_forecast_as_a_change(today, file):
    result = parkride.evaluate(**{**today, "SITE_FEE": 5}, calibration=file)
    assert said(result.warnings, "other prices", "SITE_FEE 2 (now 5)")
    assert result.users < 0.9 * parkride.evaluate(**today, calibration=file).users


def test_other_lots_are_named(today, file):
    sites = today["CANDIDATES"]
    with pytest.raises(InputError, match=r"other ids.*SITE_ID_FIELD"):
        parkride.evaluate(**{**today, "CANDIDATES": sites.assign(site=range(30))}, calibration=file)
    moved = {name: today[name].set_geometry(today[name].translate(0, -9e5)) for name in ("ZONES", "CANDIDATES", "RAIL")}
    with pytest.raises(InputError, match=r"for other lots, the nearest of them 8\d\d km"):
        parkride.evaluate(**{**today, **moved}, calibration=file)
    some = sites[:20].assign(site=["L9", *sites["site"][1:9], "L0", *sites["site"][10:20]], status="")
    warnings = parkride.locate(**{**today, "CANDIDATES": some}, calibration=file, p=2, capacity_rule=1).warnings
    assert said(warnings, "2 sites ('L0', 'L9') have the ids of lots")
    assert said(warnings, "12 of the calibration's 30 lots are not among the sites")
    assert said(warnings, "taken as candidates")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: len(text) // 2], "damaged, or is not a JSON file"),
        (lambda text: "", "damaged, or is not a JSON file"),
        (lambda text: "[" * 100_000, "damaged, or is not a JSON file"),
        (lambda text: '{"inputs": {}}', "not a calibration file"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "later version"),
        (lambda text: text.replace('"version": 1', '"version": "x"'), "no version"),
        (lambda text: text.replace('"nesting": 0', '"nesting": 7'), "In 'behaviour', the value 'nesting' is 7"),
        (lambda text: text.replace('"nesting"', '"nest"'), "In 'behaviour', the value 'nesting' is missing"),
        (lambda text: text.replace('"count": 0.0', '"count": NaN'), "In 'L1', the value 'count' is nan"),
        (lambda text: text.replace('"lots"', '"lost"'), "part 'lots' is missing"),
        (lambda text: text.replace('"spread"', '"s"'), "part 'spread' is missing"),
    ],
)
def test_a_damaged_file_gets_a_message(today, file, tmp_path, damage, words):
    (tmp_path / "bad.json").write_text(damage(file.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        parkride.evaluate(**today, calibration=tmp_path / "bad.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_a_windows_editor_is_the_same(today, file, tmp_path, encoding):
    (tmp_path / "saved.json").write_text(file.read_text(encoding="utf-8").replace("\n", "\r\n"), encoding=encoding)
    again, first = (parkride.evaluate(**today, calibration=path) for path in (tmp_path / "saved.json", file))
    assert again.users == first.users


def test_a_lot_counted_at_its_very_stalls_is_not_over_capacity(today):
    sites = today["CANDIDATES"].dropna(subset="cars").query("cars > 0")
    study = {**today, "CANDIDATES": sites.assign(stalls=sites["cars"])}
    fit = parkride.calibrate(**study, site_count_field="cars", behaviour=1)
    assert said(fit.warnings, "Most lots are full")
    assert fit.output["residual"].tolist() == pytest.approx((fit.output["observed"] - fit.output["modelled"]).tolist())
    result = parkride.evaluate(**study, calibration=fit.output_calibration)
    assert not said(result.warnings, "over capacity")
    assert result.output["attraction"].tolist() == pytest.approx(result.output["cars"].tolist(), rel=1e-4)


def test_lots_left_out_of_a_calibration_and_impossible_stalls_are_named(today):
    sites = today["CANDIDATES"]
    study = {
        **today,
        "SITE_STATUS_FIELD": None,
        "CANDIDATES": sites.assign(stalls=sites["stalls"] * (sites.index != 7)),
    }
    fit = parkride.calibrate(**study, site_count_field="cars", behaviour=1)
    assert said(fit.warnings, "stay closed", "SITE_STATUS_FIELD")
    assert said(fit.warnings, "Far more cars than stalls", "'L7'")
    warnings = parkride.evaluate(**study, calibration=fit.output_calibration, capacity_rule="fill").warnings
    assert said(warnings, "made without 2 open sites ('L2', 'L4')")
    assert said(warnings, "0 stalls: 'L7'")


def test_a_forecast_far_from_the_counts_says_so(today, file):
    assert said(parkride.evaluate(**{**today, "TRIP_FACTOR": 50}, calibration=file).warnings, "were counted")
    assert not said(parkride.evaluate(**today, calibration=file).warnings, "were counted")


def test_todays_lots_that_leave_no_plan_are_named(today, file):
    study = {**with_candidates(today, (15, 0)), "CALIBRATION": file, "SITE_CAPACITY_FIELD": None, "MIN_SPACING": 0}
    result = parkride.plan(**study, p_values="1", capacities="10")
    assert said(result.warnings, "CAPACITIES applies to today's lots too")
    with pytest.raises(parkride.InfeasibleError, match=r"existing lots overflow: .*L0"):
        parkride.locate(**study, p=1, capacity=10)
