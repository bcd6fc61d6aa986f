"""The search for projects of any size, or for new sites beside many lots that fill up.

A new lot takes cars from its neighbours, and a full one wins them back from others, so only an equilibrium tells what
a project adds. Projects are ranked by a first-order estimate, tried on a sample of the destinations, and judged on all.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..choice.equilibrium import ROUGH, equilibrium
from ..choice.problem import Problem
from ..choice.sampling import Market, to_some_destinations
from ..feedback import Feedback
from .bounds.expansion import most_added, most_gains
from .bounds.root import root_bound
from .driver import Search
from .incumbent import NOBODY, Incumbent, is_reached
from .local.estimates import EquilibriumRanking
from .local.search import LocalSearch
from .options import Options
from .parameters import SearchParameters
from .tree.sizes import SizeBranching, SizeNode
from .tree.tree import Tree
from .work import WorkLimit


def suits(problem: Problem, options: Options, parameters: SearchParameters) -> bool:
    """Whether P sites are better searched by equilibria than by weights."""
    samples = parameters.samples
    is_large = len(problem.pairs) * problem.site_count >= samples.many_lots_weights
    return len(options.fixed) >= samples.many_lots and is_large and options.capacity_rule != "reject"


def local_search_for(
    incumbent: Incumbent, parameters: SearchParameters, rng: np.random.Generator, feedback: Feedback
) -> LocalSearch:
    """A local search that ranks projects by first-order estimates on the incumbent's market."""
    ranking = EquilibriumRanking(incumbent, parameters, feedback)
    return LocalSearch(incumbent, ranking, parameters.local, rng, WorkLimit(feedback))


