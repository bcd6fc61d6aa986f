"""Lifted tangents. With g_n(x) the users of pair n when weight x joins the open sites A, and any point t_n >= 0,

    Z(A + S) <= sum_n (g_n(t_n) - g_n'(t_n) t_n) + sum_{k in S} value_k
    value_k   = sum_n (g_n'(t_n) min(b_nk, t_n) + max(g_n(b_nk) - g_n(t_n), 0))

because g_n is concave. Subgradient steps on the tangent points look for the lowest of these bounds.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...choice.curve import CaptureCurve, in_blocks
from ...choice.weights import WeightMatrix
from ...products import weighted_sums
from ..parameters import BoundParameters
from .lagrangian import lagrangian_values, next_multipliers
from .selection import Selection

Selector = Callable[[np.ndarray, np.ndarray], Selection]  # from candidates and their values


class Tangents:
    """The tangent bound for adding some candidates, whose weights are [sites, pairs], to the sites of a curve."""

    def __init__(self, curve: CaptureCurve, sites: np.ndarray, weights: np.ndarray) -> None:
        self.curve, self.sites, self.weights = curve, sites, weights
        self._shares = curve.share(weights)

    def keep(self, mask: np.ndarray) -> None:
        """Drop the candidates that are not in this mask."""
        if not mask.all():
            self.sites, self.weights, self._shares = self.sites[mask], self.weights[mask], self._shares[mask]

    def gains(self) -> np.ndarray:
        """What each site would add on its own. These are the values at 0, where the constant is curve.users."""
        return np.asarray(self._shares @ self.curve.trips - self.curve.users)

    def at(self, points: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the constant and the sites' values, with each pair's curve replaced by its tangent at its point.

        A site whose weight alone passes the point is lifted: the excess is valued on the curve, not the tangent.
        """
        trips = self.curve.trips
        share, slope = self.curve.share(points), trips * self.curve.slope(points)
        values = [
            np.maximum(shares, share) @ trips + np.minimum(weights, points) @ slope
            for shares, weights in zip(in_blocks(self._shares), in_blocks(self.weights))
        ]
        users = float(trips @ share)
        return users - float(slope @ points), np.concatenate(values) - users


def tangent_values(curve: CaptureCurve, weights: np.ndarray, points: np.ndarray) -> tuple[float, np.ndarray]:
    """As `Tangents.at`, for one set of points. It finds the curve only for the few weights that pass their point."""
    share, slope = curve.share(points), curve.trips * curve.slope(points)
    lifted = np.flatnonzero(weights > points)
    site, pair = np.divmod(lifted, len(points))
    some = curve.take(pair)
    beyond = np.bincount(site, some.trips * np.maximum(some.share(weights.take(lifted)) - share[pair], 0), len(weights))
    constant = float(weighted_sums(share, curve.trips) - weighted_sums(points, slope))
    return constant, beyond + weighted_sums(np.minimum(weights, points), slope)


class TangentPoints:
    """The tangent point of each pair. Steps are taken on the scale of shares, because weights vary too widely."""

    def __init__(self, curve: CaptureCurve, points: np.ndarray, momentum: float) -> None:
        self._nesting, self._momentum = curve.nesting, momentum
        self._unit = np.minimum(1 + curve.base + curve.outside, 1e80)
        self._trips_left = curve.trips * (1 - curve.share(0.0))
        self._direction: np.ndarray | float = 0.0
        odds = (points / self._unit) ** self._nesting
        self._place(odds / (1 + odds))

    def _place(self, share: np.ndarray) -> None:
        self._share = np.minimum(np.maximum(share, 1e-9), 1 - 1e-9)
        odds = self._share / (1 - self._share)
        self.points = self._unit * (odds if self._nesting == 1 else odds ** (1 / self._nesting))

    def aim(self, weights: np.ndarray, amount: np.ndarray, multipliers: np.ndarray) -> None:
        """Set the next step's direction: up where the selected weights sum to more than the point, and else down."""
        if not multipliers.any():
            claimed = weighted_sums(np.minimum(weights, self.points).T, amount) / self.points
        else:
            per_weight = np.maximum(np.sqrt(1 - multipliers)[:, None] - self._share, 0.0) / (self._share * self._unit)
            claimed = amount @ np.minimum(weights * per_weight, 1.0)
        self._direction = (1 - self._momentum) * (claimed - 1) + self._momentum * self._direction

    def steepness(self) -> float:
        """About how far the bound would fall on a step of length 1."""
        price = 1 - self._nesting + 2 * self._nesting * self._share
        return float(self._trips_left @ (price * self._direction**2))

    def move(self, length: float) -> None:
        share = self._share
        self._place(np.minimum(np.maximum(share + length * self._direction, share / 3), (share + 2) / 3))


