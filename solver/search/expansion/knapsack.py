"""The Lagrangian bound of a multiple-choice knapsack: one size at each site, within the money and a number of projects.

For any price a >= 0 on money,   total <= a money + the largest few of max over sizes (value - a cost), each if above 0.
"""

from __future__ import annotations

import numpy as np


def knapsack_bound(
    values: np.ndarray, costs: np.ndarray, money: float, projects: float, is_new: np.ndarray
) -> tuple[float, float]:
    """The bound, and its price of money. The matrices are [sites, sizes]; only `is_new` sites count as projects."""
    rows = np.arange(len(values))

    def at(price: float) -> tuple[float, float]:
        """The bound, and what its choice spends."""
        size = (values - price * costs).argmax(axis=1)
        surplus = values[rows, size] - price * costs[rows, size]
        taken = surplus > 0
        if projects < np.count_nonzero(taken & is_new):
            taken[np.flatnonzero(is_new)[np.argsort(-surplus[is_new], kind="stable")[int(projects) :]]] = False
        return price * money + float(surplus[taken].sum()), float(costs[rows, size][taken].sum())

    bound, spent = at(0.0)
    low, high = 0.0, float((values[costs > 0] / costs[costs > 0]).max(initial=0.0))
    if spent <= money:
        return bound, 0.0
    for _ in range(40):
        found, spent = at(middle := (low + high) / 2)
        bound, (low, high) = min(bound, found), (middle, high) if spent > money else (low, middle)
    return min(bound, at(high)[0]), high
