"""Finding and joining links that cross without a node, as hand-drawn roads often do."""

from __future__ import annotations

import numpy as np
import shapely

from ..feedback import Feedback
from .links import Links
from .noding import clusters

_BATCH = 5000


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
    tree, found = shapely.STRtree(links.shapes[rows]), [np.empty((2, 0), dtype=np.intp)]
    for start in range(0, len(rows), _BATCH):
        feedback.check()
        one, other = tree.query(links.shapes[rows[start : start + _BATCH]], predicate="crosses")
        found.append(rows[np.array([one + start, other])[:, one + start < other]])
    return np.concatenate(found, axis=1)


def joined_at_crossings(links: Links, pairs: np.ndarray) -> Links:
    """Return the links with a shared node wherever one of the `pairs` from `crossing_pairs` crosses."""
    meetings = shapely.intersection(*links.shapes[pairs])
    xy, pair = shapely.get_coordinates(meetings, return_index=True)
    link = pairs[:, pair].ravel()
    measure = shapely.line_locate_point(links.shapes[link], np.tile(shapely.points(xy), 2))
    cut, node = links.cut(link, measure)
    return cut.renumbered(clusters(cut.node_count, *node.reshape(2, -1)))
