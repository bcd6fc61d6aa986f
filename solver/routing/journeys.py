"""The graph of what a rider can do: walk, board, ride and change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..connections import FORBIDDEN, TIMED
from ..feedback import Feedback
from ..geometry.batches import matches
from ..study.rail import Rail
from .graph import Network
from .options import Riding
from .paths import least_cost_paths
from .road_network import arcs
from .skims import Rides, minutes_at
from .track import Track

# Tiny surcharges on the measures of a ride. Of two rides that cost the same they favour the shorter, which has the
# lower fare, and then the one with fewer changes, so that the choice does not depend on the router.
TIE_BREAKS = np.array([1.4e-10, 1e-7, 3.1e-10, 0, 5e-9])


class Walks(NamedTuple):
    """Straight walks between stops and places, which may be sites, zones or other stops."""

    place: np.ndarray
    stop: np.ndarray
    metres: np.ndarray

    def take(self, rows: np.ndarray, first_place: int = 0) -> Walks:
        """Select some walks, and number their places from `first_place`."""
        return Walks(self.place[rows] - first_place, self.stop[rows], self.metres[rows])


class Journeys:
    """The builder of the graph on which rides are routed.

    A node is a state of a rider. Each node of the track has two: on board, and standing there without riding. Each
    stop has three: on the platform before the first train, alighted, and changing to another train. Each site and
    each zone has one.

    Where the timetable has rules for the changes from a line, its riders do not join the others who have alighted at
    that stop. Each change that they can make is an edge of its own.
    """

    def __init__(self, track: Track, rail: Rail, stop: np.ndarray, node: np.ndarray, riding: Riding) -> None:
        """Add the edges for riding, boarding and alighting. `stop` and `node` pair the stops with track nodes."""
        self._riding, self._edges = riding, [np.empty((7, 0))]
        links = track.links
        km, timed = links.length / 1000, rail.minutes[links.feature]
        share = links.share_of(rail.layer.shapes)
        minutes = np.where(np.isnan(timed), minutes_at(rail.speed[links.feature], km), share * timed)
        link, tail, head, _ = arcs(links, rail.direction)
        self._add(tail, head, minutes[link], km[link])
        self._nodes, self._stop, self._node = links.node_count, stop, node
        # Boarding includes the first link, since the wait is that of the feature boarded.
        call, arc = matches(node, tail)
        wait = rail.wait[links.feature[link[arc]]]
        self._first_boardings = stop[call], head[arc], minutes[link[arc]], km[link[arc]], wait
        changed = wait * rail.change_share[links.feature[link[arc]]]
        self._add(self._changing(stop[call]), head[arc], minutes[link[arc]], km[link[arc]], wait=changed)
        self._changes, self._boarded_at, self._changed_wait = rail.changes, node[call], changed
        first_node, last_node = links.end_nodes(rail.layer.shapes)
        self._ruled_node, self._onward_node = last_node[rail.changes.arriving], first_node[rail.changes.leaving]
        self._is_ruled = np.isin(node, self._ruled_node)
        self._add(node[~self._is_ruled], self._alighted(stop[~self._is_ruled]))
        self._least_wait = np.full(len(node), np.inf)
        np.minimum.at(self._least_wait, call, wait)

    def _standing(self, node: np.ndarray) -> np.ndarray:
        return self._nodes + node

    def _platform(self, stop: np.ndarray) -> np.ndarray:
        return 2 * self._nodes + 3 * stop

    def _alighted(self, stop: np.ndarray) -> np.ndarray:
        return self._platform(stop) + 1

    def _changing(self, stop: np.ndarray) -> np.ndarray:
        return self._platform(stop) + 2

    def _add(
        self,
        tail: np.ndarray,
        head: np.ndarray,
        minutes: np.ndarray | float = 0,
        km: np.ndarray | float = 0,
        walk: np.ndarray | float = 0,
        wait: np.ndarray | float = 0,
        changes: int = 0,
    ) -> None:
        self._edges.append(np.array(np.broadcast_arrays(tail, head, minutes, km, walk, wait, changes), dtype=float))

    def _walk(self, walks: Walks, least: float) -> np.ndarray:
        """Return the minutes of each walk, which are never fewer than `least`."""
        return np.maximum(least, walks.metres / 1000 / self._riding.walk_speed * 60)

    def _add_ruled_changes(self, transfers: Walks, walks: np.ndarray) -> None:
        """Add an edge for each change from a node that has timetable rules. `walks` holds the transfers' minutes."""
        rules, (start, head, minutes, km, _) = self._changes, self._first_boardings
        node, stop = self._node[self._is_ruled], self._stop[self._is_ruled]
        call, transfer = matches(stop, transfers.place)
        at, boarding = matches(transfers.stop[transfer], start)
        # A rule may also join stations that are farther apart than riders would otherwise walk.
        rule, ruled_boarding = matches(self._onward_node, self._boarded_at)
        tail = np.r_[node[call[at]], self._ruled_node[rule]]
        walk = np.r_[walks[transfer[at]], np.full(len(rule), np.inf)]
        boarding = np.r_[boarding, ruled_boarding]
        wait, change = self._changed_wait[boarding], tail.astype(np.int64) * len(start) + boarding
        ruled, which = matches(change, change[len(at) :])
        kind, stated = rules.kind[rule[which]], rules.minutes[rule[which]]
        is_far = ~np.isin(change[ruled], change[: len(at)])
        usual_walk = np.where(is_far, np.maximum(stated, self._riding.transfer), walk[ruled])
        # At a timed transfer the onward train waits, so the stated time is always enough.
        walk[ruled] = np.where(kind == TIMED, np.minimum(usual_walk, stated), np.maximum(usual_walk, stated))
        wait[ruled] = np.where(kind == TIMED, np.minimum(stated - walk[ruled], wait[ruled]), wait[ruled])
        walk[ruled[(kind == FORBIDDEN) | np.isinf(usual_walk)]] = np.inf
        kept = np.isfinite(walk)
        boarding = boarding[kept]
        self._add(tail[kept], head[boarding], minutes[boarding], km[boarding], walk[kept], wait[kept], changes=1)

    def network(self, shape: tuple[int, int], access: Walks, transfers: Walks, egress: Walks) -> Network:
        """Add the walks, and return the finished graph. Call this only once.

        Parameters
        ----------
        shape : tuple of int
            The numbers of sites and of zones.
        access, transfers, egress : Walks
            The walks that join the stops to the sites, to each other and to the zones.

        Returns
        -------
        Network
            From the sites to the zones. Its cost is in minutes, and its measures are the fields of `Rides`.
        """
        riding, stops = self._riding, np.concatenate([self._stop, access.stop, transfers.stop, egress.stop])
        sites, zones = np.split(self._platform(stops.max(initial=0) + 1) + np.arange(sum(shape)), [shape[0]])
        to_stop, from_stop = self._walk(access, riding.site_walk), self._walk(egress, riding.egress_walk)
        changing = self._walk(transfers, riding.transfer)
        self._add(self._alighted(transfers.place), self._changing(transfers.stop), walk=changing, changes=1)
        self._add_ruled_changes(transfers, changing)
        self._add(sites[access.place], self._platform(access.stop), walk=to_stop)
        start, head, minutes, km, wait = (
            column[np.isin(self._first_boardings[0], access.stop)] for column in self._first_boardings
        )
        self._add(self._platform(start), head, minutes, km, wait=wait)
        self._add(self._alighted(egress.stop), zones[egress.place], walk=from_stop)
        at, call = matches(egress.stop, self._stop[self._is_ruled])
        self._add(self._node[self._is_ruled][call], zones[egress.place[at]], walk=from_stop[at])
        # A rider may also leave the stop without riding. Otherwise a ride out and back could count as park-and-ride.
        served = np.isfinite(self._least_wait)
        stop, node, wait = self._stop[served], self._node[served], self._least_wait[served]
        at, call = matches(access.stop, stop)
        self._add(sites[access.place[at]], self._standing(node[call]), walk=to_stop[at], wait=wait[call])
        near = np.isin(self._node, node[call])
        at, call = matches(egress.stop, self._stop[near])
        self._add(self._standing(self._node[near][call]), zones[egress.place[at]], walk=from_stop[at])

        edges = np.concatenate(self._edges, axis=1)
        prices = np.array([riding.ride_penalty, 0, riding.walk_penalty, 1, riding.transfer_penalty]) + TIE_BREAKS
        return Network(edges[0].astype(np.intp), edges[1].astype(np.intp), prices @ edges[2:], edges[2:], sites, zones)

    def track_states(self) -> dict[str, np.ndarray]:
        """Return the graph's node for each node of the track, by the rider's state."""
        node = np.arange(self._nodes)
        return {"on_board": node, "standing": self._standing(node)}

    def stop_states(self, stop_count: int) -> dict[str, np.ndarray]:
        """Return the graph's node for each stop, by the rider's state."""
        stop = np.arange(stop_count)
        return {"platform": self._platform(stop), "alighted": self._alighted(stop), "changing": self._changing(stop)}


def least_cost_rides(network: Network, router: str, feedback: Feedback) -> Rides:
    """Find the least-cost ride from each site to each zone on a graph from `Journeys.network`."""
    # Many states never occur, so the nodes are numbered again without gaps.
    nodes = network.tail, network.head, network.sources, network.targets
    number = np.cumsum(np.bincount(np.concatenate(nodes)) > 0, dtype=np.intp) - 1
    tail, head, sources, targets = (number[some] for some in nodes)
    cost, minutes, *others = least_cost_paths(
        tail, head, network.cost, network.measures, sources, targets, feedback, router
    )
    return Rides(np.where(np.isinf(cost), np.inf, minutes), *others)
