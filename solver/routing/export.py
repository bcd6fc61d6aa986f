"""The road and rail networks as NetworkX graphs, with the edges and costs that the routers search.

`parkride.road_graph` and `parkride.rail_graph` document the attributes.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ..feedback import Feedback
from ..geometry.links import end_points
from ..layer import Layer
from ..study.places import Places, names_in
from ..study.rail import Rail
from ..study.roads import Roads
from .driving import build_road_network
from .graph import Network, cheapest_edges
from .options import Driving, PathCost, Riding
from .rail_layout import lay_out
from .riding import rail_network
from .road_network import connected_roads

if TYPE_CHECKING:
    import networkx as nx

Reproject = Callable[[np.ndarray], np.ndarray]
"""Moves an array of Shapely geometries from the local frame to the graph's CRS."""

ITEMS_PER_CHECK = 10_000  # nodes or edges between two checks for Cancel


def road_digraph(
    roads: Roads,
    congestion: shapely.Geometry | None,
    zones: Places | None,
    sites: Places | None,
    driving: Driving,
    path_cost: PathCost,
    reproject: Reproject,
    feedback: Feedback,
) -> nx.DiGraph:
    """Build the graph on which drives are routed.

    Parameters
    ----------
    roads : Roads
    congestion : shapely.Geometry or None
        The area in which the congested speed applies.
    zones, sites : Places or None
        The places to connect to the roads.
    driving : Driving
    path_cost : PathCost
    reproject : callable
        Moves an array of geometries from the local frame to the graph's CRS.
    feedback : Feedback

    Returns
    -------
    networkx.DiGraph
    """
    drawing_gap = driving.join_tolerance if driving.join_crossings else None
    links, _ = connected_roads(roads, drawing_gap, feedback.part(0, 0.4))
    zone_xy, site_xy = _positions(zones), _positions(sites)
    origins, ends = np.arange(len(zone_xy)), np.arange(len(zone_xy) + len(site_xy))
    network, links, link, is_against, _ = build_road_network(
        roads, links, congestion, zone_xy, site_xy, origins, ends, driving, path_cost, feedback.part(0.4, 0.5)
    )
    lines = links.shapes[link]
    lines[is_against] = shapely.reverse(lines[is_against])
    road_nodes, first = np.unique(np.r_[network.tail[: len(link)], network.head[: len(link)]], return_index=True)

    builder = _Builder(reproject, feedback.part(0.5, 1))
    builder.add_nodes("road", road_nodes, end_points(lines).reshape(-1, 2)[first])
    builder.add_places("origin", network.sources, zones)
    builder.add_places("destination", network.targets[: len(zone_xy)], zones)
    builder.add_places("site", network.targets[len(zone_xy) :], sites)
    connectors = np.full(len(network.tail) - len(link), None)
    rows = np.where(links.closes_gap, np.array(None), roads.layer.table.index.to_numpy()[links.feature])[link]
    kinds = np.r_[np.where(links.closes_gap[link], "gap", "road"), np.full(len(connectors), "connector")]
    builder.add_edges(
        network,
        ("minutes", "km", "toll"),
        kind=kinds,
        row=np.r_[rows, connectors],
        geometry=np.r_[reproject(lines), connectors],
    )
    return builder.graph


def rail_digraph(
    rail: Rail,
    stations: Layer | None,
    zones: Places | None,
    sites: Places | None,
    riding: Riding,
    reproject: Reproject,
    feedback: Feedback,
) -> nx.DiGraph:
    """Build the graph on which rides are routed.

    Parameters
    ----------
    rail : Rail
    stations : Layer or None
    zones, sites : Places or None
        The places to connect to the stops.
    riding : Riding
    reproject : callable
        Moves an array of geometries from the local frame to the graph's CRS.
    feedback : Feedback

    Returns
    -------
    networkx.DiGraph
    """
    places = _positions(sites), _positions(zones)
    layout = lay_out(rail, stations, *places, riding.join_tolerance, riding.max_walk, feedback.part(0, 0.5))
    network, journeys = rail_network(rail, layout, riding)
    track, stops = layout.track, layout.stops
    links, used = track.links, np.unique(np.r_[network.tail, network.head])
    track_xy = np.zeros((links.node_count, 2))
    track_xy[np.r_[links.tail, links.head]] = end_points(links.shapes).reshape(-1, 2)
    names = np.full(len(stops), "") if stations is None else names_in(stations)

    builder = _Builder(reproject, feedback.part(0.5, 1))
    for kind, nodes in journeys.track_states().items():
        at = np.flatnonzero(np.isin(nodes, used))
        builder.add_nodes(kind, nodes[at], track_xy[at], line=track.line_of_node[at])
    for kind, nodes in journeys.stop_states(len(stops)).items():
        at = np.flatnonzero(np.isin(nodes, used) & ~np.isin(nodes, np.r_[network.sources, network.targets]))
        builder.add_nodes(kind, nodes[at], stops[at], stop=at, name=names[at])
    builder.add_places("site", network.sources, sites)
    builder.add_places("destination", network.targets, zones)
    builder.add_edges(network, ("minutes", "km", "walk", "wait", "changes"))
    return builder.graph


def _positions(places: Places | None) -> np.ndarray:
    return np.empty((0, 2)) if places is None else places.xy


class _Builder:
    """Fills a NetworkX graph from arrays. A place's node is named by its kind and id, and any other by its number."""

    def __init__(self, reproject: Reproject, feedback: Feedback) -> None:
        import networkx as nx  # slow to import, and most runs do not need it

        self.graph = nx.DiGraph()
        self._reproject, self._feedback = reproject, feedback
        self._names: dict[int, Hashable] = {}

    def add_places(self, kind: str, nodes: np.ndarray, places: Places | None) -> None:
        if places is not None:
            self._names.update(zip(nodes.tolist(), ((kind, str(label)) for label in places.labels)))
            self.add_nodes(kind, nodes, places.xy)

    def add_nodes(self, kind: str, nodes: np.ndarray, xy: np.ndarray, **columns: np.ndarray) -> None:
        x, y = shapely.get_coordinates(self._reproject(shapely.points(xy))).T
        for node, attributes in zip(self._named(nodes), self._rows({"x": x, "y": y, **columns})):
            self.graph.add_node(node, kind=kind, **attributes)

    def add_edges(self, network: Network, measures: tuple[str, ...], **columns: np.ndarray) -> None:
        """Add the cheapest of the network's edges from each node to each other node."""
        size = int(max(network.tail.max(), network.head.max())) + 1
        kept = cheapest_edges(network.tail, network.head, network.cost, size)
        columns = {"cost": network.cost, **dict(zip(measures, network.measures)), **columns}
        rows = self._rows({name: column[kept] for name, column in columns.items()})
        self.graph.add_edges_from(zip(self._named(network.tail[kept]), self._named(network.head[kept]), rows))
        self._feedback.progress(1)

    def _named(self, nodes: np.ndarray) -> list[Hashable]:
        return [self._names.get(node, node) for node in nodes.tolist()]

    def _rows(self, columns: dict[str, np.ndarray]) -> Iterable[dict[str, Any]]:
        """Yield the attributes of each item as plain Python values, without those that are None."""
        for done, values in enumerate(zip(*(column.tolist() for column in columns.values()))):
            if not done % ITEMS_PER_CHECK:
                self._feedback.check()
            yield {name: value for name, value in zip(columns, values) if value is not None}
