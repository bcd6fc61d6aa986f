"""Grade separation: lines that meet on the map join only where their node ids and levels agree."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .batches import matches
from .links import SAME_POINT, Links, end_points
from .noding import clusters

UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class Grades:
    """The node ids and levels of the features' ends, as codes from 0, or UNKNOWN.

    Attributes
    ----------
    nodes : ndarray of int, shape (2, features)
        The ids of the two end nodes. They may be in either order, since some tools draw a link against the order of its
        ids.
    levels : ndarray of int, shape (2, features)
        The level at the first point, and the level at the last.
    """

    nodes: np.ndarray
    levels: np.ndarray

    @property
    def are_at_grade(self) -> np.ndarray:
        """A mask of the features whose ends are on the ground (the commonest level) or on an unknown level."""
        ground = np.bincount(self.levels[self.levels != UNKNOWN], minlength=1).argmax()
        return np.asarray(((self.levels == ground) | (self.levels == UNKNOWN)).all(axis=0))


def separated(links: Links, shapes: np.ndarray, grades: Grades) -> tuple[Links, int]:
    """Split the nodes at which links meet on the map but have different node ids or levels.

    A feature without ids or levels, such as one that the user drew later, joins every feature that it touches.

    Parameters
    ----------
    links : Links
        The network, as `join_lines` made it.
    shapes : ndarray of Geometry, shape (features,)
        The lines from which the links were made.
    grades : Grades
        The node ids and levels of those features.

    Returns
    -------
    links : Links
        The links, with their nodes renumbered.
    count : int
        The number of places that now have more than one node.
    """
    real, gaps = links.take(~links.closes_gap), links.take(links.closes_gap)
    node, feature = np.r_[real.tail, real.head], np.tile(real.feature, 2)
    # For each end of a link: whether it is its feature's first point, and whether it is its last.
    apart = end_points(real.shapes).reshape(-1, 2) - end_points(shapes)[:, feature]
    is_first, is_last = np.hypot(apart[..., 0], apart[..., 1]) <= 2 * SAME_POINT
    first_level, last_level = grades.levels[:, feature]
    on_ramp = grades.levels.max() + 1 + feature  # a ramp's interior gets a level that no other feature has
    level = np.select([is_first, is_last, first_level == last_level], [first_level, last_level, first_level], on_ramp)
    has_ids = (grades.nodes[:, feature] != UNKNOWN).all(axis=0)

    def may_join(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        share_id = (grades.nodes[:, None, feature[one]] == grades.nodes[None, :, feature[other]]).any(axis=(0, 1))
        at_ends = (is_first | is_last)[one] & (is_first | is_last)[other]
        by_ids = ~has_ids[one] | ~has_ids[other] | (share_id & at_ends)
        by_levels = (level[one] == level[other]) | (level[one] == UNKNOWN) | (level[other] == UNKNOWN)
        return np.asarray((by_ids & by_levels) | (feature[one] == feature[other]))

    one, other = matches(node, node)
    one, other = one[one < other], other[one < other]
    joins = may_join(one, other)
    new_node = clusters(len(node), one[joins], other[joins])
    # Replace each gap link by one for every pair of the new nodes that it may join.
    gap, one = matches(gaps.tail, node)
    at, other = matches(gaps.head[gap], node)
    gap, one = gap[at], one[at]
    joins = may_join(one, other)
    gap, tail, head = np.unique(np.c_[gap, new_node[one], new_node[other]][joins], axis=0).reshape(-1, 3).T
    kept = Links(gaps.shapes[gap], tail, head, gaps.feature[gap], gaps.closes_gap[gap])
    nodes_at_place = np.bincount(node[np.unique(new_node, return_index=True)[1]])
    real = replace(real, tail=new_node[: len(real)], head=new_node[len(real) :])
    return real.plus(kept), int((nodes_at_place > 1).sum())
