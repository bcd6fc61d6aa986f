"""Spending a budget, from layers to projects, the appraisal and the scenarios."""

import numpy as np
import pandas as pd
import pytest
from cities import DOLLARS, corridor, points, said, town, travel

import parkride
from parkride import InfeasibleError, InputError

FIELDS = {"SITE_STATUS_FIELD": "status", "SITE_CAPACITY_FIELD": "stalls"}


@pytest.fixture(scope="module")
def city():
    """Eight lots of today, most of them full, and four places for new ones."""
    study = town(12, 60)
    sites = study["CANDIDATES"].assign(status=["existing"] * 8 + [""] * 4, stalls=[40, 3000, 90, 60] * 2 + [None] * 4)
    return {**study, **FIELDS, "CANDIDATES": sites, "BEHAVIOUR": 1, "BUDGET": 4e6, "STALL_COST": 1e4, "TIME_LIMIT": 0}


def changed(city, **columns):
    return {**city, "CANDIDATES": city["CANDIDATES"].assign(**columns)}


def evaluated(city, stalls):
    study = {name: value for name, value in city.items() if name not in ("BUDGET", "STALL_COST", "TIME_LIMIT")}
    sites = city["CANDIDATES"].assign(stalls=stalls).query("stalls > 0")
    return parkride.evaluate(**{**study, "CANDIDATES": sites}, capacity_rule="fill").users


def test_each_project_adds_what_evaluate_says(city):
    result = parkride.invest(**city)
    stalls = city["CANDIDATES"].set_index("site")["stalls"].fillna(0)
    users = [evaluated(city, stalls.to_numpy())]
    for project in result.output.itertuples():
        stalls[project.site_id] += project.stalls_added
        users.append(evaluated(city, stalls.to_numpy()))
    assert len(result.output) > 1
    assert result.output["users_added"].tolist() == pytest.approx(np.diff(users), abs=0.01)
    assert (result.users, result.users_added) == pytest.approx((users[-1], users[-1] - users[0]), abs=0.01)
    assert result.cost == result.output["cost"].sum() == 1e4 * result.output["stalls_added"].sum() == 4e6
    assert result.output_lots[["users_now", "users_after"]].sum().tolist() == pytest.approx([users[0], users[-1]])
    curve = result.output_curve
    assert curve["users_added"].is_monotonic_increasing
    assert curve["cost"][curve["in_budget"]].max() == 4e6 < curve["cost"].max()


def test_statuses_and_limits_hold(city):
    favourite = parkride.invest(**city).output["site_id"][0]
    status = city["CANDIDATES"]["status"].mask(city["CANDIDATES"]["site"] == favourite, "excluded")
    status[9 if favourite == "L10" else 10] = "required"
    result = parkride.invest(**changed(city, status=status), max_projects=2, max_stalls=150, stall_step=25)
    built = result.output.set_index("site_id")
    assert favourite not in built.index
    assert "required" in built["status"].tolist()
    assert len(built) == 2
    assert (built["stalls_now"] + built["stalls_added"] <= 150).all()
    assert said(result.warnings, "MAX_STALLS", "below today's stalls", "'L1'")
    assert said(result.warnings, "MAX_PROJECTS is reached")


def test_money_that_would_add_nobody_is_not_spent(city):
    result = parkride.invest(**{**city, "BUDGET": 1e12})
    assert (result.output["stalls_now"] + result.output["stalls_added"] - result.output["attraction"] < 50).all()
    assert said(result.warnings, "more stalls would add no users")


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"BUDGET": 1000}, InfeasibleError, r"too small for any project.*500,000"),
        ({"STALL_COST": None}, InputError, r"cost of a stall is missing\. Set STALL_COST"),
        ({"STALL_COST": None, "SITE_STALL_COST_FIELD": "stalls"}, InputError, r"missing at 'L8'"),
        ({"SITE_MAX_STALLS_FIELD": "most"}, InputError, r"'most' is below today's stalls at 'L1', 'L5'"),
        ({"MAX_STALLS": 10}, InfeasibleError, r"No site can take 50 more"),
    ],
)
def test_a_budget_that_cannot_be_spent_gets_its_cause(city, given, error, words):
    with pytest.raises(error, match=words):
        parkride.invest(**{**changed(city, most=500), **given})


def test_stalls_at_a_site_that_is_not_existing_are_named(city):
    status = ["excluded", *city["CANDIDATES"]["status"][1:]]
    assert said(parkride.invest(**changed(city, status=status)).warnings, "'L0'", "not treated as already built")


def test_the_appraisal_matches_a_hand_calculation():
    """100 cars go 20 km. A lot 5 km on has 10 stalls and gets 20 more; it is full before and after."""
    study = corridor(**DOLLARS, THETA=0.1, CHEAPER_ONLY=False, DETOUR=1)
    costs = travel({name.upper(): value for name, value in study.items()})
    assert 100 / (1 + np.exp(0.1 * (costs.access[0, 0] + costs.ride[0, 0] - costs.drive[0, 0]))) > 30
    study["candidates"] = study["candidates"].assign(status="existing", stalls=10)
    units = {"days_per_year": 200, "life_years": 2, "discount_rate": 10, "stall_upkeep": 7, "drove_before": 50}
    result = parkride.invest(**study, **FIELDS, **units, budget=2100, stall_cost=105, stall_step=10, co2_per_km=200)
    assert result.users_added == pytest.approx(20)
    # The logsum of a driver is -ln(the share who drive). The $10 saved on parking is saved once a day.
    benefit = 200 * (2 * 100 * np.log(0.9 / 0.7) / 0.1 - 20 * (12 - 2))
    cost = 1210 + 20 * 7  # 1210 / 1.1 + 1210 / 1.21 = 2100
    assert result.benefit == pytest.approx(benefit, rel=1e-5)
    assert result.revenue == pytest.approx(200 * 20 * 2)
    assert result.yearly_car_km == pytest.approx(200 * 2 * 15 * 10, rel=1e-3)
    assert result.yearly_co2 == pytest.approx(12, rel=1e-3)
    assert (result.yearly_cost, result.yearly_cost_per_user) == pytest.approx((cost, cost / 20))
    assert result.benefit_cost_ratio == pytest.approx((benefit + 8000) / cost, rel=1e-5)