class Step(NamedTuple):
    """One move of the tangent points, which can be repeated on other pairs."""

    sites: np.ndarray
    amount: np.ndarray
    multipliers: np.ndarray
    length: float


class Bound(NamedTuple):
    """The lowest bound that was found. The arrays of sites follow `Tangents.sites`."""

    users: float
    constant: float
    values: np.ndarray
    amount: np.ndarray  # how much of each site the relaxation takes
    points: np.ndarray
    multipliers: np.ndarray  # [K]: the multipliers of the capacities
    steps: list[Step]  # all that were taken
    best_step: int  # how many of them led to the points


def first_points(matrix: WeightMatrix, plan: np.ndarray) -> np.ndarray:
    """Initial tangent points from a good plan. The lower the nesting, the less each pair's best site counts."""
    weights = matrix.weights(plan)
    total = weights.sum(axis=0)
    if matrix.nesting == 1:
        return np.asarray(0.7 * total)
    rest = np.maximum(1 - weights.max(axis=0, initial=0.0) / (total + 1e-300), 1e-12)
    return np.asarray(0.7 * total * rest ** (0.35 * (1 - matrix.nesting)))


def tighten(
    tangents: Tangents,
    stalls: np.ndarray,
    points: np.ndarray,
    multipliers: np.ndarray,
    select: Selector,
    floor: float,
    parameters: BoundParameters,
    on_round: Callable[[], None],
    *,
    prune: bool = True,
    is_root: bool = False,
) -> Bound:
    """Move the tangent points so as to bring the bound down to `floor`, by Polyak's steps.

    With `prune`, sites that are in no plan above the floor are dropped from `tangents` on the way. Unless
    `is_root` is True, the steps stop as soon as the floor looks out of reach.
    """
    tangent_points = TangentPoints(tangents.curve, points, parameters.momentum)
    lowest, best_constant, best_step = np.inf, 0.0, 0
    best_values, best_multipliers, mean = np.zeros(len(stalls)), multipliers, np.zeros(len(stalls))
    popular = np.zeros(len(stalls), dtype=bool)
    if tangents.curve.nesting == 1:
        popular[tangents.sites] = (tangents.gains() > stalls[tangents.sites]) & (stalls[tangents.sites] > 0)
    multipliers = np.where(popular, multipliers, 0.0)
    steps: list[Step] = []
    history: list[float] = []
    step_scale, stalled = parameters.step_scale, 0
    for number in range(parameters.root_steps if is_root else parameters.node_steps):
        on_round()
        sites = tangents.sites
        constant, uncapped = tangents.at(tangent_points.points)
        later_multipliers, scarce = multipliers, sites[popular[sites]]
        if len(scarce):
            rows, later_multipliers = popular[sites], multipliers.copy()
            value, drawn = lagrangian_values(
                tangents.curve, tangents.weights[rows], tangent_points.points, multipliers[scarce]
            )
            uncapped[rows] = np.minimum(uncapped[rows], value + multipliers[scarce] * stalls[scarce])
            later_multipliers[scarce] = next_multipliers(multipliers[scarce], drawn, stalls[scarce])
        values = np.minimum(uncapped, stalls[sites])
        selection = select(sites, values)
        users = constant + selection.total
        mean[sites] += (selection.amount - mean[sites]) * 2 / (number + 2)
        stalled += 1
        if users < lowest:
            lowest, best_constant, best_step, points, stalled = users, constant, number, tangent_points.points, 0
            best_values[sites], best_multipliers = values, multipliers
        elif stalled % 2 == 0:
            step_scale *= 0.6
        history.append(lowest)
        if lowest <= floor:
            break
        fall = history[-1 - parameters.patience] - lowest if number >= parameters.patience else np.inf
        if not is_root and fall < parameters.progress * (lowest - floor):
            break
        # A value that is capped by the site's stalls does not depend on the points.
        taken = np.flatnonzero((selection.amount > 0) & (uncapped <= values))
        tangent_points.aim(tangents.weights[taken], selection.amount[taken], multipliers[sites[taken]])
        length = min(step_scale * (users - max(floor, 0.8 * lowest)) / (tangent_points.steepness() + 1e-290), 1.0)
        steps.append(Step(sites[taken], selection.amount[taken], multipliers[sites[taken]], length))
        tangent_points.move(length)
        multipliers = later_multipliers
        if prune:
            tangents.keep(constant + selection.total_with > floor)
    return Bound(
        lowest,
        best_constant,
        best_values[tangents.sites],
        mean[tangents.sites],
        points,
        best_multipliers,
        steps,
        best_step,
    )
