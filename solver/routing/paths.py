"""Least-cost paths from many sources to many targets, with totals along each path."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..feedback import Feedback
from .contraction import contract
from .graph import Graph, Network
from .networkx_router import networkx_paths
from .sweep import Sweep

MANY_SEARCHES = 100  # from this number on, contracting the graph first saves time
MOST_ADDED = 400  # edges that the removal of a node may add; fewer searches repay only one edge for every two
MANY_WAYS_IN = 10  # a target with so many incoming edges stays in the core
NODES_IN_A_BATCH = 50_000  # searches x nodes between two checks for Cancel
NODES_IN_A_SWEEP = 1_000_000  # sources x nodes: 8 MB for the cost, and as much for each measure


def least_cost_paths(
    tail: np.ndarray,
    head: np.ndarray,
    cost: np.ndarray,
    measures: np.ndarray,
    sources: np.ndarray,
    targets: np.ndarray,
    feedback: Feedback,
    router: str = "scipy",
) -> np.ndarray:
    """Find the least-cost path from each source to each target, and sum the measures along it.

    Of two paths that cost exactly the same, either may be taken. To get the same totals from both routers, let the
    cost break ties between paths whose measures differ.

    Parameters
    ----------
    tail, head : ndarray of int, shape (edges,)
        The nodes at which each edge starts and ends, numbered from 0. Edges may be parallel.
    cost : ndarray, shape (edges,)
        The cost of each edge, which is 0 or more.
    measures : ndarray, shape (measures, edges)
        The quantities to sum, such as minutes and km.
    sources, targets : ndarray of int
        The nodes at which the paths start and end.
    feedback : Feedback
        Receives the progress, and is checked for Cancel.
    router : {"scipy", "networkx"}
        The library that searches the graph.

    Returns
    -------
    ndarray, shape (1 + measures, sources, targets)
        The least cost, and then the total of each measure. Without a path, the cost is inf and the totals are 0.
    """
    size = int(max(nodes.max(initial=0) for nodes in (tail, head, sources, targets))) + 1
    # There is a search for each source, so the graph is reversed if it has fewer targets.
    is_reversed = len(targets) < len(sources)
    if is_reversed:
        tail, head, sources, targets = head, tail, targets, sources
    if router == "scipy" and len(sources) >= MANY_SEARCHES:
        totals = _by_contraction(Network(tail, head, cost, measures, sources, targets), size, feedback)
    else:
        search = networkx_paths if router == "networkx" else _by_dijkstra
        totals = search(Graph.of(tail, head, np.vstack([cost, measures]), size), sources, targets, feedback)
    np.copyto(totals[1:], 0, where=np.isinf(totals[0]))
    return totals if is_reversed else totals.transpose(0, 2, 1)


def _by_dijkstra(graph: Graph, sources: np.ndarray, targets: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Search from each source with SciPy. The result has the shape (1 + measures, targets, sources)."""
    matrix = graph.matrix(graph.values[0])
    totals = np.empty((len(graph.values), len(targets), len(sources)))
    step = max(1, NODES_IN_A_BATCH // graph.size)
    for start in range(0, len(sources), step):
        feedback.progress(start / len(sources))
        costs, parents = dijkstra(matrix, indices=sources[start : start + step], return_predecessors=True)
        totals[0, :, start : start + step] = costs[:, targets].T
        totals[1:, :, start : start + step] = graph.along_trees(parents, targets)
    return totals


def _with_source_nodes(network: Network, size: int) -> Graph:
    """Add a node before each source. It is never removed, and so collects the source's shortcuts into the core."""
    count = len(network.sources)
    values = np.pad(np.vstack([network.cost, network.measures]), ((0, 0), (0, count)))
    tail, head = np.r_[network.tail, size + np.arange(count)], np.r_[network.head, network.sources]
    return Graph.of(tail, head, values, size + count)


def _by_contraction(network: Network, size: int, feedback: Feedback) -> np.ndarray:
    """Give the result of `_by_dijkstra`, but search only a small core and sweep from there to the targets."""
    count, targets = len(network.sources), network.targets
    is_kept = np.arange(size + count) >= size
    # Sweeping to a target with many ways in, such as a zone among bus stops, takes longer than searching for it.
    is_kept[targets] = np.bincount(network.head, minlength=size)[targets] >= MANY_WAYS_IN
    hierarchy = contract(_with_source_nodes(network, size), is_kept, min(count / 2, MOST_ADDED), feedback)
    sweep, core = Sweep(hierarchy, size, targets), hierarchy.core
    number = np.cumsum(hierarchy.is_core, dtype=np.intp) - 1
    core = Graph(number[core.tail], number[core.head], core.values, int(hierarchy.is_core.sum()))
    del hierarchy  # the sweep has kept what it needs
    totals = np.empty((len(core.values), len(targets), count))
    step = max(1, NODES_IN_A_SWEEP // max(sweep.size, 1))
    for start in range(0, count, step):
        stop = min(start + step, count)
        part = feedback.part(start / count, stop / count)
        at_core = _by_dijkstra(core, number[size + start : size + stop], number[sweep.core_nodes], part)
        totals[:, :, start:stop] = sweep.totals(at_core, range(start, stop))
    return totals
