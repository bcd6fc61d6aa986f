"""NetworkX and OSMnx graphs as road layers: a line for each edge, with fields that keep the graph's topology."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from ..solver.errors import InputError
from ..solver.feedback import Feedback
from ..solver.geometry.batches import in_batches
from ..solver.geometry.frame import DEGREES
from ..solver.geometry.links import end_points
from ..solver.layer import Layer
from ..solver.messages import Message, tr, trn
from ..solver.tables.units import AUTO
from ..solver.wording import some

if TYPE_CHECKING:
    import networkx as nx

FROM_NODE, TO_NODE, DIRECTION = "u", "v", "edge_direction"
OSMNX_TIME, OSMNX_SPEED = "travel_time", "speed_kph"
# Nodes at the same position are moved this far apart, about 2 cm, since a line of no length would be dropped.
SHIFT_IN_DEGREES, SHIFT_IN_METRES = 2e-7, 0.02
EDGES_PER_CHECK = 10_000  # between two checks for Cancel


def graph_layer(graph: nx.Graph, title: Message, feedback: Feedback) -> Layer:
    """Turn a graph into a layer of lines. The graph is not changed.

    Parameters
    ----------
    graph : networkx.Graph, DiGraph, MultiGraph or MultiDiGraph
        Its nodes have `x` and `y`, `lon` and `lat`, or `pos`. Its edges may have a `geometry`, as a Shapely line or as
        WKT. Numbers may be text, as they are in OSMnx's GraphML.
    title : Message
        The layer's name in messages.
    feedback : Feedback
        Receives the warnings, and is checked for Cancel.

    Returns
    -------
    Layer
        Its rows are in the order of `graph.edges`. Its fields are the edges' attributes, the numbers of their nodes,
        and their direction. Use it with `road_settings`.

    Raises
    ------
    InputError
        If the graph has no edges, if a node has no position, or if the CRS is unknown.
    """
    if not graph.number_of_edges():
        raise InputError(tr("{layer}: the graph has no edges. Choose a graph of roads.", layer=title))
    nodes = [node for node, degree in graph.degree if degree]
    number = {node: at for at, node in enumerate(nodes)}
    xy, crs = _positions(graph, nodes, title, feedback)
    ends, rows, is_one_way, undirected = [], [], [], 0
    for at, (tail, head, attributes) in enumerate(graph.edges(data=True)):
        if not at % EDGES_PER_CHECK:
            feedback.check()
        one_way = graph.is_directed()
        if not one_way and str(attributes.get("oneway")).lower() in ("true", "yes", "1"):
            # In an undirected graph, OSMnx records which way the street runs.
            stated = str(attributes.get("from")), str(attributes.get("to"))
            if stated == (str(head), str(tail)):
                tail, head = head, tail
            one_way = stated == (str(tail), str(head))
            undirected += not one_way
        ends.append((number[tail], number[head]))
        rows.append(attributes)
        is_one_way.append(one_way)
    if undirected:
        feedback.warn(
            trn(
                "{layer}: {count:,} edge is marked as one-way, but the graph is undirected, so it runs both ways. Use "
                "a directed graph to keep one-way streets.",
                "{layer}: {count:,} edges are marked as one-way, but the graph is undirected, so they run both ways. "
                "Use a directed graph to keep one-way streets.",
                undirected,
                layer=title,
            )
        )
    tails, heads = np.array(ends).T
    shapes = _lines(_drawn_lines(rows, title, feedback), xy[tails], xy[heads])
    table = _table(rows, feedback)
    table[FROM_NODE], table[TO_NODE], table[DIRECTION] = tails, heads, np.where(is_one_way, "forward", "both")
    return Layer(title, table, shapes, crs).take(shapely.length(shapes) > 0)  # without loops that have no geometry


def road_settings(layer: Layer, given: Mapping[str, Any]) -> dict[str, str]:
    """Return the parameters that make a layer from `graph_layer` behave as its graph, except those that are given."""
    settings = {"ROAD_DIRECTION_FIELD": DIRECTION}
    # Links that merely have a node in common could join at their other ends too. Levels are compared end by end.
    for kind in ("NODE", "LEVEL"):
        settings.update({f"ROAD_FROM_{kind}_FIELD": FROM_NODE, f"ROAD_TO_{kind}_FIELD": TO_NODE})
    time_field = given.get("ROAD_TIME_FIELD")
    # A congested area slows only the roads that have a speed and no time.
    needs_speeds = given.get("ROAD_SPEED_FIELD") or (given.get("CONGESTION") is not None and OSMNX_SPEED in layer.table)
    if not time_field and not needs_speeds and OSMNX_TIME in layer.table:
        time_field = settings["ROAD_TIME_FIELD"] = OSMNX_TIME
    settings = {name: value for name, value in settings.items() if not given.get(name)}
    if time_field == OSMNX_TIME and given.get("ROAD_TIME_UNIT") in (None, AUTO, 0):
        settings["ROAD_TIME_UNIT"] = "seconds"
    return settings


def _positions(graph: nx.Graph, nodes: list[Hashable], title: Message, feedback: Feedback) -> tuple[np.ndarray, Any]:
    """Return the coordinates of the nodes, no two of them the same, and their CRS."""
    attributes = [graph.nodes[node] for node in nodes]
    candidates = []
    for names in (("x", "y"), ("pos",), ("lon", "lat")):
        xy = np.array([_position(one, names) for one in attributes])
        candidates.append((~np.isfinite(xy).all(axis=1), names, xy))
        if not candidates[-1][0].any():
            break
    is_missing, names, xy = min(candidates, key=lambda candidate: candidate[0].sum())
    if is_missing.any():
        raise InputError(
            trn(
                "{layer}: {count:,} node has no position ({nodes}). Give every node the attributes 'x' and 'y', 'lon' "
                "and 'lat', or 'pos'.",
                "{layer}: {count:,} nodes have no position ({nodes}). Give every node the attributes 'x' and 'y', "
                "'lon' and 'lat', or 'pos'.",
                int(is_missing.sum()),
                layer=title,
                nodes=some(nodes[at] for at in np.flatnonzero(is_missing)),
            )
        )
    could_be_degrees = bool((np.abs(xy) <= (360, 90)).all())
    crs = DEGREES if "lon" in names else graph.graph.get("crs")
    if crs is None and not could_be_degrees:
        raise InputError(
            tr(
                "{layer}: the graph has no CRS, and its coordinates are not in degrees. Set the graph's attribute "
                "'crs', for example to 'EPSG:32616'.",
                layer=title,
            )
        )
    if crs is None:
        feedback.warn(
            tr("{layer}: the graph has no CRS, so its coordinates were read as longitude and latitude.", layer=title)
        )
    if old_style := re.fullmatch(r"(?i)(?:\{'init': '|\+init=)(epsg:\d+)(?:'\})?", str(crs)):  # from early OSMnx
        crs = old_style[1]
    repeats = pd.DataFrame(xy).groupby([0, 1], sort=False).cumcount().to_numpy()
    xy[:, 1] += repeats * (SHIFT_IN_DEGREES if could_be_degrees else SHIFT_IN_METRES)
    return xy, DEGREES if crs is None else crs


def _position(attributes: Mapping[str, Any], names: tuple[str, ...]) -> tuple[float, float]:
    """Read a node's coordinates from two attributes, or from one that holds a pair. They are NaN if it has none."""
    try:
        values = [attributes[name] for name in names] if len(names) == 2 else attributes[names[0]]
        if isinstance(values, str):
            values = values.strip("()[] ").replace(",", " ").split()
        return float(values[0]), float(values[1])
    except (LookupError, TypeError, ValueError):
        return np.nan, np.nan


