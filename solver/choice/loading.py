"""Logit loading: the drivers shared among the open sites at given shadow prices, whatever the size of the utilities.

The logsum, sum_n h_n ln(1 + B_n^mu), is convex in the shadow prices, and the attractions are minus its gradient.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.special import expit

from ..feedback import Feedback
from ..products import product
from .pairs import Pairs

# Up to this many pairs x open sites are kept from one call to the next; more are computed again.
KEPT_WEIGHTS = 20_000_000

# Weights and the factors on them stay within this many powers of e, so that their squares fit a float.
SAFE_EXPONENT = 150.0


class Loading:
    """All sites of `pairs` are open. A shadow price is utility taken from a site."""

    exact_curvature = True

    def __init__(self, pairs: Pairs, feedback: Feedback, keep: bool) -> None:
        self._pairs, self._feedback = pairs, feedback
        self._keep = keep and len(pairs) * pairs.site_count <= KEPT_WEIGHTS
        self._kept: list[_Block] = []

    @cached_property
    def trips(self) -> float:
        return float(self._pairs.trips.sum())

    def attraction(self, shadow_price: np.ndarray) -> np.ndarray:
        return sum((block.attraction() for block in self._blocks(shadow_price)), np.zeros(len(shadow_price)))

    def respond(self, shadow_price: np.ndarray) -> tuple[float, np.ndarray]:
        """The sum of the drivers' logsums, and the attractions, which are minus its gradient."""
        logsum, attraction = 0.0, np.zeros(len(shadow_price))
        for block in self._blocks(shadow_price):
            logsum += block.logsum()
            attraction += block.attraction()
        return logsum, attraction

    def curvature(self, shadow_price: np.ndarray, among: np.ndarray) -> np.ndarray:
        """The Hessian of that sum in the shadow prices of some sites."""
        return sum((block.curvature(among) for block in self._blocks(shadow_price)), np.zeros((len(among), len(among))))

    def _blocks(self, shadow_price: np.ndarray) -> Iterator[_Block]:
        blocks = self._kept or (_Block(some) for _, some in self._pairs.blocks())
        keep = self._keep and not self._kept
        for block in blocks:
            self._feedback.check()
            block.apply(shadow_price)
            if keep:
                self._kept.append(block)
            yield block


class _Block:
    """Some pairs' weights for the open sites. They are rescaled, not computed again, as the shadow prices change."""

    def __init__(self, pairs: Pairs) -> None:
        self._pairs, self._nesting = pairs, pairs.logit.nesting
        self._shadow_price: np.ndarray | None = None
        self._anchor_at(np.zeros(pairs.site_count))

    def _anchor_at(self, shadow_price: np.ndarray) -> None:
        pairs, nesting = self._pairs, self._nesting
        if pairs.utility_range > SAFE_EXPONENT * nesting or shadow_price.any():
            best, weights = relative_weights(pairs.utilities() - shadow_price[:, None], nesting)
        else:
            best, weights = np.zeros(len(pairs)), pairs.tabulate(lambda utility: np.exp(utility / nesting))
        served = weights.sum(axis=0).nonzero()[0]
        self._anchor, self._trips, self._best = shadow_price, pairs.trips[served], best[served]
        self._weights = weights if len(served) == len(pairs) else weights.take(served, axis=1)

    def apply(self, shadow_price: np.ndarray) -> None:
        if shadow_price is self._shadow_price:
            return
        if np.abs(shadow_price - self._anchor).max() > SAFE_EXPONENT * self._nesting:
            self._anchor_at(shadow_price)
        self._shadow_price, self._factor = shadow_price, np.exp((self._anchor - shadow_price) / self._nesting)
        self._total = product(self._factor, self._weights)
        self._inclusive = self._best + self._nesting * np.log(self._total)  # the utility of P&R as a whole
        self._share = expit(self._inclusive)
        self._users_per_weight = self._trips * self._share / self._total

    def attraction(self) -> np.ndarray:
        return self._factor * product(self._weights, self._users_per_weight)

    def logsum(self) -> float:
        # ln(1 + e^inclusive), from the share that is at hand
        return self._trips @ (np.maximum(self._inclusive, 0.0) - np.log(np.maximum(self._share, 1 - self._share)))

    def curvature(self, among: np.ndarray) -> np.ndarray:
        weights = self._weights[among] * self._factor[among, None]
        substitution = self._users_per_weight * (1 / self._nesting - 1 + self._share) / self._total
        return np.diag(product(weights, self._users_per_weight) / self._nesting) - product(
            weights * substitution, weights.T
        )


def relative_weights(utilities: np.ndarray, nesting: float) -> tuple[np.ndarray, np.ndarray]:
    """Each pair's best utility (-inf if it has no option), and the sites' weights with that of the best as 1."""
    best = utilities.max(axis=0, initial=-np.inf)
    exponent = (utilities - np.where(best > -np.inf, best, 0.0)) / nesting
    return best, np.exp(exponent, out=np.zeros_like(exponent), where=exponent > -700)


def inclusive_utility(utilities: np.ndarray, nesting: float) -> np.ndarray:
    """Each pair's utility of P&R as a whole; -inf if it has no option."""
    best, weights = relative_weights(utilities, nesting)
    return best + nesting * np.log(np.maximum(weights.sum(axis=0), 1.0))
