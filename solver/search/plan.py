"""A plan: the open sites and what they draw."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..choice.equilibrium import EXACT, State, equilibrium
from ..choice.problem import Problem
from ..feedback import Feedback
from .concentration.stages import Stages
from .rules import Rules, site_numbers


@dataclass(frozen=True, eq=False)
class Plan:
    """The result of `solve` or `evaluate`. The arrays have a value for each open site, by falling attraction.

    Attributes
    ----------
    sites : ndarray
        The numbers of the open sites, existing ones included.
    attraction : ndarray
        The cars that park at each site.
    users : float
        The cars at all sites together.
    multiplier : ndarray
        The factor on the logit weights of a lot that is full under `fill`; 1 for any other.
    shadow_fee : ndarray
        The shadow price in money: 0 for a lot that is not full, and NaN under `reject` or for a lot with no stalls.
    upper_bound : float
        No plan under the same rules has more users. NaN if there was no search.
    proven : bool
        Whether the plan is known to be the best.
    stages : Stages or None
        The record of heuristic concentration, if that method was used.
    residual : float
        The largest relative difference between a full lot's demand and its stalls.
    baseline : Plan or None
        The required and existing sites alone, if the search worked them out.
    """

    sites: np.ndarray
    attraction: np.ndarray
    users: float
    multiplier: np.ndarray
    shadow_fee: np.ndarray
    upper_bound: float
    proven: bool
    stages: Stages | None = None
    residual: float = 0.0
    baseline: Plan | None = None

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
    precision: float = EXACT,
) -> Plan:
    """Work out what exactly these sites draw.

    No rule refuses them: under `fill` a lot is held to its capacity, and under `reject` it may draw more.

    Parameters
    ----------
    problem : Problem
    sites : iterable of int
        The open sites, numbered from 0.
    rules : Rules, optional
        Only the capacities and the capacity rule matter.
    feedback : Feedback, optional
        It is checked for Cancel, and warned if the equilibrium does not converge.
    near : Plan, optional
        A plan with much the same sites. It only saves time.
    precision : float
        The residual at which the equilibrium stops.

    Returns
    -------
    Plan

    Raises
    ------
    InputError
        If a site does not exist, or the rules do not fit the problem.
    """
    rules, feedback, count = rules or Rules(), feedback or Feedback(), problem.site_count
    rules.check(count)
    opened, stalls, prices = site_numbers("sites", sites, count), np.zeros(count), np.zeros(count)
    stalls[opened] = rules.stalls(count)[opened] if rules.capacity_rule == "fill" else np.inf
    if near is not None and rules.capacity_rule == "fill":
        prices[near.sites] = problem.theta * np.nan_to_num(near.shadow_fee)
    state = equilibrium(problem.pairs, stalls, feedback, State(stalls, np.zeros(count), prices), precision)
    state.warn_unless_converged(feedback)
    return plan_of(problem, rules, opened, state)


def plan_of(
    problem: Problem,
    rules: Rules,
    sites: np.ndarray,
    state: State,
    upper_bound: float = np.nan,
    stages: Stages | None = None,
) -> Plan:
    """Present the state of these open sites, of which some may have no stalls, as a plan."""
    prices = np.where(state.stalls > 0, state.shadow_price, np.inf)
    # Full lots of one size tie, and the one in most demand comes first. Rounding keeps noise out of other ties.
    sites = sites[np.lexsort((sites, -prices[sites].round(6), -state.attraction[sites].astype(np.float32)))]
    has_fee = np.isfinite(prices[sites]) & (rules.capacity_rule == "fill")
    return Plan(
        sites=sites,
        attraction=state.attraction[sites],
        users=state.users,
        multiplier=np.exp(-prices[sites]),
        shadow_fee=np.where(has_fee, prices[sites] / problem.theta, np.nan),
        upper_bound=float(upper_bound),
        proven=bool(upper_bound <= state.users),
        stages=stages,
        residual=state.residual,
    )
