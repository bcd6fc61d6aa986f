"""The graph of what a rider can do: walk, board, ride and change."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

import networkx as nx
import numpy as np

from ..feedback import Feedback
from ..study.rail import Rail
from .options import Riding
from .paths import least_cost_paths
from .road_network import arcs
from .skims import Rides, minutes_at
from .track import Track

MEASURES = ("minutes", "km", "walk", "wait")


class Journeys:
    """The graph of a rider's moves. Plain numbers are nodes of the track, where the rider is on board."""

    def __init__(self, track: Track, rail: Rail, riding: Riding) -> None:
        self.graph = nx.DiGraph()
        self._riding = riding
        self._departures: dict[int, list[tuple[int, float, float, float]]] = defaultdict(list)
        links = track.links
        km, timed = links.length / 1000, rail.minutes[links.feature]
        share = links.share_of(rail.layer.shapes)
        minutes = np.where(np.isnan(timed), minutes_at(rail.speed[links.feature], km), share * timed)
        for link, tail, head in zip(*(values.tolist() for values in arcs(links, rail.direction))):
            self._add(tail, head, minutes[link], km[link])
            self._departures[tail].append((head, minutes[link], km[link], rail.wait[links.feature[link]]))

    def _add(
        self, tail: Hashable, head: Hashable, minutes: float = 0, km: float = 0, walk: float = 0, wait: float = 0
    ) -> None:
        # The tiny price on km settles ties toward the lower fare.
        cost = self._riding.ride_penalty * minutes + self._riding.walk_penalty * walk + wait + 1e-7 * km
        if cost < self.graph.get_edge_data(tail, head, {"cost": np.inf})["cost"]:
            self.graph.add_edge(tail, head, cost=cost, minutes=minutes, km=km, walk=walk, wait=wait)

    def _walk(self, metres: float, least: float) -> float:
        return max(least, metres / 1000 / self._riding.walk_speed * 60)

    def add_stop(self, stop: Hashable, node: int) -> None:
        # Boarding includes the first link, since the wait is that of the feature boarded.
        for head, minutes, km, wait in self._departures[node]:
            self._add(("platform", stop), head, minutes, km, wait=wait)
        self._add(node, ("alighted", stop))

    def add_transfer(self, one: Hashable, other: Hashable, metres: float) -> None:
        self._add(("alighted", one), ("platform", other), walk=self._walk(metres, self._riding.transfer))

    def add_access(self, site: int, stop: Hashable, nodes: Iterable[int], metres: float) -> None:
        walk = self._walk(metres, self._riding.site_walk)
        self._add(("site", site), ("platform", stop), walk=walk)
        # Going nowhere is a journey too. Where it is the best one, a ride out and back must not pass for P&R.
        for node in nodes:
            for *_, wait in self._departures[node]:
                self._add(("site", site), ("no ride", node), walk=walk, wait=wait)

    def add_egress(self, zone: int, stop: Hashable, nodes: Iterable[int], metres: float) -> None:
        for tail in (("alighted", stop), *(("no ride", node) for node in nodes)):
            self._add(tail, ("zone", zone), walk=self._walk(metres, self._riding.egress_walk))

    def rides(self, site_count: int, zone_count: int, feedback: Feedback) -> Rides:
        ends = [("site", site) for site in range(site_count)], [("zone", zone) for zone in range(zone_count)]
        self.graph.add_nodes_from([*ends[0], *ends[1]])
        number = {node: position for position, node in enumerate(self.graph)}
        edges = (
            np.array(
                [
                    [number[a], number[b], *(edge[key] for key in ("cost", *MEASURES))]
                    for a, b, edge in self.graph.edges.data()
                ]
            )
            .reshape(-1, 7)
            .T
        )
        sources, targets = (np.array([number[node] for node in nodes], dtype=int) for nodes in ends)
        tail, head = edges[:2].astype(int)
        cost, minutes, km, walk, wait = least_cost_paths(tail, head, edges[2], edges[3:], sources, targets, feedback)
        return Rides(np.where(np.isinf(cost), np.inf, minutes), km, walk, wait)
