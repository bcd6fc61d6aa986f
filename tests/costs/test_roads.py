import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from cities import boxes, corridor, frame, lines, points, said, travel

import parkride
from parkride import Feedback, InputError
from parkride.solver.study.problems import problems_layer

LONG_WAY = [(0, 0), (0, 10), (20, 10), (20, 0)]  # 40 km


def drive(roads, **more):
    """Minutes and km from zone 1 to zone 2. Roads without a speed take a minute a km."""
    drives = travel(corridor(roads=roads, **{"site": (0, 1), **more})).skims.drives
    return pytest.approx((drives.minutes[0, 0], drives.km[0, 0]), abs=2e-3)


def test_a_place_joins_along_a_link_by_a_slow_connector():
    costs = travel(corridor(home=(2, 1), work=(17, -0.5), site=(6, 2), roads=lines([(0, 0), (20, 0)])))
    assert costs.skims.drives.km[0, 0] == pytest.approx(1 + 15 + 0.5, abs=1e-3)
    assert costs.skims.drives.minutes[0, 0] == pytest.approx(3 + 15 + 1.5, abs=1e-3)
    assert costs.skims.accesses.minutes[0, 0] == pytest.approx(3 + 4 + 6, abs=1e-3)


def test_a_street_drawn_once_for_each_direction_is_joined_both_ways():
    roads = lines([(20, 0), (0, 0)], [(0, 0), (20, 0)])
    assert drive(roads, home=(5, 0), work=(15, 0), road_direction="forward") == (10, 10)
    assert drive(roads, home=(15, 0), work=(5, 0), road_direction="forward") == (10, 10)


def test_roads_that_meet_at_inner_vertices_are_joined():
    roads = lines(LONG_WAY, [(0, 0), (10, 0), (10, -3)], [(10, 3), (10, 0), (20, 0)])
    assert drive(roads) == (20, 20)


@pytest.mark.parametrize(("gap", "km"), [(0.00003, 20), (0.0009, 20), (0.0015, 40)])
def test_a_gap_is_closed_up_to_a_metre(gap, km):
    assert drive(lines(LONG_WAY, [(0, 0), (10, 0)], [(10 + gap, 0), (20, 0)])) == (km, km)


def test_a_loose_end_joins_the_middle_of_another_link():
    roads = lines(LONG_WAY, [(0, 0), (9.9995, 0)], [(10, -5), (10, 5)], [(10.0005, 1), (20, 1)])
    assert drive(roads) == (22, 22)


def test_roads_that_cross_on_a_bridge_are_not_joined():
    assert drive(lines(LONG_WAY, [(0, 0), (12, -2)], [(8, -2), (20, 0)])) == (40, 40)


def test_a_bridge_made_of_two_features_does_not_join_the_road_below():
    roads = lines(LONG_WAY, [(0, 0), (15, 0)], [(10, -3), (10, 0)], [(10, 0), (10, 2), (20, 2)])
    assert drive(roads) == (40, 40)


def test_a_very_short_link_keeps_its_toll():
    roads = lines([(0, 0), (10, 0)], [(10, 0), (10.0005, 0)], [(10.0005, 0), (20, 0)], toll=[0, 7, 0])
    assert travel(corridor(roads=roads, road_toll_field="toll")).skims.drives.toll[0, 0] == pytest.approx(7)


def test_a_zone_skips_an_island_and_a_one_way_dead_end():
    roads = lines([(0, 2), (20, 2)], [(-1, 0.1), (1, 0.1)], [(20, 2), (20, 0.1)], oneway=["no", "no", "yes"])
    feedback = Feedback()
    costs = travel(corridor(roads=roads), feedback)
    assert costs.skims.drives.km[0, 0] == pytest.approx(24, abs=1e-3)
    assert said(feedback.warnings, "2 links", "cut off from the main network")
    assert problems_layer(costs.skims.problems).table["id"].tolist() == ["row 2", "row 3"]


def test_the_path_is_that_of_least_money_not_of_least_time():
    roads = lines(LONG_WAY, [(0, 0), (20, 0)], toll=[0, 25], speed=[60, 120])
    options = {"road_speed_field": "speed", "road_toll_field": "toll"}
    costs = travel(corridor(roads=roads, **options))
    assert costs.drive[0, 0] == pytest.approx(26 * 10 / 60 + 20 + 25 + 5 + 8, abs=1e-3)
    assert drive(roads, car_cost=0.2, **options) == (40, 40)


