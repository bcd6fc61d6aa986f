"""Least-cost paths in batches, with totals along each path."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..feedback import Feedback
from .contraction import Graph, contracted

MANY_SEARCHES = 100  # from here on, it pays to make the graph smaller first
NODES_IN_A_BATCH = 200_000  # searches x nodes: about a tenth of a second between checks for Cancel


def least_cost_paths(
    tail: np.ndarray,
    head: np.ndarray,
    cost: np.ndarray,
    measures: np.ndarray,
    sources: np.ndarray,
    targets: np.ndarray,
    feedback: Feedback,
) -> np.ndarray:
    """[1 + measures, sources, targets]: each least cost (inf without a path), then each measure's total on its path.

    `measures` is [measures, edges].
    """
    if len(targets) < len(sources):
        return least_cost_paths(head, tail, cost, measures, targets, sources, feedback).transpose(0, 2, 1)
    size = int(max(tail.max(initial=0), head.max(initial=0), sources.max(initial=0), targets.max(initial=0))) + 1
    edges = Graph.of(tail, head, np.vstack([cost, measures]), size)
    if len(sources) >= MANY_SEARCHES:
        edges, ends = contracted(edges, np.r_[sources, targets], feedback)
        sources, targets = np.split(ends, [len(sources)])
    tail, head, cost, measures, size = edges.tail, edges.head, edges.values[0], edges.values[1:], edges.size
    # Built from its parts, the matrix keeps edges that cost nothing.
    rows = np.searchsorted(tail, np.arange(size + 1))
    graph = csr_matrix((cost, head.astype(np.int32), rows.astype(np.int32)), shape=(size, size))
    totals = np.zeros((1 + len(measures), len(sources), len(targets)))
    step = max(1, NODES_IN_A_BATCH // size)
    for start in range(0, len(sources), step):
        feedback.progress(start / len(sources))
        costs, parents = dijkstra(graph, indices=sources[start : start + step], return_predecessors=True)
        totals[0, start : start + step] = costs[:, targets]
        for row, parent in enumerate(parents, start):
            totals[1:, row] = _along_tree(parent, tail, head, measures)[:, targets]
    return totals


def _along_tree(parent: np.ndarray, tail: np.ndarray, head: np.ndarray, measures: np.ndarray) -> np.ndarray:
    """Each node's totals from the root. Every round doubles the stretch of path summed, so few rounds are needed."""
    size = len(parent)
    used = np.flatnonzero(parent.take(head) == tail)
    totals = np.zeros((len(measures), size + 1))
    totals[:, head.take(used)] = measures.take(used, axis=1)
    above = np.append(np.where(parent < 0, size, parent), size).astype(np.intp)
    while above.min() < size:
        for total in totals:
            total += total.take(above)
        above = above.take(above)
    return totals
