"""The rules as constraints of the search: fixed sites, a conflict graph, a knapsack and capacities."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .rules import SUM_NOISE, Rules


@dataclass(frozen=True, eq=False)
class Constraints:
    """A plan is the `fixed` sites and `count` of the `candidates`. In the search, `chosen` means only the latter."""

    fixed: np.ndarray
    candidates: np.ndarray
    count: int
    conflict: np.ndarray  # [K, K]: too close; a site also conflicts with itself
    cost: np.ndarray  # [K]
    budget: float  # what the required sites leave; inf for none
    stalls: np.ndarray  # [K]
    capacity_rule: str | None  # None if no site has a limit

    @classmethod
    def of(cls, rules: Rules, site_count: int, p: int) -> Constraints:
        required = np.unique(np.array(rules.required, dtype=int))
        fixed = np.union1d(required, np.array(rules.existing, dtype=int))
        conflict = np.eye(site_count, dtype=bool)
        if rules.min_spacing > 0:
            conflict |= rules.too_close
        allowed = ~conflict[fixed].any(axis=0)
        allowed[np.array(rules.excluded, dtype=int)] = False
        cost, budget = np.zeros(site_count), np.inf
        if rules.budget is not None:
            cost = np.asarray(rules.build_cost, dtype=float)
            budget = rules.budget * (1 + SUM_NOISE) - cost[required].sum()
        stalls = rules.stalls(site_count)
        rule = rules.capacity_rule if np.isfinite(stalls).any() else None
        return cls(fixed, np.flatnonzero(allowed), p - len(required), conflict, cost, budget, stalls, rule)

    @cached_property
    def spaced(self) -> bool:
        """Whether any two candidates are too close."""
        return int(self.conflict[self.candidates][:, self.candidates].sum()) > len(self.candidates)

    @cached_property
    def neighbours(self) -> list[int]:
        """Each site's row of `conflict` as the bits of an integer, on which set operations are quick."""
        return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(self.conflict, 1, bitorder="little")]

    def opened(self, chosen: np.ndarray) -> np.ndarray:
        """All open sites."""
        return np.concatenate([self.fixed, chosen])

    def money_left(self, chosen: np.ndarray) -> float:
        return self.budget - float(self.cost[chosen].sum())

    def joinable(self, chosen: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """The candidates that keep their distance from the chosen sites and leave money for the rest of the plan."""
        candidates = candidates[~self.conflict[chosen].any(axis=0)[candidates]]
        if self.budget == np.inf:
            return candidates
        cost = self.cost[candidates]
        cheapest_rest = np.sort(cost)[: max(self.count - len(chosen) - 1, 0)].sum()
        return candidates[cost + cheapest_rest <= self.money_left(chosen)]

    def allows(self, chosen: np.ndarray) -> bool:
        """Whether these candidates make a plan, capacity aside."""
        apart = self.conflict[chosen][:, chosen].sum() == len(chosen)
        return bool(len(chosen) == self.count and apart and self.money_left(chosen) >= 0)

    def overflows(self, sites: np.ndarray, attraction: np.ndarray) -> bool:
        """Whether `reject` forbids these attractions."""
        return self.capacity_rule == "reject" and bool((attraction > self.stalls[sites] * (1 + SUM_NOISE)).any())

    def filling(self, sites: np.ndarray) -> np.ndarray | None:
        """The sites' stalls if lots fill up."""
        return self.stalls[sites] if self.capacity_rule == "fill" else None
