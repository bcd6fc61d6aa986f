from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from cities import case, case_frames, corridor, draws, points, said

import parkride
from parkride import InfeasibleError, InputError, api

SITES = [f"S{number}" for number in range(1, 11)]


@pytest.fixture(scope="module")
def result():
    return api.run("locate", {**case("lattice"), "P": 3, "CAPACITY": 2000, "OUTPUT_TRIPS": True})


def test_the_figures_of_each_site(result):
    expected = draws("lattice", ["S1", "S6", "S7"])
    total = sum(expected.values())
    assert result.output["rank"].tolist() == [1, 2, 3]
    assert result.output["attraction"].is_monotonic_decreasing
    for site in result.output.itertuples():
        cars, others = expected[site.site_id], draws("lattice", sorted(set(expected) - {site.site_id}))
        figures = (site.attraction, site.share, site.occupancy, site.lost_users)
        assert figures == pytest.approx((cars, 100 * cars / total, cars / 20, total - sum(others.values())), abs=0.02)


def test_the_layers_agree_with_each_other(result):
    by_site = result.output.set_index("site_id")["attraction"].to_dict()
    zones, flows = result.output_zones.set_index("zone_id"), result.output_flows
    for table in (flows, result.output_trips):
        assert table.groupby("site_id")["users"].sum().to_dict() == pytest.approx(by_site)
    assert (zones["users"].sum(), 100 * zones["users"].sum() / zones["trips"].sum()) == pytest.approx(
        (result.users, result.rate)
    )
    largest = flows.sort_values("users").groupby("zone_id")["site_id"].last()
    assert zones["main_site"].dropna().to_dict() == largest.to_dict()
    alone = result.output_candidates.set_index("site_id")["alone"].to_dict()
    assert alone == pytest.approx({site: draws("lattice", [site])[site] for site in SITES}, abs=0.02)


def test_car_km_saved():
    assert parkride.evaluate(**corridor(), destination_fee=500).car_km_saved == pytest.approx(100 * (20 - 5), abs=0.1)


def test_each_loser_is_told_why():
    sites = points(
        (6, 0), (7, 0), (1, 5), (2, -5), (-40, 0), site=list("ABCDE"), state=[None, None, None, "Excluded", None]
    )
    result = parkride.locate(
        **{**corridor(), "candidates": sites},
        p=1,
        site_status_field="state",
        destination_fee=25,
        rail_speed=20,
        fares=2,
    )
    reasons = dict(
        zip(result.output_candidates["site_id"], result.output_candidates["reason"].fillna("").str.split(":").str[0])
    )
    assert reasons == {"A": "Spacing", "B": "", "C": "Fewer users", "D": "Excluded", "E": "No users"}


def test_a_better_site_that_would_overflow_says_so():
    result = api.run("locate", {**case("monocentric"), "P": 6, "CAPACITY": 1150})
    gain = 4717.131 - 4411.069
    assert said(
        result.output_candidates["reason"].dropna(),
        "Capacity: with it",
        "If it replaced S3",
        f"gain about {gain:.0f} users",
    )


def test_status_budget_and_own_capacities_combine():
    study = case_frames("lattice")
    sites = study["CANDIDATES"]
    sites["state"] = sites["site"].map({"S2": "existing", "S3": "required", "S1": "excluded"})
    sites["cost"], sites["stalls"] = [1, 99, 2, 3, 1, 6, 4, 1, 2, 1], [None] * 6 + [300] + [None] * 3
    fields = {"SITE_STATUS_FIELD": "state", "SITE_COST_FIELD": "cost", "SITE_CAPACITY_FIELD": "stalls"}
    result = api.run("locate", {**study, **fields, "P": 3, "BUDGET": 8, "MIN_SPACING": 0})
    cost = dict(zip(sites["site"], sites["cost"]))
    plans = [
        draws("lattice", ["S2", "S3", *pair])
        for pair in combinations(SITES[3:], 2)
        if 2 + sum(map(cost.get, pair)) <= 8
    ]
    best = max((plan for plan in plans if plan.get("S7", 0) <= 300), key=lambda plan: sum(plan.values()))
    assert result.output.set_index("site_id")["attraction"].to_dict() == pytest.approx(best, abs=0.02)
    assert result.output.set_index("site_id")["status"][["S2", "S3"]].tolist() == ["existing", "required"]
    assert said(result.output_candidates["reason"].dropna(), "Budget:")


