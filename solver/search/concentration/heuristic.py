"""The article's search: heuristic concentration (Rosing and ReVelle 1997) in three stages."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cmp_to_key

import numpy as np

from ...choice.weights import WeightMatrix
from ...errors import InputError
from ...feedback import Feedback
from ..constraints import Constraints
from ..incumbent import TIE, Incumbent, beats
from ..local.interchange import LocalSearch
from ..local.packing import draw_packing
from .stages import StageRow, Stages
from .swaps import Swap, Swaps

DRAWS = 30  # tries at a random feasible plan, before one is made by repair


@dataclass(frozen=True)
class Concentration:
    """The article's q, r and s."""

    runs: int = 10
    keep: int = 4
    restarts: int = 5

    def __post_init__(self) -> None:
        for name, value in (("HC_RUNS", self.runs), ("HC_KEEP", self.keep), ("HC_RESTARTS", self.restarts)):
            if not isinstance(value, (int, np.integer)) or value < 1:
                raise InputError(f"{name} is {value}, but must be a whole number of at least 1.")
        if self.keep > self.runs:
            raise InputError(f"HC_KEEP is {self.keep}, but cannot be more than HC_RUNS, which is {self.runs}.")


class Concentrator:
    """Swaps are screened on the matrix. `exact` judges where each run ends, and keeps the best plan."""

    def __init__(
        self,
        matrix: WeightMatrix,
        constraints: Constraints,
        exact: Incumbent,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        self._matrix, self._constraints, self._exact, self._rng, self._feedback = (
            matrix,
            constraints,
            exact,
            rng,
            feedback,
        )
        self._judge = exact if matrix.pairs is exact.pairs else Incumbent(matrix.pairs, constraints, feedback)

    def run(self, settings: Concentration, feasible: np.ndarray) -> Stages:
        """`feasible` is a plan to fall back on where feasible plans are too rare to be drawn."""
        constraints, progress = self._constraints, self._feedback.progress
        first = []
        for run in range(settings.runs):
            progress(0.7 * run / settings.runs)
            first.append(self._one_opt(self._random_plan(feasible)))
        best = self._ranked(first)[: settings.keep]
        times_kept = np.bincount(np.concatenate([first[run] for run in best]), minlength=len(constraints.cost))
        fixed = np.flatnonzero(times_kept == len(best))
        free = np.setdiff1d(np.flatnonzero(times_kept), fixed)
        second, third = [], []
        for run in range(settings.restarts):
            progress(0.7 + 0.3 * run / settings.restarts)
            start = self._draw(fixed, free) if run else None
            second.append(self._two_opt(first[best[run % len(best)]] if start is None else start, free))
            third.append(self._one_opt(second[-1]))
        rows = [
            StageRow(stage, run + 1, self._all_sites(plan), self._exact.assign(plan).users, run in kept)
            for stage, plans, kept in (
                (1, first, best),
                (2, second, range(len(second))),
                (3, third, self._ranked(third)[:1]),
            )
            for run, plan in enumerate(plans)
        ]
        return Stages(rows, self._all_sites(np.union1d(fixed, free)), self._all_sites(fixed), tuple(free.tolist()))

    def _all_sites(self, chosen: np.ndarray) -> tuple[int, ...]:
        return tuple(sorted(self._constraints.opened(chosen).tolist()))

    def _ranked(self, plans: list[np.ndarray]) -> list[int]:
        results = [self._exact.assign(plan) for plan in plans]

        def worse(one: int, other: int) -> int:
            return beats(results[other], results[one]) - beats(results[one], results[other])

        return sorted(range(len(plans)), key=cmp_to_key(worse))

    def _feasible(self, chosen: np.ndarray) -> bool:
        if self._constraints.capacity_rule != "reject":
            return self._constraints.allows(chosen)
        return self._judge.offer(chosen) is not None and self._exact.offer(chosen) is not None

    def _draw(self, fixed: np.ndarray, others: np.ndarray) -> np.ndarray | None:
        """A feasible plan of the fixed sites and random others, if one turns up."""
        for _ in range(DRAWS):
            self._feedback.check()
            chosen = draw_packing(self._constraints, np.concatenate([fixed, self._rng.permutation(others)]))
            if chosen is not None and np.isin(fixed, chosen).all() and self._feasible(chosen):
                return chosen
        return None

    def _random_plan(self, feasible: np.ndarray) -> np.ndarray:
        constraints = self._constraints
        drawn = self._draw(feasible[:0], constraints.candidates)
        if drawn is not None:
            return drawn
        repair = LocalSearch(self._matrix, constraints, self._rng, self._feedback)
        for _ in range(3):
            chosen = draw_packing(constraints, self._rng.permutation(constraints.candidates))
            if chosen is not None and self._feasible(chosen := repair.descend(chosen)):
                return chosen
        return feasible

    def _one_opt(self, chosen: np.ndarray) -> np.ndarray:
        """Teitz and Bart: try each unused site in place of every open one, until a whole pass improves nothing."""
        improved = len(chosen) > 0
        while improved:
            improved = False
            swaps = Swaps(self._matrix, self._constraints, self._judge, chosen, np.arange(len(chosen))[:, None])
            for site in self._rng.permutation(np.setdiff1d(self._constraints.candidates, chosen)):
                self._feedback.check()
                better = self._best(chosen, swaps, swaps.promising(np.array([site])))
                if better is not chosen:
                    chosen, improved = better, True
                    swaps = Swaps(self._matrix, self._constraints, self._judge, chosen, np.arange(len(chosen))[:, None])
        self._exact.offer(chosen)
        return chosen

    def _two_opt(self, chosen: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Make the best exchange of two free sites for two unused ones, until none improves."""
        while True:
            leaving = list(itertools.combinations(np.flatnonzero(np.isin(chosen, free)), 2))
            if not leaving:
                return chosen
            swaps = Swaps(self._matrix, self._constraints, self._judge, chosen, np.array(leaving))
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
        best = self._judge.assign(chosen)
        for trial in sorted(trials, key=lambda trial: -trial.bound):
            if trial.bound < best.users * (1 - TIE):
                break
            if swaps.may_reach(trial, best.users):
                result = self._judge.assign(trial.chosen)
                if beats(result, best) and self._feasible(trial.chosen):
                    chosen, best = trial.chosen, result
        return chosen
