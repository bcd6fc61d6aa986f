"""Node elimination: a smaller graph with the same least-cost paths between the nodes that matter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from ..geometry.batches import matches

MOST_ADDED = 50  # edges that eliminating a node may add, beyond those that it takes away
LEAST_PROGRESS = 0.01  # of the nodes, in a round


class Graph(NamedTuple):
    """Edges in order of tail and head, with at most one between any two nodes."""

    tail: np.ndarray
    head: np.ndarray
    values: np.ndarray  # [1 + measures, edges]: the cost comes first
    size: int

    @classmethod
    def of(cls, tail: np.ndarray, head: np.ndarray, values: np.ndarray, size: int) -> Graph:
        """Keeps the cheapest of parallel edges."""
        pair = tail.astype(np.int64) * size + head
        order = np.argsort(pair, kind="stable")
        starts, cost = np.flatnonzero(np.diff(pair[order], prepend=-1)), values[0, order]
        least = np.repeat(np.minimum.reduceat(cost, starts), np.diff(starts, append=len(order))) if len(order) else 0
        order = order[cost == least]
        order = order[(np.diff(pair[order], prepend=-1) != 0) & (tail[order] != head[order])]
        return cls(tail[order], head[order], values[:, order], size)


def contracted(graph: Graph, kept: np.ndarray, feedback: Feedback) -> tuple[Graph, np.ndarray]:
    """The smaller graph, and the new numbers of the kept nodes."""
    alive, removable = np.ones(graph.size, dtype=bool), np.ones(graph.size, dtype=bool)
    removable[kept] = False
    tie_break = np.random.default_rng(0).random(graph.size)
    while True:
        feedback.check()
        tail, head, values, size = graph
        into, out = np.bincount(head, minlength=size), np.bincount(tail, minlength=size)
        added = into * out - into - out
        going = alive & removable & (added <= MOST_ADDED)
        # Of two neighbours only one can go in a round: the one that adds fewer edges.
        both = going[tail] & going[head]
        rank = added + tie_break
        going[np.where(rank[tail[both]] > rank[head[both]], tail[both], head[both])] = False
        if going.sum() <= LEAST_PROGRESS * alive.sum():
            break
        alive &= ~going
        first, stay = np.flatnonzero(going[head]), ~going[tail] & ~going[head]
        at, second = matches(head[first], tail)
        first = first[at]
        through = np.hstack([values[:, stay], values[:, first] + values[:, second]])
        graph = Graph.of(np.r_[tail[stay], tail[first]], np.r_[head[stay], head[second]], through, size)
    number = np.cumsum(alive, dtype=np.intp) - 1
    return Graph(number[graph.tail], number[graph.head], graph.values, int(alive.sum())), number[kept]
