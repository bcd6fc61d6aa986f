"""P new sites beside many that are fixed: greedy addition, then interchange."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...choice.assignment import Assignment, loading_of
from ...choice.problem import Problem
from ...feedback import Feedback
from ..bounds.expansion import most_gains
from ..bounds.root import root_bound
from ..bounds.selection import select
from ..constraints import Constraints
from ..incumbent import Incumbent
from .equilibria import Equilibria, System, today_and_surrogate
from .estimates import Estimates

MANY_FIXED, MANY_WEIGHTS = 25, 200_000
TRIED = 3  # of the best estimates for each place in the plan
WIDER = (8, 20, 40)  # the same, while there is time: estimates cannot tell close sites apart
PASSES = 2
SHORTLIST = 40
WIDE_GAP = 0.005  # above what the plan draws without limits: only then can the tangents gain much


def suits(problem: Problem, constraints: Constraints) -> bool:
    many = len(constraints.fixed) >= MANY_FIXED and len(problem.pairs) * problem.site_count >= MANY_WEIGHTS
    return many and constraints.capacity_rule != "reject"


class NewSites:
    def __init__(self, problem: Problem, constraints: Constraints, feedback: Feedback) -> None:
        self._problem, self._constraints, self._feedback = problem, constraints, feedback
        self._exact = Equilibria(problem.pairs, feedback)
        self.today, self._surrogate = today_and_surrogate(
            self._exact, problem.potential, self._stalls(np.zeros(0, int))
        )
        self._surrogate = self._surrogate.rough()
        self._estimates, self._seen = Estimates(self._surrogate), dict[frozenset[int], System]()
        self._shortlist = constraints.candidates

    def search(self, packing: np.ndarray, starts: Sequence[np.ndarray], time_limit: float) -> tuple[Assignment, float]:
        """The plan, and the bound. `packing` meets the spacing and the budget."""
        constraints, chosen, deadline = self._constraints, packing[:0], time.monotonic() + time_limit
        while len(chosen) < constraints.count and (site := self._best_addition(chosen, TRIED)) is not None:
            self._feedback.progress(0.1 + 0.2 * len(chosen) / constraints.count)
            chosen = np.append(chosen, site)
        chosen = max(filter(constraints.allows, [chosen, *starts]), key=self._users, default=packing)
        chosen = self._exchanged(chosen, TRIED, np.inf, self._feedback.part(0.3, 0.45))
        for at, tried in enumerate(WIDER):
            chosen = self._exchanged(chosen, tried, deadline, self._feedback.part(0.45 + 0.1 * at, 0.55 + 0.1 * at))
        finalists = [chosen, *filter(constraints.allows, starts)]
        best = max(
            (self._exact.at(self._stalls(plan), self._system(plan)) for plan in finalists), key=lambda s: s.users
        )
        chosen = next(plan for plan in finalists if (self._stalls(plan) == best.stalls).all())
        assignment, bound = self._assignment(chosen, best), self._bound()
        if bound > (1 + WIDE_GAP) * assignment.unlimited_users:
            bound = min(bound, self._bound_without_limits(chosen))
        return assignment, bound

    def _exchanged(self, chosen: np.ndarray, tried: int, deadline: float, feedback: Feedback) -> np.ndarray:
        """Each site in turn gives way to the best that could take its place."""
        settled = 0
        for step in range(PASSES * len(chosen)):
            if settled == len(chosen) or time.monotonic() >= deadline:
                break
            feedback.progress(step / PASSES / len(chosen))
            chosen, settled = np.roll(chosen, -1), settled + 1
            site = self._best_addition(chosen[:-1], tried)
            if site is not None and self._users(trial := np.append(chosen[:-1], site)) > self._users(chosen) + 1e-3:
                chosen, settled = trial, 1
        return chosen

    def _stalls(self, chosen: np.ndarray) -> np.ndarray:
        stalls, opened = np.zeros(self._problem.site_count), self._constraints.opened(chosen)
        stalls[opened] = self._constraints.stalls[opened]
        return stalls

    def _system(self, chosen: np.ndarray) -> System:
        key = frozenset(chosen.tolist())
        if key not in self._seen:
            nearest = min(self._seen, key=lambda other: len(key ^ other), default=None)
            self._seen[key] = self._surrogate.at(
                self._stalls(chosen), self.today if nearest is None else self._seen[nearest]
            )
        return self._seen[key]

    def _users(self, chosen: np.ndarray) -> float:
        return self._system(chosen).users

    def _best_addition(self, chosen: np.ndarray, tried: int) -> int | None:
        constraints = self._constraints
        allowed = constraints.joinable(chosen, constraints.candidates)
        shortlisted = np.intersect1d(allowed, self._shortlist)
        candidates = shortlisted if len(shortlisted) >= SHORTLIST // 2 else allowed
        if not len(candidates):
            return None
        self._estimates.refresh(self._system(chosen), candidates)
        gains = self._estimates.gains(constraints.stalls[:, None])[candidates, 0]
        if constraints.budget < np.inf and len(chosen) + 1 < constraints.count:
            cost = constraints.cost[candidates]
            gains /= np.sqrt(cost + 0.1 * cost.mean() + 1e-300)
        ranked = candidates[np.argsort(-gains, kind="stable")]
        if len(candidates) == len(allowed):
            self._shortlist = np.r_[chosen, ranked[:SHORTLIST]]
        return max(ranked[:tried].tolist(), key=lambda site: self._users(np.append(chosen, site)))

    def _assignment(self, chosen: np.ndarray, system: System) -> Assignment:
        sites = np.sort(self._constraints.opened(chosen))
        unlimited = loading_of(self._problem.pairs.through(sites), self._feedback, False).attraction(
            np.zeros(len(sites))
        )
        prices = np.where(system.stalls > 0, system.shadow_price, np.inf)
        return Assignment(sites, system.attraction[sites], prices[sites], float(unlimited.sum()))

    def _bound_without_limits(self, chosen: np.ndarray) -> float:
        """Limits never add users. Unlike the other bound, this one sees that the best sites draw the same drivers."""
        constraints = replace(self._constraints, stalls=np.full(len(self.today.stalls), np.inf), capacity_rule=None)
        incumbent = Incumbent(self._problem.pairs, constraints, self._feedback)
        incumbent.offer(chosen)
        return root_bound(self._problem, constraints, incumbent, self._feedback.part(0.85, 1)).users

    def _bound(self) -> float:
        constraints, today = self._constraints, self.today
        sites, count = constraints.candidates, constraints.count
        if not count:
            return today.users
        values = np.minimum(constraints.stalls, self._problem.alone)[sites]
        # Where the estimates say that enough sites would fill, a closer look cannot lower the bound.
        self._estimates.refresh(today, self._shortlist)
        sure = self._estimates.gains(np.full((len(today.stalls), 1), np.inf))[sites, 0] > 1.2 * values
        least = np.sort(values[sure])[-count] if sure.sum() >= count and not constraints.spaced else 0.0
        unsure = ~sure & (values > least)
        gains = most_gains(
            self._problem.pairs, today.stalls, today.shadow_price, sites[unsure], self._feedback.part(0.75, 0.85)
        )
        values[unsure] = np.minimum(values[unsure], gains)
        return today.users + select(constraints, sites, values, count, constraints.budget).total
