"""The equilibrium in which lots fill up: logit parking choice with explicit capacities (Spiess 1996).

Each lot has a shadow price p_k >= 0, in utility, with D_k(p) <= c_k, and p_k = 0 unless the lot is full.
"""

from __future__ import annotations

import numpy as np

from .loading import Loading

PRECISION = 1e-10  # of a full lot's attraction, relative to its stalls
MAX_ROUNDS = 2000  # ordinary cases take under ten; utilities in the thousands, some hundreds


def equilibrium_prices(loading: Loading, stalls: np.ndarray, shadow_price: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shadow prices that keep each lot within its stalls and are 0 unless it is full, and the attractions.

    They minimise the convex function logsum + stalls . prices over prices >= 0. Newton's method does that, damped
    because the function is nearly piecewise linear where utilities are large.
    """
    logsum, attraction = loading.respond(shadow_price)
    error = _error(attraction, stalls, shadow_price)
    reach = 20.0  # about the longest step that the damping allows
    for _ in range(MAX_ROUNDS):
        if error <= PRECISION or reach < 1e-12:
            break
        free = ((shadow_price > 0) | (attraction > stalls)).nonzero()[0]
        excess, scale = (attraction - stalls)[free], np.maximum(stalls, attraction)[free]
        damping = scale * (np.abs(excess / scale).max() / reach + 1e-13)
        step = np.linalg.solve(loading.curvature(shadow_price, free) + np.diag(damping), excess)
        step, trial = np.maximum(step, -shadow_price[free]), shadow_price.copy()
        trial[free] += step
        trial_logsum, trial_attraction = loading.respond(trial)
        trial_error = _error(trial_attraction, stalls, trial)
        fall = logsum - trial_logsum - stalls[free] @ step
        # Close to the answer the fall drowns in rounding, and only the error tells progress.
        noise = 1e-13 * (logsum + loading.trips)
        if fall > max(0.1 * excess @ step, noise) or (fall >= -noise and trial_error <= error):
            shadow_price, logsum, attraction, error = trial, trial_logsum, trial_attraction, trial_error
            reach = min(reach * 3, 1e9)
        else:
            reach = min(reach, np.abs(step).max()) / 3
    return shadow_price, np.where(shadow_price > 0, stalls, np.minimum(attraction, stalls))


def _error(attraction: np.ndarray, stalls: np.ndarray, shadow_price: np.ndarray) -> float:
    """The most, as a share of its stalls, by which a lot is over, or is not full though it has a shadow price."""
    over = attraction / stalls - 1
    return max(over.max(), -over.min(where=shadow_price > 0, initial=0.0))
