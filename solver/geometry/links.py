"""The links of a network: stretches of line from one node to the next."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
import shapely

from .batches import ranges

SAME_POINT = 0.001  # metres


@dataclass(frozen=True)
class Links:
    """The links of a network. Each attribute is an array of shape (links,).

    Attributes
    ----------
    shapes : ndarray of LineString
        The geometry, in metres.
    tail, head : ndarray of int
        The nodes at the first and the last point. Nodes are numbered from 0, and some numbers may be unused.
    feature : ndarray of int
        The position in the layer of the feature that the link comes from.
    closes_gap : ndarray of bool
        True for a link that was added to connect that feature to another. Such a link runs both ways.
    """

    shapes: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    feature: np.ndarray
    closes_gap: np.ndarray

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def length(self) -> np.ndarray:
        """The length of each link in metres."""
        return np.asarray(shapely.length(self.shapes))

    @property
    def node_count(self) -> int:
        """The highest node number plus one."""
        return int(max(self.tail.max(initial=-1), self.head.max(initial=-1))) + 1

    def take(self, rows: np.ndarray) -> Links:
        """Return the links at these positions, or where this mask is true."""
        return Links(*(getattr(self, field.name)[rows] for field in fields(self)))

    def plus(self, other: Links) -> Links:
        """Return these links followed by the others, which must use the same node numbers."""
        return Links(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))

    def renumbered(self, new_number: np.ndarray) -> Links:
        """Return the links with each node ``n`` replaced by ``new_number[n]``."""
        return replace(self, tail=new_number[self.tail], head=new_number[self.head])

    def share_of(self, features: np.ndarray) -> np.ndarray:
        """Return each link's share of its feature's length, given the features' shapes. It is 0 for a gap link."""
        return np.where(self.closes_gap, 0.0, self.length / shapely.length(features)[self.feature])

    def end_nodes(self, features: np.ndarray) -> np.ndarray:
        """Return the nodes at each feature's first and last point, shape (2, features), given the features' shapes."""
        real, nodes = self.take(~self.closes_gap), np.full((2, len(features)), -1)
        apart = np.linalg.norm(end_points(real.shapes) - end_points(features)[:, real.feature], axis=2)
        for side, (node, at_end) in enumerate(zip((real.tail, real.head), apart <= 2 * SAME_POINT)):
            nodes[side, real.feature[at_end]] = node[at_end]
        return nodes

    def distances_to_ends(self, link: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return the straight distance in metres from each point to its link's tail and head, shape (2, points)."""
        used, at = np.unique(link, return_inverse=True)
        return np.asarray(
            np.linalg.norm(end_points(self.shapes[used])[:, at] - shapely.get_coordinates(points), axis=2)
        )

    def node_at(self, link: np.ndarray, measure: np.ndarray) -> np.ndarray:
        """Return the node at each `measure` (metres from the tail) along each `link`, or -1 between its ends."""
        at_head = measure >= shapely.length(self.shapes[link]) - SAME_POINT
        return np.where(measure <= SAME_POINT, self.tail[link], np.where(at_head, self.head[link], -1))

    def cut(self, link: np.ndarray, measure: np.ndarray) -> tuple[Links, np.ndarray]:
        """Split links so that there is a node at each of some positions.

        Parameters
        ----------
        link : ndarray of int, shape (n,)
            The link on which each position lies.
        measure : ndarray, shape (n,)
            The metres along that link from its tail.

        Returns
        -------
        links : Links
            The links after splitting. Existing nodes keep their numbers.
        node : ndarray of int, shape (n,)
            The node at each position.
        """
        node = self.node_at(link, measure)
        inner = np.flatnonzero(node < 0)
        if not len(inner):
            return self, node
        inner = inner[np.lexsort((measure[inner], link[inner]))]
        is_new = np.r_[True, (np.diff(link[inner]) != 0) | (np.diff(measure[inner]) > SAME_POINT)]
        node[inner] = self.node_count + np.cumsum(is_new, dtype=np.int64) - 1
        cuts = inner[is_new]
        whole = np.ones(len(self), dtype=bool)
        whole[link[cuts]] = False
        return self.take(whole).plus(self._pieces(link[cuts], measure[cuts], node[cuts])), node

    def _pieces(self, link: np.ndarray, measure: np.ndarray, node: np.ndarray) -> Links:
        """Return the pieces into which new nodes, sorted by link and measure, divide their links."""
        rows = np.unique(link)
        xy, owner = shapely.get_coordinates(self.shapes[rows], return_index=True)
        first = np.flatnonzero(np.r_[True, np.diff(owner) != 0])
        last = np.r_[first[1:], len(xy)] - 1
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T) * (np.diff(owner) == 0))]
        vertex_node = np.full(len(xy), -1)
        vertex_node[first], vertex_node[last] = self.tail[rows], self.head[rows]
        points = shapely.get_coordinates(shapely.line_interpolate_point(self.shapes[link], measure))
        owners = np.r_[rows[owner], link]
        order = np.lexsort((np.r_[along - along[first][owner], measure], owners))
        shapes, tail, head, parent = split_at_nodes(
            np.r_[xy, points][order], owners[order], np.r_[vertex_node, node][order]
        )
        return Links(shapes, tail, head, self.feature[parent], self.closes_gap[parent])


def end_points(shapes: np.ndarray) -> np.ndarray:
    """Return the first and the last point of each line or multi-line, as an array of shape (2, lines, 2)."""
    last = np.cumsum(shapely.get_num_coordinates(shapes), dtype=np.int64)
    return np.asarray(shapely.get_coordinates(shapes)[np.array([np.r_[0, last][:-1], last - 1])])


def split_at_nodes(xy: np.ndarray, line: np.ndarray, node: np.ndarray) -> tuple[np.ndarray, ...]:
    """Split lines at those of their vertices that are nodes.

    Each vertex has a position, a line and a node, which is -1 if the vertex is not a node. The result is the shape, the
    tail, the head and the line of each piece.
    """
    at = np.flatnonzero(node >= 0)
    same_line = line[at[:-1]] == line[at[1:]]
    start, end = at[:-1][same_line], at[1:][same_line]
    count = end - start + 1
    shapes = shapely.linestrings(xy[ranges(start, count)], indices=np.repeat(np.arange(len(start)), count))
    return shapes, node[start], node[end], line[start]
