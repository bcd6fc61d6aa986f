"""A good programme, quickly: projects are added by their gain less their priced cost, then dropped and replaced."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from ..incumbent import TIE
from .equilibria import Equilibria, System
from .estimates import Estimates
from .knapsack import knapsack_bound
from .options import Options

SHORTLIST = 40  # sites whose estimates are renewed at every step
ALL_EVERY = 10  # steps
NOTHING = 1e-6  # users


class Programme(NamedTuple):
    added: np.ndarray
    system: System


class ProgrammeSearch:
    def __init__(self, equilibria: Equilibria, options: Options, today: System) -> None:
        self.equilibria, self.options, self._estimates = equilibria, options, Estimates(equilibria)
        self.nothing = Programme(np.zeros(len(options.stalls)), equilibria.at(options.stalls, today))
        self._steps, self._merit = 0, np.zeros(len(options.stalls))

    def built(self, added: np.ndarray, near: Programme) -> Programme:
        """With its equilibrium, and without the stalls that would stand empty."""
        system = self.equilibria.at(self.options.stalls + added, near.system)
        added = self.options.trimmed(added, self.equilibria.used(system))
        return Programme(added, System(self.options.stalls + added, system.attraction, system.shadow_price))

    def beats(self, one: Programme, other: Programme) -> bool:
        """More users; or as many, for less."""
        more = one.system.users - other.system.users
        if abs(more) > TIE * other.system.users + NOTHING:
            return more > 0
        return bool(self.options.costs(one.added).sum() < self.options.costs(other.added).sum() * (1 - TIE))

    def best(self, tried: int, equilibria: int) -> Programme:
        """`tried` projects are worked out for each one added. It stops improving after so many more equilibria."""
        greedy = self.completed(self.built(self.options.least, self.nothing), self.options, tried)
        return self.improved(greedy, tried, equilibria)

    def improved(self, best: Programme, tried: int, equilibria: float, deadline: float = np.inf) -> Programme:
        """Each project in turn is dropped, and its money spent anew."""
        start, improved = self.equilibria.solved, True
        while improved:
            improved = False
            for site in np.flatnonzero(best.added)[np.argsort(self._merit[best.added > 0], kind="stable")]:
                if self.equilibria.solved - start >= equilibria or time.monotonic() >= deadline:
                    return best
                self.equilibria.feedback.progress((self.equilibria.solved - start) / equilibria)
                added = best.added.copy()
                added[site] = self.options.least[site]
                trial = self.completed(self.built(added, best), self.options, tried, first_not=site)
                if self.beats(trial, best):
                    best, improved = trial, True
        return best

    def completed(self, programme: Programme, options: Options, tried: int, first_not: int | None = None) -> Programme:
        """With projects added for as long as these options allow one that adds anybody."""
        barred = np.zeros(len(programme.added), dtype=bool)
        while (more := self.extended(programme, options, tried, barred, first_not)) or first_not is not None:
            programme, first_not = more or programme, None
        return programme

    def extended(
        self, programme: Programme, options: Options, tried: int, barred: np.ndarray, skipped: int | None = None
    ) -> Programme | None:
        """With the best next project. Sites that turn out to add nobody are marked in `barred`."""
        added, estimates = programme.added, self._estimates
        sites = np.flatnonzero((options.room(added) > 0) & ~barred)
        sites = sites[sites != skipped]
        if not len(sites):
            return None
        if self._steps % ALL_EVERY:
            leading = sites[np.argsort(-self._merit[sites], kind="stable")[:SHORTLIST]]
            estimates.refresh(programme.system, np.union1d(leading, sites[added[sites] > 0]))
        else:
            estimates.refresh(programme.system, sites)
        self._steps += 1
        # The estimates leave out that full neighbours win drivers back, or miss a small site altogether.
        sizes, costs = options.sizes(added, 1.1 * estimates.most_used() + 1e-9 * (programme.system.shadow_price > 0))
        gains, costs, sizes = estimates.gains(sizes)[sites], costs[sites], sizes[sites]
        money, projects = options.money_left(added), options.projects_left(added)
        price = 0.98 * knapsack_bound(gains, costs, money, projects, added[sites] == 0)[1]
        surplus = np.where(sizes > 0, gains - price * costs, -np.inf)
        self._merit[sites] = (gains / (costs + 1e-9 * options.budget + 1e-300)).max(axis=1)
        best, most = None, -np.inf
        for rank, at in enumerate(np.argsort(-surplus.max(axis=1), kind="stable")):
            if (rank >= tried and best is not None) or surplus[at].max() == -np.inf:
                break
            more = added.copy()
            more[sites[at]] += sizes[at, surplus[at].argmax()]
            trial = self.built(more, programme)
            gain = trial.system.users - programme.system.users
            worth = gain - price * (options.costs(trial.added) - options.costs(added)).sum()
            if gain <= NOTHING + 10 * self.equilibria.precision * options.step:
                barred[sites[at]] = True
            elif worth > most:
                best, most = trial, worth
        return best
