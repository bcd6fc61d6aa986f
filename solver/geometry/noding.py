"""Joining lines into a network. They join where they share a vertex or nearly touch, but not where they only cross."""

from __future__ import annotations

from functools import reduce

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..feedback import Feedback
from .batches import distinct_pairs, in_batches
from .links import SAME_POINT, Links, split_at_nodes
from .shapes import SLACK, pairs_within

NEAR_MISS = 1.0  # metres; line ends this close are joined even if neither is a dead end
BATCH = 50_000


def join_lines(
    shapes: np.ndarray,
    tolerance: float,
    feedback: Feedback,
    group: np.ndarray | None = None,
    sealed: np.ndarray | None = None,
) -> Links:
    """Build the links of a network from lines, and close small gaps between them.

    Parameters
    ----------
    shapes : ndarray of Geometry, shape (features,)
        Lines or multi-lines, in metres.
    tolerance : float
        The widest gap, in metres, that is closed between a dead end and another line.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.
    group : ndarray of int, shape (features,), optional
        Features join only if they are in the same group. By default all are in one.
    sealed : ndarray of bool, shape (features,), optional
        The features that join others only at their own ends.

    Returns
    -------
    Links
        The stretches between nodes, followed by a link for each gap that was closed.
    """
    group = np.zeros(len(shapes), dtype=int) if group is None else group
    sealed = np.zeros(len(shapes), dtype=bool) if sealed is None else sealed
    xy, line, feature = _vertices(shapes, feedback)
    feedback.progress(0.2)
    is_end = np.r_[True, np.diff(line) != 0] | np.r_[np.diff(line) != 0, True]
    place = _position_numbers(xy, group[feature[line]], feedback)
    may_join = is_end | ~sealed[feature[line]]
    is_node = is_end | (may_join & (np.bincount(place[may_join], minlength=len(xy))[place] > 1))
    # NumPy 1 on Windows defaults to 32-bit integers, in which the key of a pair of nodes would overflow.
    node = np.where(
        is_node, np.cumsum(np.bincount(place[is_node], minlength=len(xy)) > 0, dtype=np.int64)[place] - 1, -1
    )
    node_xy, node_feature = np.empty((node.max() + 1, 2)), np.empty(node.max() + 1, dtype=int)
    node_xy[node[is_node]], node_feature[node[is_node]] = xy[is_node], feature[line[is_node]]
    feedback.progress(0.4)
    batches = []
    for part in np.split(np.arange(len(xy)), np.searchsorted(line, np.arange(BATCH, line[-1], BATCH))):
        feedback.check()
        pieces, tail, head, parent = split_at_nodes(xy[part], line[part], node[part])
        batches.append(Links(pieces, tail, head, feature[parent], np.zeros(len(tail), dtype=bool)))
    links = reduce(Links.plus, batches)
    feedback.progress(0.6)
    ends = np.flatnonzero(np.bincount(node[is_end]))
    dead_ends = _dead_ends(links)
    near = _end_to_end(node_xy, group[node_feature], ends, dead_ends, tolerance)
    # A very short link joins its own ends already, and may have a toll or a direction.
    short = links.take(links.length <= 2 * tolerance)
    pair_key = np.array([len(node_xy), 1], dtype=np.int64)
    near = near[~np.isin(near @ pair_key, np.sort(np.c_[short.tail, short.head]) @ pair_key)]
    feedback.progress(0.8)
    links, reaching, reached, feet = _end_to_link(
        links, node_xy, dead_ends, group[node_feature], group, sealed, tolerance
    )
    tail, head = np.r_[near[:, 0], reaching], np.r_[near[:, 1], reached]
    if not len(tail):
        return links
    gaps = shapely.linestrings(np.stack([node_xy[tail], np.r_[node_xy[near[:, 1]], feet]], axis=1))
    return links.plus(Links(gaps, tail, head, node_feature[tail], np.ones(len(tail), dtype=bool)))


def clusters(count: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Label the connected components of a graph with `count` nodes and the edges ``(a[i], b[i])``."""
    graph = coo_matrix((np.ones(len(a)), (a, b)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _vertices(shapes: np.ndarray, feedback: Feedback) -> tuple[np.ndarray, ...]:
    """Return each vertex's position and line, and each line's feature. Every part of a feature is a line."""
    feature = np.repeat(np.arange(len(shapes)), shapely.get_num_geometries(shapes))
    lines = in_batches(shapely.get_parts, shapes, feedback)
    real = shapely.length(lines) > 0
    xy, line = shapely.get_coordinates(lines[real], return_index=True)
    moved = np.r_[True, (np.diff(line) != 0) | np.diff(xy, axis=0).any(axis=1)]
    return xy[moved], line[moved], feature[real]


def _position_numbers(xy: np.ndarray, group: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Number the vertices so that those of one group at the same point share a number."""
    place = group.astype(np.int64)
    for axis in np.round(xy / SAME_POINT).astype(np.int64).T:
        feedback.check()
        place = np.unique(place * (np.ptp(axis) + 1) + (axis - axis.min()), return_inverse=True)[1]
    return place


def _dead_ends(links: Links) -> np.ndarray:
    """Return the nodes with a single neighbour, even if a link for each direction leads to it."""
    node, other = np.r_[links.tail, links.head], np.r_[links.head, links.tail]
    any_neighbour = np.full(links.node_count, -1)
    any_neighbour[node] = other
    more = np.bincount(node, (other != any_neighbour[node]) | (other == node), links.node_count)
    return np.flatnonzero((more == 0) & (any_neighbour >= 0))


def _end_to_end(
    node_xy: np.ndarray, node_group: np.ndarray, ends: np.ndarray, dead_ends: np.ndarray, tolerance: float
) -> np.ndarray:
    """Return the pairs of one group's nodes to join: ends that nearly coincide, and dead ends within the tolerance."""
    pairs = [
        nodes[cKDTree(node_xy[nodes], balanced_tree=False).query_pairs(reach + SLACK, output_type="ndarray")]
        for nodes, reach in ((ends, min(NEAR_MISS, tolerance)), (dead_ends, tolerance))
    ]
    one, other = np.concatenate(pairs).T
    together = node_group[one] == node_group[other]
    return np.column_stack(distinct_pairs(one[together], other[together]))


def _end_to_link(
    links: Links,
    node_xy: np.ndarray,
    dead_ends: np.ndarray,
    node_group: np.ndarray,
    group: np.ndarray,
    sealed: np.ndarray,
    tolerance: float,
) -> tuple[Links, np.ndarray, np.ndarray, np.ndarray]:
    """Split the links where a dead end comes within the tolerance of them.

    The result is the new links, those dead ends, the nodes that they reach, and the positions of those nodes.
    """
    open_links = np.flatnonzero(~sealed[links.feature])
    points = shapely.points(node_xy[dead_ends])
    end, item, _ = pairs_within(shapely.STRtree(links.shapes[open_links]), points, tolerance + SLACK)
    link, node = open_links[item], dead_ends[end]
    measure = shapely.line_locate_point(links.shapes[link], points[end])
    other = (links.tail[link] != node) & (links.head[link] != node) & (group[links.feature[link]] == node_group[node])
    other &= ~np.isin(links.node_at(link, measure), dead_ends)  # those are joined end to end
    link, node, measure = link[other], node[other], measure[other]
    feet = shapely.get_coordinates(shapely.line_interpolate_point(links.shapes[link], measure))
    links, reached = links.cut(link, measure)
    return links, node, reached, feet
