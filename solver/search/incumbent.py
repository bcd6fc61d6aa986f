"""The incumbent: the best feasible plan so far."""

from __future__ import annotations

import numpy as np

from ..choice.assignment import Assignment, assign
from ..choice.pairs import Pairs
from ..feedback import Feedback
from .constraints import Constraints

# Users that differ by less than this share are equal. A proof holds to the same precision.
TIE = 1e-9


def is_reached(bound: float, users: float) -> bool:
    """Whether the bound proves a plan with these users to be the best."""
    return bound <= users * (1 + 3 * TIE)


def beats(one: Assignment, other: Assignment) -> bool:
    """More users; or as many, and more without the limits."""
    if abs(one.users - other.users) > TIE * other.users:
        return one.users > other.users
    return one.unlimited_users > other.unlimited_users * (1 + TIE)


class Incumbent:
    """Judges plans exactly on the given pairs, each only once, and keeps the best that meets every rule."""

    def __init__(self, pairs: Pairs, constraints: Constraints, feedback: Feedback) -> None:
        self.pairs, self._constraints, self._feedback = pairs, constraints, feedback
        self._seen: dict[bytes, Assignment] = {}
        self.best: Assignment | None = None
        self.chosen = np.zeros(0, dtype=int)

    @property
    def users(self) -> float:
        return -np.inf if self.best is None else self.best.users

    def assign(self, chosen: np.ndarray) -> Assignment:
        """What these and the fixed sites draw, in the order of the sites' numbers."""
        sites = np.sort(self._constraints.opened(chosen))
        key = sites.tobytes()
        if key not in self._seen:
            if len(self._seen) > 50_000:
                self._seen.clear()
            self._seen[key] = assign(self.pairs, sites, self._constraints.filling(sites), self._feedback)
        return self._seen[key]

    def offer(self, chosen: np.ndarray) -> Assignment | None:
        """Keep the plan if it is the best so far. Returns what it draws, or None if it breaks a rule."""
        if not self._constraints.allows(chosen):
            return None
        result = self.assign(chosen)
        if self._constraints.overflows(result.sites, result.attraction):
            return None
        if self.best is None or beats(result, self.best):
            self.best, self.chosen = result, np.sort(chosen)
        return result

    def prefer_first_sites(self, alone: np.ndarray) -> None:
        """Where a site has a twin that does as well, take the one listed first, so that noise does not decide."""
        constraints, best = self._constraints, self.best
        if best is None:
            return
        for site in self.chosen[::-1]:
            rest = self.chosen[self.chosen != site]
            alike = (constraints.candidates < site) & (
                np.abs(alone[constraints.candidates] - alone[site]) <= TIE * best.users
            )
            twins = constraints.candidates[alike]
            for twin in twins[~constraints.conflict[rest].any(axis=0)[twins]][:3]:
                trial = np.sort(np.append(rest, twin))
                result = self.assign(trial)
                if (
                    constraints.allows(trial)
                    and not constraints.overflows(result.sites, result.attraction)
                    and not beats(best, result)
                ):
                    self.best, self.chosen = result, trial
                    break
