"""The sites' constants, in utility: what the behaviour alone does not explain.

A lot's error is in part its area's, such as a congested corridor, and in part its own. Only the first says anything
about other sites. So a site without a count draws what the behaviour and its area's constant give it, whatever the
own errors of the lots around it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from ..choice.balancing import balance
from ..choice.loading import loading_of, loads_of
from ..choice.logit import site_share
from ..choice.pairs import Pairs
from ..feedback import Feedback

AREA_KM = 8.0  # a lot's weight in an area falls by e over this distance
AREA_CARS = 200.0  # shrinks an area's constant toward 0, as if this many more cars had been forecast exactly
LARGEST = 12.0  # the largest size of a constant
LEAST_CARS = 0.01  # the target for a lot counted empty
OWN_DEVIATION = 0.5  # of a lot's own constant, as in Boston and Puget Sound
PAIRS_PER_ORIGIN = 10


def area_constants(km: np.ndarray, counts: np.ndarray, modelled: np.ndarray) -> np.ndarray:
    """The logarithm of counted over modelled cars around each site. `km` is [sites, lots]; a count may be NaN."""
    known = ~np.isnan(counts)
    weights = np.exp(-km[:, known] / AREA_KM)
    return np.asarray(np.log((weights @ counts[known] + AREA_CARS) / (weights @ modelled[known] + AREA_CARS)))


def matching_constants(
    pairs: Pairs, cars: np.ndarray, area: np.ndarray, feedback: Feedback, precision: float = 1e-6
) -> np.ndarray:
    """Find the constants with which the sites of `pairs` draw these cars, as far as any can, starting from `area`."""
    loading = loading_of(pairs, feedback)
    possible = loading.attraction(-area) > 0
    limits = np.where(possible, -LARGEST, -area), np.where(possible, LARGEST, -area)
    return -balance(loading, np.maximum(cars, LEAST_CARS), -area, *limits, precision).prices


def with_unmet_demand(matching: np.ndarray, area: np.ndarray, full: np.ndarray) -> np.ndarray:
    """Raise each full lot's constant to the median of its prior, truncated below at the `matching` constant."""
    above = ndtr((area - matching) / OWN_DEVIATION)
    median = area - OWN_DEVIATION * ndtri(np.maximum(above / 2, 1e-300))
    return np.where(full, np.maximum(median, matching), matching)


def new_site_constants(
    pairs: Pairs, lots: np.ndarray, constants: np.ndarray, area: np.ndarray, feedback: Feedback
) -> np.ndarray:
    """Return `constants` at the lots, and at any other site the constant that cancels the lots' own errors.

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
    """Select the pairs with the most users today from each origin, and scale up their trips."""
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
    """Find the utility that a site must gain to draw as many users beside the `calibrated` lots as beside the `plain`.

    Both are inclusive utilities of the lots: with their own constants, and with only their areas' constants.
    """

    def draw(shift: float, lots: np.ndarray) -> float:
        own = utility + shift
        inclusive = nesting * np.logaddexp(own / nesting, lots / nesting)
        return float(np.log(trips @ (site_share(own, inclusive, nesting)) + 1e-300))

    if not len(trips):
        return 0.0
    wanted, change = draw(0, plain), calibrated - plain
    low, high = min(change.min(), 0) - 1e-3, max(change.max(), 0) + 1e-3
    if not draw(low, calibrated) < wanted < draw(high, calibrated):
        return 0.0  # it draws too few to tell
    return float(brentq(lambda shift: draw(shift, calibrated) - wanted, low, high, xtol=1e-4))
