"""The search for P sites on a matrix of weights, bounded by the lifted tangents.

It is used under `reject`, and otherwise unless a large problem has many fixed lots (see `by_equilibria.suits`). The
benchmarks `max_capture` and `example_cities` measure it.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from ..choice.problem import Problem
from ..choice.weights import WeightMatrix
from ..feedback import Feedback
from .bounds.root import root_bound
from .bounds.tangents import first_points
from .driver import Search
from .incumbent import TIE
from .local.packing import quietest_packing
from .local.search import LocalSearch
from .local.weights import local_search_on
from .options import Options
from .parameters import SearchParameters
from .tree.sites import SiteBranching, SiteNode
from .tree.tree import Tree


class WeightSearch(Search):
    """A `Search` whose local search runs on a sample of the pairs, or on all of them if they are few."""

    def __init__(
        self, problem: Problem, options: Options, parameters: SearchParameters, seed: int, feedback: Feedback
    ) -> None:
        super().__init__(problem, options, parameters, seed, feedback)
        sites = options.opened(options.candidates)
        self._matrix = WeightMatrix.within(parameters.samples.local_search, problem, sites, feedback)
        self._is_whole = self._matrix.pairs is problem.pairs
        self._is_constrained = options.capacity_rule is not None or options.is_spaced or options.budget < np.inf
        self._tried = parameters.local.tried if options.capacity_rule == "fill" else 1
        self._local, self._last = self._local_search(self._matrix, options), options.nothing
        self._polished: set[tuple[bytes, int]] = set()

    def find(self, fallback: np.ndarray, starts: Sequence[np.ndarray] = ()) -> None:
        """Run the local search from each start and the greedy plan, and from `quietest_packing` if all overflow."""
        options, local = self.options, self._local
        partial_plans = [options.packed(start) for start in starts]
        for steps in partial_plans:
            self.incumbent.offer(steps)
        for steps in [*partial_plans, options.nothing]:
            completed = local.completed(steps, 0)
            self._last = local.descend(fallback if completed is None else completed, self._tried)
            if self.is_small and local.incumbent.best is not None:
                break  # the tree does the rest faster
        self._confirm()
        if self.incumbent.best is None and (quiet := quietest_packing(options, self.problem.alone)) is not None:
            self.incumbent.offer(quiet)
            local.descend(quiet, self._tried)
            self._confirm()

    def bound_root(self, effort: float) -> Tree[SiteNode] | None:
        problem, options, parameters = self.problem, self.options, self.parameters
        if not options.count or self._is_whole:  # most small problems end in a short tree, before the costly steps
            points = first_points(self._matrix, self.incumbent.chosen)
            tree = self._tree(self._matrix, np.inf, options.candidates, points)
            tree.grow(parameters.tree.first_work)
            if tree.is_done:
                return tree
        work = parameters.local.first_work * effort * (1 if self._is_constrained else 0.15)
        self._explore(parameters.local.first_rounds, work, np.inf)
        root = root_bound(problem, self.incumbent, parameters, self.feedback.part(0.25, 0.45))
        self.bound = root.users
        self._follow(root.favourites)
        sites = options.opened(root.candidates)
        fits = len(problem.pairs) * len(sites) <= parameters.samples.tree
        if not (self.is_small or (fits and time.monotonic() < self.deadline)):
            return None
        matrix = self._matrix if self._is_whole else WeightMatrix(problem.pairs, sites, self.feedback)
        return self._tree(matrix, root.users, root.candidates, root.points)

    def improve(self, work: float) -> None:
        if self.options.capacity_rule == "fill":  # good plans are easier to reach than under reject
            work /= 2
        if self._is_constrained:  # otherwise the first descent and the tree find the best plans sooner
            self._explore(self.parameters.local.last_rounds, work, self.deadline)

    def finish(self) -> None:
        self.incumbent.prefer_first_sites(self.problem.alone)

    def _local_search(self, matrix: WeightMatrix, options: Options) -> LocalSearch:
        return local_search_on(matrix, options, self.parameters.local, self.rng, self.feedback)

    def _tree(self, matrix: WeightMatrix, bound: float, candidates: np.ndarray, points: np.ndarray) -> Tree[SiteNode]:
        branching = SiteBranching(matrix, self.incumbent, self.parameters.bounds, self.feedback)
        return Tree(SiteNode(bound, candidates[:0], candidates, points), branching, self.parameters.tree)

    def _explore(self, rounds: int, work: float, deadline: float) -> None:
        """Perturb the best plan, which the tree may have found."""
        if self._is_whole:
            self._local.incumbent.offer(self.incumbent.steps)
        self._local.explore(self._last, self._tried, rounds, work, deadline)
        self._polish(self._confirm(), self.options.fixed[:0])

    def _follow(self, favourites: np.ndarray) -> None:
        """Restart the local search from the sites that the relaxation selects, which often gives a better plan."""
        if self.bound <= self.incumbent.users * (1 + TIE):
            return
        completed = self._local.completed(self.options.packed(favourites), 0)
        if completed is not None:
            self._last = self._local.descend(completed, self._tried)
            self._polish(self._confirm(), favourites)

    def _confirm(self) -> np.ndarray:
        """Judge the local search's best plan on all pairs, or its last one if none was feasible."""
        best = self._local.incumbent.best
        steps = self._last if best is None else best
        self.incumbent.offer(steps)
        return steps

    def _polish(self, steps: np.ndarray, favourites: np.ndarray) -> None:
        """A sample cannot tell close plans apart, so exchange again on a finer matrix of the sites that matter."""
        if self._is_whole or (key := (steps.tobytes(), len(favourites))) in self._polished:
            return
        self._polished.add(key)
        options = self.options
        sites = np.unique(np.concatenate([self._local.shortlist(steps, 2), favourites, self.incumbent.chosen]))
        matrix = WeightMatrix.within(self.parameters.samples.polish, self.problem, options.opened(sites), self.feedback)
        capacity = options.capacity
        for _ in range(4):
            local = self._local_search(matrix, options.with_capacity(capacity))
            local.descend(steps, self._tried)
            steps = local.incumbent.steps
            if local.incumbent.best is None or self.incumbent.offer(steps):
                return
            # The sample hid an overflow, so shrink the lots by its error.
            sampled, exact = (judge.state(steps).attraction for judge in (local.incumbent, self.incumbent))
            error = np.divide(sampled, exact, out=np.ones(len(exact)), where=exact > 0)
            capacity = np.minimum(capacity, options.capacity * np.clip(error, 0.5, 1))
