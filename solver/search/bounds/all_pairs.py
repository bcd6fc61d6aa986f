"""Tangents that were tuned on a sample, taken to all pairs a block at a time.

A site that hardly reaches a block counts there by its plain tangent, which matrix products give for all sites at once:

    value_k <= sum_n g_n'(t_n) b_nk
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.factored import LEAST_EXPONENT, is_worth_factoring
from ...choice.pairs import BLOCK, Pairs
from ...choice.weights import MIN_NESTING, WeightMatrix
from ...feedback import Feedback
from ...products import product
from .lagrangian import lagrangian_values
from .tangents import Bound, TangentPoints, Tangents, first_points

PAIRS_AT_ONCE = 8_000
NEGLECTED = 0.01  # of all potential users: the pairs with the fewest keep their first points
HARDLY = 0.02  # of the weight at the tangent points, over an origin's pairs


def replayed_points(
    pairs: Pairs, potential: np.ndarray, curve: CaptureCurve, plan: np.ndarray, found: Bound, feedback: Feedback
) -> np.ndarray:
    """The tangent points of all pairs, after the steps that led to the bound."""
    steps = found.steps[: found.best_step]
    used = np.unique(np.concatenate([plan, *(step.sites for step in steps)]))
    rising = np.sort(potential)
    least = rising[np.searchsorted(np.cumsum(rising), NEGLECTED * rising.sum())] if is_worth_factoring(pairs) else 0

    def replay(rows: np.ndarray) -> np.ndarray:
        moving = potential[rows[0]] >= least
        matrix = WeightMatrix(pairs.take(rows).compact(), used if moving else plan, feedback)
        points = TangentPoints(curve.take(rows), first_points(matrix, plan))
        for step in steps if moving else ():
            points.aim(matrix.weights(step.sites), step.amount, step.lagrange)
            points.move(step.length)
        return points.points

    parts = (np.flatnonzero(which) for which in (potential >= least, potential < least))
    blocks = [rows[start : start + PAIRS_AT_ONCE] for rows in parts for start in range(0, len(rows), PAIRS_AT_ONCE)]
    points = np.empty(len(pairs))
    for done, rows in enumerate(blocks):
        feedback.progress(done / len(blocks))
        points[rows] = replay(rows)
    return points


def values_on_all_pairs(
    pairs: Pairs,
    curve: CaptureCurve,
    sites: np.ndarray,
    points: np.ndarray,
    lagrange: np.ndarray,
    stalls: np.ndarray,
    feedback: Feedback,
) -> tuple[float, np.ndarray]:
    """The tangents' constant, and the values of these sites. `lagrange` and `stalls` are for all sites."""
    lagrange, scarce = lagrange[sites], lagrange[sites] > 0
    constant = 0.0
    values, relaxed = np.zeros((2, len(sites)))
    for rows, block, near, plain in near_blocks(pairs, curve, sites, points, feedback):
        near, some = near | scarce, curve.take(rows)
        matrix = WeightMatrix(block, sites[near], feedback)
        share, plain[near] = Tangents(some, sites[near], matrix.weights(sites[near])).at(points[rows])
        constant, values = constant + share, values + plain
        if scarce.any():
            relaxed[scarce] += lagrangian_values(some, matrix.weights(sites[scarce]), points[rows], lagrange[scarce])[0]
    values[scarce] = np.minimum(values[scarce], relaxed[scarce] + lagrange[scarce] * stalls[sites[scarce]])
    return constant, values


def near_blocks(
    pairs: Pairs, curve: CaptureCurve, sites: np.ndarray, points: np.ndarray, feedback: Feedback
) -> Iterator[tuple[slice, Pairs, np.ndarray, np.ndarray]]:
    """Runs of whole origins: their rows, their pairs, which sites are near, and the others' plain tangents."""
    plain, near = _plain_tangents(pairs, curve, sites, points)
    length = max(2 * BLOCK // max(int(near.sum(axis=1).mean()), 1), 64)
    starts = np.unique(np.searchsorted(pairs.origin, pairs.origin[::length]))
    for start, end in zip(starts, [*starts[1:], len(pairs)]):
        feedback.progress(start / len(pairs))
        rows, origins = slice(start, end), slice(pairs.origin[start], pairs.origin[end - 1] + 1)
        yield rows, pairs.take(rows).compact(), np.asarray(near[origins].any(axis=0)), plain[origins].sum(axis=0)


def _plain_tangents(
    pairs: Pairs, curve: CaptureCurve, sites: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """[origins, sites]: the values without lifting, and where they are too large to be of use."""
    shape, logit = (len(pairs.access), len(sites)), pairs.logit
    if not is_worth_factoring(pairs) or logit.nesting < MIN_NESTING:
        return np.zeros(shape), np.ones(shape, dtype=bool)
    slope = pairs.trips * curve.slope(points)
    (best_access, access), (best_ride, ride) = (
        _rounded_up(-logit.theta * leg[:, sites] / logit.nesting) for leg in (pairs.access, pairs.ride)
    )
    scale = logit.utility(pairs.drive) / logit.nesting + best_access[pairs.origin] + best_ride[pairs.destination]
    grid = np.zeros((len(access), len(ride)))
    with np.errstate(over="ignore", invalid="ignore"):  # what overflows is near
        grid[pairs.origin, pairs.destination] = slope * np.exp(scale)
        plain = access * product(grid, ride)
        near = ~(
            plain
            <= HARDLY * np.bincount(pairs.origin, slope * (points + curve.base + curve.outside), len(access))[:, None]
        )
    return np.where(near, 0.0, plain), near


def _rounded_up(exponent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's largest exponent, and its weights with the largest as 1. None that is above 0 underflows."""
    best = exponent.max(axis=1)
    relative = np.maximum(exponent - np.where(best > -np.inf, best, 0.0)[:, None], LEAST_EXPONENT)
    return best, np.exp(relative) * (exponent > -np.inf)
