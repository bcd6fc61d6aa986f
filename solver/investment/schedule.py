"""From a budget's options to its projects, in the order in which to build them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..choice.equilibrium import ROUGH, State
from ..choice.problem import Problem
from ..choice.sampling import Market
from ..feedback import Feedback
from ..search.by_equilibria import EquilibriumSearch, local_search_for
from ..search.driver import is_small
from ..search.incumbent import Incumbent
from ..search.local.search import LocalSearch
from ..search.options import Options
from ..search.parameters import DEFAULTS, SearchParameters
from ..search.work import WorkLimit

BEYOND = 1.3  # the curve of users against money ends at this multiple of the budget
MANY_ORDERINGS = 500_000  # projects x projects x pairs


class Addition(NamedTuple):
    """Stalls that are added at one site, given all earlier additions."""

    site: int
    stalls: float
    cost: float
    gain: float  # users


@dataclass(frozen=True, eq=False)
class Schedule:
    """The programme that a budget buys.

    Attributes
    ----------
    today, after : State
        Before and after all the projects.
    steps, added : ndarray, shape (K,)
        The steps and the stalls that are built at each site.
    sites, gains : ndarray
        The projects' sites in building order, and the users that each adds to the earlier ones.
    beyond : list of Addition
        What more money would add.
    upper_bound : float
        No programme within the rules has more users.
    """

    today: State
    after: State
    steps: np.ndarray
    added: np.ndarray
    sites: np.ndarray
    gains: np.ndarray
    beyond: list[Addition]
    upper_bound: float

    @property
    def users_added(self) -> float:
        return self.after.users - self.today.users

    @property
    def most_added(self) -> float:
        return self.upper_bound - self.today.users

    @property
    def proven(self) -> bool:
        return self.upper_bound <= self.after.users

    @property
    def gap(self) -> float:
        """By how many percent of the most that could be added the programme may fall short of the best."""
        return 0.0 if self.proven else 100 * (1 - self.users_added / self.most_added)


def spend(
    problem: Problem, options: Options, time_limit: float, feedback: Feedback, parameters: SearchParameters = DEFAULTS
) -> Schedule:
    """Find the programme that adds the most users, and put its projects in order.

    Parameters
    ----------
    problem : Problem
    options : Options
        What may be built. `options.least` must be within the budget.
    time_limit : float
        The seconds that may be spent on a proof or on a wider search.
    feedback : Feedback
    parameters : SearchParameters, optional

    Returns
    -------
    Schedule
    """
    search = EquilibriumSearch(problem, options, parameters, 0, feedback.part(0, 0.75))
    search.run(options.least, (), time_limit)
    judge, steps = search.incumbent, search.incumbent.steps
    sites = _building_order(search.sample, steps)
    users = _users_along(judge, steps, sites, feedback.part(0.75, 0.95))
    if search.is_refined:  # the sample only comes close to the right order
        sites, users = _reordered(judge, steps, sites, users, feedback.part(0.95, 1))
    after, added = judge.state(steps), options.stalls_added(steps)
    after.warn_unless_converged(feedback)
    bound = max(search.bound, after.users)
    return Schedule(search.baseline, after, steps, added, sites, np.diff(users), _beyond(search, steps), bound)


def quick_programme(problem: Problem, options: Options, feedback: Feedback) -> np.ndarray:
    """The stalls to add at each site, found with little search and no proof."""
    judge = Incumbent(Market(problem.pairs, ROUGH), options, feedback)
    local = local_search_for(judge, DEFAULTS, np.random.default_rng(0), feedback)
    tried, equilibria = (2, 15) if is_small(problem, DEFAULTS) else (1, 0)
    greedy = local.completed(judge.trimmed(options.least), tried)
    return options.stalls_added(local.descend(options.least if greedy is None else greedy, tried, equilibria))


def _with_project(built: np.ndarray, steps: np.ndarray, site: int) -> np.ndarray:
    return np.where(np.arange(len(steps)) == site, steps, built)


def _building_order(judge: Incumbent, steps: np.ndarray) -> np.ndarray:
    """Order the projects greedily by users per unit of cost. With many projects, the ratios are updated lazily."""
    options, built = judge.options, judge.options.nothing
    costs = options.costs(steps) + 1e-12 * options.budget + 1e-300
    ratios, order = dict.fromkeys(np.flatnonzero(steps).tolist(), np.inf), []
    is_lazy = len(ratios) ** 2 * len(judge.market.pairs) > MANY_ORDERINGS
    while ratios:
        before, fresh = judge.state(built), set()
        while (site := max(ratios, key=lambda site: ratios[site])) not in fresh:
            fresh.add(site)
            gain = judge.state(_with_project(built, steps, site), before).users - before.users
            ratios[site] = gain / costs[site] * (1 + 0.01 * is_lazy)
        order.append(site)
        built = _with_project(built, steps, site)
        ratios = {other: ratio if is_lazy else np.inf for other, ratio in ratios.items() if other != site}
    return np.array(order, dtype=int)


def _users_along(judge: Incumbent, steps: np.ndarray, sites: np.ndarray, feedback: Feedback) -> np.ndarray:
    """The users today, and after each project in this order."""
    built = judge.options.nothing
    states = [judge.state(built)]
    for done, site in enumerate(sites):
        feedback.progress(done / len(sites))
        built = _with_project(built, steps, site)
        states.append(judge.state(built, states[-1]))
    return np.array([state.users for state in states])


def _reordered(
    judge: Incumbent, steps: np.ndarray, sites: np.ndarray, users: np.ndarray, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Order by cost per user if that gains users sooner. It may not: a project can add more after its neighbour."""
    costs = judge.options.costs(steps)
    per_user = costs[sites] / (np.diff(users) + 1e-9)
    if (np.diff(per_user) >= 0).all():
        return sites, users
    other = sites[np.argsort(per_user, kind="stable")]
    orders = (sites, users), (other, _users_along(judge, steps, other, feedback))
    return max(orders, key=lambda order: float(costs[order[0]] @ (order[1][:-1] + order[1][1:])))


def _beyond(search: EquilibriumSearch, steps: np.ndarray) -> list[Addition]:
    """Go on adding greedily with a larger budget."""
    options, judge = search.options, search.local.incumbent
    richer = replace(options, budget=BEYOND * options.budget)
    if not richer.room(steps).any():  # no project is that small, so show a larger one
        richer = replace(options, budget=2 * options.budget)
    work = WorkLimit(search.feedback)
    local = LocalSearch(judge, search.local.ranking, search.parameters.local, search.rng, work, richer)
    additions, barred = [], np.zeros(len(steps), dtype=bool)
    while (more := local.extended(steps, 1, barred)) is not None:
        extra, cost = (
            options.stalls_added(more) - options.stalls_added(steps),
            options.costs(more) - options.costs(steps),
        )
        gain = judge.state(more).users - judge.state(steps).users
        additions.append(Addition(int(extra.argmax()), float(extra.max()), float(cost.sum()), gain))
        steps = more
    return additions
