"""From a problem and a budget's options to the projects, in the order in which to build them."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from ...choice.problem import Problem
from ...feedback import Feedback
from ..auto import is_small
from ..incumbent import is_reached
from .equilibria import Equilibria, System, today_and_surrogate
from .options import Options
from .programmes import NOTHING, Programme, ProgrammeSearch
from .proof import most_added, proved, site_gains

TRIED, EQUILIBRIA = 3, 80  # see ProgrammeSearch.best
WIDER = 10  # projects tried, while there is time and no hope of a proof
SURE_NODES = 600  # a second or two on a small problem
FEW_PROGRAMMES = 1e9  # beyond it, a proof has no hope
MODEST_PAIRS = 300_000  # on which a search can afford many equilibria
BEYOND = 1.3  # of the budget: where the curve ends


@dataclass(frozen=True, eq=False)
class Schedule:
    today: System
    after: System
    added: np.ndarray  # by site
    sites: np.ndarray  # of the projects, in order
    gains: np.ndarray  # of each, given the earlier ones
    beyond: list[tuple[int, float, float, float]]  # with more money: the site, stalls, cost and gain of each step
    upper_bound: float  # on the users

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
        """In percent of the most that could be added."""
        return 0.0 if self.proven else 100 * (1 - self.users_added / self.most_added)


def spend(problem: Problem, options: Options, time_limit: float, feedback: Feedback) -> Schedule:
    exact = Equilibria(problem.pairs, feedback.part(0, 0))
    today, surrogate = today_and_surrogate(exact, problem.potential, options.stalls)
    is_whole = surrogate is exact
    surrogate.feedback = feedback.part(0.1, 0.55)
    search = ProgrammeSearch(surrogate, options, today)
    best = search.best(TRIED, EQUILIBRIA)
    exact.feedback = feedback.part(0.55, 0.7)
    gains = site_gains(exact, today, np.flatnonzero(options.room(search.nothing.added)), problem.alone)
    bound = today.users + most_added(options, search.nothing.added, gains)
    deadline, is_modest = time.monotonic() + time_limit, len(problem.pairs) <= MODEST_PAIRS
    if is_whole and _programmes(options, gains) <= FEW_PROGRAMMES:
        best, left = proved(search, best, problem.alone, SURE_NODES * is_small(problem), deadline)
        bound = min(bound, left)
    elif time_limit:
        surrogate.feedback = feedback.part(0.7, 0.7)
        kept_to_finish = 0.6 * time_limit if is_modest and not is_whole else 0.0
        best = search.improved(best, WIDER, np.inf, deadline - kept_to_finish)

    finish = search
    if not is_whole:  # the sample misjudges what a site draws, and so its size and the money that is left
        finish = ProgrammeSearch(Equilibria(problem.pairs, feedback.part(0.7, 0.7)).rough(), options, today)
        best = finish.completed(finish.built(best.added, best), options, TRIED if is_modest else 1)
        if is_modest:
            best = finish.improved(best, TRIED, np.inf, deadline)
    added, exact.feedback = best.added, feedback.part(0.7, 0.95)
    sites = _building_order(search, added)
    systems = _one_by_one(exact, today, added, sites)
    if not is_whole and is_modest:  # the sample only comes close to the order
        exact.feedback = feedback.part(0.95, 1)
        sites, systems = _reordered(exact, options.costs(added), added, sites, systems)
    users = systems[-1].users
    if options.money_left(added) > 0.1 * options.budget:
        # More stalls never lose users, so no programme beats this one together with the best of what else adds any.
        further = site_gains(exact, systems[-1], np.flatnonzero(options.most > added), problem.alone)
        bound = min(bound, users + most_added(options, search.nothing.added, further))
    bound = users if is_reached(bound - 10 * NOTHING, users) else bound
    gains = np.diff([system.users for system in systems])
    return Schedule(today, systems[-1], added, sites, gains, _beyond(finish, best), bound)


def _one_by_one(equilibria: Equilibria, today: System, added: np.ndarray, sites: np.ndarray) -> list[System]:
    systems = [today]
    for done, site in enumerate(sites):
        equilibria.feedback.progress(done / len(sites))
        stalls = systems[-1].stalls + np.where(np.arange(len(added)) == site, added, 0)
        systems.append(equilibria.at(stalls, systems[-1]))
    return systems


def _reordered(
    equilibria: Equilibria, costs: np.ndarray, added: np.ndarray, sites: np.ndarray, systems: list[System]
) -> tuple[np.ndarray, list[System]]:
    """By cost for each user, if that gains users sooner. It may not: a project can add more after its neighbour."""

    def area_under_curve(order: tuple[np.ndarray, list[System]]) -> float:
        users = np.array([system.users for system in order[1]])
        return float(costs[order[0]] @ (users[:-1] + users[1:]))

    per_user = costs[sites] / (np.diff([system.users for system in systems]) + 1e-9)
    if (np.diff(per_user) >= 0).all():
        return sites, systems
    other = sites[np.argsort(per_user, kind="stable")]
    return max((sites, systems), (other, _one_by_one(equilibria, systems[0], added, other)), key=area_under_curve)


def quick_programme(problem: Problem, options: Options, feedback: Feedback) -> np.ndarray:
    """The stalls to add, with little search and no proof."""
    equilibria = Equilibria(problem.pairs, feedback, np.zeros(problem.site_count))
    search = ProgrammeSearch(equilibria, options, equilibria.at(options.stalls))
    return (search.best(2, 15) if is_small(problem) else search.best(1, 0)).added


def _programmes(options: Options, gains: np.ndarray) -> float:
    """Roughly, how many there are."""
    nothing = np.zeros(len(gains))
    sizes = np.minimum(options.room(nothing), np.ceil(gains)) / options.step
    cheapest = np.sort(options.costs(nothing + options.step)[sizes > 0])
    projects = min(np.count_nonzero(np.cumsum(cheapest) <= options.budget), options.max_projects, 30)
    return float(np.exp(min(np.log1p(sizes).sum(), projects * np.log1p(sizes.sum()), 100)))


def _building_order(search: ProgrammeSearch, added: np.ndarray) -> np.ndarray:
    """Next comes the project that adds most for its money. Among many, only the leaders are worked out again."""
    options, built = search.options, np.zeros(len(added))
    costs, system = options.costs(added) + 1e-12 * options.budget + 1e-300, search.nothing.system
    ratios, order = dict.fromkeys(np.flatnonzero(added).tolist(), np.inf), []
    lazy = len(ratios) ** 2 * len(search.equilibria.pairs) > 500_000
    while ratios:
        fresh: dict[int, System] = {}
        while (site := max(ratios, key=lambda site: ratios[site])) not in fresh:
            stalls = options.stalls + np.where(np.arange(len(added)) == site, added, built)
            fresh[site] = search.equilibria.at(stalls, system)
            ratios[site] = (fresh[site].users - system.users) / costs[site] * (1 + 0.01 * lazy)
        order.append(site)
        built[site], system = added[site], fresh[site]
        ratios = {other: ratio if lazy else np.inf for other, ratio in ratios.items() if other != site}
    return np.array(order, dtype=int)


def _beyond(search: ProgrammeSearch, programme: Programme) -> list[tuple[int, float, float, float]]:
    options = search.options
    richer, steps = replace(options, budget=BEYOND * options.budget), []
    barred = np.zeros(len(programme.added), dtype=bool)
    if not richer.room(programme.added).any():  # no project is that small: show one all the same
        richer = replace(options, budget=2 * options.budget)
    while more := search.extended(programme, richer, 1, barred):
        extra = more.added - programme.added
        cost = float((options.costs(more.added) - options.costs(programme.added)).sum())
        steps.append((int(extra.argmax()), float(extra.max()), cost, more.system.users - programme.system.users))
        programme = more
    return steps
