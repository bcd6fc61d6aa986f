"""Dijkstra, contraction with a sweep, and NetworkX find the same paths, and the exported graphs hold them too."""

from dataclasses import fields

import networkx as nx
import numpy as np
import pytest
import shapely
from cities import case, corridor, lines, points, travel

import parkride
from parkride import Cancelled, Feedback, InputError
from parkride.solver.routing import networkx_router, paths

METHODS = ["dijkstra", "contraction", "small core", "targets in the core", "networkx"]


def router_for(method, monkeypatch):
    monkeypatch.setattr(paths, "MANY_SEARCHES", 10**9 if method == "dijkstra" else 0)
    monkeypatch.setattr(paths, "NODES_IN_A_SWEEP", 900)
    monkeypatch.setattr(paths, "MOST_ADDED", 0 if method == "small core" else 400)
    monkeypatch.setattr(paths, "MANY_WAYS_IN", 2 if method == "targets in the core" else 10**9)
    return "networkx" if method == "networkx" else "scipy"


@pytest.fixture(scope="module")
def city():
    """The example city, which has one-way roads and changes of line, with tolls and with times on some roads."""
    study = {name: layer for name, layer in parkride.examplecity().items() if name != "SURVEY"}
    rng, roads = np.random.default_rng(0), study["ROADS"]
    roads["toll"] = rng.choice([0, 0, 0, 1.5], len(roads))
    roads["minutes"] = np.where(rng.random(len(roads)) < 0.2, roads.length / 800, np.nan)
    return {**study, "ROAD_TOLL_FIELD": "toll", "ROAD_TIME_FIELD": "minutes"}


def grid_of_ties():
    """Many routes cost the same but differ in their toll, or in their waits and changes. Some roads cost nothing."""
    rng = np.random.default_rng(1)
    streets = [[(a[0] / 4, a[1] / 4), (b[0] / 4, b[1] / 4)] for a, b in nx.grid_2d_graph(9, 9).edges]
    crossings = [(x, y) for x in (0, 1, 2) for y in (0, 1, 2)]
    hops = [[a, b] for a, b in nx.grid_2d_graph(3, 3).edges]
    draw = {"t": [0, 1, 2], "toll": [0, 0, 1], "oneway": ["no", "no", "no", "yes"]}
    return {
        "zones": points(*crossings, people=[1] * 9),
        "candidates": points(*crossings),
        "stations": points(*crossings),
        "roads": lines(*streets, **{name: rng.choice(values, len(streets)) for name, values in draw.items()}),
        "rail": lines(*hops, line=range(12), minutes=rng.choice([1, 2, 3], 12), headway=rng.choice([2, 4], 12)),
        "zone_origins_field": "people", "zone_destinations_field": "people", "road_time_field": "t",
        "road_toll_field": "toll", "value_of_time": 60, "car_cost": 0, "ride_penalty": 1, "walk_penalty": 1,
        "transfer": 0, "max_walk": 100,
    }  # fmt: skip


def assert_same(one, other):
    for leg in ("drives", "accesses", "rides"):
        for field in fields(getattr(one, leg)):
            values = [getattr(getattr(skims, leg), field.name) for skims in (one, other)]
            np.testing.assert_allclose(*values, rtol=0, atol=1e-6, err_msg=f"{leg}.{field.name}")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("edges", "flip"), [(0, False), (150, True), (400, False), (900, True)])
def test_random_graphs_agree_with_floyd_warshall(method, edges, flip, monkeypatch):
    """With loops, parallel edges, edges of no cost, nodes that are not reached, and repeated sources and targets."""
    rng = np.random.default_rng(edges)
    (tail, head), cost = rng.integers(0, 150, (2, edges)), rng.random(edges) * (rng.random(edges) < 0.8)
    potential = rng.random(150)  # the total of its differences is the same on every path
    measures = np.array([2 * cost, potential[head] - potential[tail]])
    least = np.where(np.eye(150), 0, np.inf)
    np.minimum.at(least, (tail, head), cost)
    for middle in range(150):
        least = np.minimum(least, least[:, [middle]] + least[middle])
    sources, targets = [rng.integers(0, 150, count) for count in (60, 90)][:: -1 if flip else 1]
    found = paths.least_cost_paths(
        tail, head, cost, measures, sources, targets, Feedback(), router_for(method, monkeypatch)
    )
    least = least[np.ix_(sources, targets)]
    totals = np.where(np.isinf(least), 0, [2 * least, potential[targets] - potential[sources, None]])
    np.testing.assert_allclose(found, [least, *totals], atol=1e-12)


@pytest.mark.parametrize("name", ["city", "ties", "free roads"])
def test_every_method_gives_the_same_skims(name, city, monkeypatch):
    study = city if name == "city" else {**grid_of_ties(), "value_of_time": 60 * (name == "ties")}
    first, *others = (travel({**study, "router": router_for(method, monkeypatch)}).skims for method in METHODS)
    assert first.drives.toll.any() and first.rides.changes.any()
    for other in others:
        assert_same(first, other)


