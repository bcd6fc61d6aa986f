from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from cities import corridor, lines, points, said, travel

import parkride
from parkride import Feedback, InputError, api
from parkride.solver.cache import StageCache, same
from parkride.solver.costs.terms import TERMS
from parkride.solver.jobs.stages import build_model
from parkride.solver.routing import rail_layout

TRUNK = [(5, 0), (20, 0)]
ENDS = points((5, 0), (20, 0))
NAMED = {"rail_line_field": "line"}


def ride(rail, stations=ENDS, **more):
    """Minutes on board, km, minutes walked and minutes waited from the site to zone 2. Trains take a minute a km."""
    rides = travel(corridor(rail=rail, stations=stations, rail_speed=60, **more)).skims.rides
    return pytest.approx((rides.minutes[0, 0], rides.km[0, 0], rides.walk[0, 0], rides.wait[0, 0]), abs=2e-3)


def test_the_cost_of_a_ride_by_hand():
    costs = travel(
        corridor(
            site=(5, 1.2), work=(20, 0.4), rail=lines(TRUNK, every=[12]), stations=ENDS, rail_headway_field="every"
        )
    )
    assert costs.ride[0, 0] == pytest.approx(26 / 60 * (1.7 * (15 + 5) + 6 + 3 + 1.2 * 36) + 6, abs=1e-3)


def test_walks_take_at_least_their_minimum():
    assert ride(lines(TRUNK)) == (15, 15, 11 + 3, 2)


def test_the_best_station_need_not_be_the_nearest():
    stations = points((5, 0), (5.8, 0), (20, 0))
    assert ride(lines(TRUNK), stations) == (14.2, 14.2, 14, 2)


@pytest.mark.parametrize(
    "pieces",
    [
        [[(5, 0), (9, 0)], [(9.02, 0), (14, 0)], [(20, 0), (14.005, 0)]],
        [[(4, 0), (5.06, 0)], [(5.06, 0), (19.95, 0)], [(19.95, 0), (21, 0)]],
        [TRUNK, [(5, 0), (12, 0)], [(8, 0), (11, 0), (20, 0)]],
        [[(5, 0.008), (20, 0.008)], [(20, -0.008), (5, -0.008)]],
    ],
    ids=["gaps", "cuts beside stations", "overlaps", "two tracks"],
)
def test_untidy_track_rides_like_one_line(pieces):
    assert ride(lines(*pieces)) == (15, 15, 14, 2)


def test_a_gap_past_the_tolerance_stays_open():
    broken = lines([(5, 0), (9, 0)], [(9.04, 0), (20, 0)])
    with pytest.raises(InputError, match="No ride"):
        ride(broken)
    assert ride(broken, join_tolerance=50) == (15, 15, 14, 2)


def test_a_feature_for_each_direction_with_a_station_for_each_platform():
    rail = lines([(20, 0.01), (5, 0.01)], [(5, -0.01), (20, -0.01)], way=["forward"] * 2, v=[120, 30])
    platforms = points((5, 0.03), (5, -0.03), (20, 0.03), (20, -0.03))
    assert ride(rail, platforms, rail_direction_field="way", rail_speed_field="v") == (30, 15, 14, 2)


def test_a_station_serves_lines_within_100_m_and_the_others_are_named():
    stations = points((5, 0.09), (12, 0.15), (20, 0), name=["West", "Lost", "East"])
    feedback = Feedback()
    assert travel(corridor(rail=lines(TRUNK), stations=stations), feedback).skims.rides.km[0, 0] == pytest.approx(
        15, abs=1e-3
    )
    assert said(feedback.warnings, "100 m", "1 station", "'Lost'")


@pytest.mark.parametrize(("apart", "walk"), [(0, 3), (0.2, 3), (0.36, 4.5)])
def test_a_change_adds_a_walk_and_a_new_wait(apart, walk):
    rail = lines([(5, 0), (12, 0)], [(12 + apart, 0), (20, 0)], line=["a", "b"], every=[10, 6])
    stations = points((5, 0), (12, 0), (12 + apart, 0), (20, 0))
    assert ride(rail, stations, rail_headway_field="every", **NAMED) == (15 - apart, 15 - apart, 14 + walk, 5 + 3)


def test_there_is_no_change_between_stations_over_400_m_apart():
    with pytest.raises(InputError, match="No ride"):
        ride(lines([(5, 0), (12, 0)], [(12.45, 0), (20, 0)]), points((5, 0), (12, 0), (12.45, 0), (20, 0)))


def test_without_a_line_field_touching_features_are_one_line():
    assert ride(lines([(5, 0), (12, 0)], [(12, 0), (20, 0)], line=["a", "b"])) == (15, 15, 14, 2)


def test_lines_that_cross_have_no_interchange_without_a_station():
    with pytest.raises(InputError, match="No ride"):
        ride(lines([(5, 0), (22, 0)], [(20, -2), (20, 8)]), points((5, 0), (20, 6)), work=(20, 6))


def test_without_stations_people_board_at_the_nearest_point_and_change_where_lines_meet():
    rail = lines([(0, 0), (22, 0)], [(20, -2), (20, 8)], line=["a", "b"])
    assert ride(rail, None, site=(5, 1.2), work=(20.4, 6), **NAMED) == (21, 21, 15 + 3 + 5, 4)


def test_without_stations_people_change_where_lines_part():
    rail = lines([(5, 0), (12, 0), (12, -9)], [(9, 0), (12, 0), (20, 0)], line=["a", "b"], v=[60, 30])
    assert ride(rail, None, rail_speed_field="v", **NAMED) == (7 + 16, 15, 17, 4)


