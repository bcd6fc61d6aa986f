"""A plan: the open sites and what they draw."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..choice.assignment import Assignment, assign
from ..choice.equilibrium import PRECISION
from ..choice.problem import Problem
from ..feedback import Feedback
from .concentration.stages import Stages
from .rules import Rules, site_numbers


@dataclass(frozen=True, eq=False)
class Plan:
    """The arrays share one order: by falling attraction. Existing sites are among the sites."""

    sites: np.ndarray
    attraction: np.ndarray
    users: float
    multiplier: np.ndarray  # on the weights of a lot that is full under fill; else 1
    shadow_fee: np.ndarray  # 0 where not full; NaN for a lot with no stalls, and under reject
    upper_bound: float  # no plan under the same rules has more users; NaN if there was no search
    proven: bool
    stages: Stages | None = None

    @property
    def gap(self) -> float:
        """By how many percent of the upper bound the plan may fall short of the best."""
        return 0.0 if self.upper_bound <= self.users else 100 * (1 - self.users / self.upper_bound)


def evaluate(
    problem: Problem,
    sites: Iterable[int],
    rules: Rules | None = None,
    *,
    feedback: Feedback | None = None,
    near: Plan | None = None,
    precision: float = PRECISION,
) -> Plan:
    """What exactly these sites draw. No rule refuses them: a lot is capped under fill, and left over under reject.

    A plan that is `near`, with much the same sites, only saves time. `precision` is that of the equilibrium.
    """
    rules = rules or Rules()
    rules.check(problem.site_count)
    opened = site_numbers("sites", sites, problem.site_count)
    stalls = rules.stalls(problem.site_count)[opened] if rules.capacity_rule == "fill" else None
    start = np.zeros(problem.site_count)
    if near is not None:
        start[near.sites] = problem.theta * np.nan_to_num(near.shadow_fee)
    return plan_of(
        problem, rules, assign(problem.pairs, opened, stalls, feedback or Feedback(), start[opened], precision)
    )


def plan_of(
    problem: Problem, rules: Rules, result: Assignment, upper_bound: float = np.nan, stages: Stages | None = None
) -> Plan:
    # Full lots of one size tie, and the one in most demand comes first. Rounding keeps noise out of other ties.
    order = np.lexsort((result.sites, -result.shadow_price.round(6), -result.attraction.astype(np.float32)))
    shadow_price = result.shadow_price[order]
    has_fee = np.isfinite(shadow_price) & (rules.capacity_rule == "fill")
    return Plan(
        sites=result.sites[order],
        attraction=result.attraction[order],
        users=result.users,
        multiplier=np.exp(-shadow_price),
        shadow_fee=np.where(has_fee, shadow_price / problem.theta, np.nan),
        upper_bound=float(upper_bound),
        proven=bool(upper_bound <= result.users),
        stages=stages,
    )
