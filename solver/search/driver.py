"""The steps that all searches share: local search, a root bound, and branch and bound if it is practical."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..choice.problem import Problem
from ..choice.sampling import Market
from ..feedback import Feedback
from .incumbent import Incumbent
from .options import Options
from .parameters import SearchParameters
from .tree.tree import Tree


def is_small(problem: Problem, parameters: SearchParameters, site_count: int | None = None) -> bool:
    """Whether the problem gets some branch and bound whatever the time limit."""
    return len(problem.pairs) * (site_count or problem.site_count) <= parameters.samples.small_problem


class Search(ABC):
    """A search. A subclass supplies the ranking, the bounds and the branching that suit a kind of problem.

    Attributes
    ----------
    incumbent : Incumbent
        It judges programmes on all pairs, and after `run` holds the best one, if any meets the rules.
    bound : float
        After `run`, no programme that beats the incumbent has more users than this.
    """

    def __init__(
        self, problem: Problem, options: Options, parameters: SearchParameters, seed: int, feedback: Feedback
    ) -> None:
        self.problem, self.options, self.parameters, self.feedback = problem, options, parameters, feedback
        self.rng = np.random.default_rng(seed)
        self.incumbent, self.bound = Incumbent(Market(problem.pairs), options, feedback), np.inf
        self.is_small = is_small(problem, parameters, len(np.union1d(options.fixed, options.candidates)))
        self.deadline = np.inf

    def run(self, fallback: np.ndarray, starts: Sequence[np.ndarray], time_limit: float, effort: float = 1.0) -> None:
        """Search for the best programme.

        Parameters
        ----------
        fallback : ndarray
            A programme that meets the spacing and the budget.
        starts : sequence of ndarray
            Lists of sites to try first.
        time_limit : float
            The seconds that may be spent on a proof or on a wider search.
        effort : float
            A factor on the work that is done even if `time_limit` is 0.
        """
        begun = time.monotonic()
        self.find(fallback, starts)
        self.feedback.progress(0.2)
        # Finding a first programme for a budget can be slow, so that time does not count toward the limit.
        self.deadline = (begun if self.options.is_count_exact else time.monotonic()) + time_limit
        tree = self.bound_root(effort)
        self.feedback.progress(0.5)
        if tree is None:
            self.improve(np.inf)
        else:
            self._prove(tree, self.parameters.tree.small_problem_work * effort * self.is_small)
        self.finish()

    @abstractmethod
    def find(self, fallback: np.ndarray, starts: Sequence[np.ndarray] = ()) -> None:
        """Build a programme greedily, and improve it by exchanges."""

    @abstractmethod
    def bound_root(self, effort: float) -> Tree[Any] | None:
        """Set `bound`, and return the branch-and-bound tree, or None if a proof is impractical."""

    @abstractmethod
    def improve(self, work: float) -> None:
        """Go on with the local search, within this much work and the deadline."""

    @abstractmethod
    def finish(self) -> None:
        """Leave the best programme in `incumbent`."""

    def _prove(self, tree: Tree[Any], sure_work: float) -> None:
        """Do `sure_work` of branch and bound, then alternate it with local search until the deadline."""
        start, turn = time.monotonic(), self.parameters.tree.turn_work
        tree.grow(sure_work)
        while not tree.is_done and (now := time.monotonic()) < self.deadline:
            self.feedback.progress(0.5 + 0.4 * (now - start) / (self.deadline - start))
            tree.grow(turn, self.deadline)
            if not tree.is_done:
                self.improve(turn / 2)
        self.bound = min(self.bound, tree.bound)
