"""A loading by matrix products, for problems in which every site is an option (CHEAPER_ONLY off).

A weight is then the product of a part by origin, a part by destination and a part by pair:

    A = exp(-(THETA access + price) / mu)      R = exp(-THETA ride / mu)      B = A @ R
    inclusive = THETA (drive - PR_CONSTANT) + mu ln B      W = trips expit(inclusive) / B      flows = A * (W @ R.T)

Each row of A and each column of R is scaled by its largest entry. A pair whose B underflows nevertheless is handed to
the plain loading.
"""

from __future__ import annotations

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


class FactoredLoading:
    """A `Loading` whose cost grows with zones x zones x sites in BLAS. Its curvature is only an estimate."""

    exact_curvature = False

    def __init__(self, pairs: Pairs, feedback: Feedback) -> None:
        self._pairs, self._feedback, logit = pairs, feedback, pairs.logit
        self.trips = float(pairs.trips.sum())
        has_pairs = np.bincount(pairs.origin, minlength=len(pairs.access)) > 0
        self._origins, self._row = np.flatnonzero(has_pairs), (np.cumsum(has_pairs, dtype=np.intp) - 1)[pairs.origin]
        self._cell = self._row * len(pairs.ride) + pairs.destination
        self._access = -logit.theta * pairs.access[self._origins]
        best_ride, self._ride = leg_weights(-logit.theta * pairs.ride, logit.nesting)
        self._utility = logit.utility(pairs.drive) + best_ride[pairs.destination]
        self._last: tuple[np.ndarray, Loads] | None = None
        self._anchor: tuple[np.ndarray, tuple[np.ndarray, np.ndarray]] | None = None

    def loads(self, prices: np.ndarray) -> Loads:
        if self._last is not None and self._last[0] is prices:
            return self._last[1]
        self._feedback.check()
        pairs, nesting = self._pairs, self._pairs.logit.nesting
        best_access, access, factor = self._access_weights(prices)
        ride = self._ride * factor
        grid = product(access, ride.T)
        total, inclusive = grid.ravel().take(self._cell), self._utility + best_access.take(self._row)
        faint = np.flatnonzero(total < LEAST_SUM)
        total[faint], faint = np.inf, faint[inclusive[faint] > -np.inf]
        inclusive += nesting * np.log(np.minimum(total, 1e300))
        _, flows, _, inclusive[faint] = PlainLoading(pairs.take(faint), self._feedback, False).loads(prices)
        odds = np.exp(np.minimum(inclusive, 600))
        users = pairs.trips * (odds / (1 + odds))
        grid.fill(0)
        grid.ravel()[self._cell] = users / total
        drawn = product(grid, ride)
        drawn *= access
        flows[self._origins if len(drawn) < len(flows) else slice(None)] += drawn
        logsum = float(pairs.trips @ np.maximum(np.log1p(odds), inclusive))
        self._last = prices, Loads(logsum, flows, users, inclusive)
        return self._last[1]

    def respond(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        loads = self.loads(prices)
        return loads.logsum, loads.attraction

    def curvature(self, prices: np.ndarray, among: np.ndarray) -> np.ndarray:
        return OriginDemand.of(self._pairs, self.loads(prices), prices).curvature(prices, among)

    def _access_weights(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return `leg_weights` at earlier prices if they are close, and a factor for each site that corrects them."""
        nesting = self._pairs.logit.nesting
        if self._anchor is not None and np.isfinite(prices).all():
            exponent = (self._anchor[0] - prices) / nesting
            if np.abs(exponent).max() <= MOST_RESCALING:
                return *self._anchor[1], np.exp(exponent)
        self._anchor = prices.copy(), leg_weights(self._access - prices, nesting)
        return *self._anchor[1], np.ones(len(prices))
