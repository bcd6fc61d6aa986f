"""Why a programme leaves part of its budget unspent."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum

import numpy as np

from ..choice.problem import Problem
from ..feedback import Feedback
from ..search.expansion.budget import Schedule
from ..search.expansion.equilibria import Equilibria
from ..search.expansion.options import Options
from ..search.expansion.proof import site_gains
from ..wording import some

WORTHWHILE = 0.5  # users that a step must add for its site to be mentioned
TRIED = 3  # sites for each obstacle, at which a step is worked out in full


class Obstacle(Enum):
    """What keeps a site from getting more stalls."""

    SPACING = "MIN_SPACING rules out {sites}, because another lot is too near."
    OWN_MAXIMUM = "SITE_MAX_STALLS_FIELD leaves no room for another {step} stalls at {sites}."
    MAX_STALLS = "MAX_STALLS leaves no room for another {step} stalls at {sites}."
    CAPACITY = "The capacity in SITE_CAPACITY_FIELD leaves no room for another {step} stalls at {sites}."
    UNKNOWN_STALLS = "Today's stalls are unknown at {sites}, so none can be added there."
    EXCLUDED = "The status 'excluded' rules out {sites}."
    MAX_PROJECTS = "MAX_PROJECTS is reached, which rules out {sites}."
    MONEY = "What is left does not pay for a STALL_STEP of {step} stalls at {sites}."
    SEARCH = "The search stopped before it reached {sites}; a longer TIME_LIMIT may help."

    def sentence(self, names: Iterable[str], step: int) -> str:
        return self.value.format(sites=some(names, 3), step=step)


def why_unspent(
    problem: Problem, options: Options, ceilings: np.ndarray, schedule: Schedule, names: np.ndarray, feedback: Feedback
) -> str:
    """A warning that names what holds back the sites at which one more step would add users.

    `ceilings` holds the `Obstacle` that sets each site's `options.most`.
    """
    added, after, equilibria = schedule.added, schedule.after, Equilibria(problem.pairs, feedback)
    is_new = added == 0
    obstacles = np.select(
        [
            options.most <= added,
            is_new & options.too_close[~is_new].any(axis=0),
            is_new & (options.projects_left(added) <= 0),
            options.room(added) == 0,
        ],
        [ceilings, *(np.full(len(added), one) for one in (Obstacle.SPACING, Obstacle.MAX_PROJECTS, Obstacle.MONEY))],
        np.full(len(added), Obstacle.SEARCH),
    )
    bounds = site_gains(equilibria, after, np.arange(len(added)), problem.alone)

    def adds_users(site: int) -> bool:
        stalls = after.stalls + options.step * (np.arange(len(added)) == site)
        return equilibria.at(stalls, after).users - after.users >= WORTHWHILE

    sentences = []
    for obstacle in Obstacle:
        held = np.flatnonzero((obstacles == obstacle) & (bounds >= WORTHWHILE))
        if sites := list(filter(adds_users, held[np.argsort(-bounds[held], kind="stable")][:TRIED])):
            sentences.append(obstacle.sentence(names[sites], options.step))
    spent = f"Only {options.costs(added).sum():,.0f} of the BUDGET of {options.budget:,.0f} is spent"
    if sentences:
        return " ".join([f"{spent}, though more stalls would add users.", *sentences])
    unsized = names[np.isinf(options.stalls)]
    unknown = Obstacle.UNKNOWN_STALLS.sentence(unsized, options.step) if len(unsized) else ""
    return f"{spent}, because more stalls would add nobody, neither at a lot nor at a new site. {unknown}".strip()
