"""The local search: greedy construction, exchanges and perturbation."""

from __future__ import annotations

import itertools
import time
from typing import NamedTuple, Protocol

import numpy as np

from ...feedback import Feedback
from ..bounds.selection import select
from ..incumbent import NOBODY, Incumbent
from ..options import Options
from ..parameters import LocalSearchParameters
from ..work import WorkLimit


class Estimate(NamedTuple):
    """The merit of a programme after one more project is about `base + gains`. The arrays are [sites, sizes]."""

    sizes: np.ndarray  # steps
    gains: np.ndarray
    base: float


class Ranking(Protocol):
    """Estimates what the next project would add, at many sites at once."""

    margin: float  # the share of a programme's merit by which an estimate may be too low

    def estimate(self, steps: np.ndarray, sites: np.ndarray, room: np.ndarray, penalty: float) -> Estimate:
        """Estimate additions to a programme, of at most `room` steps. A car of overflow costs `penalty` users."""

    def weakest_first(self, sites: np.ndarray) -> np.ndarray:
        """Put a programme's sites in the order in which to try to replace them."""


class LocalSearch:
    """Builds and improves programmes. `incumbent` judges them, and holds the best that has been seen.

    In the methods, `tried` is the number of top-ranked projects that are evaluated exactly before one is added.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        ranking: Ranking,
        parameters: LocalSearchParameters,
        rng: np.random.Generator,
        work: WorkLimit,
        options: Options | None = None,
    ) -> None:
        """`options` may differ from the incumbent's in the budget."""
        self.incumbent, self.ranking, self.options = incumbent, ranking, options or incumbent.options
        self._penalties, self._rng, self._work = parameters.overflow_penalties, rng, work
        self._penalty, self._idle = self._penalties[0], 0

    def extended(
        self, steps: np.ndarray, tried: int, barred: np.ndarray, floor: float = -np.inf, noise: float = 0.0
    ) -> np.ndarray | None:
        """Add the project whose gain most exceeds its priced cost; None if there is none.

        It passes over the sites in the mask `barred`, and projects whose estimated merit is below `floor`. A site that
        turns out to add nobody is marked in `barred`. With `tried` 0, the best estimate is taken on trust.
        """
        options, incumbent, room = self.options, self.incumbent, self.options.room(steps)
        sites = np.flatnonzero((room > 0) & ~barred)
        if not len(sites):
            return None
        self._work.check()
        sizes, gains, base = self.ranking.estimate(steps, sites, room[sites], self._penalty)
        if noise:
            gains = (gains - gains.min()) * (1 + noise * self._rng.random(gains.shape))
        surplus, price = self._priced(steps, sites, sizes, gains, noise)
        best, before = None, incumbent.known(steps)
        for rank, at in enumerate(np.argsort(-surplus.max(axis=1), kind="stable")):
            size = surplus[at].argmax()
            if not sizes[at, size] or base + gains[at, size] < floor or (rank >= tried and best is not None):
                break
            trial = steps.copy()
            trial[sites[at]] += sizes[at, size]
            if not tried:
                return trial
            trial = incumbent.trimmed(trial, before)
            self._count_equilibrium(trial)
            if not options.is_count_exact and self._adds_nobody(trial, steps, sites[at]):
                barred[sites[at]] = True
            elif best is None or incumbent.beats(trial, best, self._penalty, price):
                best = trial
        return best

    def completed(self, steps: np.ndarray, tried: int, noise: float = 0.0) -> np.ndarray | None:
        """Add projects greedily for as long as the options allow. None if that leaves too few."""
        barred = np.zeros(len(steps), dtype=bool)
        while (more := self.extended(steps, tried, barred, noise=noise)) is not None:
            steps = more
        return None if self.options.is_count_exact and self.options.projects_left(steps) else steps

    def descend(
        self,
        steps: np.ndarray,
        tried: int,
        equilibria: float = np.inf,
        deadline: float = np.inf,
        penalty: int = 0,
        order: np.ndarray | None = None,
        feedback: Feedback | None = None,
    ) -> np.ndarray:
        """Exchange projects until none helps, this many equilibria have been solved, or the deadline has passed.

        `penalty` is the index of the first overflow penalty. If a lot still overflows, the search is repeated with the
        next one. `order` lists the sites in the order in which to replace them; by default, the weakest comes first.
        """
        self.incumbent.offer(steps)
        queue = (self.ranking.weakest_first(np.flatnonzero(steps)) if order is None else order).tolist()
        for users in self._penalties[penalty:]:
            self._penalty = users
            steps, queue = self._exchanged(steps, queue, tried, self.incumbent.solved + equilibria, deadline, feedback)
            if self.incumbent.offer(steps):
                break
        self._penalty = self._penalties[0]
        return steps

    def explore(self, steps: np.ndarray, tried: int, rounds: int, work: float, deadline: float = np.inf) -> None:
        """Perturb the best plan of P sites and descend again, until the work is spent or `rounds` in a row fail."""
        self._work.allow(work, deadline)
        while self._idle < rounds and not self._work.spent():
            before = self.incumbent.best
            if before is None and self._idle % 2:
                if self.options.allows(cluster := self._cluster()):
                    self.descend(cluster, tried, penalty=-1)
            elif (perturbed := self._perturbed(steps if before is None else before)) is not None:
                steps = self.descend(perturbed, tried, penalty=int(self._rng.integers(2)))
            self._idle = self._idle + 1 if self.incumbent.best is before else 0

    def shortlist(self, steps: np.ndarray, each: int) -> np.ndarray:
        """The programme's sites, and the few best replacements for each of them."""
        found = [np.flatnonzero(steps)]
        for site in found[0]:
            sites, gains = self._gains(self._without(steps, site), self._penalty)
            found.append(sites[np.argsort(-gains)[: each + 1]])
        return np.unique(np.concatenate(found))

    def _exchanged(
        self,
        steps: np.ndarray,
        queue: list[int],
        tried: int,
        most_solved: float,
        deadline: float,
        feedback: Feedback | None,
    ) -> tuple[np.ndarray, list[int]]:
        """Drop each project in turn and fill its place again, until a whole round changes nothing."""
        incumbent, visited, settled = self.incumbent, {steps.tobytes()}, 0
        turns = itertools.count()
        while settled < len(queue) and incumbent.solved < most_solved and time.monotonic() < deadline:
            if feedback is not None:  # the number of rounds is not known, but is seldom above two
                feedback.progress(1 - 0.4 ** (next(turns) / len(queue)))
            queue, settled = [*queue[1:], queue[0]], settled + 1
            trial = self._replaced(steps, queue[-1], tried)
            # Ties are broken within a tolerance, so without `visited` the exchanges could go round in a circle.
            if trial is not None and trial.tobytes() not in visited and incumbent.beats(trial, steps, self._penalty):
                queue = [site for site in queue if trial[site]] + np.flatnonzero((trial > 0) & (steps == 0)).tolist()
                steps, settled = trial, int(self.options.is_count_exact)
                visited.add(steps.tobytes())
                incumbent.offer(steps)
        return steps, queue

    def _replaced(self, steps: np.ndarray, site: int, tried: int) -> np.ndarray | None:
        """Drop the project at this site, add the best at another one, and spend whatever is left."""
        merit, rest = self.incumbent.merit(steps, self._penalty), self._without(steps, site)
        floor = merit - self.ranking.margin * abs(merit) if self.ranking.margin < np.inf else -np.inf
        if self.options.capacity_rule == "fill":
            rest = self.incumbent.trimmed(rest, self.incumbent.known(steps))
        other = self.extended(rest, tried, np.arange(len(steps)) == site, floor)
        return other if self.options.is_count_exact else self.completed(rest if other is None else other, tried)

    def _perturbed(self, steps: np.ndarray) -> np.ndarray | None:
        """Close a few sites, force a random one in, and complete the plan."""
        options, rng, chosen = self.options, self._rng, np.flatnonzero(steps)
        kept = rng.permutation(chosen)[rng.integers(1, min(len(chosen), 4) + 1) :]
        sites = np.append(rng.choice(options.candidates), kept)
        perturbed = self.completed(options.packed(sites), 0, noise=0.5)
        if perturbed is None:
            perturbed = options.packed(np.r_[sites[:1], rng.permutation(chosen), rng.permutation(options.candidates)])
        return perturbed if options.allows(perturbed) else None

    def _cluster(self) -> np.ndarray:
        """Build a plan of sites that share their drivers, which may fit where every spread-out plan overflows."""
        steps = self.options.programme(self._rng.choice(self.options.candidates, 1))
        while self.options.room(steps).any():
            sites, gains = self._gains(steps, 0.0)
            steps = steps + self.options.programme(sites[[gains.argmin()]])
        return steps

    def _priced(
        self, steps: np.ndarray, sites: np.ndarray, sizes: np.ndarray, gains: np.ndarray, noise: float
    ) -> tuple[np.ndarray, float]:
        """Return the gains less their costs, and the price of money in users at which the budget just suffices."""
        options, left = self.options, self.options.projects_left(steps)
        if options.budget == np.inf or (options.is_count_exact and left == 1):
            return np.where(sizes > 0, gains, -np.inf), 0.0
        costs = options.further_costs(steps, sites, sizes)
        price = select(options, sites, gains, left, options.money_left(steps), costs, steps[sites] == 0).price
        # Just below that price, the last project that fits is still worth building.
        price *= self._rng.uniform(0, 2) if noise else 0.98
        return np.where(sizes > 0, gains - price * costs, -np.inf), price

    def _gains(self, steps: np.ndarray, penalty: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the sites that have room, and the most that each is estimated to add."""
        room = self.options.room(steps)
        sites = np.flatnonzero(room)
        return sites, self.ranking.estimate(steps, sites, room[sites], penalty).gains.max(axis=1)

    def _without(self, steps: np.ndarray, site: int) -> np.ndarray:
        rest = steps.copy()
        rest[site] = self.options.least[site]
        return rest

    def _adds_nobody(self, trial: np.ndarray, steps: np.ndarray, site: int) -> bool:
        gain = self.incumbent.state(trial).users - self.incumbent.state(steps).users
        return bool(gain <= NOBODY + 10 * self.incumbent.market.precision * self.options.step[site])

    def _count_equilibrium(self, steps: np.ndarray) -> None:
        state = self.incumbent.state(steps)
        weights = len(state.sites) * len(self.incumbent.market.pairs)
        self._work.add(weights, 12 if state.shadow_price.any() else 3)
