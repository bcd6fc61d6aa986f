"""The sites' constants, in utility: what the behaviour alone does not explain.

A lot's error is in part its area's, such as a congested corridor, and in part its own. Only the first says anything
about other sites. So a site without a count draws what the behaviour and its area's constant give it, whatever the
own errors of the lots around it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr, ndtri

from ..choice.assignment import loading_of
from ..choice.equilibrium import balancing_prices
from ..choice.factored import loads_of
from ..choice.pairs import Pairs
from ..feedback import Feedback

AREA_KM = 8.0  # a lot's weight in an area falls by e over this distance
AREA_CARS = 200.0  # as if so many cars had been counted nearby, just as modelled
LARGEST = 12.0  # constant
LEAST_CARS = 0.01  # the target for a lot counted empty
OWN_DEVIATION = 0.5  # of a lot's own constant, as in Boston and Puget Sound
PAIRS_PER_ORIGIN = 10


def area_constants(km: np.ndarray, counts: np.ndarray, modelled: np.ndarray) -> np.ndarray:
    """The logarithm of counted over modelled cars around each site. `km` is [sites, lots]; a count may be NaN."""
    known = ~np.isnan(counts)
    weights = np.exp(-km[:, known] / AREA_KM)
    return np.log((weights @ counts[known] + AREA_CARS) / (weights @ modelled[known] + AREA_CARS))


def matching_constants(
    pairs: Pairs, cars: np.ndarray, area: np.ndarray, feedback: Feedback, precision: float = 1e-6
) -> np.ndarray:
    """Those with which the sites of `pairs` draw these cars, as far as any can."""
    loading = loading_of(pairs, feedback)
    possible = loading.attraction(-area) > 0
    limits = np.where(possible, -LARGEST, -area), np.where(possible, LARGEST, -area)
    return -balancing_prices(loading, np.maximum(cars, LEAST_CARS), -area, *limits, precision)[0]


def with_unmet_demand(matching: np.ndarray, area: np.ndarray, full: np.ndarray) -> np.ndarray:
    """A full lot's constant is only known to be at least the matching one: take the median of those that are."""
    above = ndtr((area - matching) / OWN_DEVIATION)
    median = area - OWN_DEVIATION * ndtri(np.maximum(above / 2, 1e-300))
    return np.where(full, np.maximum(median, matching), matching)


def new_site_constants(
    pairs: Pairs, lots: np.ndarray, constants: np.ndarray, area: np.ndarray, feedback: Feedback
) -> np.ndarray:
    """For all sites: `constants` at the lots, and at any other the one that cancels their own errors.

    Each other site is taken as the only one added to the lots, so that its constant does not depend on the rest.
    """
    found, others = area.copy(), np.setdiff1d(np.arange(pairs.site_count), lots)
    found[lots] = constants
    if not len(lots) or not len(others):
        return found
    pairs, nesting = _main_pairs(pairs, lots, area, feedback), pairs.logit.nesting
    plain, calibrated = (loads_of(pairs.through(lots), -values[lots], feedback).inclusive for values in (area, found))
    for site in others:
        feedback.check()
        utility = pairs.through(np.array([site])).utilities()[0] + area[site]
        near = np.flatnonzero(utility > np.minimum(plain, calibrated) - 1 - 10 * nesting)
        found[site] += _shift(pairs.trips[near], utility[near], plain[near], calibrated[near], nesting)
    return found


def _main_pairs(pairs: Pairs, lots: np.ndarray, area: np.ndarray, feedback: Feedback) -> Pairs:
    """From each origin the pairs with the most users today, with trips that stand for those of all."""
    users = loads_of(pairs.through(lots), -area[lots], feedback).users
    order = np.lexsort((-users, pairs.origin))
    rank = np.arange(len(order)) - np.searchsorted(pairs.origin, pairs.origin)
    rows = np.sort(order[(rank < PAIRS_PER_ORIGIN) & (users[order] > 0)])
    main, size = pairs.take(rows), len(pairs.access)
    scale = (
        np.bincount(pairs.origin, users, size)[main.origin] / np.bincount(main.origin, users[rows], size)[main.origin]
    )
    return replace(main, trips=main.trips * scale)


def _shift(trips: np.ndarray, utility: np.ndarray, plain: np.ndarray, calibrated: np.ndarray, nesting: float) -> float:
    """What a site must gain to draw as many against the calibrated lots as against the plain ones."""

    def draw(shift: float, lots: np.ndarray) -> float:
        own = utility + shift
        inclusive = nesting * np.logaddexp(own / nesting, lots / nesting)
        return float(np.log(trips @ (expit(inclusive) * np.exp((own - inclusive) / nesting)) + 1e-300))

    if not len(trips):
        return 0.0
    wanted, change = draw(0, plain), calibrated - plain
    low, high = min(change.min(), 0) - 1e-3, max(change.max(), 0) + 1e-3
    if not draw(low, calibrated) < wanted < draw(high, calibrated):
        return 0.0  # it draws too few to tell
    return float(brentq(lambda shift: draw(shift, calibrated) - wanted, low, high, xtol=1e-4))
