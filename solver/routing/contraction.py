"""Contraction: nodes are removed from a graph, and shortcuts keep the least costs between the others.

This is the preprocessing of contraction hierarchies, in rounds that each remove many nodes at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from .graph import Graph

LEAST_PROGRESS = 0.01  # contraction stops when a round would remove no more than this share of the nodes
ROUNDS_PER_PRUNING = 3
EDGES_IN_A_BATCH = 5_000  # limits the memory that pruning takes


class Hierarchy(NamedTuple):
    """A contracted graph. All nodes keep their numbers.

    Attributes
    ----------
    core : Graph
        The edges and shortcuts between the nodes that are left.
    is_core : ndarray of bool, shape (nodes,)
        Which nodes are left.
    levels : list of Graph
        For each round, the edges that led into its nodes when they were removed. These edges come from the core or
        from the nodes of later rounds.
    """

    core: Graph
    is_core: np.ndarray
    levels: list[Graph]


def contract(graph: Graph, is_kept: np.ndarray, most_added: float, feedback: Feedback) -> Hierarchy:
    """Remove the nodes that are not kept, as long as each adds at most `most_added` edges to the graph."""
    is_core = np.ones(graph.size, dtype=bool)
    levels: list[Graph] = []
    tie_break = np.random.default_rng(0).random(graph.size)
    while True:
        feedback.check()
        into = np.bincount(graph.head[~is_kept[graph.tail]], minlength=graph.size)
        out = np.bincount(graph.tail, minlength=graph.size)
        added = into * out - into - out
        removed = _without_neighbours(graph, is_core & ~is_kept & (added <= most_added), added + tie_break)
        if removed.sum() <= LEAST_PROGRESS * is_core.sum():
            return Hierarchy(graph, is_core, levels)
        is_core &= ~removed
        levels.append(graph.take(removed[graph.head]))
        edges = _edges_without(graph, removed)
        feedback.check()
        graph = Graph.of(*edges, graph.size)
        del edges  # before the next round makes its own
        if len(levels) % ROUNDS_PER_PRUNING == 0:
            graph = _pruned(graph, feedback)


def _without_neighbours(graph: Graph, candidates: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """Choose candidates so that no edge joins two of them. Of two neighbours, the one of lower rank is preferred."""
    chosen, tail, head = np.zeros(graph.size, dtype=bool), graph.tail, graph.head
    for _ in range(2):  # the second pass fills the gaps that the first leaves
        both = candidates[tail] & candidates[head]
        tail, head, best = tail[both], head[both], candidates.copy()
        best[np.where(rank[tail] > rank[head], tail, head)] = False
        chosen |= best
        candidates = candidates & ~best
        candidates[np.r_[tail[best[head]], head[best[tail]]]] = False
    return chosen


def _edges_without(graph: Graph, removed: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the tails, heads and values of the edges, with a shortcut for each path through a removed node."""
    first, second = graph.onward(np.flatnonzero(removed[graph.head]))
    rest = np.flatnonzero(~removed[graph.tail] & ~removed[graph.head])
    values = graph.values.take(np.r_[rest, first], axis=1)
    values[:, len(rest) :] += graph.values.take(second, axis=1)
    return graph.tail[np.r_[rest, first]], graph.head[np.r_[rest, second]], values


def _pruned(graph: Graph, feedback: Feedback) -> Graph:
    """Drop edges that cost more than a path of two edges, and so lie on no least-cost path."""
    tail, head, cost = graph.tail, graph.head, graph.values[0]
    # Trying only the paths that start with one of a node's cheaper edges finds most of them, in half the time.
    short = np.flatnonzero(cost * np.bincount(tail)[tail] < np.bincount(tail, cost)[tail])
    is_needed = np.ones(len(cost), dtype=bool)
    for start in range(0, len(short), EDGES_IN_A_BATCH):
        feedback.check()
        first, second = graph.onward(short[start : start + EDGES_IN_A_BATCH])
        direct = graph.find(tail[first], head[second])
        is_needed[direct[(direct >= 0) & (cost[first] + cost[second] < cost[direct])]] = False
    return graph.take(is_needed)
