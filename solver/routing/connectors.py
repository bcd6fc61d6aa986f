"""Where zones and sites join the road network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry.batches import distinct_pairs
from ..geometry.links import Links
from ..geometry.noding import NEAR_MISS
from ..geometry.shapes import SLACK, pairs_within

STREET_DETOUR = 1000.0  # a place joins a street unless a motorway junction is this many metres nearer


@dataclass(frozen=True, eq=False)
class Connectors:
    """Straight connections from zones and sites to road nodes.

    A place has none if it is too far from the roads, and several if several roads are equally near.
    """

    place: np.ndarray
    node: np.ndarray
    metres: np.ndarray


def _nearest(tree: shapely.STRtree, points: np.ndarray) -> np.ndarray:
    """Return the distance from each point to the nearest shape of the tree."""
    (found, _), distance = tree.query_nearest(points, return_distance=True, all_matches=False)
    nearest = np.full(len(points), np.inf)
    nearest[found] = distance
    return nearest


def _links_near(
    tree: shapely.STRtree,
    rows: np.ndarray,
    points: np.ndarray,
    nearest: np.ndarray,
    places: np.ndarray,
    to_node: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find all links that are as near as the nearest, since each direction of a street is often a feature."""
    place, item, metres = pairs_within(tree, points[places], np.maximum(nearest[places] + 0.01, to_node[places]))
    return places[place], rows[item], metres


def _junctions(links: Links, among: np.ndarray) -> np.ndarray:
    """Return the points at which the links in this mask branch, end, or meet another link."""
    pairs = distinct_pairs(*np.sort(np.c_[links.tail, links.head][among]).T)
    is_junction = np.bincount(np.concatenate(pairs), minlength=links.node_count) != 2
    is_junction[np.r_[links.tail[~among], links.head[~among]]] = True
    ends = [
        shapely.get_point(links.shapes[among & is_junction[node]], end)
        for node, end in ((links.tail, 0), (links.head, -1))
    ]
    return np.concatenate(ends)


def connect(
    links: Links, is_motorway: np.ndarray, xy: np.ndarray, reach: float, to_node: np.ndarray
) -> tuple[Links, Connectors]:
    """Join each place to the nearest point along a link. It prefers a street, unless a motorway junction is far nearer.

    Parameters
    ----------
    links : Links
        The connected roads.
    is_motorway : ndarray of bool, shape (features,)
        The features that can be entered only at junctions.
    xy : ndarray, shape (places, 2)
        The positions of the places, in metres.
    reach : float
        The length of the longest connector, in metres.
    to_node : ndarray, shape (places,)
        A place joins an existing node instead, if one lies within so many metres.

    Returns
    -------
    links : Links
        The roads, cut where places join them.
    connectors : Connectors
    """
    points, fast = shapely.points(xy), is_motorway[links.feature]
    streets = np.flatnonzero(~fast)
    tree = shapely.STRtree(links.shapes[streets])
    nearest = _nearest(tree, points)
    on_street = nearest <= reach + SLACK
    to_junction = np.zeros(len(xy))
    if fast.any() and on_street.any():
        junctions = _junctions(links, fast)
        junctions = junctions[shapely.STRtree(junctions).nearest(points)]
        metres = shapely.distance(points, junctions)
        by_junction = on_street & ((nearest > metres + STREET_DETOUR) | (metres <= np.maximum(to_node, NEAR_MISS)))
        points[by_junction], to_junction[by_junction] = junctions[by_junction], metres[by_junction]
        on_street &= ~by_junction
    found = [_links_near(tree, streets, points, nearest, np.flatnonzero(on_street), to_node)]
    if fast.any() and not on_street.all():
        tree = shapely.STRtree(links.shapes)
        nearest[~on_street] = _nearest(tree, points[~on_street])
        rest = np.flatnonzero(~on_street & (nearest <= reach + SLACK))
        found.append(_links_near(tree, np.arange(len(links)), points, nearest, rest, to_node))
    place, link, metres = map(np.concatenate, zip(*found))
    shapes = links.shapes[link]
    measure = shapely.line_locate_point(shapes, points[place])
    to_ends = links.distances_to_ends(link, points[place])
    to_end, nearest_end = to_ends.min(axis=0), np.full(len(xy), np.inf)
    np.minimum.at(nearest_end, place, to_end)
    at_node = (nearest_end <= to_node)[place]
    keep = np.where(at_node, to_end <= nearest_end[place] + 0.01, metres <= nearest[place] + 0.01)
    # A point very near a link's end counts as at the end, or a change of CRS could move it into a one-way street.
    at_node |= np.minimum(measure, shapely.length(shapes) - measure) <= SLACK
    measure = np.where(at_node, to_ends.argmin(axis=0) * shapely.length(shapes), measure)
    links, node = links.cut(link[keep], measure[keep])
    return links, Connectors(place[keep], node, (np.where(at_node, to_end, metres) + to_junction[place])[keep])