def _drawn_lines(rows: list[Mapping[str, Any]], title: Message, feedback: Feedback) -> np.ndarray:
    """Return each edge's own geometry as a LineString, or None where it has none that can be used."""
    given = pd.Series([row.get("geometry") for row in rows], dtype=object).to_numpy()
    is_text = np.array([isinstance(value, str) for value in given])
    shapes = np.where(shapely.is_geometry(given), given, np.array(None))
    shapes[is_text] = in_batches(lambda texts: shapely.from_wkt(texts, on_invalid="ignore"), given[is_text], feedback)
    in_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[in_parts] = shapely.line_merge(shapes[in_parts])
    is_line = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(shapes)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    is_line[owner[~np.isfinite(xy).all(axis=1)]] = False
    if faulty := sum(value is not None and str(value) not in ("", "nan", "None") for value in given[~is_line]):
        feedback.warn(
            trn(
                "{layer}: the geometry of {count:,} edge is not a single line, so a straight line was used.",
                "{layer}: the geometry of {count:,} edges is not a single line, so straight lines were used.",
                faulty,
                layer=title,
            )
        )
    return np.where(is_line, shapes, np.array(None))


def _lines(drawn: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Make each edge's line, which runs from its start through the inner vertices of its own geometry to its end."""
    own = np.flatnonzero(~shapely.is_missing(drawn))
    lines, nodes = drawn[own], np.array([starts[own], ends[own]])
    along, against = (np.linalg.norm(end_points(lines) - way, axis=2).sum(axis=0) for way in (nodes, nodes[::-1]))
    lines[against < along] = shapely.reverse(lines[against < along])
    xy, line = shapely.get_coordinates(lines, return_index=True)
    is_inner = (np.diff(line, prepend=-1) == 0) & (np.diff(line, append=-1) == 0)
    edge = np.r_[np.arange(len(drawn)), own[line[is_inner]], np.arange(len(drawn))]
    order = np.argsort(edge, kind="stable")
    return np.asarray(shapely.linestrings(np.r_[starts, xy[is_inner], ends][order], indices=edge[order]))


def _table(rows: list[Mapping[str, Any]], feedback: Feedback) -> pd.DataFrame:
    """Make a field of each attribute. Lists become text, as in the layers that OSMnx exports."""
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row if name != "geometry"):
        feedback.check()
        column = pd.Series([_cell(row.get(name)) for row in rows], dtype=object)
        if pd.api.types.infer_dtype(column) != "boolean":
            with suppress(TypeError, ValueError, OverflowError):
                column = pd.to_numeric(column)
        columns[str(name)] = column
    table = pd.DataFrame(columns, index=range(len(rows)))
    # OpenStreetMap's "forward" is along the mapped way, against which OSMnx's reversed edges run.
    tags = ["maxspeed:forward", "maxspeed:backward"]
    if "reversed" in table and table.columns.isin(tags).any():
        limits = table.reindex(columns=tags).to_numpy(dtype=object)
        is_reversed = (table["reversed"].astype(str) == str(True)).to_numpy()
        table[tags] = np.where(is_reversed[:, None], limits[:, ::-1], limits)
    return table


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return None if value == "nan" else value  # OSMnx writes a missing value so in GraphML
    if isinstance(value, (list, tuple, set, np.ndarray)):
        return str([str(item) for item in value])
    return value if value is None or np.isscalar(value) else str(value)
