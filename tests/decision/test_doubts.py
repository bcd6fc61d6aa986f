"""Results held against what is known of real lots."""

import numpy as np
import pytest
from cities import points, said, town

import parkride
from parkride.solver.decision.spread import Spread

DOUBTS = ("hard to believe", "in yuan", "as in the article", "No rail layer", "in the centre")


def doubts(result):
    return [warning for warning in result.warnings if any(words in warning for words in DOUBTS)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", [{}, {"DISTANCE": 1}, {"RAIL": None, "STATIONS": None}, {"P": 1}, {"BEHAVIOUR": 1}])
def test_the_example_city_stays_quiet(seed, change):
    assert doubts(parkride.locate(**{**parkride.examplecity(seed=seed), **change})) == []


def test_a_sound_study_stays_quiet():
    assert doubts(parkride.locate(**town(), behaviour=1)) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"TRIP_FACTOR": 30}, ("over 4,000", "TRIP_FACTOR")),
        ({"DESTINATION_FEE": 90, "TRIP_FACTOR": 0.1}, ("% of all car trips would park and ride", "DESTINATION_FEE")),
        ({"BEHAVIOUR": 0, "CHEAPER_ONLY": False, "THETA": 0.01}, ("drive farther to their lot",)),
        ({"CAR_COST": None, "FARES": None}, ("which are in yuan", "CAR_COST, FARES.")),
        ({"RAIL": None, "RAIL_LINE_FIELD": None}, ("No rail layer", "GTFS")),
        ({"BEHAVIOUR": 0}, ("as in the article", "commuters")),
    ],
)
def test_each_doubt_is_in_the_log_and_near_the_top_of_the_report(change, words):
    result = parkride.locate(**{**town(), "BEHAVIOUR": 1, **change}, report=True, time_limit=0)
    assert said(result.warnings, *words)
    assert result.report.index("</h1>") < result.report.index(words[0]) < result.report.index("<figure")


def test_the_other_algorithms_have_doubts_too():
    study = town(12)
    counted = {**study, "CANDIDATES": study["CANDIDATES"].assign(cars=np.arange(12) * 9 + 20)}
    for result in (
        parkride.evaluate(**study),
        parkride.plan(**study, p_values="2", capacities=""),
        parkride.calibrate(**counted, site_count_field="cars"),
    ):
        assert said(result.warnings, "as in the article")


def test_ranges_by_hand():
    spread = Spread(0.5, 2, 0.9, 1.1)
    low, high = spread.around(np.array([190, 0, 90, 130, 50]), np.array([np.nan, np.nan, 90, 90, 90]))
    assert low == pytest.approx([90, 0, 80, 130 - np.hypot(10, 20), 50 - np.hypot(10, 40)])
    assert high == pytest.approx([390, 10, 100, 130 + np.hypot(10, 40), 50 + np.hypot(10, 20)])


def test_a_spread_from_many_lots_holds_eight_in_ten_of_others():
    rng = np.random.default_rng(0)
    forecast = rng.lognormal(5, 1, (2, 1000))
    counts = forecast * rng.lognormal(-0.2, 0.9, forecast.shape)
    low, high = Spread(0.9, 1.1, 1, 1).updated(counts[0], forecast[:1]).around(forecast[1], np.full(1000, np.nan))
    assert ((low <= counts[1]) & (counts[1] <= high)).mean() == pytest.approx(0.8, abs=0.04)


@pytest.mark.parametrize(("status", "is_named"), [("required", True), ("existing", False)])
def test_a_new_lot_in_the_centre_is_named(status, is_named):
    sites = points((0.5, 0), (15, 0), (0, 15), site=["Plaza", "East", "North"], status=[status, None, None])
    study = {**town(), "CANDIDATES": sites, "SITE_STATUS_FIELD": "status", "BEHAVIOUR": 1}
    warnings = parkride.locate(**study, p=2, min_spacing=0, time_limit=0).warnings
    assert bool(said(warnings, "A lot at 'Plaza' would stand in the centre", "MAX_CENTRALITY")) == is_named
