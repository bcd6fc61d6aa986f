"""Logit loading by matrix products, for where every site is an option (CHEAPER_ONLY off).

A weight is then a product of a part by origin, a part by destination and a part by pair:

    A = exp(-(THETA access + price) / mu)      R = exp(-THETA ride / mu)      B = A @ R
    inclusive = THETA (drive - PR_CONSTANT) + mu ln B      W = trips expit(inclusive) / B      flows = A * (W @ R.T)

Each row of A and each column of R is scaled by its largest entry. A pair whose B underflows all the same is worked
out site by site.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..feedback import Feedback
from ..products import product
from .loading import relative_weights
from .origins import OriginLoading
from .pairs import Pairs

# Factors below e^-340 count as 0, so that no product is denormal. That is too little to show in a sum above LEAST_SUM.
LEAST_EXPONENT = -340.0
LEAST_SUM = 1e-120
RESCALED = 20.0  # powers of e by which weights may be rescaled for new prices
# The products cover every origin and destination, so they pay only where enough of these pairs have trips.
LEAST_DENSITY = 0.02
LEAST_WEIGHTS = 100_000


class Loads(NamedTuple):
    logsum: float
    flows: np.ndarray  # [origins, sites]: users
    users: np.ndarray  # [n]
    inclusive: np.ndarray  # [n]: the utility of P&R as a whole; -inf without an option

    def shares(self, pairs: Pairs) -> np.ndarray:
        """For each origin, the P&R share of a typical user's pair."""
        weighted = np.bincount(pairs.origin, self.users**2 / pairs.trips, len(self.flows))
        return weighted / (self.flows.sum(axis=1) + 1e-300)


def is_worth_factoring(pairs: Pairs) -> bool:
    if pairs.logit.cheaper_only or len(pairs.ride) == 1 or len(pairs) * pairs.site_count < LEAST_WEIGHTS:
        return False
    return len(pairs) >= LEAST_DENSITY * len(pairs.ride) * (1 + int(np.count_nonzero(np.diff(pairs.origin))))


class FactoredLoading:
    """As `Loading`, but its curvature is only an estimate."""

    exact_curvature = False

    def __init__(self, pairs: Pairs, feedback: Feedback) -> None:
        self._pairs, self._feedback, logit = pairs, feedback, pairs.logit
        self.trips = float(pairs.trips.sum())
        has_pairs = np.bincount(pairs.origin, minlength=len(pairs.access)) > 0
        self._origins, self._row = np.flatnonzero(has_pairs), (np.cumsum(has_pairs, dtype=np.intp) - 1)[pairs.origin]
        self._cell = self._row * len(pairs.ride) + pairs.destination
        self._access = -logit.theta * pairs.access[self._origins]
        best_ride, self._ride = scaled_weights(-logit.theta * pairs.ride, logit.nesting)
        self._utility = logit.utility(pairs.drive) + best_ride[pairs.destination]
        self._last: tuple[np.ndarray, Loads] | None = None
        self._anchor: tuple[np.ndarray, tuple[np.ndarray, np.ndarray]] | None = None

    def loads(self, shadow_price: np.ndarray) -> Loads:
        if self._last is not None and self._last[0] is shadow_price:
            return self._last[1]
        self._feedback.check()
        pairs, nesting = self._pairs, self._pairs.logit.nesting
        best_access, access, factor = self._access_weights(shadow_price)
        ride = self._ride * factor
        grid = product(access, ride.T)
        total, inclusive = grid.ravel().take(self._cell), self._utility + best_access.take(self._row)
        faint = np.flatnonzero(total < LEAST_SUM)
        total[faint], faint = np.inf, faint[inclusive[faint] > -np.inf]
        inclusive += nesting * np.log(np.minimum(total, 1e300))
        flows = np.zeros(pairs.access.shape)
        inclusive[faint] = _site_by_site(pairs.take(faint), shadow_price, flows, self._feedback)
        odds = np.exp(np.minimum(inclusive, 600))
        users = pairs.trips * (odds / (1 + odds))
        grid.fill(0)
        grid.ravel()[self._cell] = users / total
        drawn = product(grid, ride)
        drawn *= access
        flows[self._origins if len(drawn) < len(flows) else slice(None)] += drawn
        logsum = float(pairs.trips @ np.maximum(np.log1p(odds), inclusive))
        self._last = shadow_price, Loads(logsum, flows, users, inclusive)
        return self._last[1]

    def _access_weights(self, shadow_price: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As `scaled_weights`, at earlier prices if they are close, and the sites' factors that make up for that."""
        nesting = self._pairs.logit.nesting
        if self._anchor is not None and np.isfinite(shadow_price).all():
            exponent = (self._anchor[0] - shadow_price) / nesting
            if np.abs(exponent).max() <= RESCALED:
                return *self._anchor[1], np.exp(exponent)
        self._anchor = shadow_price.copy(), scaled_weights(self._access - shadow_price, nesting)
        return *self._anchor[1], np.ones(len(shadow_price))

    def attraction(self, shadow_price: np.ndarray) -> np.ndarray:
        return self.loads(shadow_price).flows.sum(axis=0)

    def respond(self, shadow_price: np.ndarray) -> tuple[float, np.ndarray]:
        return self.loads(shadow_price).logsum, self.attraction(shadow_price)

    def curvature(self, shadow_price: np.ndarray, among: np.ndarray) -> np.ndarray:
        """The Hessian as it would be if all the drivers from one origin shared the sites alike."""
        loads = self.loads(shadow_price)
        model = OriginLoading(loads.flows, loads.shares(self._pairs), shadow_price, self._pairs.logit.nesting)
        return model.curvature(shadow_price, among)


def scaled_weights(utility: np.ndarray, nesting: float) -> tuple[np.ndarray, np.ndarray]:
    """Each row's best utility, and its weights with that of the best as 1."""
    best = utility.max(axis=1)
    weights = utility - np.where(best > -np.inf, best, 0.0)[:, None]
    weights /= nesting
    counts = weights > LEAST_EXPONENT
    np.exp(np.maximum(weights, LEAST_EXPONENT, out=weights), out=weights)
    return best, np.multiply(weights, counts, out=weights)


def _site_by_site(pairs: Pairs, shadow_price: np.ndarray, flows: np.ndarray, feedback: Feedback) -> np.ndarray:
    """The pairs' inclusive utilities. Their users are added to `flows`."""
    inclusive, nesting = np.empty(len(pairs)), pairs.logit.nesting
    for rows, block in pairs.blocks():
        feedback.check()
        best, weights = relative_weights(block.utilities() - shadow_price[:, None], nesting)
        total = np.maximum(weights.sum(axis=0), 1.0)
        inclusive[rows] = best + nesting * np.log(total)
        starts = np.flatnonzero(np.diff(block.origin, prepend=-1))
        users = weights * (block.trips * expit(inclusive[rows]) / total)
        flows[block.origin[starts]] += np.add.reduceat(users, starts, axis=1).T
    return inclusive


def loads_of(pairs: Pairs, shadow_price: np.ndarray, feedback: Feedback) -> Loads:
    """With all sites of `pairs` open, by whichever way is quicker."""
    if is_worth_factoring(pairs):
        return FactoredLoading(pairs, feedback).loads(shadow_price)
    flows = np.zeros(pairs.access.shape)
    inclusive = _site_by_site(pairs, shadow_price, flows, feedback)
    return Loads(float(pairs.trips @ np.logaddexp(0, inclusive)), flows, pairs.trips * expit(inclusive), inclusive)
