"""The article's search: heuristic concentration (Rosing and ReVelle 1997) in three stages."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cmp_to_key

import numpy as np

from ...choice.sampling import Market
from ...choice.weights import WeightMatrix
from ...errors import InputError
from ...feedback import Feedback
from ...messages import parameter, tr
from ..incumbent import TIE, Incumbent
from ..local.weights import local_search_on
from ..parameters import LocalSearchParameters
from .stages import StageRow, Stages
from .swaps import Swap, Swaps

DRAWS = 30  # tries at a random feasible plan, before one is made by repair


@dataclass(frozen=True)
class Concentration:
    """The settings of heuristic concentration.

    Parameters
    ----------
    runs : int
        The random starts of the first stage; the article's q.
    keep : int
        How many of their plans are kept; the article's r.
    restarts : int
        The runs of the second stage; the article's s.
    """

    runs: int = 10
    keep: int = 4
    restarts: int = 5

    def __post_init__(self) -> None:
        for name, value in (("HC_RUNS", self.runs), ("HC_KEEP", self.keep), ("HC_RESTARTS", self.restarts)):
            if not isinstance(value, (int, np.integer)) or value < 1:
                raise InputError(
                    tr(
                        "{name} is {value}, but must be a whole number of at least 1.",
                        name=parameter(name),
                        value=value,
                    )
                )
        if self.keep > self.runs:
            raise InputError(
                tr(
                    "{HC_KEEP} is {keep}, but cannot be more than {HC_RUNS}, which is {runs}.",
                    keep=self.keep,
                    runs=self.runs,
                )
            )


class Concentrator:
    """One run of the heuristic. Swaps are screened on the matrix, and `exact` judges the plan in which each run ends.

    In this class, a plan is an array of site numbers, without the fixed sites.
    """

    def __init__(
        self,
        matrix: WeightMatrix,
        exact: Incumbent,
        parameters: LocalSearchParameters,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        self._matrix, self._exact, self._options = matrix, exact, exact.options
        self._parameters, self._rng, self._feedback = parameters, rng, feedback
        is_whole = matrix.pairs is exact.market.pairs
        self._judge = exact if is_whole else Incumbent(Market(matrix.pairs), exact.options, feedback)

    def run(self, settings: Concentration, feasible: np.ndarray) -> Stages:
        """Run the three stages. `feasible` is a plan to fall back on where feasible plans are too rare to be drawn."""
        options, progress = self._options, self._feedback.progress
        first = []
        for run in range(settings.runs):
            progress(0.7 * run / settings.runs)
            first.append(self._one_opt(self._random_plan(feasible)))
        best = self._ranked(first)[: settings.keep]
        times_kept = np.bincount(np.concatenate([first[run] for run in best]), minlength=len(options.cost))
        fixed = np.flatnonzero(times_kept == len(best))
        free = np.setdiff1d(np.flatnonzero(times_kept), fixed)
        second, third = [], []
        for run in range(settings.restarts):
            progress(0.7 + 0.3 * run / settings.restarts)
            start = self._draw(fixed, free) if run else None
            second.append(self._two_opt(first[best[run % len(best)]] if start is None else start, free))
            third.append(self._one_opt(second[-1]))
        rows = [
            StageRow(
                stage, run + 1, self._all_sites(plan), self._exact.state(options.programme(plan)).users, run in kept
            )
            for stage, plans, kept in (
                (1, first, best),
                (2, second, range(len(second))),
                (3, third, self._ranked(third)[:1]),
            )
            for run, plan in enumerate(plans)
        ]
        return Stages(rows, self._all_sites(np.union1d(fixed, free)), self._all_sites(fixed), tuple(free.tolist()))

    def _all_sites(self, chosen: np.ndarray) -> tuple[int, ...]:
        return tuple(sorted(self._options.opened(chosen).tolist()))

    def _ranked(self, plans: list[np.ndarray]) -> list[int]:
        steps, beats = list(map(self._options.programme, plans)), self._exact.beats

        def worse(one: int, other: int) -> int:
            return beats(steps[other], steps[one]) - beats(steps[one], steps[other])

        return sorted(range(len(plans)), key=cmp_to_key(worse))

    def _is_feasible(self, steps: np.ndarray) -> bool:
        return self._judge.is_feasible(steps) and (self._judge is self._exact or not self._exact.overflow(steps))

    def _draw(self, fixed: np.ndarray, others: np.ndarray) -> np.ndarray | None:
        """A feasible plan of the fixed sites and random others, if one turns up."""
        for _ in range(DRAWS):
            self._feedback.check()
            steps = self._options.packed(np.concatenate([fixed, self._rng.permutation(others)]))
            if steps[fixed].all() and self._is_feasible(steps):
                return np.flatnonzero(steps)
        return None

    def _random_plan(self, feasible: np.ndarray) -> np.ndarray:
        options = self._options
        drawn = self._draw(feasible[:0], options.candidates)
        if drawn is not None:
            return drawn
        repair = local_search_on(self._matrix, options, self._parameters, self._rng, self._feedback)
        for _ in range(3):
            order = self._rng.permutation(options.candidates)
            steps = options.packed(order)
            if options.allows(steps) and self._is_feasible(
                steps := repair.descend(steps, 1, order=order[steps[order] > 0])
            ):
                return np.flatnonzero(steps)
        return feasible

    def _one_opt(self, chosen: np.ndarray) -> np.ndarray:
        """Teitz and Bart: try each unused site in place of every open one, until a whole pass improves nothing."""
        improved = len(chosen) > 0
        while improved:
            improved = False
            swaps = Swaps(self._matrix, self._judge, chosen, np.arange(len(chosen))[:, None])
            for site in self._rng.permutation(np.setdiff1d(self._options.candidates, chosen)):
                self._feedback.check()
                better = self._best(chosen, swaps, swaps.promising(np.array([site])))
                if better is not chosen:
                    chosen, improved = better, True
                    swaps = Swaps(self._matrix, self._judge, chosen, np.arange(len(chosen))[:, None])
        return chosen

    def _two_opt(self, chosen: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Make the best exchange of two free sites for two unused ones, until none improves."""
        while True:
            leaving = list(itertools.combinations(np.flatnonzero(np.isin(chosen, free)), 2))
            if not leaving:
                return chosen
            swaps = Swaps(self._matrix, self._judge, chosen, np.array(leaving))
            trials = []
            for entering in itertools.combinations(np.setdiff1d(free, chosen), 2):
                self._feedback.check()
                trials += swaps.promising(np.array(entering))
            better = self._best(chosen, swaps, trials)
            if better is chosen:
                return chosen
            chosen = better

    def _best(self, chosen: np.ndarray, swaps: Swaps, trials: list[Swap]) -> np.ndarray:
        """The plan after the best feasible trial, if that beats the chosen sites."""
        judge, best = self._judge, self._options.programme(chosen)
        for trial in sorted(trials, key=lambda trial: -trial.bound):
            users, steps = judge.state(best).users, self._options.programme(trial.chosen)
            if trial.bound < users * (1 - TIE):
                break
            if swaps.may_reach(trial, users) and judge.beats(steps, best) and self._is_feasible(steps):
                chosen, best = trial.chosen, steps
        return chosen
