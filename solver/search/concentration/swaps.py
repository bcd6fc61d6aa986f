"""Bounds that spare the article's search from working out swaps that cannot be improvements.

If the sites A stay, of which F are full now, and E enter, then with U the users without capacities,

    Z(A + E) <= sum_{k in F} c_k + U(A - F) + min(U(A - F + E) - U(A - F), sum_{k in E} c_k)
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.weights import WeightMatrix
from ..bounds.capacity import capacity_bound
from ..incumbent import TIE, Incumbent


class Swap(NamedTuple):
    bound: float  # on its users
    way: int  # the row of `leaving` that holds the sites to close
    entering: np.ndarray
    chosen: np.ndarray  # the plan after it


class Swaps:
    """The swaps of one plan. Each row of `leaving` holds the positions of sites that would close together."""

    def __init__(self, matrix: WeightMatrix, judge: Incumbent, chosen: np.ndarray, leaving: np.ndarray) -> None:
        options = judge.options
        self._matrix, self._options, self._judge = matrix, options, judge
        now = judge.state(options.programme(chosen))
        self._floor = now.users * (1 - TIE if options.capacity_rule == "fill" else 1 + TIE)
        stays = (np.arange(len(chosen)) != leaving[:, :, None]).all(axis=1)
        self._staying = [chosen[row] for row in stays]
        # A lot that is full now counts by its stalls, and the others as if it were closed.
        sites = options.opened(chosen)
        is_open = np.hstack([np.ones((len(stays), len(options.fixed)), dtype=bool), stays])
        full = (now.shadow_price[sites] > 0) | (now.stalls[sites] == 0)
        self._bases = (is_open & ~full) @ matrix.weights(sites)
        self._users = matrix.curve(chosen[:0]).gains(self._bases) + is_open[:, full] @ options.capacity[sites[full]]
        self._filled: dict[int, tuple[CaptureCurve, float]] = {}

    def promising(self, entering: np.ndarray) -> list[Swap]:
        """The swaps for these sites that may be improvements."""
        matrix = self._matrix
        added = matrix.weights(entering).sum(axis=0)
        rows = np.flatnonzero(added)
        bases = self._bases.take(rows, axis=1)
        curve = CaptureCurve(matrix.pairs.trips[rows], matrix.nesting, np.zeros(len(rows)))
        gains = curve.gains(bases + added[rows]) - curve.gains(bases)
        bounds = self._users + np.minimum(gains, self._options.capacity[entering].sum())
        ways = np.flatnonzero(bounds >= self._floor).tolist()
        return [Swap(bounds[way], way, entering, np.append(self._staying[way], entering)) for way in ways]

    def may_reach(self, swap: Swap, users: float) -> bool:
        """Whether the swap meets the spacing and the budget and, under `fill`, its capacity bound reaches `users`."""
        options, matrix = self._options, self._matrix
        if not options.allows(options.programme(swap.chosen)):
            return False
        if options.capacity_rule != "fill":
            return True
        if swap.way not in self._filled:
            self._filled[swap.way] = capacity_bound(matrix, self._judge, self._staying[swap.way])
        curve, in_full_lots = self._filled[swap.way]
        gains = np.minimum(curve.gains(matrix.weights(swap.entering)), options.capacity[swap.entering])
        return bool(in_full_lots + curve.users + gains.sum() >= users * (1 - TIE))
