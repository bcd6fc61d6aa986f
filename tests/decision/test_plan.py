import math

import numpy as np
import pytest
from cities import case, case_frames, draws, expected_plans, said

from parkride import InputError, api
from parkride.solver.decision.ranges import number_list

KNOWN = expected_plans("monocentric").query("rule == 'reject' and capacity >= 750")


def plan(study=None, **settings):
    return api.run("plan", {**(study or case("monocentric")), "OUTPUT_PLAN_SITES": True, **settings})


@pytest.fixture(scope="module")
def result():
    return plan(MIN_RATE=50)


def test_the_thirty_cells_are_the_known_ones_and_proven(result):
    plans = result.output_plans
    assert plans[["p", "capacity"]].to_numpy().tolist() == KNOWN[["p", "capacity"]].to_numpy().tolist()
    np.testing.assert_allclose(plans["users"], KNOWN["users"], atol=0.01)
    assert plans["proven"].all()
    np.testing.assert_allclose(result.output_plan_sites.groupby(["p", "capacity"])["attraction"].sum(), plans["users"])


def test_the_decision(result):
    plans = result.output_plans
    assert plans["shortlist"].tolist() == (KNOWN["users"] >= 5000).tolist()
    assert (result.min_p, result.best_p, result.best_capacity) == (7, 7, 1200)
    assert plans.query("fewest")[["p", "capacity"]].to_numpy().tolist() == [
        [7, 1200],
        *([8, c] for c in range(900, 1200, 50)),
    ]
    expected = draws("monocentric", ["S1", "S7", "S8", "S14", "S16", "S19", "S21"])
    assert dict(zip(result.output["site_id"], result.output["stalls_min"])) == {
        k: math.ceil(v) for k, v in expected.items()
    }
    assert set(result.output["stalls_max"]) == {1200}


def test_stable_and_growing_sites(result):
    table = result.output_stability.set_index("site_id")
    stable, growing = set(), set()
    for _, row in KNOWN.groupby("p"):
        plans = [draws("monocentric", sites.split()) for sites in row["sites"]]
        stable |= set.intersection(*map(set, plans[-4:]))
        growing |= {site for site, cars in plans[-1].items() if cars > 1.05 * next(p[site] for p in plans if site in p)}
    assert set(table.query("stable").index) == stable
    assert set(table.query("growing").index) == growing != set()
    assert table["frequency"].to_dict() == pytest.approx(
        {s: 100 * KNOWN["sites"].str.split().map(lambda x, s=s: s in x).mean() for s in table.index}
    )
    assert table["stable_for"]["S1"] == "6,7,8"


def test_road_limits_drop_plans_and_bound_the_stalls():
    study = case_frames("monocentric")
    study["CANDIDATES"]["limit"] = study["CANDIDATES"]["site"].map({"S8": 100, "S3": 890})
    result = plan(study, MIN_RATE=50, SITE_ROAD_LIMIT_FIELD="limit")
    plans = result.output_plans
    assert plans["roads_ok"].tolist() == [("S8" not in sites.split()) for sites in KNOWN["sites"]]
    assert (result.min_p, result.best_p, result.best_capacity) == (7, 8, 900)
    assert result.output.set_index("site_id")["stalls_max"][["S3", "S1"]].tolist() == [890, 900]


def test_an_infeasible_cell_is_a_row():
    plans = plan(P_VALUES="6,30", CAPACITIES="0,500,750").output_plans
    assert plans["capacity"].tolist() == [500, 750, 0] * 2
    assert plans["feasible"].tolist() == [False, True, True, False, False, False]
    assert plans["note"][~plans["feasible"]].str.contains("CAPACITY|P is 30").all()


def test_an_unreachable_target_says_what_comes_closest():
    result = plan(MIN_RATE=90, REPORT=True)
    assert (result.min_p, len(result.output)) == (0, 0)
    assert said(result.warnings, "No plan reaches", "8 sites of up to 1,200", "54.1 %")
    assert "the map show the plan that attracts the most cars" in result.report


def test_a_sweep_with_no_plan_at_all_still_reports():
    result = plan(P_VALUES="6", CAPACITIES="400,500", REPORT=True)
    assert said(result.warnings, "No feasible plan")
    assert "no plan is possible" in result.report


def test_fill_and_blank_capacities():
    plans = plan(CAPACITIES="", CAPACITY=750, CAPACITY_RULE="fill").output_plans
    np.testing.assert_allclose(
        plans["users"], expected_plans("monocentric").query("rule == 'fill'")["users"], atol=0.01
    )


def test_users_never_fall_as_capacity_rises_even_with_a_weak_search():
    weak = {"METHOD": "concentration", "HC_RUNS": 1, "HC_KEEP": 1, "HC_RESTARTS": 1, "P_VALUES": "7,8"}
    for _, row in plan(**weak).output_plans.groupby("p"):
        assert (np.diff(row["users"]) > -1e-6).all()


@pytest.mark.parametrize(
    ("text", "values"), [("6-8", [6, 7, 8]), ("800, 500;800", [500, 800]), ("100 - 250:50,0", [0, 100, 150, 200, 250])]
)
def test_ranges(text, values):
    assert number_list(text, "CAPACITIES", "") == values


@pytest.mark.parametrize("text", ["8-6", "many", "1-5:0", "750-1200", "1,000", "-5", ""])
def test_bad_ranges(text):
    with pytest.raises(InputError, match="CAPACITIES is"):
        number_list(text, "CAPACITIES", "")
