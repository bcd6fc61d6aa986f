import numpy as np
import pytest
from cities import case_frames, draws, said

import parkride
from parkride import InputError, api

LOTS = [f"S{number}" for number in range(1, 26, 2)]


def counted(theta, constant, change=lambda cars: cars, lots=LOTS):
    """The known city, with counts from the formula at every other site."""
    study = case_frames("monocentric")
    cars = draws("monocentric", lots, theta, constant)
    study["CANDIDATES"]["cars"] = study["CANDIDATES"]["site"].map(
        dict(zip(cars, change(np.array(list(cars.values())))))
    )
    return {**study, "SITE_COUNT_FIELD": "cars"}


@pytest.mark.parametrize(("theta", "constant"), [(0.8, 1), (0.25, 3), (0.5, -2), (1.6, 0.5)])
def test_exact_counts_give_the_known_values(theta, constant):
    result = api.run("calibrate", counted(theta, constant))
    assert (result.theta, result.pr_constant) == pytest.approx((theta, constant), rel=0.02)
    assert result.output["site_id"].tolist() == LOTS


@pytest.mark.parametrize("cheaper_only", [True, False])
def test_exact_counts_on_the_example_city(cheaper_only):
    city = {**parkride.examplecity(), "cheaper_only": cheaper_only}
    lots = parkride.evaluate(**city, theta=0.4, pr_constant=2).output
    result = parkride.calibrate(**{**city, "CANDIDATES": lots}, site_count_field="attraction")
    assert (result.theta, result.pr_constant) == pytest.approx((0.4, 2), rel=0.02)
    assert not said(result.warnings, "cannot tell")


def test_full_lots_are_lower_bounds():
    study = counted(0.5, 2, lambda cars: np.minimum(cars, 300))
    result = api.run("calibrate", {**study, "CAPACITY": 300})
    assert result.output["full"].sum() >= 3
    assert (result.theta, result.pr_constant) == pytest.approx((0.5, 2), rel=0.02)
    assert api.run("calibrate", study).pr_constant > 2.2  # taken at face value, they make P&R look less liked


def test_overflow_is_followed_under_fill():
    city = {**parkride.examplecity(), "capacity": 350, "capacity_rule": "fill"}
    lots = parkride.evaluate(**city, theta=0.4, pr_constant=2).output
    result = parkride.calibrate(**{**city, "CANDIDATES": lots}, site_count_field="attraction")
    assert (result.theta, result.pr_constant) == pytest.approx((0.4, 2), rel=0.02)


def test_intervals_cover_the_truth_for_noisy_capped_counts():
    rng, covered, thetas = np.random.default_rng(0), [], []
    for _ in range(20):
        result = api.run(
            "calibrate", {**counted(0.5, 2, lambda cars: np.minimum(rng.poisson(cars), 450)), "CAPACITY": 450}
        )
        covered.append(
            (result.theta_low < 0.5 < result.theta_high, result.pr_constant_low < 2 < result.pr_constant_high)
        )
        thetas.append(result.theta)
    assert min(np.sum(covered, axis=0)) >= 17  # a true 95 % interval does so 98 times in 100
    assert np.median(thetas) == pytest.approx(0.5, rel=0.1)


def test_one_lot_cannot_tell_the_parameters_apart():
    result = api.run("calibrate", {**counted(0.5, 2, lots=["S1"]), "REPORT": True})
    assert said(result.warnings, "cannot tell THETA and PR_CONSTANT apart")
    assert "cannot tell" in result.report


@pytest.mark.parametrize(
    ("change", "words"),
    [(lambda cars: cars * 0, "no lot has a count"), (lambda cars: cars * 0 + 9, "Every counted lot is full")],
)
def test_useless_counts_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        api.run("calibrate", {**counted(0.5, 2, change), "CAPACITY": 9})


def test_row_numbers_are_not_counts():
    study = case_frames("monocentric")
    study["CANDIDATES"]["fid"] = range(1, 26)
    with pytest.raises(InputError, match="only numbers the rows"):
        api.run("calibrate", {**study, "SITE_COUNT_FIELD": "fid"})


@pytest.mark.parametrize("constant", [45, 73])
def test_a_sharp_nest_and_a_high_fee_do_not_overflow(constant):
    study = case_frames("monocentric")
    study |= {
        "CANDIDATES": study["CANDIDATES"].iloc[::2],
        "NESTING": 0.05,
        "DESTINATION_FEE": 80,
        "CHEAPER_ONLY": False,
    }
    truth = api.run("evaluate", {**study, "THETA": 0.8, "PR_CONSTANT": constant}).output.set_index("site_id")[
        "attraction"
    ]
    lots = study["CANDIDATES"].assign(cars=study["CANDIDATES"]["site"].map(truth))
    result = api.run("calibrate", {**study, "CANDIDATES": lots, "SITE_COUNT_FIELD": "cars"})
    assert result.theta == pytest.approx(0.8, rel=0.02) and result.rmse < 1
    # At 45 nearly everybody parks and rides, so the counts say little of the constant.
    assert constant == 45 or result.pr_constant == pytest.approx(constant, rel=0.02)
