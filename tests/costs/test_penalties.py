"""The penalties on the drive to a lot, on short trips and on changes, by hand."""

import math

import networkx as nx
import numpy as np
import pytest
from cities import corridor, lines, points, travel

import parkride
from parkride import Feedback, InputError
from parkride.solver.routing import paths

# A minute is worth 1, and a km takes a minute by car and two by train.
PLAIN = {
    "value_of_time": 60, "car_cost": 0, "drive_extra": 0, "access_extra": 0, "destination_fee": 50, "site_fee": 0,
    "fares": 0, "rail_speed": 30, "site_walk": 0, "egress_walk": 0, "wait": 0, "schedule_delay": 0, "transfer": 0,
    "ride_penalty": 1, "theta": 0.1, "output_trips": True,
}  # fmt: skip


@pytest.mark.parametrize(
    ("change", "cost"),
    [
        ({}, 5 + 30),
        ({"access_penalty": 3}, 3 * 5 + 30),
        ({"short_trip_penalty": 60}, 35 + 60 * (1 - 20 / 24)),
        ({"short_trip_penalty": 60, "short_trip_km": 40}, 35 + 30),
        ({"short_trip_penalty": 60, "short_trip_km": 15}, 35),
        ({"access_penalty": 3, "short_trip_penalty": 60, "transfer_penalty": 9}, 15 + 30 + 10),
    ],
)
def test_the_cost_and_the_users(change, cost):
    for result in (
        parkride.evaluate(**corridor(**PLAIN, **change)),
        parkride.locate(**corridor(**PLAIN, **change), p=1),
    ):
        assert result.output_trips[["drive_cost", "pr_cost"]].to_numpy()[0] == pytest.approx([70, cost], abs=1e-3)
        assert result.users == pytest.approx(100 / (1 + math.exp(0.1 * (cost - 70))), abs=1e-3)


def test_they_count_in_what_is_cheaper_and_in_the_explanation():
    with pytest.raises(InputError, match=r"costs 75.00: driving time 25.00, penalty on short trips 20.00"):
        parkride.locate(**corridor(**PLAIN, access_penalty=5, short_trip_penalty=120), p=1)


def test_the_access_penalty_does_not_change_the_road_taken():
    roads = lines([(0, 0), (5, 0)], [(0, 0), (0, 2), (5, 2), (5, 0)], [(5, 0), (20, 0)], maxspeed=[30, 90, 60])
    for penalty in (1, 9):  # at 9, the fast way round would cost less
        assert travel(corridor(roads=roads, access_penalty=penalty)).skims.accesses.km[0, 0] == pytest.approx(5)


@pytest.mark.parametrize(("penalty", "cost"), [(0, 30), (4, 34), (25, 36)])
def test_riders_pay_for_a_change_or_avoid_it(penalty, cost):
    rail = lines(
        [(5, 0), (10, 0)], [(10, 0), (20, 0)], [(5, 0), (12.5, 5), (20, 0)], line=list("ABC"), time=[10, 20, 36]
    )
    study = corridor(
        rail=rail, stations=points((5, 0), (10, 0), (20, 0)), rail_line_field="line", rail_time_field="time"
    )
    assert travel({**study, **PLAIN, "transfer_penalty": penalty}).ride[0, 0] == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_paths_on_a_contracted_graph_are_those_of_networkx(seed, monkeypatch):
    monkeypatch.setattr(paths, "MANY_SEARCHES", 0)
    rng = np.random.default_rng(seed)
    tail, head, cost, km = *rng.integers(0, 120, (2, 330)), *rng.random((2, 330))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(120))
    graph.add_edges_from((a, b, {"cost": c, "km": d}) for a, b, c, d in zip(tail, head, cost, km))
    found = paths.least_cost_paths(tail, head, cost, km[None], np.arange(8), np.arange(5, 25), Feedback())
    for source in range(8):
        costs, routes = nx.single_source_dijkstra(graph, source, weight="cost")
        for column, target in enumerate(range(5, 25)):
            route = routes.get(target, [])
            length = sum(min(graph[a][b].values(), key=lambda e: e["cost"])["km"] for a, b in zip(route, route[1:]))
            assert found[:, source, column] == pytest.approx([costs.get(target, np.inf), length])
