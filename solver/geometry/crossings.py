"""Finding and joining links that cross without a node, as hand-drawn roads often do."""

from __future__ import annotations

import numpy as np
import shapely

from ..feedback import Feedback
from .links import Links, end_points
from .noding import clusters

_BATCH, _PAIRS = 1000, 10_000  # the links, and the pairs of links, between two checks for Cancel


def crossing_pairs(links: Links, at_grade: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Find the pairs of links that cross each other.

    Parameters
    ----------
    links : Links
        The network. Links that close a gap are ignored.
    at_grade : ndarray of bool, shape (features,)
        Which features are at ground level. Only their links are considered.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    ndarray of int, shape (2, pairs)
        The indices of the two links. Each pair appears once.
    """
    rows = np.flatnonzero(at_grade[links.feature] & ~links.closes_gap)
    shapes = links.shapes[rows]
    tree, found = shapely.STRtree(shapes), [np.empty((2, 0), dtype=np.intp)]
    ends, is_straight = end_points(shapes), shapely.get_num_coordinates(shapes) == 2
    for start in range(0, len(rows), _BATCH):
        pairs = tree.query(shapes[start : start + _BATCH]) + np.array([[start], [0]])
        pairs = pairs[:, pairs[0] < pairs[1]]
        for at in range(0, pairs.shape[1], _PAIRS):
            feedback.check()
            one, other = pairs[:, at : at + _PAIRS]
            # The exact test is slow, and two straight links with a common end cannot cross.
            share_end = (ends[:, None, one] == ends[None, :, other]).all(axis=3).any(axis=(0, 1))
            crosses = ~(share_end & is_straight[one] & is_straight[other])
            crosses[crosses] = shapely.crosses(shapes[one[crosses]], shapes[other[crosses]])
            found.append(rows[np.array([one[crosses], other[crosses]])])
        feedback.check()
    return np.concatenate(found, axis=1)


def joined_at_crossings(links: Links, pairs: np.ndarray) -> Links:
    """Return the links with a shared node wherever one of the `pairs` from `crossing_pairs` crosses."""
    meetings = shapely.intersection(*links.shapes[pairs])
    xy, pair = shapely.get_coordinates(meetings, return_index=True)
    link = pairs[:, pair].ravel()
    measure = shapely.line_locate_point(links.shapes[link], np.tile(shapely.points(xy), 2))
    cut, node = links.cut(link, measure)
    return cut.renumbered(clusters(cut.node_count, *node.reshape(2, -1)))
