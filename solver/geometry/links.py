"""Links: stretches of line from one node to the next."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
import shapely

from .batches import ranges

SAME_POINT = 0.001  # metres


@dataclass(frozen=True)
class Links:
    """Arrays with an item for each link. Nodes are numbered from 0, and some numbers may be unused."""

    shapes: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    feature: np.ndarray  # the row of the layer that it comes from
    closes_gap: np.ndarray  # added beside that feature to reach another; runs both ways

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def length(self) -> np.ndarray:
        return shapely.length(self.shapes)

    @property
    def node_count(self) -> int:
        return int(max(self.tail.max(initial=-1), self.head.max(initial=-1))) + 1

    def take(self, rows: np.ndarray) -> Links:
        return Links(*(getattr(self, field.name)[rows] for field in fields(self)))

    def plus(self, other: Links) -> Links:
        return Links(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))

    def renumbered(self, new_number: np.ndarray) -> Links:
        return replace(self, tail=new_number[self.tail], head=new_number[self.head])

    def share_of(self, features: np.ndarray) -> np.ndarray:
        """Each link's share of its feature's length, given the features' shapes. A closed gap has none."""
        return np.where(self.closes_gap, 0.0, self.length / shapely.length(features)[self.feature])

    def end_nodes(self, features: np.ndarray) -> np.ndarray:
        """[2, features]: the node at each feature's first point, and at its last, given the features' shapes."""
        real, nodes = self.take(~self.closes_gap), np.full((2, len(features)), -1)
        apart = np.linalg.norm(end_points(real.shapes) - end_points(features)[:, real.feature], axis=2)
        for side, (node, at_end) in enumerate(zip((real.tail, real.head), apart <= 2 * SAME_POINT)):
            nodes[side, real.feature[at_end]] = node[at_end]
        return nodes

    def distances_to_ends(self, link: np.ndarray, points: np.ndarray) -> np.ndarray:
        """[2, n]: from each point to its link's tail, and to its head."""
        used, at = np.unique(link, return_inverse=True)
        return np.linalg.norm(end_points(self.shapes[used])[:, at] - shapely.get_coordinates(points), axis=2)

    def node_at(self, link: np.ndarray, measure: np.ndarray) -> np.ndarray:
        """The node at each measure along a link, or -1 between its ends."""
        at_head = measure >= shapely.length(self.shapes[link]) - SAME_POINT
        return np.where(measure <= SAME_POINT, self.tail[link], np.where(at_head, self.head[link], -1))

    def cut(self, link: np.ndarray, measure: np.ndarray) -> tuple[Links, np.ndarray]:
        """The links with a node at each measure along a link, and those nodes. Old nodes keep their numbers."""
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
    """[2, n, 2]: the first and the last point of each line or multi-line."""
    last = np.cumsum(shapely.get_num_coordinates(shapes), dtype=np.int64)
    return np.asarray(shapely.get_coordinates(shapes)[np.array([np.r_[0, last][:-1], last - 1])])


def split_at_nodes(xy: np.ndarray, line: np.ndarray, node: np.ndarray) -> tuple[np.ndarray, ...]:
    """The shape, tail, head and line of each stretch between vertices that are nodes; the others have node -1."""
    at = np.flatnonzero(node >= 0)
    same_line = line[at[:-1]] == line[at[1:]]
    start, end = at[:-1][same_line], at[1:][same_line]
    count = end - start + 1
    shapes = shapely.linestrings(xy[ranges(start, count)], indices=np.repeat(np.arange(len(start)), count))
    return shapes, node[start], node[end], line[start]
