"""What may be built, and the rules that a programme must meet.

A programme is an array of whole numbers, called `steps`: the steps of stalls that are built at each site. A site at
which anything is built is a project.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .rules import SUM_NOISE, Rules

LADDER = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64])  # the numbers of steps that the search tries


@dataclass(frozen=True, eq=False)
class Options:
    """The choices of a search among K sites. Except for `fixed`, the arrays have a value for each site.

    Attributes
    ----------
    fixed : ndarray
        The sites that are open in every programme.
    stalls : ndarray
        The stalls of those sites, with inf for no limit; 0 elsewhere.
    step : ndarray
        The stalls in one step.
    least, most : ndarray
        The fewest and the most steps that may be built.
    step_cost, site_cost : ndarray
        The cost of each step, and the fixed cost of a project.
    conflict : ndarray, shape (K, K)
        Which sites are too close for both to have a project. Each site conflicts with itself.
    budget : float
        inf for none.
    count : int
        The most projects.
    is_count_exact : bool
        Whether there must be exactly `count` projects. Each site then has at most one step.
    capacity_rule : {"fill", "reject", None}
        None if no site has a limit.
    """

    fixed: np.ndarray
    stalls: np.ndarray
    step: np.ndarray
    least: np.ndarray
    most: np.ndarray
    step_cost: np.ndarray
    site_cost: np.ndarray
    conflict: np.ndarray
    budget: float
    count: int
    is_count_exact: bool
    capacity_rule: str | None

    @classmethod
    def to_locate(cls, rules: Rules, site_count: int, p: int) -> Options:
        """The options for opening `p` sites. Required sites become fixed, and use up their part of the budget."""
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
            budget /= 1 + SUM_NOISE  # `money_left` applies the tolerance again
        capacity = rules.stalls(site_count)
        return cls(
            fixed=fixed,
            stalls=np.where(np.isin(np.arange(site_count), fixed), capacity, 0.0),
            step=capacity,
            least=np.zeros(site_count, dtype=int),
            most=allowed.astype(int),
            step_cost=cost,
            site_cost=np.zeros(site_count),
            conflict=conflict,
            budget=budget,
            count=p - len(required),
            is_count_exact=True,
            capacity_rule=rules.capacity_rule if np.isfinite(capacity).any() else None,
        )

    def with_capacity(self, capacity: np.ndarray) -> Options:
        """The options for locating, with another capacity for each site."""
        return replace(self, stalls=np.where(self.stalls > 0, capacity, 0.0), step=capacity)

    def among(self, sites: np.ndarray) -> Options:
        """The same options, with building allowed only at these sites."""
        return replace(self, most=self.most * np.isin(np.arange(len(self.most)), sites))

    @cached_property
    def candidates(self) -> np.ndarray:
        """The sites at which something may be built."""
        return np.flatnonzero(self.most)

    @cached_property
    def capacity(self) -> np.ndarray:
        """The stalls of each site when it is built as large as it may be."""
        return self.stalls_after(self.most)

    @cached_property
    def cost(self) -> np.ndarray:
        """The cost of the first step at each site."""
        return np.asarray(self.site_cost + self.step_cost)

    @cached_property
    def is_spaced(self) -> bool:
        """Whether any two candidates are too close."""
        return int(self.conflict[self.candidates][:, self.candidates].sum()) > len(self.candidates)

    @cached_property
    def neighbours(self) -> list[int]:
        """Each site's row of `conflict` as the bits of an integer, on which set operations are quick."""
        return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(self.conflict, 1, bitorder="little")]

    @property
    def nothing(self) -> np.ndarray:
        """The programme that builds nothing."""
        return np.zeros(len(self.most), dtype=int)

    def programme(self, chosen: np.ndarray) -> np.ndarray:
        """The programme with one step at each of these sites."""
        return np.bincount(chosen, minlength=len(self.most))

    def opened(self, chosen: np.ndarray) -> np.ndarray:
        """The fixed sites and these."""
        return np.concatenate([self.fixed, chosen])

    def stalls_added(self, steps: np.ndarray) -> np.ndarray:
        return np.asarray(np.where(steps > 0, self.step, 0.0) * steps)

    def stalls_after(self, steps: np.ndarray) -> np.ndarray:
        return np.asarray(self.stalls + self.stalls_added(steps))

    def costs(self, steps: np.ndarray) -> np.ndarray:
        """The cost of a programme at each site."""
        return np.asarray(steps * self.step_cost + (steps > 0) * self.site_cost)

    def money_left(self, steps: np.ndarray) -> float:
        return np.inf if self.budget == np.inf else self.budget * (1 + SUM_NOISE) - float(self.costs(steps).sum())

    def projects_left(self, steps: np.ndarray) -> int:
        return self.count - int(np.count_nonzero(steps))

    def allows(self, steps: np.ndarray) -> bool:
        """Whether a programme meets every rule except the capacity rule."""
        built = steps.nonzero()[0]
        if len(built) > self.count or (self.is_count_exact and len(built) < self.count):
            return False
        is_apart = np.count_nonzero(self.conflict[built][:, built]) == len(built)
        return bool(is_apart and ((self.least <= steps) & (steps <= self.most)).all() and self.money_left(steps) >= 0)

    def room(self, steps: np.ndarray) -> np.ndarray:
        """The most steps that could be added to a programme at each site, if nothing else were added."""
        room, is_new, left = self.most - steps, steps == 0, self.projects_left(steps)
        if left <= 0:
            room[is_new] = 0
        elif self.is_spaced:
            room[is_new & self.conflict[~is_new].any(axis=0)] = 0
        if self.budget == np.inf:
            return np.asarray(room)
        money = self.money_left(steps) - is_new * self.site_cost
        if self.is_count_exact:  # the other projects must be paid for too
            money -= np.sort(self.cost[room > 0])[: max(left - 1, 0)].sum()
        paid_for = np.where(self.step_cost > 0, money / np.maximum(self.step_cost, 1e-200), np.inf)
        return np.asarray(np.where(money >= 0, np.minimum(room, paid_for), 0).astype(int))

    def joinable(self, chosen: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """Those of the sites that could open beside the chosen ones."""
        return np.asarray(sites[self.room(self.programme(chosen))[sites] > 0])

    def packed(self, order: np.ndarray) -> np.ndarray:
        """The programme that takes one step at each of these sites in turn, and skips those that no longer fit."""
        steps = self.nothing
        while len(order := order[self.room(steps)[order] > 0]):
            steps[order[0]] = 1
            order = order[order != order[0]]
        return steps

    def sizes(self, sites: np.ndarray, room: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """The numbers of steps worth adding, [sites, sizes], given each site's `room` and the stalls it could fill."""
        if self.is_count_exact:
            return np.ones((len(sites), 1), dtype=int)
        filled = np.minimum(wanted / self.step[sites], room)[:, None]
        tried = np.hstack([np.broadcast_to(LADDER, (len(sites), len(LADDER))), np.floor(filled), np.ceil(filled)])
        return np.asarray(np.minimum(tried, np.ceil(filled)).astype(int))

    def further_costs(self, steps: np.ndarray, sites: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """The cost of adding each of these sizes, [sites, sizes], to a programme."""
        once = (steps[sites] == 0) * self.site_cost[sites]
        return np.asarray(sizes * self.step_cost[sites, None] + (sizes > 0) * once[:, None])
