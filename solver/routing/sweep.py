"""The least costs of the nodes that contraction removed, from those of the core.

A least-cost path reaches a removed node by one of the edges that led into it when it was removed. One pass over the
rounds in reverse therefore settles every node, for many sources at once and without a priority queue. This is the
sweep of the PHAST algorithm, restricted to the nodes on which the targets depend.
"""

from __future__ import annotations

import numpy as np

from .contraction import Hierarchy
from .graph import Graph


class Sweep:
    """The steps that lead from the core to the targets.

    Parameters
    ----------
    hierarchy : Hierarchy
        A contracted graph whose last nodes are the sources. No edge leads into them.
    first_source : int
        The number of the first of those nodes.
    targets : ndarray of int
        The nodes whose totals are wanted.

    Attributes
    ----------
    core_nodes : ndarray of int
        The nodes of the core on which the targets depend.
    size : int
        The number of all nodes on which they depend.
    """

    def __init__(self, hierarchy: Hierarchy, first_source: int, targets: np.ndarray) -> None:
        is_needed = np.zeros(hierarchy.core.size, dtype=bool)
        is_needed[targets] = True
        levels = []
        for level in hierarchy.levels:
            levels.append(level.take(is_needed[level.head]))
            is_needed[levels[-1].tail] = True
        is_needed[first_source:] = False
        row = np.cumsum(is_needed, dtype=np.intp) - 1
        self.core_nodes, self.size = np.flatnonzero(is_needed & hierarchy.is_core), int(is_needed.sum())
        self._core_rows, self._target_rows = row[self.core_nodes], row[targets]
        self._starts: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._steps: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        for level in reversed(levels):
            starts, inner = level.take(level.tail >= first_source), level.take(level.tail < first_source)
            self._starts.append((starts.tail - first_source, row[starts.head], starts.values))
            self._add_steps(inner, np.unique(starts.head), row)

    def _add_steps(self, level: Graph, started: np.ndarray, row: np.ndarray) -> None:
        """Group a round's nodes by their number of incoming edges, so that the edges of each group form a matrix."""
        # A loop of no cost lets a node keep the totals of an edge that comes straight from a source.
        tail, head = row[np.r_[started, level.tail]], row[np.r_[started, level.head]]
        values = np.hstack([np.zeros((len(level.values), len(started))), level.values])
        order = np.argsort(head, kind="stable")
        degree = np.bincount(head)[head[order]]
        for count in np.unique(degree):
            edges = order[degree == count].reshape(-1, count).T
            self._steps.append((head[edges[0]], tail[edges], values.take(edges, axis=1)))

    def totals(self, at_core: np.ndarray, sources: range) -> np.ndarray:
        """Extend the paths from some sources to the targets.

        Parameters
        ----------
        at_core : ndarray, shape (1 + measures, core_nodes, sources)
            The least cost to each of `core_nodes`, and then the total of each measure.
        sources : range
            The positions of these sources among all.

        Returns
        -------
        ndarray, shape (1 + measures, targets, sources)
            The same for the targets. The measures mean nothing where the cost is inf.
        """
        totals = np.zeros((len(at_core), self.size, len(sources)))
        totals[0] = np.inf
        totals[:, self._core_rows] = at_core
        for source, row, values in self._starts:
            own = slice(*np.searchsorted(source, [sources.start, sources.stop]))
            totals[:, row[own], source[own] - sources.start] = values[:, own]
        for rows, tails, values in self._steps:
            _relax(totals, rows, tails, values)
        return np.asarray(totals.take(self._target_rows, axis=1))


def _relax(totals: np.ndarray, rows: np.ndarray, tails: np.ndarray, values: np.ndarray) -> None:
    """Give each row the totals of its cheapest incoming edge. `tails` has the shape (edges of each row, rows)."""
    if len(tails) == 1:
        totals[:, rows] = totals.take(tails[0], axis=1) + values[:, 0, :, None]
        return
    costs = totals[0].take(tails, axis=0)
    costs += values[0, :, :, None]
    totals[0, rows] = least = costs.min(axis=0)
    # This finds the cheapest edge several times faster than argmin does along the first axis.
    positions = np.arange(len(tails), dtype=np.min_scalar_type(len(tails)))
    best = ((costs == least) * positions[:, None, None]).max(axis=0)
    edge = best.astype(np.intp) * len(rows) + np.arange(len(rows))[:, None]
    cell = (tails * totals.shape[2]).take(edge) + np.arange(totals.shape[2])
    for total, measure in zip(totals[1:], values[1:]):
        total[rows] = total.take(cell) + measure.take(edge)
