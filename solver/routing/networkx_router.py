"""Least-cost paths by NetworkX's Dijkstra, on the whole graph."""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from .graph import Graph

EDGES_IN_A_BATCH = 20_000  # between two checks for Cancel
NODES_PER_CHECK = 1024


def networkx_paths(graph: Graph, sources: np.ndarray, targets: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return the least costs and the totals of the measures, in the shape (1 + measures, targets, sources)."""
    import networkx as nx  # slow to import, and most runs do not need it

    network = nx.DiGraph()
    network.add_nodes_from(sources.tolist())
    for start in range(0, len(graph.tail), EDGES_IN_A_BATCH):
        feedback.check()
        columns = (column[start : start + EDGES_IN_A_BATCH] for column in (graph.tail, graph.head, graph.values[0]))
        network.add_weighted_edges_from(zip(*(column.tolist() for column in columns)), weight="cost")

    def cost(tail: int, head: int, edge: dict[str, float]) -> float:
        # One search of a large network takes seconds, so Cancel is checked during it.
        if not tail % NODES_PER_CHECK:
            feedback.check()
        return edge["cost"]

    totals = np.empty((len(graph.values), len(targets), len(sources)))
    for column, source in enumerate(sources.tolist()):
        feedback.progress(column / len(sources))
        predecessors, costs = nx.dijkstra_predecessor_and_distance(network, source, weight=cost)
        # Only a node's first predecessor is sure to be settled before it: the others may close a cycle of no cost.
        del predecessors[source]
        parent = np.full(graph.size, -1)
        parent[list(predecessors)] = [nodes[0] for nodes in predecessors.values()]
        totals[0, :, column] = [costs.get(target, np.inf) for target in targets.tolist()]
        totals[1:, :, column] = graph.along_trees(parent[None], targets)[:, :, 0]
    return totals