def test_locate_and_plan_appraise_only_where_costs_are_given(city):
    study = {name: value for name, value in changed(city, cost=3e5).items() if name not in ("BUDGET", "STALL_COST")}
    study.update(CAPACITY=100, CAPACITY_RULE="fill", MIN_SPACING=0)
    assert parkride.locate(**study, p=2).yearly_cost is None
    located = parkride.locate(**study, p=2, site_cost_field="cost")
    swept = parkride.plan(**study, p_values="2", capacities="", min_rate=0, site_cost_field="cost")
    assert located.yearly_cost == pytest.approx(6e5 / 30)
    assert swept.benefit == pytest.approx(located.benefit)
    assert located.revenue == pytest.approx(250 * 2 * located.users_added)


def test_scenarios_are_seeded_and_vanish_with_their_ranges(city):
    first, again = (parkride.invest(**city, scenarios=10) for _ in range(2))
    assert first.users_added_low < first.users_added_high == again.users_added_high
    assert first.output["chosen_pct"].between(0, first.output["nearby_pct"]).all()
    none = dict.fromkeys(["range_destination_fee", "range_value_of_time", "range_behaviour", "range_sites"], 0)
    sure = parkride.invest(**city, **none, range_trips=0, scenarios=3)
    assert (sure.users_added_low, sure.users_added_high) == pytest.approx((sure.users_added,) * 2, rel=1e-4)
    assert sure.output["chosen_pct"].tolist() == [100] * len(sure.output)
    assert parkride.invest(**city, **none, scenarios=3).main_guess == "trips"


def test_neighbours_that_stand_in_for_one_another_are_named():
    sites = points((5, 0), (5, 0.1), (5, -0.1), (5.1, 0), (60, 60), site=list("ABCDE"))
    study = corridor(**DOLLARS, THETA=0.1, CHEAPER_ONLY=False, candidates=sites)
    result = parkride.locate(**study, p=1, scenarios=30)
    assert result.output["chosen_pct"][0] < 60
    assert result.output["nearby_pct"][0] == 100
    assert result.output_candidates["chosen_pct"].sum() == pytest.approx(100)


def test_the_example_city_can_be_calibrated_and_its_budget_spent():
    city = dict(parkride.examplecity(lots=True))
    study = {**{name: city[name] for name in ("ZONES", "OD", "RAIL", "STATIONS")}, "CANDIDATES": city["LOTS"], **FIELDS}
    fit = parkride.calibrate(**study, site_count_field="simulated_count", behaviour=1)
    costs = {"site_stall_cost_field": "stall_cost", "site_cost_field": "site_cost", "budget": 1.5e7}
    result = parkride.invest(**study, **costs, calibration=fit.output_calibration, site_max_stalls_field="max_stalls")
    lots = pd.merge(result.output_lots, city["LOTS"], left_on="site_id", right_on="site").dropna(subset="stalls")
    assert lots["users_now"].tolist() == pytest.approx(lots["simulated_count"].tolist(), abs=0.1)
    assert 0 < result.users_added <= result.output["stalls_added"].sum() + 1e-6


def test_in_a_region_the_money_is_spent_and_the_curve_goes_on_as_evaluate_says():
    study = town(16, 450, seed=1)
    sites = study["CANDIDATES"].assign(status=["existing"] * 8 + [""] * 8, stalls=[9000] * 8 + [None] * 8)
    city = {**study, **FIELDS, "CANDIDATES": sites, "BEHAVIOUR": 1, "BUDGET": 3e7, "STALL_COST": 1e4, "TIME_LIMIT": 0}
    result = parkride.invest(**city)
    steps = result.output_curve[1:]
    stalls = (
        sites.set_index("site")["stalls"].fillna(0).add(steps.groupby("site_id")["stalls_added"].sum(), fill_value=0)
    )
    assert result.cost == 3e7 and not steps["in_budget"].all()
    after = evaluated(city, stalls[sites["site"]].to_numpy())
    assert steps["users_added"].iloc[-1] == pytest.approx(after - result.users + result.users_added, abs=0.5)


def test_lots_of_unknown_size_say_why_nothing_can_be_built(city):
    lots = {**city, "SITE_STATUS_FIELD": None, "SITE_CAPACITY_FIELD": None, "ALL_EXISTING": True}
    with pytest.raises(InfeasibleError, match="today's stalls are unknown"):
        parkride.invest(**lots)


@pytest.mark.parametrize("new_only", [True, False])
def test_capacity_may_leave_todays_lots_alone(city, new_only):
    study = {name: city[name] for name in city.keys() - {"BUDGET", "SITE_CAPACITY_FIELD"}}
    result = parkride.locate(**study, p=1, min_spacing=0, capacity=20, capacity_rule="fill", capacity_new_only=new_only)
    cars = result.output.groupby("status")["attraction"].max()
    assert cars["chosen"] == pytest.approx(20) and (cars["existing"] > 20.1) == new_only
    assert said(result.warnings, "8 existing lots", "never fill" if new_only else "CAPACITY applies to today's lots")
