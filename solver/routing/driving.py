"""Drives on the road network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..feedback import Feedback
from ..geometry.inside import length_inside
from ..geometry.links import Links
from ..geometry.noding import NEAR_MISS
from ..geometry.shapes import SLACK
from ..messages import trn
from ..study.roads import Roads
from .connectors import Connectors, connect
from .graph import Network
from .options import Driving, PathCost
from .paths import least_cost_paths
from .road_network import arcs
from .skims import Drives, minutes_at

# Tiny surcharges on a minute, a km and a unit of toll. Of two paths that cost the same they favour the shorter, and
# then the one with less toll, so that the choice does not depend on the router.
TIE_BREAKS = np.array([1.4e-12, 1e-9, 3.1e-11])


class RoadNetwork(NamedTuple):
    """The roads with the connectors of the zones and sites, ready for routing.

    Attributes
    ----------
    network : Network
        Its measures are minutes, km and toll. Its first edges run along the links, and the others are connectors.
    links : Links
        The roads, cut where the connectors join them.
    link, is_against : ndarray
        For each of those first edges, its link and whether it runs against the link's line.
    connectors : Connectors
        Its places are the zones, followed by the sites.
    """

    network: Network
    links: Links
    link: np.ndarray
    is_against: np.ndarray
    connectors: Connectors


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
    """Find the least-cost drive from each origin to each end. The parameters are those of `build_road_network`.

    Returns
    -------
    drives : Drives, shape (origins, ends)
    is_far : ndarray of bool, shape (zones + sites,)
        The places that are too far from the roads to join them.
    """
    built = build_road_network(roads, links, congestion, zones, sites, origins, ends, driving, path_cost, feedback)
    network, is_far = built.network, np.bincount(built.connectors.place, minlength=len(zones) + len(sites)) == 0
    del built  # the search does not need the links
    return _route(network, _prices(path_cost), driving.router, feedback.part(0.07, 1)), is_far


def build_road_network(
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
) -> RoadNetwork:
    """Connect the zones and sites to the roads, and price every edge.

    Parameters
    ----------
    roads : Roads
        The speeds, times, tolls and directions of the features.
    links : Links
        The connected part of the roads, from `connected_roads`.
    congestion : shapely.Geometry or None
        The area in which the congested speed applies.
    zones, sites : ndarray, shape (n, 2)
        Their positions, in metres.
    origins, ends : ndarray of int
        The places at which drives start and end. The sites are numbered after the zones.
    driving : Driving
    path_cost : PathCost
    feedback : Feedback

    Returns
    -------
    RoadNetwork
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
    # A node that paths may not pass through is split in two: roads lead into one half, and out of the other.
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
    network = Network(tail, head, _prices(path_cost) @ measures, measures, leave[origins], arrive[ends])
    return RoadNetwork(network, links, link, way == 1, connectors)


def _prices(path_cost: PathCost) -> np.ndarray:
    """Return the cost of a minute, a km and a unit of toll."""
    return np.asarray(np.array([path_cost.value_of_time / 60, path_cost.car_cost, 1.0]) + TIE_BREAKS)


def _route(network: Network, prices: np.ndarray, router: str, feedback: Feedback) -> Drives:
    # Summing a measure takes time, so the minutes are derived from the cost unless they are worth almost nothing.
    summed = [row for row, needed in enumerate((prices[0] < 1e-3, True, network.measures[2].any())) if needed]
    cost, *totals = least_cost_paths(*network._replace(measures=network.measures[summed]), feedback, router)
    by_row = dict(zip(summed, totals))
    km, toll = by_row[1], by_row[2] if 2 in by_row else np.zeros(cost.shape)
    if 0 in by_row:
        return Drives(np.where(np.isinf(cost), np.inf, by_row[0]), km, toll)
    # The matrices may be large, so the cost is turned into minutes in place.
    cost -= prices[1] * km
    cost -= prices[2] * toll
    cost /= prices[0]
    return Drives(np.maximum(cost, 0, out=cost), km, toll)


def _link_measures(
    roads: Roads, links: Links, congestion: shapely.Geometry | None, congested_speed: float, feedback: Feedback
) -> np.ndarray:
    """Return the minutes, km and toll of each link, along its line and against it, in the shape (3, 2, links).

    A link that is part of a feature takes its share of that feature's time and toll.
    """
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
    """Return the nodes that lie within so many metres of a zone, and warn of the zones that have none."""
    own = (connectors.place < zone_count) & (connectors.metres <= reach + SLACK)
    if without := zone_count - len(np.unique(connectors.place[own])):
        feedback.warn(
            trn(
                "{THROUGH_ZONES} is off, but {count:,} zone has no road within {JOIN_TOLERANCE}, so no node is closed "
                "to through traffic for it. Use the travel model's centroids as the zones.",
                "{THROUGH_ZONES} is off, but {count:,} zones have no road within {JOIN_TOLERANCE}, so no node is "
                "closed to through traffic for them. Use the travel model's centroids as the zones.",
                without,
            )
        )
    return np.unique(connectors.node[own])
