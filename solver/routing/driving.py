"""Drives on the road network."""

from __future__ import annotations

import numpy as np
import shapely

from ..feedback import Feedback
from ..geometry.inside import length_inside
from ..geometry.links import Links
from ..geometry.noding import NEAR_MISS
from ..geometry.shapes import SLACK
from ..study.roads import Roads
from ..wording import counted
from .connectors import Connectors, connect
from .options import Driving, PathCost
from .paths import least_cost_paths
from .road_network import arcs
from .skims import Drives, minutes_at

TIE_BREAK = 1e-9  # money per km: of two paths that cost the same, the shorter


def road_drives(
    roads: Roads,
    links: Links,
    congestion: shapely.Geometry | None,
    zones: np.ndarray,
    sites: np.ndarray,
    origins: np.ndarray,
    ends: np.ndarray,
    driving: Driving,
    path_cost: PathCost,
    feedback: Feedback,
) -> tuple[Drives, np.ndarray]:
    """The drives from some zones to some places, and which places are off the roads.

    `zones` and `sites` are positions. In `origins` and `ends`, sites are numbered after zones.
    """
    xy, zone_count = np.r_[zones, sites], len(zones)
    own_node = 0.0 if driving.through_zones else max(driving.join_tolerance, NEAR_MISS)
    to_node = np.where(np.arange(len(xy)) < zone_count, own_node, 0.0)
    links, connectors = connect(links, roads.is_motorway, xy, driving.max_snap, to_node)
    feedback.progress(0.04)
    link, tail, head, way = arcs(links, roads.direction)
    measures = _link_measures(roads, links, congestion, driving.congested_speed, feedback)[:, way, link]

    # A place has one node to leave from and another to arrive at, so that no path uses its connectors as a road.
    nodes = links.node_count
    leave, arrive = nodes + np.arange(len(xy)), nodes + len(xy) + np.arange(len(xy))
    exit_of = np.arange(nodes)
    if not driving.through_zones:
        blocked = _own_nodes(connectors, zone_count, own_node, feedback)
        exit_of[blocked] = nodes + 2 * len(xy) + np.arange(len(blocked))
    km = connectors.metres / 1000
    off_road = np.array([minutes_at(driving.connector_speed, km), km, np.zeros(len(km))])
    out, into = (np.flatnonzero(np.isin(connectors.place, places)) for places in (origins, ends))
    at_exit = into[exit_of[connectors.node[into]] >= nodes]  # a site on a zone's own node
    edges = [
        (exit_of[tail], head, measures),
        (leave[connectors.place[out]], exit_of[connectors.node[out]], off_road[:, out]),
        (connectors.node[into], arrive[connectors.place[into]], off_road[:, into]),
        (exit_of[connectors.node[at_exit]], arrive[connectors.place[at_exit]], off_road[:, at_exit]),
    ]
    tail, head, measures = (np.concatenate(column, axis=-1) for column in zip(*edges))
    drives = _route(path_cost, tail, head, measures, leave[origins], arrive[ends], feedback.part(0.07, 1))
    return drives, np.bincount(connectors.place, minlength=len(xy)) == 0


def _route(
    path_cost: PathCost,
    tail: np.ndarray,
    head: np.ndarray,
    measures: np.ndarray,
    sources: np.ndarray,
    targets: np.ndarray,
    feedback: Feedback,
) -> Drives:
    prices = np.array([path_cost.value_of_time / 60, path_cost.car_cost + TIE_BREAK, 1.0])
    # Each total along the paths takes time, so one that the others imply is not summed.
    summed = [row for row, needed in enumerate((prices[0] < 1e-3, True, measures[2].any())) if needed]
    cost, *totals = least_cost_paths(tail, head, prices @ measures, measures[summed], sources, targets, feedback)
    by_row = dict(zip(summed, totals))
    km, toll = by_row[1], by_row.get(2, np.zeros(cost.shape))
    minutes = by_row[0] if 0 in by_row else np.maximum(cost - prices[1] * km - toll, 0) / prices[0]
    return Drives(np.where(np.isinf(cost), np.inf, minutes), km, toll)


def _link_measures(
    roads: Roads, links: Links, congestion: shapely.Geometry | None, congested_speed: float, feedback: Feedback
) -> np.ndarray:
    """[3, 2, links]: minutes, km and toll each way. A part of a feature takes its share of the time and toll."""
    length, speed = links.length, roads.speed[:, links.feature]
    share = links.share_of(roads.layer.shapes)
    minutes = minutes_at(speed, length / 1000)
    if congestion is not None:
        slow_km = length_inside(links.shapes, congestion, feedback) / 1000
        minutes += slow_km * (60 / np.minimum(speed, congested_speed) - 60 / speed)
    timed = roads.minutes[:, links.feature]
    return np.array(
        [
            np.where(np.isnan(timed), minutes, share * timed),
            np.tile(length / 1000, (2, 1)),
            share * roads.toll[:, links.feature],
        ]
    )


def _own_nodes(connectors: Connectors, zone_count: int, reach: float, feedback: Feedback) -> np.ndarray:
    own = (connectors.place < zone_count) & (connectors.metres <= reach + SLACK)
    without = zone_count - len(np.unique(connectors.place[own]))
    if without:
        feedback.warn(
            f"THROUGH_ZONES is off, but no road is within JOIN_TOLERANCE of {counted(without, 'zone')}, so no node is "
            "closed for them. Use the travel model's centroids as the zones."
        )
    return np.unique(connectors.node[own])