def test_the_networkx_router_searches_both_networks_with_networkx(monkeypatch):
    searched, search = [], nx.dijkstra_predecessor_and_distance
    monkeypatch.setattr(
        nx, "dijkstra_predecessor_and_distance", lambda graph, *a, **k: searched.append(graph) or search(graph, *a, **k)
    )
    monkeypatch.setattr(paths, "dijkstra", None)
    travel(corridor(roads=lines([(0, 0), (20, 0)]), rail=lines([(5, 0), (20, 0)]), router=1))
    assert len(set(map(id, searched))) == 2


@pytest.mark.parametrize("method", METHODS)
def test_progress_and_cancel(method, monkeypatch):
    node, done = np.arange(300), []
    monkeypatch.setattr(paths, "NODES_IN_A_BATCH", 900)
    router, feedback = router_for(method, monkeypatch), Feedback(done.append, is_cancelled=lambda: sum(done) > 1)
    with pytest.raises(Cancelled):
        paths.least_cost_paths(node, np.roll(node, 1), np.ones(300), np.ones((1, 300)), node, node, feedback, router)
    assert 0 < done[-1] < 0.5


def test_cancel_interrupts_one_long_search_by_networkx(monkeypatch):
    monkeypatch.setattr(networkx_router, "NODES_PER_CHECK", 10)
    node, checks = np.arange(300), iter(range(999))
    feedback = Feedback(is_cancelled=lambda: next(checks) > 10)
    with pytest.raises(Cancelled):
        paths.least_cost_paths(node, node + 1, np.ones(300), np.ones((1, 300)), node[:1], node, feedback, "networkx")


def totals(graph, starts, ends, names):
    """Sum these attributes along plain NetworkX's shortest paths."""
    found = np.full((len(names), len(starts), len(ends)), np.inf)
    for row, start in enumerate(starts):
        routes = nx.single_source_dijkstra_path(graph, start, weight="cost")
        for column, end in enumerate(ends):
            if end in routes:
                found[:, row, column] = [nx.path_weight(graph, routes[end], name) for name in names]
    return found


@pytest.mark.parametrize("change", [{}, {"STATIONS": None, "TRANSFER_PENALTY": 4}, {"THROUGH_ZONES": False}, "ties"])
def test_shortest_paths_on_the_exported_graphs_give_the_skims(change, city):
    study = grid_of_ties() if change == "ties" else {**city, **change}
    costs, roads, rail = travel(study), parkride.road_graph(**study), parkride.rail_graph(**study)
    skims, zones = costs.skims, costs.study.zones.labels
    origins = [("origin", zone) for zone in zones[skims.origins]]
    destinations = [("destination", zone) for zone in zones[skims.destinations]]
    sites = [("site", site) for site in costs.study.sites.labels]
    for graph, starts, ends, expected in (
        (roads, origins, destinations, skims.drives),
        (roads, origins, sites, skims.accesses),
        (rail, sites, destinations, skims.rides),
    ):
        names, used = [field.name for field in fields(expected)], np.isfinite(expected.minutes)
        found = dict(zip(names, totals(graph, starts, ends, names)))
        for name in names:
            np.testing.assert_allclose(found[name][used], getattr(expected, name)[used], atol=1e-6, err_msg=name)
        assert used.any() and (np.isinf(found["km"]) | (found["km"] < 0.5))[~used].all()
        assert all({"x", "y", "kind"} <= attributes.keys() for attributes in graph.nodes.values())


def test_the_road_graph_by_hand():
    roads = lines([(9, 9), (9, 8)], [(0, 0), (10, 0)], [(10, 0), (20, 0)], toll=[0, 0, 3]).to_crs(4326)
    graph = parkride.road_graph(roads, road_toll_field="toll", value_of_time=120)
    assert graph.graph["crs"] == roads.crs and (len(graph), graph.size()) == (3, 4)
    for tail, head, edge in graph.edges(data=True):
        ends = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (tail, head)]
        np.testing.assert_allclose(edge["geometry"].coords, ends)
        assert shapely.hausdorff_distance(edge["geometry"], roads.geometry[edge["row"]]) < 1e-7
        toll = roads["toll"][edge["row"]]
        found = [edge[name] for name in ("minutes", "km", "toll", "cost")]
        assert edge["kind"] == "road" and found == pytest.approx([10, 10, toll, 30 + toll], abs=1e-3)


@pytest.mark.parametrize("stations", [points((5, 0), (20, 0), (9, 9), name=["West", "East", "Lost"]), None])
def test_a_rail_graph_needs_no_zones_or_sites(stations):
    graph = parkride.rail_graph(lines([(5, 0), (20, 0)]), stations=stations, rail_speed=60)
    assert max(minutes for *_, minutes in graph.edges(data="minutes")) == pytest.approx(15, abs=1e-3)
    if stations is not None:
        stops = {(node["kind"], node.get("name")): number for number, node in graph.nodes.items()}
        cost = nx.shortest_path_length(graph, stops["changing", "West"], stops["alighted", "East"], "cost")
        assert cost == pytest.approx(2 + 1.2 * 15, abs=1e-3)


def test_the_graph_functions_are_public_and_need_their_network():
    assert {"road_graph", "rail_graph"} <= set(parkride.__all__) & set(dir(parkride))
    with pytest.raises(InputError, match="RAIL"):
        parkride.rail_graph(**case("monocentric"))