def test_evaluate_flags_under_reject_and_caps_under_fill():
    study = corridor(capacity=40, destination_fee=30, cheaper_only=False, theta=0.3)
    flagged, filled = (parkride.evaluate(**study, capacity_rule=rule) for rule in ("reject", "fill"))
    assert flagged.output["status"][0] == "over capacity"
    assert flagged.users > 40
    assert said(flagged.warnings, "Site A is over capacity")
    assert (filled.users, filled.output["occupancy"][0]) == pytest.approx((40, 100))
    dearer = parkride.evaluate(**{**study, "capacity": 0}, site_fee=3 + filled.output["shadow_fee"][0])
    assert dearer.users == pytest.approx(40, abs=1e-4)


def test_the_users_fields_stay_and_give_way_to_ours():
    sites = points((5, 0), site=["A"], Rank=["first"], rank_2=[9], fid=[7])
    output = parkride.evaluate(**{**corridor(), "candidates": sites}).output
    assert output[["site", "Rank_3", "rank_2", "fid_2", "rank"]].to_numpy().tolist() == [["A", "first", 9, 7, 1]]


def test_when_nobody_switches_the_costs_are_itemised():
    with pytest.raises(InputError) as error:
        parkride.locate(**corridor(), p=1)
    assert "Driving costs 41.67: driving time 8.67, running the car 20.00, fixed extra cost 5.00, parking 8.00" in str(
        error.value
    )
    assert said([str(error.value)], "No trip is cheaper", "riding 18.72", "fare 6.00", "RAIL_SPEED", "CHEAPER_ONLY")


def test_no_feasible_plan_is_proven_so():
    with pytest.raises(InfeasibleError, match="CAPACITY") as error:
        api.run("locate", {**case("monocentric"), "P": 6, "CAPACITY": 500})
    assert error.value.proven


def test_the_articles_method_prints_its_stages():
    study = {**case("monocentric"), "METHOD": "concentration", "HC_RUNS": 6, "HC_RESTARTS": 2, "SEED": 3}
    result, again = api.run("locate", study), api.run("locate", study)
    stages = [line.split()[0] for line in result.log if line.startswith("    ")]
    assert stages == ["1"] * 6 + ["2"] * 2 + ["3"] * 2
    assert result.log == again.log
    assert result.users <= 5228.075 <= result.upper_bound + 0.01


@pytest.mark.parametrize("distance", ["euclidean", "network"])
def test_the_example_city_behaves_like_the_articles(distance):
    plans = parkride.plan(**parkride.examplecity(), distance=distance).output_plans
    assert len(plans) == 30
    assert plans["feasible"].all()
    assert 35 < plans["rate"].min() < 45
    assert 50 < plans["rate"].max() < 66


def test_the_example_city_is_laid_out_like_the_articles():
    city = parkride.examplecity(seed=5)
    centre = city.congestion.geometry[0].centroid
    km = pd.Series(city.zones.centroid.distance(centre) / 1000)
    assert km[:40].between(9, 15).all()
    assert (km[40:] <= 1.5).all()
    assert (city.candidates.distance(city.congestion.geometry[0]) / 1000).between(1, 1.5).all()
    assert (len(km), len(city.candidates), city.od["trips"].sum()) == (50, 25, 10_000)
    assert not np.allclose(city.candidates.geometry.x, parkride.examplecity(seed=6).candidates.geometry.x)
