"""The last step of every bound: the most that the projects' values can sum to, under the spacing and the budget.

A programme holds at most one site of each clique Q of the conflict graph. So for any prices y_Q >= 0 and z >= 0,

    sum_{k in S} value_k <= sum_Q y_Q + z budget + the P largest of (value_k - sum_{Q holding k} y_Q - z cost_k)

Where a site has several sizes, it counts by the one with the highest priced value. This is the Lagrangian bound of a
multiple-choice knapsack.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...feedback import Feedback
from ...linear_program import solve_linear_program
from ..options import Options

MAX_PROGRAM = 30_000  # entries; a larger linear program would take too long to solve at every step
PRICE_ROUNDS = 20


class Selection(NamedTuple):
    """A bound on the sum of the values. The arrays follow the sites. A total of -inf means that no plan exists."""

    total: float
    amount: np.ndarray  # how much of each site the total takes, from 0 to 1
    total_with: np.ndarray  # the same bound for the plans that hold this site
    price: float = 0.0  # z, the value of a unit of money


class _Pick(NamedTuple):
    """The selection at one price of money, with the value and the cost of what it takes."""

    selection: Selection
    value: float
    cost: float


def select(
    options: Options,
    sites: np.ndarray,
    values: np.ndarray,
    count: int,
    money: float,
    costs: np.ndarray | None = None,
    is_new: np.ndarray | None = None,
) -> Selection:
    """A quick bound on the sum of the values of `count` projects, or of up to `count` unless the count is exact.

    Parameters
    ----------
    options : Options
    sites : ndarray, shape (S,)
    values : ndarray, shape (S,) or (S, sizes)
    count : int
    money : float
        What the projects may cost together.
    costs : ndarray, optional
        Of the same shape as `values`. By default, the cost of each site's first step.
    is_new : ndarray, shape (S,), optional
        Which sites count as projects. The others only extend one. By default all count.
    """
    if values.ndim == 1 and money == np.inf and options.is_count_exact:
        return _exactly(options, sites, values, count)
    by_size = values if values.ndim == 2 else values[:, None]
    size_costs, rows = (options.cost[sites] if costs is None else costs).reshape(by_size.shape), np.arange(len(sites))

    def pick(price: float) -> _Pick:
        surplus = by_size - price * size_costs
        size = surplus.argmax(axis=1)
        if options.is_count_exact:
            selection = _exactly(options, sites, surplus[rows, size], count)
        else:
            selection = _at_most(options, sites, surplus[rows, size], count, is_new)
        cost = float(selection.amount @ size_costs[rows, size])
        return _Pick(selection, selection.total + price * cost, cost)

    best = pick(0.0)
    if best.cost <= money or best.value == -np.inf:
        return best.selection
    if not options.is_count_exact:
        return _within_budget(pick, best, _Pick(_nothing(len(sites)), 0.0, 0.0), money)
    cheapest = _exactly(options, sites, -size_costs[:, 0], count)
    if -cheapest.total > money:
        return _nothing(len(sites))
    return _within_budget(pick, best, _Pick(cheapest, cheapest.amount @ by_size[:, 0], -cheapest.total), money)


def _within_budget(pick: Callable[[float], _Pick], over: _Pick, within: _Pick, money: float) -> Selection:
    """Minimise the Lagrangian bound over the price of money, by intersecting the lines of `over` and `within`."""
    free = over.selection
    for _ in range(PRICE_ROUNDS):
        price = max((over.value - within.value) / max(over.cost - within.cost, 1e-300), 0.0)
        priced = pick(price)
        if priced.value == -np.inf:
            return priced.selection
        if priced.selection.total <= over.value - price * over.cost + 1e-12 * abs(over.value):
            break
        over, within = (priced, within) if priced.cost > money else (over, priced)
    total = priced.selection.total + price * money
    if total > free.total:
        return free
    mix = np.clip((money - within.cost) / max(over.cost - within.cost, 1e-300), 0.0, 1.0)
    amount = mix * over.selection.amount + (1 - mix) * within.selection.amount
    return Selection(total, amount, np.minimum(priced.selection.total_with + price * money, free.total_with), price)


def _exactly(options: Options, sites: np.ndarray, values: np.ndarray, count: int) -> Selection:
    leaders, followers = _clique_cover(options, sites, values, count)
    selection = _taking(leaders, values, count)
    for at, number in followers.items():
        selection.total_with[at] += values[at] - values[leaders[number]]
    return selection


def _at_most(
    options: Options, sites: np.ndarray, values: np.ndarray, count: int, is_new: np.ndarray | None
) -> Selection:
    taken = values > 0
    new = np.flatnonzero(taken if is_new is None else taken & is_new)
    taken[new] = False
    taken[new[_clique_cover(options, sites[new], values[new], count)[0]]] = True
    total = float(values[taken].sum())
    return Selection(total, taken.astype(float), np.full(len(sites), total))


def _clique_cover(
    options: Options, sites: np.ndarray, values: np.ndarray, count: int
) -> tuple[np.ndarray, dict[int, int]]:
    """Group the sites by falling value into at most `count` cliques, of which a plan holds one site each.

    Returns the position of each clique's best site, and the clique of each other site that was placed on the way.
    """
    order = np.argsort(-values, kind="stable")
    if not options.is_spaced or not count:
        return order[:count], {}
    neighbours = options.neighbours
    cliques: list[int] = []  # for each, the sites that are close to all its members
    leaders, followers = [], {}
    for at, site in zip(order.tolist(), sites[order].tolist()):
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
    return np.array(leaders, dtype=int), followers


def _taking(taken: np.ndarray, values: np.ndarray, count: int) -> Selection:
    if len(taken) < count:
        return _nothing(len(values))
    amount = np.zeros(len(values))
    amount[taken] = 1.0
    total = float(values[taken].sum())
    return Selection(total, amount, total + np.minimum(values - values[taken].min(initial=np.inf), 0.0))


def _nothing(size: int) -> Selection:
    return Selection(-np.inf, np.zeros(size), np.full(size, -np.inf))


class SpacingProgram:
    """A tighter and slower `select` for whole plans: a linear program in which cliques may overlap."""

    def __init__(self, options: Options, feedback: Feedback) -> None:
        self._options = options
        rows = _cliques(options, feedback)
        if 0 < options.budget < np.inf:
            rows = sparse.vstack([rows, sparse.csr_matrix(options.cost / options.money_left(options.nothing))])
        self._rows, self._limits = sparse.csc_matrix(rows, dtype=float), np.ones(rows.shape[0])

    def select(self, candidates: np.ndarray, values: np.ndarray) -> Selection:
        options = self._options
        quick = select(options, candidates, values, options.count, options.money_left(options.nothing))
        if not options.is_spaced or self._rows.nnz > MAX_PROGRAM or quick.total == -np.inf:
            return quick
        rows, scale = self._rows[:, candidates], np.abs(values).max() or 1.0
        everything = np.ones((1, len(candidates)))
        result = solve_linear_program(
            -values / scale, rows, self._limits, everything, [options.count], (0, 1), maxiter=5000, presolve=False
        )
        if result.status == 2:
            return _nothing(len(candidates))
        if result.status != 0:
            return quick
        # The bound is worked out again from the prices, so that it does not rest on the solver's tolerances.
        prices = np.maximum(-result.ineqlin.marginals, 0.0) * scale
        priced = values - rows.T @ prices
        best = _taking(np.argsort(-priced)[: options.count], priced, options.count)
        paid = float(prices @ self._limits)
        return Selection(best.total + paid, result.x, np.minimum(best.total_with + paid, quick.total_with))


def _cliques(options: Options, feedback: Feedback) -> sparse.csr_matrix:
    """Sets of candidates that are all too close to each other, [cliques, K]: a few grown from each candidate."""
    found = set()
    everyone = sum(1 << site for site in options.candidates.tolist())
    for site in options.candidates.tolist() if options.is_spaced else []:
        feedback.check()
        uncovered = options.neighbours[site] & everyone & ~(1 << site)
        for _ in range(6):
            clique, common = 1 << site, options.neighbours[site] & everyone & ~(1 << site)
            while uncovered and common:
                member = (common & uncovered or common).bit_length() - 1
                clique |= 1 << member
                common &= options.neighbours[member] & ~clique
            uncovered &= ~clique
            found.add(clique)
    size = len(options.cost)
    packed = b"".join(clique.to_bytes(size // 8 + 1, "little") for clique in sorted(found) if clique & clique - 1)
    bits = np.unpackbits(np.frombuffer(packed, dtype=np.uint8), bitorder="little")
    return sparse.csr_matrix(bits.reshape(-1, (size // 8 + 1) * 8)[:, :size])
