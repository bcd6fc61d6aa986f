"""The built-in behaviour, and the fit of all of it."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from cities import DOLLARS, points, said, town

import parkride
from parkride import InputError
from parkride.solver.calibration.file import BUILT_IN

US = json.loads(BUILT_IN.read_text())["behaviour"]
KNOWN = {
    "theta": 0.12, "pr_constant": 7, "nesting": 0.2, "access_penalty": 2.5, "short_trip_penalty": 110,
    "short_trip_km": 28, "transfer_penalty": 15, "cheaper_only": False,
}  # fmt: skip


def counted(study, noise, **behaviour):
    lots = parkride.evaluate(**study, **behaviour).output.set_index("site_id")["attraction"]
    sites = study["CANDIDATES"].assign(cars=noise(lots[study["CANDIDATES"]["site"]].to_numpy()))
    return {**study, "CANDIDATES": sites, "SITE_COUNT_FIELD": "cars", "BEHAVIOUR": "commuters"}


def fitted(study):
    return json.loads(parkride.calibrate(**study).output_calibration)["behaviour"]


def test_commuters_are_the_values_that_the_log_lists_and_the_file_holds():
    result = parkride.evaluate(**town(), behaviour="commuters")
    (line,) = (line for line in result.log if line.startswith("The built-in behaviour (commuters) sets"))
    listed = dict(re.findall(r"([A-Z_]{5,}) ([\d.]*\d|false)", line))
    assert "US commuters" in line
    assert float(listed["THETA"]) == pytest.approx(US["sensitivity_per_minute"] * 60 / 20, rel=1e-4)
    assert parkride.evaluate(**town(), **listed).users == pytest.approx(result.users, rel=1e-3)
    assert not said(result.warnings, "replaces")


def test_commuters_serve_any_currency():
    money = ("VALUE_OF_TIME", "CAR_COST", "DESTINATION_FEE", "SITE_FEE", "FARES")
    dollars = parkride.locate(**town(), behaviour=1, p=4)
    yen = parkride.locate(**{**town(), **{name: 150 * DOLLARS[name] for name in money}}, behaviour=1, p=4)
    assert (yen.sites, yen.users) == (dollars.sites, pytest.approx(dollars.users))


def test_a_replaced_value_gets_a_warning_and_no_value_of_time_an_error():
    assert said(parkride.evaluate(**town(), behaviour=1, nesting=0.5).warnings, "replaces your NESTING 0.5.")
    with pytest.raises(InputError, match="VALUE_OF_TIME is 0"):
        parkride.evaluate(**{**town(), "VALUE_OF_TIME": 0}, behaviour=1)


def test_two_hundred_lots_speak_for_themselves():
    study = counted({**town(200, 200), "TRIP_FACTOR": 20}, np.random.default_rng(0).poisson, **KNOWN)
    result = parkride.calibrate(**study)
    found = json.loads(result.output_calibration)["behaviour"]
    assert (result.theta, result.pr_constant) == pytest.approx((0.12, 7), rel=0.1)
    assert result.theta_low < 0.12 < result.theta_high
    names = ("nesting", "access_penalty", "short_trip_minutes", "short_trip_km", "transfer_minutes")
    assert [found[name] for name in names] == pytest.approx([0.2, 2.5, 110, 28, 15], rel=0.15)
    assert result.cv_correlation > 0.99
    assert result.cv_rmse < 0.1 * result.cv_mean_rmse


@pytest.mark.parametrize("seed", range(3))
def test_five_lots_adjust_little_more_than_the_level(seed):
    noise = np.random.default_rng(seed).lognormal(np.log(0.4), 0.5, 5)
    study = counted(town(5, seed=seed), lambda cars: cars * noise, behaviour=1)
    found = fitted(study)
    assert found.pop("constant_minutes") > US["constant_minutes"] + 10
    assert found == pytest.approx({name: US[name] for name in found}, rel=0.3)


def test_a_held_out_forecast_does_not_know_its_own_count_or_any_stalls():
    study = counted(town(12), lambda cars: cars * np.random.default_rng(0).lognormal(0, 0.6, 12), behaviour=1)
    first = parkride.calibrate(**study)
    study["CANDIDATES"]["stalls"] = study["CANDIDATES"]["cars"] * np.tile([1, 3], 6)
    study["CANDIDATES"].loc[3, "cars"] *= 2
    second = parkride.calibrate(**study, site_capacity_field="stalls").output["held_out"]
    assert second[3] == pytest.approx(first.output["held_out"][3], rel=1e-9)
    assert (second != first.output["held_out"]).sum() >= 9
    counts = first.output["observed"]
    assert counts.std(ddof=0) < first.cv_mean_rmse < 1.25 * counts.std(ddof=0)


def test_one_lot_sets_the_level_and_cannot_be_tested():
    result = parkride.calibrate(**counted(town(1), lambda cars: cars / 2, behaviour=1), report=True)
    assert result.output["modelled"][0] == pytest.approx(result.output["observed"][0], rel=0.01)
    assert (result.cv_rmse, result.cv_correlation) == (None, None)
    assert "too few to test" in result.report


def test_a_lot_that_no_ride_serves_does_not_bend_the_fit():
    study = counted(town(20, 80), np.round, behaviour="commuters")
    far = points((25, 10), site=["Bus"], cars=[study["CANDIDATES"]["cars"].sum()])
    result = parkride.calibrate(**{**study, "CANDIDATES": pd.concat([study["CANDIDATES"], far], ignore_index=True)})
    assert json.loads(result.output_calibration)["behaviour"] == pytest.approx(fitted(study), rel=1e-3)
    assert said(result.warnings, "left out of the fit", "50 % of the cars counted", "buses")
    assert "fitted to 20 counted lots" in result.output_calibration and len(result.output) == 21
