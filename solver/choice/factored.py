"""A loading by matrix products, for problems in which every site is an option (CHEAPER_ONLY off).

A weight is then the product of a part by origin, a part by destination and a part by pair:

    A = exp(-(THETA access + price) / mu)      R = exp(-THETA ride / mu)      B = A @ R
    inclusive = THETA (drive - PR_CONSTANT) + mu ln B      W = trips expit(inclusive) / B      flows = A * (W @ R.T)

Each row of A and each column of R is scaled by its largest entry. A pair whose B underflows nevertheless is handed to
the plain loading.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from ..products import product
from .loads import Loads
from .logit import relative_weights
from .origins import OriginDemand
from .pairs import Pairs
from .plain import PlainLoading

# Factors below exp(-340) count as 0, so that no product is denormal. They are too small to show in a sum above 1e-120.
LEAST_EXPONENT = -340.0
LEAST_SUM = 1e-120
MOST_RESCALING = 20.0  # powers of e by which weights may be rescaled for new prices
SAME_CURVATURE = 0.3  # powers of e by which a weight may change before the curvature is worked out again
# The products cover every origin and destination, so they pay only if enough of those pairs have trips.
LEAST_DENSITY = 0.02
LEAST_WEIGHTS = 100_000


def is_worth_factoring(pairs: Pairs) -> bool:
    """Whether matrix products apply to these pairs, and would be faster than a weight for each pair and site."""
    if pairs.logit.cheaper_only or len(pairs.ride) == 1 or len(pairs) * pairs.site_count < max(LEAST_WEIGHTS, 1):
        return False
    if len(pairs) >= LEAST_DENSITY * len(pairs.ride) * len(pairs.access):
        return True
    return len(pairs) >= LEAST_DENSITY * len(pairs.ride) * (1 + int(np.count_nonzero(np.diff(pairs.origin))))


def leg_weights(utility: np.ndarray, nesting: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the best utility of each zone's leg, and its weights with that of the best site as 1."""
    return relative_weights(utility, nesting, 1, LEAST_EXPONENT)


class _Split(NamedTuple):
    """The pairs' choices at some prices, with the factors from which the flows follow."""

    prices: np.ndarray
    logsum: float
    users: np.ndarray
    inclusive: np.ndarray
    access: np.ndarray  # A
    ride: np.ndarray  # R, transposed
    users_per_weight: np.ndarray  # W
    faint_flows: np.ndarray | None  # of the pairs that went to the plain loading


class FactoredLoading:
    """A `Loading` whose cost grows with zones x zones x sites in BLAS. Its curvature is only an estimate."""

    exact_curvature = False

    def __init__(self, pairs: Pairs, feedback: Feedback) -> None:
        self._pairs, self._feedback, logit = pairs, feedback, pairs.logit
        self.trips = float(pairs.trips.sum())
        self._pair_counts = np.diff(np.searchsorted(pairs.origin, np.arange(len(pairs.access) + 1)))
        self._origins = np.flatnonzero(self._pair_counts)
        self._pair_counts = self._pair_counts[self._origins]
        self._cell = np.repeat(np.arange(len(self._origins)) * len(pairs.ride), self._pair_counts) + pairs.destination
        best_ride, self._ride = leg_weights(-logit.theta * pairs.ride, logit.nesting)
        self._utility = logit.utility(pairs.drive) + best_ride.take(pairs.destination)
        self._last: _Split | None = None
        self._anchor: tuple[np.ndarray, tuple[np.ndarray, np.ndarray]] | None = None
        self._curvature: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

    def attraction(self, prices: np.ndarray) -> np.ndarray:
        split = self._split(prices)
        # Summing over the origins first avoids the flows, which are usually the larger matrix.
        attraction = (product(split.users_per_weight.T, split.access) * split.ride).sum(axis=0)
        return np.asarray(attraction if split.faint_flows is None else attraction + split.faint_flows.sum(axis=0))

    def respond(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        return self._split(prices).logsum, self.attraction(prices)

    def loads(self, prices: np.ndarray) -> Loads:
        split = self._split(prices)
        flows = drawn = product(split.users_per_weight, split.ride)
        drawn *= split.access
        if len(drawn) < len(self._pairs.access):
            flows = np.zeros(self._pairs.access.shape)
            flows[self._origins] = drawn
        if split.faint_flows is not None:
            flows += split.faint_flows
        return Loads(split.logsum, flows, split.users, split.inclusive)

    def curvature(self, prices: np.ndarray, among: np.ndarray) -> np.ndarray:
        """Approximate the Hessian with `OriginDemand`. This is slow, so the result is reused at nearby prices."""
        if self._curvature is not None:
            then, sites, curvature = self._curvature
            if (
                np.abs(prices - then).max() <= SAME_CURVATURE * self._pairs.logit.nesting
                and np.isin(among, sites).all()
            ):
                at = np.searchsorted(sites, among)
                return np.asarray(curvature[np.ix_(at, at)])
        self._curvature = (
            prices,
            among,
            OriginDemand.of(self._pairs, self.loads(prices), prices).curvature(prices, among),
        )
        return self._curvature[2]

    def _split(self, prices: np.ndarray) -> _Split:
        if self._last is not None and self._last.prices is prices:
            return self._last
        self._feedback.check()
        pairs, nesting, faint_flows = self._pairs, self._pairs.logit.nesting, None
        utility, access, factor = self._access_weights(prices)
        ride = self._ride * factor
        grid = product(access, ride.T)
        total = grid.ravel().take(self._cell)
        faint = np.flatnonzero(total < LEAST_SUM)
        total[faint] = 1.0
        inclusive = np.log(total)
        inclusive *= nesting
        inclusive += utility
        total[faint], faint = np.inf, faint[utility[faint] > -np.inf]
        if len(faint):
            _, faint_flows, _, inclusive[faint] = PlainLoading(pairs.take(faint), self._feedback, False).loads(prices)
        odds = np.exp(np.minimum(inclusive, 600))
        logsum = float(pairs.trips @ np.maximum(np.log1p(odds), inclusive))
        users = np.divide(odds, 1 + odds, out=odds)
        users *= pairs.trips
        grid.fill(0)
        grid.ravel()[self._cell] = np.divide(users, total, out=total)
        self._last = _Split(prices, logsum, users, inclusive, access, ride, grid, faint_flows)
        return self._last

    def _access_weights(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each pair's utility by its best legs, the weights A, and a factor for each site on those weights.

        The first two are kept from earlier prices if those are close, and the factors then correct them.
        """
        logit = self._pairs.logit
        if self._anchor is not None and np.isfinite(prices).all():
            exponent = (self._anchor[0] - prices) / logit.nesting
            if np.abs(exponent).max() <= MOST_RESCALING:
                return *self._anchor[1], np.exp(exponent)
        access = self._pairs.access.take(self._origins, axis=0)
        access *= -logit.theta
        access -= prices
        best, weights = leg_weights(access, logit.nesting)
        self._anchor = prices.copy(), (self._utility + np.repeat(best, self._pair_counts), weights)
        return *self._anchor[1], np.ones(len(prices))
