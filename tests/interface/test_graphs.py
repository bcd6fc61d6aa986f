"""NetworkX graphs and GraphML files as roads."""

import copy
import json

import networkx as nx
import numpy as np
import pytest
import shapely
from cities import CENTRE, CRS, boxes, case, corridor, lines, points, said, travel

import parkride
from parkride import Cancelled, Feedback, InputError
from parkride.cli.main import main

PLACES = {"home": (0, 0), "work": (20, 0), "north": (10, 7.5)}  # 20 km direct, and 25 km by the north


def graph_of(kind, edges, places=PLACES):
    graph = kind(crs=CRS)
    for node, km in places.items():
        graph.add_node(node, **dict(zip("xy", (CENTRE + 1000 * np.array(km)).tolist())))
    graph.add_edges_from(edges)
    return graph


def course(*km):
    return lines(km).geometry[0]


def drive(roads, **more):
    """Minutes and km from home to work. Roads without a speed take a minute a km."""
    drives = travel(corridor(roads=roads, site=(0, 1), **more)).skims.drives
    return pytest.approx((drives.minutes[0, 0], drives.km[0, 0]), abs=5e-3)


def warnings_of(roads):
    return parkride.evaluate(**corridor(roads=roads), destination_fee=99).warnings


def osmnx_graph(**direct):
    """A two-way street as OSMnx has it, with a footway and a one-way street that lead nowhere useful."""
    street = {"highway": ["primary", "secondary"], "maxspeed": ["50", "75"], "oneway": False, "osmid": [1, 2], **direct}
    bent = [(0, 0), (10, -7.5), (20, 0)]
    return graph_of(
        nx.MultiDiGraph,
        [
            ("home", "work", {**street, "reversed": True, "geometry": course(*bent)}),
            ("work", "home", {**street, "reversed": False, "geometry": course(*bent[::-1])}),
            ("home", "work", {"highway": "footway", "oneway": False, "maxspeed": np.nan}),
            ("work", "north", {"highway": "primary", "oneway": True, "reversed": [False, True], "maxspeed": "120"}),
            ("north", "home", {"highway": "primary", "oneway": True, "reversed": False, "maxspeed": "120"}),
        ],
    )


def saved(graph, path):
    """Write GraphML as OSMnx does, with every value as text."""
    graph = copy.deepcopy(graph)
    for attributes in (graph.graph, *graph.nodes.values(), *graph.edges.values()):
        attributes.update({name: str(value) for name, value in attributes.items()})
    nx.write_graphml(graph, path)
    return path


@pytest.mark.parametrize(("kind", "km"), [(nx.Graph, 20), (nx.MultiGraph, 20), (nx.DiGraph, 25), (nx.MultiDiGraph, 25)])
def test_directed_edges_are_one_way(kind, km):
    edges = [("home", "north"), ("north", "work"), ("work", "home")]
    assert drive(graph_of(kind, [(*edge, {"oneway": False}) for edge in edges])) == (km, km)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_best_of_parallel_edges_is_taken(kind):
    graph = graph_of(kind, [("home", "work", {"maxspeed": speed}) for speed in (30, 80, 40)] + [("work", "home")])
    assert drive(graph) == (15, 20)


@pytest.mark.parametrize(
    ("direct", "more", "minutes"),
    [
        ({}, {}, 30),
        ({"maxspeed:forward": "100", "maxspeed:backward": "25"}, {}, 60),
        ({"speed_kph": 75.0}, {}, 20),
        ({"speed_kph": 75.0, "travel_time": 1080.125}, {}, 18.002),
        ({"speed_kph": 75.0, "travel_time": 1080.0}, {"road_speed_field": "maxspeed"}, 30),
        ({"speed_kph": 75.0, "travel_time": 1080.0}, {"congestion": boxes((-9, -9, 30, 9))}, 100),
        ({"travel_time": 21.0}, {"road_time_unit": "minutes"}, 21),
        ({"travel_time": 1080.0, "peak": 40}, {"road_time_field": "peak"}, 40),
    ],
)
def test_the_attributes_of_osmnx_in_a_graph_and_in_graphml(direct, more, minutes, tmp_path):
    graph = osmnx_graph(**direct)
    before = str(list(graph.edges(data=True)))
    assert drive(graph, **more) == (minutes, 25)
    assert drive(saved(graph, tmp_path / "roads.graphml"), **more) == (minutes, 25)
    assert str(list(graph.edges(data=True))) == before


@pytest.mark.parametrize("names", ["xy", ("lon", "lat"), ("pos",)])
@pytest.mark.parametrize("crs", ["epsg:4326", {"init": "epsg:4326"}, None])
def test_the_ways_to_give_positions(names, crs):
    graph = nx.Graph([(0, 1)], crs=crs)
    for node, xy in enumerate(shapely.get_coordinates(points((0, 0), (20, 0)).to_crs(4326).geometry)):
        graph.nodes[node].update(zip(names, xy if len(names) == 2 else [xy]))
    graph.add_node("alone, and without a position")
    assert drive(graph) == (20, 20)
    assert said(warnings_of(graph), "no CRS") == (crs is None and "lon" not in names)


@pytest.mark.parametrize(
    ("geometry", "km"),
    [
        (course((20, 0), (10, 7.5), (0, 0)), 25),
        (course((0.01, 0), (10, 7.5), (20, 0.02)).wkt, 25),
        (shapely.MultiLineString([course((0, 0), (10, 7.5)), course((10, 7.5), (20, 0))]), 25),
        ("LINESTRING (", 20),
        (shapely.Point(0, 0), 20),
    ],
    ids=["backwards", "short of its nodes", "in parts", "damaged", "a point"],
)
def test_an_edge_runs_between_its_nodes_whatever_its_geometry(geometry, km):
    graph = graph_of(nx.DiGraph, [("home", "work", {"geometry": geometry}), ("work", "home")])
    assert drive(graph) == (km, km)
    assert said(warnings_of(graph), "1 edge", "straight line") == (km == 20)


