"""Applying tangents that were tuned on a sample to all pairs, a block at a time.

Where a site has little weight in a block, its value there is bounded by the tangent without lifting. Matrix products
give this for all sites at once:

    value_k <= sum_n g_n'(t_n) b_nk
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.factored import LEAST_EXPONENT, is_worth_factoring
from ...choice.pairs import BLOCK, Pairs
from ...choice.weights import MIN_NESTING, WeightMatrix
from ...feedback import Feedback
from ...products import product
from ...threads import in_threads
from .lagrangian import lagrangian_values
from .tangents import Bound, TangentPoints, first_points, tangent_values

PAIRS_AT_ONCE = 16_000
NEGLECTED = 0.01  # the pairs with the fewest users, up to this share of all users, keep their first points
NEAR = 0.02  # a site is near an origin if it has this share of the weight at the origin's tangent points


class NearBlock(NamedTuple):
    """The pairs of some consecutive origins."""

    rows: slice
    is_near: np.ndarray  # for each site
    plain: np.ndarray  # the value of each site that is not near


def replayed_points(
    pairs: Pairs,
    potential: np.ndarray,
    curve: CaptureCurve,
    plan: np.ndarray,
    found: Bound,
    momentum: float,
    feedback: Feedback,
) -> np.ndarray:
    """The tangent points of all pairs, after the steps that led to the bound on the sample."""
    steps = found.steps[: found.best_step]
    used = np.unique(np.concatenate([plan, *(step.sites for step in steps)]))
    rising = np.sort(potential)
    least = rising[np.searchsorted(np.cumsum(rising), NEGLECTED * rising.sum())] if is_worth_factoring(pairs) else 0
    points = np.empty(len(pairs))

    def replay(rows: np.ndarray) -> None:
        moves = potential[rows[0]] >= least
        matrix = WeightMatrix(pairs.take(rows).compact(), used if moves else plan, Feedback())
        moving = TangentPoints(curve.take(rows), first_points(matrix, plan), momentum)
        for step in steps if moves else ():
            moving.aim(matrix.weights(step.sites), step.amount, step.multipliers)
            moving.move(step.length)
        points[rows] = moving.points

    parts = (np.flatnonzero(which) for which in (potential >= least, potential < least))
    blocks = [rows[start : start + PAIRS_AT_ONCE] for rows in parts for start in range(0, len(rows), PAIRS_AT_ONCE)]
    list(in_threads(replay, blocks, feedback))
    return points


def values_on_all_pairs(
    pairs: Pairs,
    curve: CaptureCurve,
    sites: np.ndarray,
    points: np.ndarray,
    multipliers: np.ndarray,
    stalls: np.ndarray,
    feedback: Feedback,
) -> tuple[float, np.ndarray]:
    """Return the tangents' constant, and the values of these sites. `multipliers` and `stalls` are for all sites."""
    multipliers, scarce = multipliers[sites], multipliers[sites] > 0

    def block_values(block: NearBlock) -> tuple[float, np.ndarray, np.ndarray]:
        near, some, at = block.is_near | scarce, curve.take(block.rows), points[block.rows]
        matrix = WeightMatrix(pairs.take(block.rows).compact(), sites[near], Feedback())
        values, relaxed = block.plain.copy(), np.zeros(len(sites))
        constant, values[near] = tangent_values(some, matrix.all, at)
        if scarce.any():
            relaxed[scarce] = lagrangian_values(some, matrix.weights(sites[scarce]), at, multipliers[scarce])[0]
        return constant, values, relaxed

    found = in_threads(block_values, near_blocks(pairs, curve, sites, points), feedback)
    constant, values, relaxed = (np.sum(parts, axis=0) for parts in zip(*found))
    values[scarce] = np.minimum(values[scarce], relaxed[scarce] + multipliers[scarce] * stalls[sites[scarce]])
    return float(constant), values


def near_blocks(pairs: Pairs, curve: CaptureCurve, sites: np.ndarray, points: np.ndarray) -> list[NearBlock]:
    """Divide the pairs into blocks of whole origins, and find which of the sites are near each block."""
    plain, near = _plain_tangents(pairs, curve, sites, points)
    length = max(2 * BLOCK // max(int(near.sum(axis=1).mean()), 1), 64)
    starts = np.unique(np.searchsorted(pairs.origin, pairs.origin[::length]))
    blocks = []
    for start, end in zip(starts, [*starts[1:], len(pairs)]):
        origins = slice(pairs.origin[start], pairs.origin[end - 1] + 1)
        blocks.append(NearBlock(slice(start, end), np.asarray(near[origins].any(axis=0)), plain[origins].sum(axis=0)))
    return blocks


def _plain_tangents(
    pairs: Pairs, curve: CaptureCurve, sites: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the values without lifting, [origins, sites], and a mask of those that need lifting (the near ones)."""
    shape, logit = (len(pairs.access), len(sites)), pairs.logit
    if not is_worth_factoring(pairs) or logit.nesting < MIN_NESTING:
        return np.zeros(shape), np.ones(shape, dtype=bool)
    slope = pairs.trips * curve.slope(points)
    (best_access, access), (best_ride, ride) = (
        _rounded_up(-logit.theta * leg[:, sites] / logit.nesting) for leg in (pairs.access, pairs.ride)
    )
    scale = logit.utility(pairs.drive) / logit.nesting + best_access[pairs.origin] + best_ride[pairs.destination]
    grid = np.zeros((len(access), len(ride)))
    with np.errstate(over="ignore", invalid="ignore"):  # a site whose value overflows counts as near
        grid[pairs.origin, pairs.destination] = slope * np.exp(scale)
        plain = access * product(grid, ride)
        near = ~(
            plain
            <= NEAR * np.bincount(pairs.origin, slope * (points + curve.base + curve.outside), len(access))[:, None]
        )
    return np.where(near, 0.0, plain), near


def _rounded_up(exponent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's largest exponent, and its weights with the largest as 1. No positive weight becomes 0."""
    best = exponent.max(axis=1)
    relative = np.maximum(exponent - np.where(best > -np.inf, best, 0.0)[:, None], LEAST_EXPONENT)
    return best, np.exp(relative) * (exponent > -np.inf)
