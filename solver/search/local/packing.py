"""Set packing with a knapsack: any plan that meets the spacing and the budget, or the proof that there is none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...feedback import Feedback
from ..bounds.selection import SpacingProgram, select
from ..constraints import Constraints

DRAWS = 20
NODES = 20_000


class Packing(NamedTuple):
    chosen: np.ndarray | None
    certain: bool  # without a plan: whether none exists


def find_packing(constraints: Constraints, rng: np.random.Generator, feedback: Feedback, nodes: int = NODES) -> Packing:
    """Quick random tries, then a search of at most this many nodes, or fewer among very many candidates."""
    if constraints.budget < 0 or not 0 <= constraints.count <= len(constraints.candidates):
        return Packing(None, True)
    for draw in range(DRAWS):
        feedback.check()
        chosen = _pack_tightly(constraints, rng, thrift=draw % 4)
        if constraints.allows(chosen):
            return Packing(chosen, True)
    if (
        SpacingProgram(constraints, feedback)
        .select(constraints.candidates, -constraints.cost[constraints.candidates])
        .total
        == -np.inf
    ):
        return Packing(None, True)
    return _search(constraints, feedback, nodes)


def draw_packing(constraints: Constraints, order: np.ndarray) -> np.ndarray | None:
    """Take the candidates in this order, skipping those that no longer fit. None if that leaves too few."""
    chosen = order[:0]
    while len(chosen) < constraints.count:
        order = constraints.joinable(chosen, order)
        if not len(order):
            return None
        chosen = np.append(chosen, order[0])
    return chosen


def quietest_packing(constraints: Constraints, alone: np.ndarray) -> np.ndarray | None:
    """A plan of the sites with the most stalls to spare on their own: the likeliest to fit under reject."""
    return draw_packing(
        constraints,
        constraints.candidates[np.argsort((alone - constraints.stalls)[constraints.candidates], kind="stable")],
    )


def _pack_tightly(constraints: Constraints, rng: np.random.Generator, thrift: float) -> np.ndarray:
    """Take sites that block few others and, by `thrift`, that cost little, for as long as any fits."""
    chosen, candidates = constraints.candidates[:0], constraints.candidates
    blocked = constraints.conflict[candidates].sum(axis=0)
    while len(chosen) < constraints.count and len(left := constraints.joinable(chosen, candidates)):
        blocked -= constraints.conflict[np.setdiff1d(candidates, left, assume_unique=True)].sum(axis=0)
        candidates = left
        price = constraints.cost[candidates] / (constraints.cost[candidates].mean() or 1.0)
        nuisance = blocked[candidates] + 4 * thrift**2 * price + rng.random(len(candidates))
        chosen = np.append(chosen, candidates[np.argmin(nuisance)])
    return chosen


def _search(constraints: Constraints, feedback: Feedback, nodes: int) -> Packing:
    stack = [(constraints.candidates[:0], constraints.candidates)]
    for _ in range(nodes * 200**2 // max(len(constraints.candidates), 200) ** 2):
        if not stack:
            break
        feedback.check()
        chosen, candidates = stack.pop()
        if len(chosen) == constraints.count:
            return Packing(chosen, True)
        candidates = constraints.joinable(chosen, candidates)
        conflict = constraints.conflict[candidates][:, candidates]
        order = np.argsort(conflict.sum(axis=1), kind="stable")
        candidates, conflict = candidates[order], conflict[order][:, order]
        money, cost = constraints.money_left(chosen), constraints.cost[candidates]
        cheapest = select(constraints, candidates, -cost, constraints.count - len(chosen), np.inf)
        if cheapest.total == -np.inf or -cheapest.total > money:
            continue
        first = int(np.argmin(cost))
        blocked = conflict[first]
        # If the cheapest site's blocked all block each other, a plan can always take it in place of one of them.
        if not conflict[blocked][:, blocked].all():
            stack.append((chosen, np.delete(candidates, first)))
        stack.append((np.append(chosen, candidates[first]), candidates))
    return Packing(None, not stack)