@pytest.mark.parametrize("apart", [0, 0.0005])
def test_nodes_that_coincide_are_not_joined_even_if_they_have_a_neighbour_in_common(apart):
    places = {**PLACES, "below": (10, 0), "above": (10 + apart, 0)}
    edges = [("home", "below"), ("below", "north"), ("north", "above"), ("above", "work")]
    assert drive(graph_of(nx.Graph, edges, places)) == (35, 35)


def test_edges_that_share_an_inner_vertex_are_not_joined():
    edges = [
        ("home", "north", {"geometry": course((0, 0), (10, 0), (10, 7.5))}),
        ("north", "work", {"geometry": course((10, 7.5), (10, 0), (20, 0))}),
    ]
    assert drive(graph_of(nx.Graph, edges)) == (35, 35)


def test_an_edge_of_no_length_keeps_its_toll_and_a_loop_does_no_harm():
    places = {**PLACES, "a": (10, 0), "b": (10, 0)}
    graph = graph_of(nx.Graph, [("home", "a"), ("a", "b", {"toll": 4}), ("b", "work"), ("b", "b")], places)
    assert travel(corridor(roads=graph, road_toll_field="toll")).skims.drives.toll[0, 0] == pytest.approx(4)


@pytest.mark.parametrize(
    ("ends", "km"), [({"from": "work", "to": "home"}, 25), ({"from": "home", "to": "work"}, 20), ({}, 20)]
)
def test_a_one_way_street_in_an_undirected_graph(ends, km):
    graph = graph_of(nx.MultiGraph, [("home", "north"), ("north", "work"), ("home", "work", {"oneway": True, **ends})])
    assert drive(graph) == (km, km)
    assert said(warnings_of(graph), "undirected") == (not ends)


def test_an_exported_graph_can_be_used_as_roads():
    study = case("lattice")
    graph = parkride.road_graph(**{**study, "ZONES": None, "CANDIDATES": None})
    again = {**study, "ROADS": graph, "ROAD_SPEED_FIELD": None, "ROAD_DIRECTION_FIELD": None}
    np.testing.assert_allclose(travel({**again, "ROAD_TIME_FIELD": "minutes"}).drive, travel(study).drive, atol=1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda graph: graph.clear_edges(), "no edges"),
        (lambda graph: graph.nodes["work"].pop("x"), r"1 node has no position \('work'\)"),
        (lambda graph: graph.nodes["work"].update(x="east"), "1 node has no position"),
        (lambda graph: graph.graph.clear(), "no CRS"),
        (lambda graph: graph.graph.update(crs="EPSG:0"), "'EPSG:0' is not known"),
    ],
)
def test_a_graph_that_cannot_be_used(change, words):
    change(graph := osmnx_graph())
    with pytest.raises(InputError, match=words):
        drive(graph)


def test_only_the_roads_may_be_a_graph():
    with pytest.raises(InputError, match="RAIL cannot be a graph"):
        travel(corridor(rail=osmnx_graph()))


def test_graphml_on_the_command_line(tmp_path, capsys):
    study, roads = corridor(site=(10, -7.5)), saved(osmnx_graph(travel_time=1080.0), tmp_path / "Roads.GraphML")
    study["od"].to_csv(tmp_path / "od.csv", index=False)
    flags = ["--roads", str(roads), "--od", str(tmp_path / "od.csv"), "--destination-fee", "30", "--json"]
    for name in ("zones", "candidates"):
        study[name].to_file(tmp_path / f"{name}.gpkg")
        flags += [f"--{name}", str(tmp_path / f"{name}.gpkg")]
    assert main(["evaluate", *flags]) == 0
    expected = parkride.evaluate(**study, roads=osmnx_graph(travel_time=1080.0), destination_fee=30).users
    assert 0 < expected == pytest.approx(json.loads(capsys.readouterr().out)["USERS"])


def test_graphml_with_types_and_default_values(tmp_path):
    graph = graph_of(nx.Graph, [("home", "work"), ("home", "north", {"maxspeed": 20})])
    graph.graph["edge_default"] = {"maxspeed": 80}
    nx.write_graphml(graph, tmp_path / "roads.graphml")
    assert drive(tmp_path / "roads.graphml") == (15, 20)


ENTITIES = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(4))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: len(text) // 2], "cannot be read as GraphML"),
        (lambda text: "", "cannot be read as GraphML"),
        (lambda text: "<html/>", "cannot be read as GraphML"),
        (lambda text: text.replace('key="d1"', 'key="other"'), "cannot be read as GraphML"),
        (lambda text: f"<!DOCTYPE graphml [{ENTITIES}]>{text.replace('footway', '&e4;')}", "XML declarations"),
        (lambda text: f"<!--{' ' * 99_999}--><!DOCTYPE graphml [{ENTITIES}]>{text}", "XML declarations"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_damaged_or_hostile_graphml(damage, words, encoding, tmp_path):
    path = saved(osmnx_graph(), tmp_path / "roads.graphml")
    path.write_text(damage(path.read_text().partition("?>")[2]), encoding=encoding)
    with pytest.raises(InputError, match=f"roads.graphml.*{words}"):
        drive(path)


def test_reading_graphml_can_be_cancelled(tmp_path):
    with pytest.raises(Cancelled):
        parkride.road_graph(saved(osmnx_graph(), tmp_path / "a.graphml"), feedback=Feedback(is_cancelled=lambda: True))