class EquilibriumSearch(Search):
    """A `Search` whose local search runs on a sample of the destinations, or on all of them if they are few.

    Attributes
    ----------
    baseline : State
        The equilibrium on all pairs if nothing is built.
    sample : Incumbent
        It judges programmes on the sample.
    local : LocalSearch
        After `run`, the search that made the final programme.
    """

    def __init__(
        self, problem: Problem, options: Options, parameters: SearchParameters, seed: int, feedback: Feedback
    ) -> None:
        super().__init__(problem, options, parameters, seed, feedback)
        pairs = to_some_destinations(problem.pairs, problem.potential)
        self.is_sampled = pairs is not problem.pairs
        near = equilibrium(pairs, options.stalls, feedback, precision=ROUGH) if self.is_sampled else None
        self.baseline = self.incumbent.state(options.nothing, near)
        self.sample = self.incumbent  # a proof needs the exact states of the local search
        if self.is_sampled or options.is_count_exact:
            market = Market.matched(pairs, self.baseline, feedback) if self.is_sampled else Market(pairs, ROUGH)
            self.sample = Incumbent(market, options, feedback, self.baseline)
        self._ranking = EquilibriumRanking(self.sample, parameters, feedback)
        self.local = LocalSearch(self.sample, self._ranking, parameters.local, self.rng, WorkLimit(feedback))
        self.is_refined = self.is_sampled and len(problem.pairs) <= parameters.samples.refined_pairs
        self._starts: list[np.ndarray] = []
        self._wider = list(parameters.local.tried_with_time[: None if options.is_count_exact else 1])

    def find(self, fallback: np.ndarray, starts: Sequence[np.ndarray] = ()) -> None:
        options, tuning = self.options, self.parameters.local
        self._starts = [steps for steps in map(options.packed, starts) if options.allows(steps)]
        greedy = self.local.completed(self.sample.trimmed(options.least), tuning.tried)
        self.feedback.progress(0.1)
        for steps in [fallback if greedy is None else greedy, *self._starts]:
            self.sample.offer(steps)
        equilibria = max(tuning.equilibria, 8 * options.count * options.is_count_exact)
        self.local.descend(self.sample.steps, tuning.tried, equilibria, feedback=self.feedback.part(0.1, 0.2))

    def bound_root(self, effort: float) -> Tree[SizeNode] | None:
        options, tuning = self.options, self.parameters.tree
        gains = self._most_gains()
        self.bound = self.baseline.users + most_added(options, options.nothing, gains)
        if self.sample is not self.incumbent or _programme_count(options, gains) > tuning.most_programmes:
            return None
        self._wider.clear()  # the tree finds better programmes sooner
        branching = SizeBranching(self.incumbent, self.problem.alone, tuning, self.feedback)
        return Tree(SizeNode(self.bound, options.nothing, 0, None), branching, tuning)

    def improve(self, work: float) -> None:
        """Exchange again with more projects worked out, since the estimates cannot tell close sites apart."""
        deadline, now = self.deadline, time.monotonic()
        if self.is_refined and not self.options.is_count_exact:
            deadline = now + 0.4 * (deadline - now)  # the rest is for the refinement
        while self._wider:
            self.local.descend(
                self.sample.steps, self._wider.pop(0), deadline=deadline, feedback=self.feedback.part(0.5, 0.7)
            )

    def finish(self) -> None:
        options, incumbent = self.options, self.incumbent
        if self.is_sampled and not options.is_count_exact:
            self._refine()
        self.feedback.progress(0.8)
        for steps in (self.local.incumbent.steps, *self._starts):
            incumbent.state(steps, self.local.incumbent.state(steps))
            incumbent.offer(steps)
        if not options.is_count_exact:
            self._bound_by_what_is_left()
        elif options.count and self.bound > (1 + self.parameters.bounds.wide_gap) * incumbent.unlimited_users(
            incumbent.steps
        ):
            self._bound_without_limits()

    def _refine(self) -> None:
        """Resize and complete the programme on all pairs, because the sample misjudges what each site draws."""
        steps, tried = self.sample.steps, self.parameters.local.tried
        judge = Incumbent(Market(self.problem.pairs, ROUGH), self.options, self.feedback, self.baseline)
        self.local = local_search_for(judge, self.parameters, self.rng, self.feedback)
        completed = self.local.completed(
            judge.trimmed(steps, self.sample.state(steps)), tried if self.is_refined else 1
        )
        deadline = self.deadline if self.is_refined else -np.inf
        self.local.descend(
            steps if completed is None else completed, tried, deadline=deadline, feedback=self.feedback.part(0.7, 0.8)
        )

    def _most_gains(self) -> np.ndarray:
        """The most that each site could add to the baseline."""
        options, alone = self.options, self.problem.alone
        sites = np.flatnonzero(options.room(options.nothing))
        gains, unsure = np.minimum(options.capacity, alone), sites
        if options.is_count_exact:
            # Where the estimates say that enough sites would fill, a closer look cannot lower the bound.
            self._ranking.renew(self.sample.state(options.nothing), self._ranking.leaders(sites))
            fills = self._ranking.gains(sites, np.full((len(sites), 1), np.inf))[:, 0] > 1.2 * gains[sites]
            are_enough = fills.sum() >= options.count > 0 and not options.is_spaced
            unsure = sites[
                ~fills & (gains[sites] > (np.sort(gains[sites[fills]])[-options.count] if are_enough else 0))
            ]
        closer = most_gains(self.problem.pairs, self.baseline, unsure, alone, self.feedback.part(0.2, 0.5))
        gains[unsure] = closer[unsure]
        return np.asarray(gains)

    def _bound_by_what_is_left(self) -> None:
        """Bound the users by the incumbent's plus what a whole new budget could add. More stalls never lose users."""
        options, steps, users = self.options, self.incumbent.steps, self.incumbent.users
        if options.money_left(steps) > 0.1 * options.budget:
            sites, state = np.flatnonzero(options.most > steps), self.incumbent.state(steps)
            gains = most_gains(self.problem.pairs, state, sites, self.problem.alone, self.feedback.part(0.8, 1))
            self.bound = min(self.bound, users + most_added(options, options.nothing, gains))
        if is_reached(self.bound - 10 * NOBODY, users):
            self.bound = users

    def _bound_without_limits(self) -> None:
        """Apply the tangent bound without capacities. Unlike `most_added`, it allows for sites sharing drivers."""
        options = replace(self.options.with_capacity(np.full(self.problem.site_count, np.inf)), capacity_rule=None)
        unlimited = Incumbent(self.incumbent.market, options, self.feedback)
        unlimited.offer(self.incumbent.steps)
        root = root_bound(self.problem, unlimited, self.parameters, self.feedback.part(0.8, 1))
        self.bound = min(self.bound, root.users)


def _programme_count(options: Options, gains: np.ndarray) -> float:
    """Roughly how many programmes there are."""
    sizes = np.minimum(options.room(options.nothing), np.ceil(gains) / options.step)
    affordable = np.count_nonzero(np.cumsum(np.sort(options.cost[sizes > 0])) <= options.budget)
    projects = min(int(affordable), options.count, 30)
    return float(np.exp(min(np.log1p(sizes).sum(), projects * np.log1p(sizes.sum()), 100)))
