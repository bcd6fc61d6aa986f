"""Why a programme leaves part of its budget unspent."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum, auto

import numpy as np

from ..choice.equilibrium import equilibrium
from ..choice.problem import Problem
from ..feedback import Feedback
from ..messages import NOTHING, Message, tr
from ..search.bounds.expansion import most_gains
from ..search.options import Options
from ..wording import sentences, some
from .schedule import Schedule

WORTHWHILE = 0.5  # the users that a step must add for its site to be mentioned
TRIED = 3  # the number of sites for each obstacle at which a step is worked out in full


class Obstacle(Enum):
    """What keeps a site from getting more stalls."""

    SPACING = auto()
    OWN_MAXIMUM = auto()
    MAX_STALLS = auto()
    CAPACITY = auto()
    UNKNOWN_STALLS = auto()
    EXCLUDED = auto()
    MAX_PROJECTS = auto()
    MONEY = auto()
    SEARCH = auto()

    def sentence(self, names: Iterable[str], step: int) -> Message:
        """Say that this holds back another `step` stalls at these sites."""
        sites = some(names, 3)
        return {
            Obstacle.SPACING: tr("{MIN_SPACING} rules out {sites}, because another lot is too near.", sites=sites),
            Obstacle.OWN_MAXIMUM: tr(
                "{SITE_MAX_STALLS_FIELD} leaves no room for another {step} stalls at {sites}.", step=step, sites=sites
            ),
            Obstacle.MAX_STALLS: tr(
                "{MAX_STALLS} leaves no room for another {step} stalls at {sites}.", step=step, sites=sites
            ),
            Obstacle.CAPACITY: tr(
                "The capacity in {SITE_CAPACITY_FIELD} leaves no room for another {step} stalls at {sites}.",
                step=step,
                sites=sites,
            ),
            Obstacle.UNKNOWN_STALLS: tr(
                "Today's stalls are unknown at {sites}, so none can be added there.", sites=sites
            ),
            Obstacle.EXCLUDED: tr("The status 'excluded' rules out {sites}.", sites=sites),
            Obstacle.MAX_PROJECTS: tr("{MAX_PROJECTS} is reached, which rules out {sites}.", sites=sites),
            Obstacle.MONEY: tr(
                "What is left does not pay for {step} stalls ({STALL_STEP}) at {sites}.", step=step, sites=sites
            ),
            Obstacle.SEARCH: tr(
                "The search stopped before it reached {sites}; a longer {TIME_LIMIT} may help.", sites=sites
            ),
        }[self]


def why_unspent(
    problem: Problem, options: Options, ceilings: np.ndarray, schedule: Schedule, names: np.ndarray, feedback: Feedback
) -> Message:
    """A warning that names what holds back the sites at which one more step would add users.

    `ceilings` holds the `Obstacle` that sets each site's `options.most`.
    """
    steps, after, everyone, step = schedule.steps, schedule.after, np.arange(len(names)), int(options.step[0])
    is_new = steps == 0
    obstacles = np.select(
        [
            options.most <= steps,
            is_new & options.conflict[~is_new].any(axis=0),
            is_new & (options.projects_left(steps) <= 0),
            options.room(steps) == 0,
        ],
        [ceilings, *(np.full(len(steps), one) for one in (Obstacle.SPACING, Obstacle.MAX_PROJECTS, Obstacle.MONEY))],
        np.full(len(steps), Obstacle.SEARCH),
    )
    bounds = most_gains(problem.pairs, after, everyone, problem.alone, feedback)

    def adds_users(site: int) -> bool:
        stalls = after.stalls + step * (everyone == site)
        return equilibrium(problem.pairs, stalls, feedback, after).users - after.users >= WORTHWHILE

    causes = []
    for obstacle in Obstacle:
        held = np.flatnonzero((obstacles == obstacle) & (bounds >= WORTHWHILE))
        if sites := list(filter(adds_users, held[np.argsort(-bounds[held], kind="stable")][:TRIED])):
            causes.append(obstacle.sentence(names[sites], step))
    money = {"cost": options.costs(steps).sum(), "budget": options.budget}
    if causes:
        fact = tr(
            "Only {cost:,.0f} of the budget of {budget:,.0f} is spent, though more stalls would add users.", **money
        )
        return sentences(fact, *causes)
    fact = tr(
        "Only {cost:,.0f} of the budget of {budget:,.0f} is spent, because more stalls would add no users, either at "
        "an existing lot or at a new site.",
        **money,
    )
    unsized = names[np.isinf(options.stalls)]
    return sentences(fact, Obstacle.UNKNOWN_STALLS.sentence(unsized, step) if len(unsized) else NOTHING)
