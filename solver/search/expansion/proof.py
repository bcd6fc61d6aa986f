"""The bound on a budget's programmes, and branch and bound where they are few."""

from __future__ import annotations

import time

import numpy as np

from ..bounds.expansion import most_gains
from ..incumbent import TIE
from .equilibria import Equilibria, System
from .knapsack import knapsack_bound
from .options import Options
from .programmes import NOTHING, Programme, ProgrammeSearch


def most_added(options: Options, added: np.ndarray, gains: np.ndarray) -> float:
    """By any further projects, if none adds more than its stalls or than its site's `gains`."""
    sizes, costs = options.sizes(added, gains)
    values = np.minimum(sizes, gains[:, None])
    return knapsack_bound(values, costs, options.money_left(added), options.projects_left(added), added == 0)[0]


def site_gains(equilibria: Equilibria, system: System, sites: np.ndarray, alone: np.ndarray) -> np.ndarray:
    """The most that each of these sites can add to the system; 0 for the others."""
    gains = np.zeros(len(alone))
    found = most_gains(equilibria.pairs, system.stalls, system.shadow_price, sites, equilibria.feedback)
    gains[sites] = np.minimum(found, alone[sites])
    return gains


def proved(
    search: ProgrammeSearch, best: Programme, alone: np.ndarray, sure_nodes: int, deadline: float
) -> tuple[Programme, float]:
    """The best programme, and the most users of any that is not ruled out. The search must be on all pairs.

    A node holds a programme whose last project is at some site. Its children add a project at a later one.
    """
    options, equilibria = search.options, search.equilibria
    order = np.lexsort((-alone, -best.added, ~options.required))
    stack, nodes = [(np.inf, search.nothing.added, search.nothing.system, 0)], 0
    while stack and (nodes < sure_nodes or time.monotonic() < deadline):
        bound, added, near, first = stack.pop()
        slack = TIE * best.system.users + NOTHING
        no_cheaper = options.costs(added).sum() >= options.costs(best.added).sum()
        if bound < best.system.users + (slack if no_cheaper else -slack):
            continue
        nodes += 1
        equilibria.feedback.check()
        system = equilibria.at(options.stalls + added, near)
        due = np.flatnonzero(options.required[order[first:]])
        # More projects only take users from these, so a step that is empty now stays so.
        if (options.trimmed(added, system.attraction) < added).any():
            continue
        if not len(due) and search.beats(Programme(added, system), best):
            best = Programme(added, system)
        room = options.room(added)
        later = order[first:][room[order[first:]] > 0]
        gains = site_gains(equilibria, system, later, alone)
        for at in reversed(range(first, first + 1 if len(due) else len(order))):
            site = order[at]
            rest = gains * np.isin(np.arange(len(gains)), order[at + 1 :])
            largest = min(room[site], options.step * max(np.ceil(alone[site] / options.step), options.required[site]))
            for size in np.arange(options.step, largest + 1, options.step) if gains[site] or len(due) else ():
                more = added.copy()
                more[site] = size
                most = system.users + min(size, gains[site]) + most_added(options, more, rest)
                stack.append((min(bound, most), more, system, at + 1))
    return best, max([best.system.users, *(node[0] for node in stack)])
