"""The graph of what a rider can do: walk, board, ride and change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..connections import FORBIDDEN, TIMED
from ..feedback import Feedback
from ..geometry.batches import matches
from ..study.rail import Rail
from .options import Riding
from .paths import least_cost_paths
from .road_network import arcs
from .skims import Rides, minutes_at
from .track import Track


class Walks(NamedTuple):
    """From sites, zones or stops, to stops."""

    place: np.ndarray
    stop: np.ndarray
    metres: np.ndarray

    def take(self, rows: np.ndarray, first_place: int = 0) -> Walks:
        return Walks(self.place[rows] - first_place, self.stop[rows], self.metres[rows])


class Journeys:
    """A rider is on board at a node of the track, alighted or changing at a stop, on a platform, or at a place.

    Where the timetable has rules for the changes from a line, its riders do not join the others who have alighted at
    that stop. Each change that they can make is an edge of its own.
    """

    def __init__(self, track: Track, rail: Rail, stop: np.ndarray, node: np.ndarray, riding: Riding) -> None:
        """`stop` and `node` pair each stop with its nodes of the track."""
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
        return np.maximum(least, walks.metres / 1000 / self._riding.walk_speed * 60)

    def _add_ruled_changes(self, transfers: Walks, walks: np.ndarray) -> None:
        """From the nodes that have rules to each link that riders may board. `walks` are the transfers' minutes."""
        rules, (start, head, minutes, km, _) = self._changes, self._first_boardings
        node, stop = self._node[self._is_ruled], self._stop[self._is_ruled]
        call, transfer = matches(stop, transfers.place)
        at, boarding = matches(transfers.stop[transfer], start)
        # A rule may also join stations that are further apart than riders would otherwise walk.
        rule, ruled_boarding = matches(self._onward_node, self._boarded_at)
        tail = np.r_[node[call[at]], self._ruled_node[rule]]
        walk = np.r_[walks[transfer[at]], np.full(len(rule), np.inf)]
        boarding = np.r_[boarding, ruled_boarding]
        wait, change = self._changed_wait[boarding], tail.astype(np.int64) * len(start) + boarding
        ruled, which = matches(change, change[len(at) :])
        kind, stated = rules.kind[rule[which]], rules.minutes[rule[which]]
        is_far = ~np.isin(change[ruled], change[: len(at)])
        usual_walk = np.where(is_far, np.maximum(stated, self._riding.transfer), walk[ruled])
        # A train that waits for another leaves time enough to reach it.
        walk[ruled] = np.where(kind == TIMED, np.minimum(usual_walk, stated), np.maximum(usual_walk, stated))
        wait[ruled] = np.where(kind == TIMED, np.minimum(stated - walk[ruled], wait[ruled]), wait[ruled])
        walk[ruled[(kind == FORBIDDEN) | np.isinf(usual_walk)]] = np.inf
        kept = np.isfinite(walk)
        boarding = boarding[kept]
        self._add(tail[kept], head[boarding], minutes[boarding], km[boarding], walk[kept], wait[kept], changes=1)

    def rides(
        self, shape: tuple[int, int], access: Walks, transfers: Walks, egress: Walks, feedback: Feedback
    ) -> Rides:
        """[sites, zones]"""
        riding, stops = self._riding, np.concatenate([self._stop, access.stop, transfers.stop, egress.stop])
        sites = self._platform(stops.max(initial=0) + 1) + np.arange(shape[0])
        zones = sites[-1] + 1 + np.arange(shape[1])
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
        # Going nowhere is a journey too. Where it is the best one, a ride out and back must not pass for P&R.
        served = np.isfinite(self._least_wait)
        stop, node, wait = self._stop[served], self._node[served], self._least_wait[served]
        at, call = matches(access.stop, stop)
        self._add(sites[access.place[at]], self._standing(node[call]), walk=to_stop[at], wait=wait[call])
        near = np.isin(self._node, node[call])
        at, call = matches(egress.stop, self._stop[near])
        self._add(self._standing(self._node[near][call]), zones[egress.place[at]], walk=from_stop[at])

        edges = np.concatenate(self._edges, axis=1)
        numbers = np.unique(np.r_[edges[0], edges[1], sites, zones], return_inverse=True)[1]
        tail, head, sources, targets = np.split(numbers, np.cumsum([edges.shape[1], edges.shape[1], len(sites)]))
        # The tiny price on km settles ties toward the lower fare.
        cost = riding.ride_penalty * edges[2] + riding.walk_penalty * edges[4] + edges[5] + 1e-7 * edges[3]
        cost += riding.transfer_penalty * edges[6]
        cost, minutes, *others = least_cost_paths(tail, head, cost, edges[2:], sources, targets, feedback)
        return Rides(np.where(np.isinf(cost), np.inf, minutes), *others)
