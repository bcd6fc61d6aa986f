"""Assignment: the drivers shared exactly among the open sites."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from ..feedback import Feedback
from .equilibrium import PRECISION, equilibrium_prices
from .factored import FactoredLoading, is_worth_factoring
from .loading import Loading, inclusive_utility
from .pairs import Pairs


@dataclass(frozen=True, eq=False)
class Assignment:
    """What a set of open sites draws."""

    sites: np.ndarray
    attraction: np.ndarray
    shadow_price: np.ndarray  # utility taken from a full lot, -ln(multiplier); inf for a lot with no stalls
    unlimited_users: float

    @cached_property
    def users(self) -> float:
        return float(self.attraction.sum())


def loading_of(pairs: Pairs, feedback: Feedback, keep: bool = True) -> Loading | FactoredLoading:
    return FactoredLoading(pairs, feedback) if is_worth_factoring(pairs) else Loading(pairs, feedback, keep)


def assign(
    pairs: Pairs,
    sites: np.ndarray,
    stalls: np.ndarray | None,
    feedback: Feedback,
    start: np.ndarray | None = None,
    precision: float = PRECISION,
) -> Assignment:
    """Share the drivers among the sites.

    With `stalls`, one number for each of these sites, lots fill up. `start` is a guess at their shadow prices.
    """
    shadow_price = np.zeros(len(sites))
    if not len(sites):
        return Assignment(sites, np.zeros(0), shadow_price, 0.0)
    loading = loading_of(pairs.through(sites), feedback, keep=stalls is not None)
    attraction = loading.attraction(shadow_price)
    unlimited_users = float(attraction.sum())
    if stalls is not None and not stalls.all():
        some = stalls > 0
        rest = assign(pairs, sites[some], stalls[some], feedback, None if start is None else start[some], precision)
        attraction, shadow_price = np.zeros(len(sites)), np.full(len(sites), np.inf)
        attraction[some], shadow_price[some] = rest.attraction, rest.shadow_price
    elif stalls is not None and (attraction > stalls).any():
        # A shadow price t divides a site's attraction by at most exp(t / nesting), so this is never too high.
        least = pairs.logit.nesting * np.log(np.maximum(attraction / stalls, 1.0))
        shadow_price, attraction = equilibrium_prices(
            loading, stalls, least if start is None else np.maximum(start, least), precision
        )
    return Assignment(sites, attraction, shadow_price, unlimited_users)


def site_flows(pairs: Pairs, sites: np.ndarray, shadow_price: np.ndarray) -> Iterator[np.ndarray]:
    """Each pair's users [n], for one site after another."""
    nesting = pairs.logit.nesting
    inclusive = np.zeros(len(pairs))
    for rows, block in pairs.through(sites).blocks():
        inclusive[rows] = inclusive_utility(block.utilities() - shadow_price[:, None], nesting)
    for at in range(len(sites)):
        utility = pairs.through(sites[at : at + 1]).utilities()[0] - shadow_price[at]
        served = np.flatnonzero(utility > -np.inf)
        users, whole = np.zeros(len(pairs)), inclusive[served]
        users[served] = pairs.trips[served] * expit(whole) * np.exp((utility[served] - whole) / nesting)
        yield users
