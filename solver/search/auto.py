"""The default method: local search, then a proof."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..choice.problem import Problem
from ..choice.weights import WeightMatrix
from ..feedback import Feedback
from .bounds.root import Root, root_bound
from .bounds.tangents import first_points
from .constraints import Constraints
from .incumbent import TIE, Incumbent
from .local.interchange import LocalSearch
from .local.packing import quietest_packing
from .tree.branch_and_bound import Node, Tree

# Sizes of matrices, in weights
SMALL = 40_000  # a city like the article's, which is solved exactly whatever the time limit
COARSE = 1_600_000  # for the local search
FINE = 3_000_000  # for its last swaps, among a shortlist of sites
LARGEST = 30_000_000  # for the tree

# Allowances of work; see WorkLimit
FIRST_TRY = 3e7
EXPLORING = 4e8
TURN = 2e8
SMALL_PROOF = 1.2e9  # a few seconds

# The local search ends after so many fruitless perturbations in a row: before the bound, and with time to spare.
FIRST_ROUNDS = 30
LAST_ROUNDS = 300


def is_small(problem: Problem, site_count: int | None = None) -> bool:
    return len(problem.pairs) * (site_count or problem.site_count) <= SMALL


class Search:
    """One run of the method. Afterwards `incumbent` holds the plan, if any, and no plan has more users than `bound`."""

    def __init__(
        self, problem: Problem, constraints: Constraints, rng: np.random.Generator, feedback: Feedback
    ) -> None:
        self._problem, self._constraints, self._rng, self._feedback = problem, constraints, rng, feedback
        self.incumbent = Incumbent(problem.pairs, constraints, feedback)
        self.bound = np.inf
        self._matrix = WeightMatrix.within(COARSE, problem, constraints.opened(constraints.candidates), feedback)
        self._whole = self._matrix.pairs is problem.pairs
        self._small = is_small(problem, len(self._matrix.sites))
        self._constrained = constraints.capacity_rule is not None or constraints.spaced or constraints.budget < np.inf
        self._polished: set[tuple[frozenset[int], int]] = set()
        self._local = LocalSearch(self._matrix, constraints, rng, feedback)

    def run(self, packing: np.ndarray, starts: Sequence[np.ndarray], time_limit: float, patience: float = 1.0) -> None:
        """`packing` meets the spacing and the budget. `patience` scales the work that is done even without time."""
        problem, constraints, feedback = self._problem, self._constraints, self._feedback
        deadline = time.monotonic() + time_limit
        chosen = self.find(packing, starts)
        feedback.progress(0.1)
        if not constraints.count or (self._whole and self._settled_at_once()):
            self.bound = -np.inf
            return
        self._explore(chosen, FIRST_ROUNDS, EXPLORING * patience * (1 if self._constrained else 0.15))
        feedback.progress(0.25)
        root = root_bound(problem, constraints, self.incumbent, feedback.part(0.25, 0.45))
        self.bound = root.users
        self._follow(root.favourites)
        feedback.progress(0.5)
        fits = len(problem.pairs) * len(constraints.opened(root.candidates)) <= LARGEST
        if self._small or (fits and time.monotonic() < deadline):
            self._prove(root, chosen, SMALL_PROOF * patience * self._small, deadline)
        elif self._constrained:
            self._explore(chosen, LAST_ROUNDS, np.inf, deadline)

    def _settled_at_once(self) -> bool:
        """Most small problems end in a short tree, before the dearer steps."""
        candidates, points = self._constraints.candidates, first_points(self._matrix, self.incumbent.chosen)
        everything = Node(np.inf, candidates[:0], candidates, points)
        tree = Tree(self._matrix, self._constraints, self.incumbent, everything, self._feedback)
        tree.grow(FIRST_TRY)
        return tree.done

    def _prove(self, root: Root, chosen: np.ndarray, sure_work: float, deadline: float) -> None:
        """Grow the tree, by turns with the local search where good plans are hard to reach."""
        constraints, feedback, start = self._constraints, self._feedback, time.monotonic()
        matrix = (
            self._matrix
            if self._whole
            else WeightMatrix(self._problem.pairs, constraints.opened(root.candidates), feedback)
        )
        tree = Tree(
            matrix, constraints, self.incumbent, Node(root.users, chosen[:0], root.candidates, root.points), feedback
        )
        tree.grow(sure_work)
        while not tree.done and (now := time.monotonic()) < deadline:
            feedback.progress(0.5 + 0.5 * (now - start) / (deadline - start))
            tree.grow(TURN, deadline)
            if self._constrained and not tree.done:
                self._explore(chosen, LAST_ROUNDS, TURN / 2, deadline)
        self.bound = tree.bound

    def find(self, packing: np.ndarray, starts: Sequence[np.ndarray] = ()) -> np.ndarray:
        """Descend from each start and from the greedy plan, and if all these overflow, from the quietest sites."""
        chosen = packing
        for start in starts:
            self.incumbent.offer(start)
        for start in [*starts, packing[:0]]:
            completed = self._local.complete(start)
            chosen = self._local.descend(packing if completed is None else completed)
            if self._small and self._local.incumbent.best is not None:
                break  # the tree does the rest faster
        chosen = self._confirm(chosen)
        if (
            self.incumbent.best is None
            and (quiet := quietest_packing(self._constraints, self._problem.alone)) is not None
        ):
            self.incumbent.offer(quiet)
            self._local.descend(quiet)
            chosen = self._confirm(chosen)
        return chosen

    def _explore(self, chosen: np.ndarray, rounds: int, work: float, deadline: float = np.inf) -> None:
        """Perturb the best plan, which the tree may have found."""
        if self._whole:
            self._local.incumbent.offer(self.incumbent.chosen)
        self._local.explore(chosen, rounds, work, deadline)
        self._polish(self._confirm(chosen), chosen[:0])

    def _follow(self, favourites: np.ndarray) -> None:
        """The relaxation's favourite sites are often a better plan than the local search has found."""
        if self.bound <= self.incumbent.users * (1 + TIE):
            return
        completed = self._local.complete(favourites)
        if completed is not None:
            self._polish(self._confirm(self._local.descend(completed)), favourites)

    def _confirm(self, otherwise: np.ndarray) -> np.ndarray:
        """Judge the local search's best plan on all pairs."""
        found = self._local.incumbent
        chosen = otherwise if found.best is None else found.chosen
        self.incumbent.offer(chosen)
        return chosen

    def _polish(self, chosen: np.ndarray, favourites: np.ndarray) -> None:
        """A sample cannot tell close plans apart, so swap again on a finer matrix of the sites that matter."""
        if self._whole or (key := (frozenset(chosen), len(favourites))) in self._polished:
            return
        self._polished.add(key)
        problem, constraints = self._problem, self._constraints
        sites = np.unique(np.concatenate([self._local.shortlist(chosen, 2), favourites, self.incumbent.chosen]))
        matrix = WeightMatrix.within(FINE, problem, constraints.opened(sites), self._feedback)
        stalls = constraints.stalls.copy()
        for _ in range(4):
            local = LocalSearch(matrix, replace(constraints, stalls=stalls.copy()), self._rng, self._feedback)
            chosen = local.descend(chosen)
            if local.incumbent.best is None:
                return
            chosen, seen = local.incumbent.chosen, local.incumbent.best
            if self.incumbent.offer(chosen) is not None:
                return
            # The sample hid an overflow: shrink the lots by its error.
            error = seen.attraction / np.maximum(self.incumbent.assign(chosen).attraction, 1e-300)
            stalls[seen.sites] = np.minimum(stalls[seen.sites], constraints.stalls[seen.sites] * np.clip(error, 0.5, 1))