def test_congestion_caps_the_part_of_a_link_inside_but_not_a_slower_road_or_a_given_time():
    area, road = boxes((14, -1, 30, 1)), [(0, 0), (20, 0)]
    assert drive(lines(road), congestion=area) == (14 + 24, 20)
    assert drive(lines(road, kmh=[10]), congestion=area, road_speed_field="kmh") == (120, 20)
    assert drive(lines(road, t=[9]), congestion=area, road_time_field="t") == (9, 20)


def test_a_time_of_zero_is_valid_and_null_means_the_speed():
    roads = lines([(0, 0), (5, 0)], [(5, 0), (12, 0)], [(12, 0), (20, 0)], t=[0, None, 3])
    assert drive(roads, road_time_field="t", car_cost=0) == (10, 20)


def test_the_parts_of_a_feature_share_its_time():
    road = frame([shapely.MultiLineString([[(0, 0), (10, 0)], [(10, 0), (40, 0)]])], t=[8])
    assert drive(road, road_time_field="t") == (4, 20)


def test_time_may_be_worth_nothing():
    assert drive(lines(LONG_WAY, [(0, 0), (20, 0)], v=[999, 30]), road_speed_field="v", value_of_time=0) == (40, 20)


@pytest.mark.parametrize(("through", "minutes"), [(True, 10), (False, 20)])
def test_through_zones(through, minutes):
    roads = lines([(0, 0), (5, 0)], [(5, 0), (15, 0)], [(15, 0), (20, 0)], [(5, 0), (10, 1)], [(10, 1), (15, 0)])
    roads["t"] = [5, 10, 5, 0, 0]
    study = corridor(roads=roads, road_time_field="t", through_zones=through, site=(10, 1))
    costs = travel({**study, "zones": points((0, 0), (20, 0), (10, 1.002), zone=[1, 2, 3])})
    assert costs.skims.drives.minutes[0, 0] == pytest.approx(minutes, abs=1e-3)
    assert costs.skims.accesses.minutes[0, 0] == pytest.approx(5, abs=1e-3)


def test_a_place_far_from_the_roads_is_named_and_its_trips_count_in_the_total():
    result = parkride.evaluate(
        points((0, 0), (20, 0), (0, 9), zone=[1, 2, "far"]),
        points((5, 0), (5, 8), site=["A", "B"]),
        od=pd.DataFrame({"origin": [1, "far"], "destination": 2, "trips": [100, 300]}),
        roads=lines([(0, 0), (20, 0)]),
        destination_fee=500,
        output_problems=True,
    )
    assert (result.users, result.rate) == pytest.approx((100, 25))
    assert said(result.warnings, "MAX_SNAP", "'far'")
    assert said(result.warnings, "300 trips", "cannot be driven")
    assert result.output_problems[["kind", "id"]].to_numpy().tolist() == [["zone", "far"], ["site", "B"]]


def test_roads_that_lead_nowhere_are_refused():
    with pytest.raises(InputError, match="ROAD_DIRECTION to both"):
        travel(corridor(roads=lines([(0, 0), (20, 0)]), road_direction="forward"))


@pytest.mark.parametrize("seed", range(6))
def test_random_grids_agree_with_plain_networkx(seed):
    rng = np.random.default_rng(seed)
    streets = [pair for pair in nx.grid_2d_graph(7, 7).edges if rng.random() < 0.9]
    speed, toll = rng.uniform(10, 90, len(streets)), rng.choice([0, 0, 2.5], len(streets))
    oneway = rng.choice(["no", "no", "yes", "-1"], len(streets))
    graph = nx.DiGraph()
    for (a, b), kmh, fee, way in zip(streets, speed, toll, oneway):
        arcs = {"yes": [(a, b)], "-1": [(b, a)], "no": [(a, b), (b, a)]}[way]
        graph.add_edges_from(arcs, weight=26 / kmh + 1 + fee)
    main = sorted(max(nx.strongly_connected_components(graph), key=len))
    *zones, site = (main[at] for at in rng.choice(len(main), 9, replace=False))
    costs = travel(
        {
            "zones": points(*zones, people=[1] * 8),
            "candidates": points(site),
            "roads": lines(*streets, speed=speed, toll=toll, oneway=oneway),
            **dict.fromkeys(["zone_origins_field", "zone_destinations_field"], "people"),
            "road_speed_field": "speed",
            "road_toll_field": "toll",
        }
    )
    cost = dict(nx.all_pairs_dijkstra_path_length(graph))
    expected = [[np.inf if a == b else cost[a][b] + 13 for b in zones] for a in zones]
    np.testing.assert_allclose(costs.drive, expected, atol=1e-3)
    np.testing.assert_allclose(costs.access[:, 0], [cost[a][site] + 6 for a in zones], atol=1e-3)
