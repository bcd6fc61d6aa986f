"""The shadow prices at which the sites draw given numbers of cars, by a damped Newton's method."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .loads import Demand

MAX_ROUNDS = 2000  # ordinary cases take some tens at most, and utilities in the thousands take some hundreds
FAINT = 1e-30  # a site that draws a smaller share of its target is treated as drawing this share
MEMORY = 12  # the number of earlier steps from which an estimated curvature is corrected


class Balance(NamedTuple):
    prices: np.ndarray
    attraction: np.ndarray
    residual: float  # the largest |ln(attraction / target)| of a site whose price could still move toward its target


def balance(
    demand: Demand,
    target: np.ndarray,
    prices: np.ndarray,
    lowest: np.ndarray | float,
    highest: np.ndarray | float,
    precision: float,
) -> Balance:
    """Find the prices between `lowest` and `highest` that bring each site nearest its target, starting at `prices`.

    They minimise the convex function logsum + target . prices. Newton's method works on the logarithms of the
    attractions, since a small attraction is exponential in its price. It is damped, because the function is nearly
    piecewise linear where utilities are large. It stops when the residual is within `precision`, or stops falling.
    """

    def unsettled(prices: np.ndarray, attraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the sites whose price can move toward their target, and their ln(attraction / target)."""
        free = np.flatnonzero(np.where(attraction > target, prices < highest, prices > lowest))
        return free, np.log(np.maximum(attraction[free] / target[free], FAINT))

    logsum, attraction = demand.respond(prices)
    free, errors = unsettled(prices, attraction)
    reach = 20.0  # about the longest step that the damping allows
    history: list[tuple[np.ndarray, np.ndarray]] = []
    for _ in range(MAX_ROUNDS):
        error = np.abs(errors).max(initial=0.0)
        if error <= precision or reach < 1e-12:
            break
        curvature = _corrected(demand.curvature(prices, free), history, free)
        elasticities = curvature / np.maximum(attraction, FAINT * target)[free, None]
        damping = np.maximum(np.abs(errors), min(error, 0.1)) / reach + 1e-13
        trial = prices.copy()
        trial[free] += np.linalg.solve(elasticities + np.diag(damping), errors)
        trial = np.minimum(np.maximum(trial, lowest), highest)
        step = (trial - prices)[free]
        trial_logsum, trial_attraction = demand.respond(trial)
        trial_free, trial_errors = unsettled(trial, trial_attraction)
        fall = logsum - trial_logsum - target[free] @ step
        if not demand.exact_curvature:
            change = attraction - trial_attraction
            is_local = (np.abs(change) < 0.5 * np.maximum(attraction, trial_attraction) + 1e-3).all()
            history = [*history[1 - MEMORY :], (trial - prices, change)] if is_local else []
        # Near the solution the objective's decrease is lost in rounding, so the residual decides.
        noise = 1e-13 * (logsum + demand.trips)
        tolerated = error if demand.exact_curvature else 3 * error
        expected = (attraction - target)[free] @ step
        if fall > max(0.01 * expected, noise) or (fall >= -noise and np.abs(trial_errors).max(initial=0) <= tolerated):
            prices, logsum, attraction, free, errors = trial, trial_logsum, trial_attraction, trial_free, trial_errors
            reach = min(reach * 3, 1e9)
        else:
            reach = min(reach, np.abs(step).max()) / 3
    return Balance(prices, attraction, float(np.abs(errors).max(initial=0.0)))


def _corrected(curvature: np.ndarray, history: list[tuple[np.ndarray, np.ndarray]], free: np.ndarray) -> np.ndarray:
    """Correct an estimated curvature by a BFGS update for each earlier step and its change of the gradient."""
    for step, change in history:
        if np.abs(step[free]).sum() > 0.99 * np.abs(step).sum():
            step, change = step[free], change[free]
            expected = curvature @ step
            if step @ change > 0.01 * (step @ expected) > 0:
                curvature = curvature + np.outer(change, change / (step @ change))
                curvature -= np.outer(expected, expected / (step @ expected))
    return curvature
