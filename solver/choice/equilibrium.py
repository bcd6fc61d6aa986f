"""The equilibrium in which lots fill up: logit parking choice with explicit capacities (Spiess 1996).

Each lot has a shadow price p_k >= 0, in utility, with D_k(p) <= c_k, and p_k = 0 unless the lot is full.
"""

from __future__ import annotations

import numpy as np

from .factored import FactoredLoading
from .loading import Loading
from .origins import OriginLoading

PRECISION = 1e-10  # of a full lot's attraction, relative to its stalls
MAX_ROUNDS = 2000  # ordinary cases take some tens at most; utilities in the thousands, some hundreds
FAINT = 1e-30  # of its target: a smaller attraction counts as this
MEMORY = 12  # steps from which an estimated curvature is corrected


def equilibrium_prices(
    loading: Loading | FactoredLoading, stalls: np.ndarray, start: np.ndarray, precision: float = PRECISION
) -> tuple[np.ndarray, np.ndarray]:
    """The shadow prices that keep each lot within its stalls and are 0 unless it is full, and the attractions."""
    prices, attraction = balancing_prices(loading, stalls, start, 0.0, np.inf, precision)
    return prices, np.where(prices > 0, stalls, np.minimum(attraction, stalls))


def balancing_prices(
    loading: Loading | FactoredLoading | OriginLoading,
    target: np.ndarray,
    prices: np.ndarray,
    lowest: np.ndarray | float,
    highest: np.ndarray | float,
    precision: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The prices within these limits that bring each site nearest to its target, and the attractions.

    They minimise the convex function logsum + target . prices. Newton's method does that, on the logarithms of the
    attractions, since a small one is exponential in its price. It is damped, because the function is nearly piecewise
    linear where utilities are large.
    """

    def unsettled(prices: np.ndarray, attraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sites whose price may move toward their target, and the logarithms of attraction over target."""
        free = np.flatnonzero(np.where(attraction > target, prices < highest, prices > lowest))
        return free, np.log(np.maximum(attraction[free] / target[free], FAINT))

    logsum, attraction = loading.respond(prices)
    free, errors = unsettled(prices, attraction)
    reach = 20.0  # about the longest step that the damping allows
    history: list[tuple[np.ndarray, np.ndarray]] = []
    for _ in range(MAX_ROUNDS):
        error = np.abs(errors).max(initial=0.0)
        if error <= precision or reach < 1e-12:
            break
        curvature = _corrected(loading.curvature(prices, free), history, free)
        elasticities = curvature / np.maximum(attraction, FAINT * target)[free, None]
        damping = np.maximum(np.abs(errors), min(error, 0.1)) / reach + 1e-13
        trial = prices.copy()
        trial[free] += np.linalg.solve(elasticities + np.diag(damping), errors)
        trial = np.minimum(np.maximum(trial, lowest), highest)
        step = (trial - prices)[free]
        trial_logsum, trial_attraction = loading.respond(trial)
        trial_free, trial_errors = unsettled(trial, trial_attraction)
        fall = logsum - trial_logsum - target[free] @ step
        if not loading.exact_curvature:
            change = attraction - trial_attraction
            is_local = (np.abs(change) < 0.5 * np.maximum(attraction, trial_attraction) + 1e-3).all()
            history = [*history[1 - MEMORY :], (trial - prices, change)] if is_local else []
        # Close to the answer the fall drowns in rounding, and only the error tells progress.
        noise = 1e-13 * (logsum + loading.trips)
        tolerated = error if loading.exact_curvature else 3 * error
        expected = (attraction - target)[free] @ step
        if fall > max(0.01 * expected, noise) or (fall >= -noise and np.abs(trial_errors).max(initial=0) <= tolerated):
            prices, logsum, attraction, free, errors = trial, trial_logsum, trial_attraction, trial_free, trial_errors
            reach = min(reach * 3, 1e9)
        else:
            reach = min(reach, np.abs(step).max()) / 3
    return prices, attraction


def _corrected(curvature: np.ndarray, history: list[tuple[np.ndarray, np.ndarray]], free: np.ndarray) -> np.ndarray:
    """By the BFGS update, from each earlier step and the change of the gradient on it."""
    for step, change in history:
        if np.abs(step[free]).sum() > 0.99 * np.abs(step).sum():
            step, change = step[free], change[free]
            expected = curvature @ step
            if step @ change > 0.01 * (step @ expected) > 0:
                curvature = curvature + np.outer(change, change / (step @ change))
                curvature -= np.outer(expected, expected / (step @ expected))
    return curvature
