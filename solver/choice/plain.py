"""The reference loading, which works out a weight for every pair and site. It suits any problem."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from ..feedback import Feedback
from ..products import product
from .loads import Loads
from .logit import relative_weights
from .pairs import Pairs

# Up to this many pairs x sites are kept from one call to the next. More are computed again each time.
KEPT_WEIGHTS = 20_000_000

# The largest absolute logarithm of a weight or of its scale factor, so that their squares fit in a float.
SAFE_EXPONENT = 150.0


class PlainLoading:
    """A `Loading` that goes through the pairs a block at a time."""

    exact_curvature = True

    def __init__(self, pairs: Pairs, feedback: Feedback, repeated: bool) -> None:
        self._pairs, self._feedback = pairs, feedback
        self._keeps = repeated and len(pairs) * pairs.site_count <= KEPT_WEIGHTS
        self._kept: list[_Block] = []
        self.trips = float(pairs.trips.sum())

    def attraction(self, prices: np.ndarray) -> np.ndarray:
        return sum((block.attraction() for block in self._blocks(prices)), np.zeros(len(prices)))

    def respond(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        logsum, attraction = 0.0, np.zeros(len(prices))
        for block in self._blocks(prices):
            logsum += block.logsum()
            attraction += block.attraction()
        return logsum, attraction

    def curvature(self, prices: np.ndarray, among: np.ndarray) -> np.ndarray:
        return sum((block.curvature(among) for block in self._blocks(prices)), np.zeros((len(among), len(among))))

    def loads(self, prices: np.ndarray) -> Loads:
        pairs, logsum = self._pairs, 0.0
        flows, inclusive = np.zeros(pairs.access.shape), np.full(len(pairs), -np.inf)
        for block in self._blocks(prices):
            logsum += block.logsum()
            block.record(flows, inclusive)
        return Loads(logsum, flows, pairs.trips * expit(inclusive), inclusive)

    def _blocks(self, prices: np.ndarray) -> Iterator[_Block]:
        blocks = self._kept or (_Block(rows, some, prices) for rows, some in self._pairs.blocks())
        keeps = self._keeps and not self._kept
        for block in blocks:
            self._feedback.check()
            block.apply(prices)
            if keeps:
                self._kept.append(block)
            yield block


class _Block:
    """The weights of some pairs. When the shadow prices change a little, they are rescaled and not computed again."""

    def __init__(self, rows: slice, pairs: Pairs, prices: np.ndarray) -> None:
        self._rows, self._pairs, self._nesting = rows, pairs, pairs.logit.nesting
        self._prices: np.ndarray | None = None
        self._weigh_at(prices)

    def _weigh_at(self, prices: np.ndarray) -> None:
        pairs, nesting, self._anchor = self._pairs, self._nesting, prices
        if pairs.utility_range + np.abs(prices).max(initial=0.0) > SAFE_EXPONENT * nesting:
            best, weights = relative_weights(pairs.utilities() - prices[:, None], nesting)
        else:
            best, weights = np.zeros(len(pairs)), pairs.tabulate(lambda utility: np.exp(utility / nesting))
            self._anchor = np.zeros(len(prices))
        self._served = served = weights.sum(axis=0).nonzero()[0]
        self._trips, self._best = pairs.trips[served], best[served]
        self._weights = weights if len(served) == len(pairs) else weights.take(served, axis=1)

    def apply(self, prices: np.ndarray) -> None:
        """Set the shadow prices at which the other methods are evaluated."""
        if prices is self._prices:
            return
        if prices is not self._anchor and np.abs(prices - self._anchor).max(initial=0) > SAFE_EXPONENT * self._nesting:
            self._weigh_at(prices)
        is_anchor, self._prices = prices is self._anchor, prices
        self._factor = np.ones(len(prices)) if is_anchor else np.exp((self._anchor - prices) / self._nesting)
        self._total = product(self._factor, self._weights)
        self._inclusive = self._best + self._nesting * np.log(self._total)
        self._share = expit(self._inclusive)
        self._users_per_weight = self._trips * self._share / self._total

    def attraction(self) -> np.ndarray:
        return np.asarray(self._factor * product(self._weights, self._users_per_weight))

    def logsum(self) -> float:
        # This is ln(1 + exp(inclusive)), from the share that is at hand.
        gains = np.maximum(self._inclusive, 0.0) - np.log(np.maximum(self._share, 1 - self._share))
        return float(self._trips @ gains)

    def curvature(self, among: np.ndarray) -> np.ndarray:
        weights = self._weights[among] * self._factor[among, None]
        own = product(weights, self._users_per_weight) / self._nesting
        substitution = self._users_per_weight * (1 / self._nesting - 1 + self._share) / self._total
        return np.asarray(np.diag(own) - product(weights * substitution, weights.T))

    def record(self, flows: np.ndarray, inclusive: np.ndarray) -> None:
        """Add the block's users to the flows of all origins, and set its pairs' inclusive utilities."""
        inclusive[self._rows][self._served] = self._inclusive
        origin = self._pairs.origin[self._served]
        starts = np.flatnonzero(np.diff(origin, prepend=-1))
        flows[origin[starts]] += (
            np.add.reduceat(self._weights * self._users_per_weight, starts, axis=1).T * self._factor
        )
