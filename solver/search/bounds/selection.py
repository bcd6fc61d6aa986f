"""The last step of every bound: the most that the values of P sites can sum to, under the spacing and the budget.

A plan holds at most one site of each clique Q of the conflict graph. So for any prices y_Q >= 0 and z >= 0,

    sum_{k in S} value_k <= sum_Q y_Q + z budget + the P largest of (value_k - sum_{Q holding k} y_Q - z cost_k)
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...feedback import Feedback
from ...linear_program import solve_linear_program
from ..constraints import Constraints

MAX_PROGRAM = 30_000  # entries; a larger linear program would take too long to solve at every step


class Selection(NamedTuple):
    """Arrays follow the order of the candidates. A total of -inf means that no plan exists."""

    total: float
    amount: np.ndarray  # how much of each candidate the total takes, from 0 to 1
    total_with: np.ndarray  # the same bound for the plans that hold this candidate


def select(constraints: Constraints, candidates: np.ndarray, values: np.ndarray, count: int, money: float) -> Selection:
    """A quick bound on the sum of `count` values: one from each group of close sites, with a price on money."""
    rich = _clique_cover(constraints, candidates, values, count)
    if money == np.inf or rich.total == -np.inf:
        return rich
    cost = constraints.cost[candidates]
    if rich.amount @ cost <= money:
        return rich
    thrifty = _clique_cover(constraints, candidates, -cost, count)
    if -thrifty.total > money:
        return _nothing(len(candidates))
    # Any price gives a bound. The best one makes a selection over the budget and one within it equally good.
    over, within = rich.amount, thrifty.amount
    for _ in range(8):
        price = max((over - within) @ values / max((over - within) @ cost, 1e-300), 0.0)
        priced = _clique_cover(constraints, candidates, values - price * cost, count)
        if priced.total == -np.inf:
            return priced
        if (priced.amount == over).all() or (priced.amount == within).all():
            break
        over, within = (priced.amount, within) if priced.amount @ cost > money else (over, priced.amount)
    if priced.total + price * money > rich.total:
        return rich
    mix = np.clip((money - within @ cost) / max((over - within) @ cost, 1e-300), 0.0, 1.0)
    total_with = np.minimum(priced.total_with + price * money, rich.total_with)
    return Selection(priced.total + price * money, mix * over + (1 - mix) * within, total_with)


def _clique_cover(constraints: Constraints, candidates: np.ndarray, values: np.ndarray, count: int) -> Selection:
    """Group the sites by falling value into cliques, of which a plan holds one site each, and take the first ones."""
    order = np.argsort(-values, kind="stable")
    if not constraints.spaced:
        return _taking(order[:count], values, count)
    neighbours = constraints.neighbours
    cliques: list[int] = []  # for each, the sites that are close to all its members
    leaders, followers = [], {}
    for at, site in zip(order.tolist(), candidates[order].tolist()):
        for number, clique in enumerate(cliques):
            if clique >> site & 1:
                cliques[number] = clique & neighbours[site]
                followers[at] = number
                break
        else:
            cliques.append(neighbours[site])
            leaders.append(at)
            if len(leaders) == count:
                break
    selection = _taking(np.array(leaders, dtype=int), values, count)
    for at, number in followers.items():
        selection.total_with[at] += values[at] - values[leaders[number]]
    return selection


def _taking(taken: np.ndarray, values: np.ndarray, count: int) -> Selection:
    if len(taken) < count:
        return _nothing(len(values))
    amount = np.zeros(len(values))
    amount[taken] = 1.0
    total = float(values[taken].sum())
    return Selection(total, amount, total + np.minimum(values - values[taken[-1]], 0.0))


def _nothing(size: int) -> Selection:
    return Selection(-np.inf, np.zeros(size), np.full(size, -np.inf))


class SpacingProgram:
    """A tighter and slower `select` for whole plans: a linear program in which cliques may overlap."""

    def __init__(self, constraints: Constraints, feedback: Feedback) -> None:
        self._constraints = constraints
        rows = _cliques(constraints, feedback)
        if 0 < constraints.budget < np.inf:
            rows = sparse.vstack([rows, sparse.csr_matrix(constraints.cost / constraints.budget)])
        self._rows, self._limits = sparse.csc_matrix(rows, dtype=float), np.ones(rows.shape[0])

    def select(self, candidates: np.ndarray, values: np.ndarray) -> Selection:
        constraints = self._constraints
        quick = select(constraints, candidates, values, constraints.count, constraints.budget)
        if not constraints.spaced or self._rows.nnz > MAX_PROGRAM or quick.total == -np.inf:
            return quick
        rows, scale = self._rows[:, candidates], np.abs(values).max() or 1.0
        everything = np.ones((1, len(candidates)))
        result = solve_linear_program(
            -values / scale, rows, self._limits, everything, [constraints.count], (0, 1), maxiter=5000, presolve=False
        )
        if result.status == 2:
            return _nothing(len(candidates))
        if result.status != 0:
            return quick
        # The bound is worked out again from the prices, so that it does not rest on the solver's tolerances.
        prices = np.maximum(-result.ineqlin.marginals, 0.0) * scale
        priced = values - rows.T @ prices
        best = _taking(np.argsort(-priced)[: constraints.count], priced, constraints.count)
        paid = float(prices @ self._limits)
        return Selection(best.total + paid, result.x, np.minimum(best.total_with + paid, quick.total_with))


def _cliques(constraints: Constraints, feedback: Feedback) -> sparse.csr_matrix:
    """Sets of candidates that are all too close to each other, [cliques, K]: a few grown from each candidate."""
    found = set()
    everyone = sum(1 << site for site in constraints.candidates.tolist())
    for site in constraints.candidates.tolist() if constraints.spaced else []:
        feedback.check()
        uncovered = constraints.neighbours[site] & everyone & ~(1 << site)
        for _ in range(6):
            clique, common = 1 << site, constraints.neighbours[site] & everyone & ~(1 << site)
            while uncovered and common:
                member = (common & uncovered or common).bit_length() - 1
                clique |= 1 << member
                common &= constraints.neighbours[member] & ~clique
            uncovered &= ~clique
            found.add(clique)
    size = len(constraints.cost)
    packed = b"".join(clique.to_bytes(size // 8 + 1, "little") for clique in sorted(found) if clique & clique - 1)
    bits = np.unpackbits(np.frombuffer(packed, dtype=np.uint8), bitorder="little")
    return sparse.csr_matrix(bits.reshape(-1, (size // 8 + 1) * 8)[:, :size])