def test_an_express_passes_the_stations_between():
    courses = [[(5, 0), (12, 0), (20, 0)], [(5, 0), (12, 0)], [(12, 0), (20, 0)]]
    rail = lines(*courses, line="a", minutes=[10, 9, 11], headway=[8, 4, 20], direction="forward")
    stations = points((5, 0), (12, 0), (20, 0))
    assert ride(rail, stations) == (10, 15, 14, 4)
    assert ride(rail, stations, site=(12, 0)) == (11, 8, 14, 10)
    assert ride(rail, stations, work=(12, 0)) == (9, 7, 14, 2)


def test_a_planned_extension_without_times_joins_an_imported_line():
    rail = lines(
        [(5, 0), (12, 0)], [(12.01, 0), (20, 0)], line="a", minutes=[4, None], headway=6, direction=["forward", None]
    )
    rides = travel(corridor(rail=rail, stations=points((5, 0), (12, 0), (20, 0)), rail_speed=60)).skims.rides
    assert (rides.minutes[0, 0], rides.wait[0, 0]) == pytest.approx((12, 3), abs=0.02)


def test_a_one_way_line_is_not_ridden_backwards():
    with pytest.raises(InputError, match="No ride"):
        ride(lines(TRUNK, way=["backward"]), rail_direction_field="way")


@pytest.mark.parametrize(("km", "fare"), [(5.99, 2), (6, 4), (11.99, 4), (12, 6)])
def test_the_fare_goes_by_the_km_ridden(km, fare):
    course = [(5, 0), (5, 2), (3 + km, 2)]
    costs = travel(corridor(work=course[-1], rail=lines(course), stations=points(course[0], course[-1])))
    assert [costs.term(term)[0, 0] for term in TERMS if term.label == "fare"] == [fare]


@pytest.mark.parametrize("stations", [points((5, 0), (19, 0), (19.7, 0), (20, 0)), None])
def test_a_lot_beside_the_destination_is_not_park_and_ride(stations):
    study = corridor(rail=lines(TRUNK), stations=stations)
    costs = travel({**study, "candidates": points((5, 0), (20, 0.1), (19.7, 0))})
    assert np.isfinite(costs.ride[:, 0]).tolist() == [True, False, False]


def test_places_beyond_the_rail_are_named_and_the_run_goes_on():
    result = parkride.locate(
        points((0, 0), (20, 0), (20, 3), zone=[1, 2, 3]),
        points((5, 0), (9, 2), site=["near", "far"]),
        od=pd.DataFrame({"origin": 1, "destination": [2, 3], "trips": 100}),
        rail=lines(TRUNK),
        destination_fee=500,
        p=1,
    )
    assert (result.sites, result.users) == ("near", pytest.approx(100))
    assert said(result.warnings, "1 site", "'far'")
    assert said(result.warnings, "1 zone", "'3'", "50 %")
    assert result.output_candidates["reason"][1].startswith("Out of reach: no rail")


def test_euclidean_ignores_the_networks():
    study = corridor(
        rail=lines([(5, 0), (9, 9), (20, 0)]), roads=lines([(0, 0), (9, 9), (20, 0)]), distance="euclidean"
    )
    costs = travel(study)
    assert (costs.skims.drives.km[0, 0], costs.skims.rides.km[0, 0]) == pytest.approx((20, 15), abs=1e-3)


@pytest.mark.parametrize("stations", [points((5, 0), (10, 0), (20, 0), (9, 9)), None])
@pytest.mark.parametrize(
    ("change", "layouts"),
    [({"transfer_penalty": 9}, 1), ({"walk_speed": 2}, 1), ({"max_walk": 900}, 2), ({"join_tolerance": 5}, 2)],
)
def test_the_track_is_laid_again_only_if_its_layout_may_change(stations, change, layouts, monkeypatch):
    rail = lines([(5, 0), (10, 0)], [(10, 0), (20, 0)], line=["A", "B"])
    study = corridor(work=(20, 0.5), rail=rail, stations=stations, **NAMED)
    fresh, again, cache, laid, lay = Feedback(), Feedback(), StageCache(), [], rail_layout.lay_track
    expected = travel({**study, **change}, fresh).skims.rides
    monkeypatch.setattr(rail_layout, "lay_track", lambda *given: laid.append(1) or lay(*given))
    for parameters, feedback in ((study, Feedback()), ({**study, **change}, again)):
        model = build_model(replace(api.prepare("evaluate", parameters), cache=cache), feedback)[1]
    assert len(laid) == layouts
    assert same(model.costs.skims.rides, expected)
    assert again.warnings == fresh.warnings and set(fresh.log) <= set(again.log)


def test_the_typical_headway_leaves_out_the_codes_for_no_service():
    rail, feedback = lines(TRUNK, TRUNK, TRUNK, line=list("ABC"), headway=[600, 9999, 9999]), Feedback()
    travel(corridor(rail=rail, stations=ENDS, rail_headway_field="headway", **NAMED), feedback)
    assert said(feedback.warnings, "the typical headway is 600 minutes")


def test_the_log_names_the_layer_and_the_field_of_the_times():
    feedback = Feedback()
    travel(corridor(rail=lines(TRUNK, time=[15]), rail_time_field="time"), feedback)
    assert (
        "RAIL layer, field 'time': the times were read as minutes, which gives a typical speed of 60 km/h."
        in feedback.log
    )
