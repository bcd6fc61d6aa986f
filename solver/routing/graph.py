"""Directed graphs as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..geometry.batches import ranges


class Network(NamedTuple):
    """The edges on which drives or rides are routed, in any order, and the nodes at which they start and end.

    Attributes
    ----------
    tail, head : ndarray of int, shape (edges,)
        The nodes at which each edge starts and ends, numbered from 0.
    cost : ndarray, shape (edges,)
        What a path minimises. It is never negative.
    measures : ndarray, shape (measures, edges)
        What is summed along a path, such as minutes and km.
    sources, targets : ndarray of int
        The nodes at which paths start and end.
    """

    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    measures: np.ndarray
    sources: np.ndarray
    targets: np.ndarray


@dataclass(frozen=True, eq=False)
class Graph:
    """Edges sorted by tail and then by head, with no loops and at most one edge from any node to another.

    Attributes
    ----------
    tail, head : ndarray of int, shape (edges,)
        The nodes at which each edge starts and ends, numbered from 0.
    values : ndarray, shape (1 + measures, edges)
        Each edge's cost, and then the measures that are summed along paths, such as km.
    size : int
        The number of nodes.
    """

    tail: np.ndarray
    head: np.ndarray
    values: np.ndarray
    size: int

    @classmethod
    def of(cls, tail: np.ndarray, head: np.ndarray, values: np.ndarray, size: int) -> Graph:
        """Make a graph from edges in any order. Of parallel edges, the cheapest is kept."""
        kept = cheapest_edges(tail, head, values[0], size)
        return cls(tail[kept], head[kept], values.take(kept, axis=1), size)

    def take(self, edges: np.ndarray) -> Graph:
        """Keep the edges at which this mask is true."""
        return Graph(self.tail[edges], self.head[edges], self.values.compress(edges, axis=1), self.size)

    @cached_property
    def _first_edges(self) -> np.ndarray:
        """The position of each node's first outgoing edge, followed by the number of edges."""
        return np.asarray(np.r_[0, np.cumsum(np.bincount(self.tail, minlength=self.size))])

    def matrix(self, entries: np.ndarray) -> csr_matrix:
        """Make the adjacency matrix with this entry for each edge. Entries of 0 are kept."""
        parts = entries, self.head.astype(np.int32), self._first_edges.astype(np.int32)
        return csr_matrix(parts, shape=(self.size, self.size))

    def onward(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the first and the second edge of every two-edge path that starts with one of these edges."""
        first, middle = self._first_edges, self.head[edges]
        count = first[middle + 1] - first[middle]
        return np.repeat(edges, count), ranges(first[middle], count)

    def find(self, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
        """Return the position of the edge from each tail to its head, or -1 where there is none."""
        if not len(tail):
            return np.empty(0, dtype=int)
        return np.asarray(self._numbers[tail, head]).ravel() - 1

    @cached_property
    def _numbers(self) -> csr_matrix:
        # From 1, since a sparse matrix gives 0 where it has no entry.
        return self.matrix(np.arange(1, len(self.tail) + 1))

    def along_trees(self, parents: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Sum the measures from the roots of shortest-path trees to the targets.

        Parameters
        ----------
        parents : ndarray of int, shape (trees, size)
            The node before each node on its path. It is negative for the root and for nodes that are not reached.
        targets : ndarray of int

        Returns
        -------
        ndarray, shape (measures, targets, trees)
        """
        # Each node of each tree is a cell. An extra cell lies above all roots.
        top, first = parents.size, np.arange(len(parents)) * self.size
        above = np.append(np.where(parents < 0, top, parents + first[:, None]), top)
        wanted = targets[:, None] + first
        cells = _with_ancestors(above, wanted.ravel())
        number = np.empty(top + 1, dtype=np.intp)
        number[cells] = np.arange(len(cells))
        totals, inner = np.zeros((len(self.values) - 1, len(cells))), np.flatnonzero(above[cells] < top)
        totals[:, inner] = self.values[1:, self.find(parents.take(cells[inner]), cells[inner] % self.size)]
        # Pointer jumping: each round doubles the stretch of path that is summed.
        above = number[above[cells]]
        while above.min() < number[top]:
            for total in totals:
                total += total.take(above)
            above = above.take(above)
        return np.asarray(totals.take(number[wanted], axis=1))


def _with_ancestors(above: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Return these cells of a tree and all that lie above them, in order. The last cell is the root."""
    is_found = np.zeros(len(above), dtype=bool)
    is_found[-1] = True
    while len(cells):
        is_found[cells] = True
        cells = above[cells]
        cells = cells[~is_found[cells]]
    return np.flatnonzero(is_found)


def cheapest_edges(tail: np.ndarray, head: np.ndarray, cost: np.ndarray, size: int) -> np.ndarray:
    """Return the position of the cheapest edge from each node to each other node, sorted by tail and head."""
    pair = tail.astype(np.int64) * size + head
    order = np.argsort(pair, kind="stable")
    pair, cost = pair[order], cost[order]
    starts = np.flatnonzero(np.diff(pair, prepend=-1))
    is_least = cost == np.repeat(np.minimum.reduceat(cost, starts), np.diff(starts, append=len(order)))
    del starts, cost  # a large network's memory peaks here
    order, pair = order[is_least], pair[is_least]
    return np.asarray(order[(np.diff(pair, prepend=-1) != 0) & (tail != head)[order]])
