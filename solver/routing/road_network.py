"""The connected road network, and where zones and sites join it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.links import Links
from ..geometry.noding import NEAR_MISS, join_lines
from ..geometry.shapes import SLACK, pairs_within
from ..study.line_values import BACKWARD, BOTH, FORWARD
from ..study.problems import InputProblem
from ..study.roads import Roads
from ..wording import counted


@dataclass(frozen=True, eq=False)
class Connectors:
    """Straight ways from places to nodes. A place has none if it is too far, and several where roads are as near."""

    place: np.ndarray
    node: np.ndarray
    metres: np.ndarray


def arcs(links: Links, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The link, tail and head of each way in which a link may be travelled. `direction` is by feature."""
    ways = np.where(links.closes_gap, BOTH, direction[links.feature])
    along, against = np.flatnonzero(ways & FORWARD), np.flatnonzero(ways & BACKWARD)
    return (
        np.r_[along, against],
        np.r_[links.tail[along], links.head[against]],
        np.r_[links.head[along], links.tail[against]],
    )


def connected_roads(roads: Roads, feedback: Feedback) -> tuple[Links, InputProblem]:
    """The links of the longest part of the network in which one can drive from anywhere to anywhere; the rest."""
    links = join_lines(roads.layer.shapes, NEAR_MISS, feedback)
    link, tail, head = arcs(links, roads.direction)
    length = links.length
    in_main = _main_part(tail, head, length[link], links.node_count)
    is_open = np.bincount(link, minlength=len(links)) > 0
    keep = in_main[links.tail] & in_main[links.head] & is_open
    if not keep.any():
        raise InputError(
            f"No road of the {roads.layer.name} can be driven there and back. If each road is drawn once, set "
            "ROAD_DIRECTION to both; otherwise check ROAD_DIRECTION_FIELD."
        )
    feedback.info(
        f"Road network: {counted(int(keep.sum()), 'link')}, {length[keep].sum() / 1000:,.0f} km, with "
        f"{counted(int((links.closes_gap & keep).sum()), 'near miss', 'near misses')} joined."
    )
    cut_off = links.take(~keep & is_open & ~links.closes_gap)
    if len(cut_off):
        share = cut_off.length.sum() / length.sum()
        feedback.warn(
            f"{roads.layer.name}: left out {counted(len(cut_off), 'link')} ({100 * share:.1f} % of the length) on "
            "islands or one-way dead ends. The layer of input problems shows them."
            + (" Roads join only where they share a vertex: split them at junctions." if share > 0.3 else "")
        )
    rows = roads.layer.table.index.to_numpy()[cut_off.feature]
    reason = "Not connected both ways to the main road network"
    return links.take(keep), InputProblem.on_lines("road", rows, cut_off.shapes, reason)


def _main_part(tail: np.ndarray, head: np.ndarray, length: np.ndarray, size: int) -> np.ndarray:
    """Which nodes are in the strongly connected part with the most road."""
    if not len(tail):
        return np.zeros(size, dtype=bool)
    part = connected_components(csr_matrix((np.ones(len(tail)), (tail, head)), (size, size)), connection="strong")[1]
    return part == np.bincount(part[tail], length * (part[tail] == part[head])).argmax()


def connect(links: Links, xy: np.ndarray, reach: float, to_node: np.ndarray) -> tuple[Links, Connectors]:
    """Join each place to the nearest point along a link; to a node instead, if one is within its `to_node` metres."""
    points = shapely.points(xy)
    tree = shapely.STRtree(links.shapes)
    (found, _), distance = tree.query_nearest(points, return_distance=True, all_matches=False)
    nearest = np.empty(len(xy))
    nearest[found] = distance
    near = np.flatnonzero(nearest <= reach + SLACK)
    # All links as near as the nearest: the two directions of a street are often two features.
    place, link, metres = pairs_within(tree, points[near], np.maximum(nearest[near] + 0.01, to_node[near]))
    place = near[place]
    shapes = links.shapes[link]
    measure = shapely.line_locate_point(shapes, points[place])
    to_ends = links.distances_to_ends(link, points[place])
    to_end, nearest_end = to_ends.min(axis=0), np.full(len(xy), np.inf)
    np.minimum.at(nearest_end, place, to_end)
    at_node = (nearest_end <= to_node)[place]
    keep = np.where(at_node, to_end <= nearest_end[place] + 0.01, metres <= nearest[place] + 0.01)
    # Within the slack of an end is at it: a change of CRS must not put a place just inside a one-way street.
    at_node |= np.minimum(measure, shapely.length(shapes) - measure) <= SLACK
    measure = np.where(at_node, to_ends.argmin(axis=0) * shapely.length(shapes), measure)
    links, node = links.cut(link[keep], measure[keep])
    return links, Connectors(place[keep], node, np.where(at_node, to_end, metres)[keep])
