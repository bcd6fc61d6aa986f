"""Set packing with a knapsack: any P sites that meet the spacing and the budget, or a proof that there are none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...feedback import Feedback
from ..bounds.selection import SpacingProgram, select
from ..options import Options
from ..parameters import TreeParameters
from ..tree.tree import Node, Tree
from ..work import CALL_COST, WorkLimit

DRAWS = 20
NODES = 20_000


class Packing(NamedTuple):
    steps: np.ndarray | None
    is_certain: bool  # False if the search gave up before it found a plan or proved that none exists


def find_packing(options: Options, rng: np.random.Generator, feedback: Feedback, nodes: int = NODES) -> Packing:
    """Make a few random tries, then search at most this many nodes, or fewer among very many candidates."""
    candidates = options.candidates
    if options.budget < 0 or not 0 <= options.count <= len(candidates):
        return Packing(None, True)
    for draw in range(DRAWS):
        feedback.check()
        steps = _pack_tightly(options, rng, cost_weight=4 * (draw % 4) ** 2)
        if options.allows(steps):
            return Packing(steps, True)
    if SpacingProgram(options, feedback).select(candidates, -options.cost[candidates]).total == -np.inf:
        return Packing(None, True)
    branching = _PackingBranching(options, WorkLimit(feedback))
    tree = Tree(_PackingNode(np.inf, candidates[:0], candidates), branching, TreeParameters(most_numbers=0))
    tree.grow(CALL_COST * (nodes * 200**2 // max(len(candidates), 200) ** 2))
    return Packing(branching.found, branching.found is not None or tree.is_done)


def quietest_packing(options: Options, alone: np.ndarray) -> np.ndarray | None:
    """A plan of the sites with the most stalls to spare on their own, which is the likeliest to fit under `reject`."""
    candidates = options.candidates
    steps = options.packed(candidates[np.argsort((alone - options.capacity)[candidates], kind="stable")])
    return steps if options.allows(steps) else None


def _pack_tightly(options: Options, rng: np.random.Generator, cost_weight: float) -> np.ndarray:
    """Take sites that conflict with few others and cost little, for as long as any fits."""
    steps, candidates = options.nothing, options.candidates
    conflicts = options.conflict[candidates].sum(axis=0)
    while len(left := np.flatnonzero(options.room(steps))):
        conflicts -= options.conflict[np.setdiff1d(candidates, left, assume_unique=True)].sum(axis=0)
        candidates = left
        cost = options.cost[candidates] / (options.cost[candidates].mean() or 1.0)
        steps[candidates[np.argmin(conflicts[candidates] + cost_weight * cost + rng.random(len(candidates)))]] = 1
    return steps


@dataclass(frozen=True, eq=False)
class _PackingNode(Node):
    chosen: np.ndarray
    candidates: np.ndarray


class _PackingBranching:
    """Branches on the cheapest site, until any plan is `found`."""

    users = -np.inf

    def __init__(self, options: Options, work: WorkLimit) -> None:
        self._options, self.work = options, work
        self.found: np.ndarray | None = None

    def branch(self, node: _PackingNode) -> list[_PackingNode]:
        options, chosen = self._options, node.chosen
        if self.found is None and len(chosen) == options.count:
            self.found = options.programme(chosen)
        if self.found is not None:
            return []
        self.work.add(0)
        candidates = options.joinable(chosen, node.candidates)
        conflict = options.conflict[candidates][:, candidates]
        order = np.argsort(conflict.sum(axis=1), kind="stable")
        candidates, conflict, cost = candidates[order], conflict[order][:, order], options.cost[candidates[order]]
        cheapest = select(options, candidates, -cost, options.count - len(chosen), np.inf)
        if cheapest.total == -np.inf or -cheapest.total > options.money_left(options.programme(chosen)):
            return []
        first = int(np.argmin(cost))
        with_site = _PackingNode(np.inf, np.append(chosen, candidates[first]), candidates)
        # If its conflicting sites form a clique, a plan can always take the cheapest site in place of one of them.
        if conflict[conflict[first]][:, conflict[first]].all():
            return [with_site]
        return [_PackingNode(np.inf, chosen, np.delete(candidates, first)), with_site]
