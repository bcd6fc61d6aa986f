"""A small model of how flows answer shadow prices: all the drivers from one origin are taken to choose alike.

It is exact at the prices that it is made at, and close for changes that are not large.
"""

from __future__ import annotations

import numpy as np

from ..products import product


class OriginLoading:
    """As `Loading`. `flows` is [origins, sites], and `shares` is each origin's P&R share."""

    exact_curvature = True

    def __init__(self, flows: np.ndarray, shares: np.ndarray, prices: np.ndarray, nesting: float) -> None:
        self._flows, self._prices, self._nesting = flows, prices, nesting
        self._users = flows.sum(axis=1) + 1e-300
        shares = np.clip(shares, 1e-12, 1 - 1e-9)
        self._trips, self._odds = self._users / shares, shares / (1 - shares)
        self.trips = float(self._users.sum())

    def _at(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The factors on the sites' weights, and each origin's sum of weights and odds of P&R."""
        factor = np.exp(np.clip((self._prices - prices) / self._nesting, -150, 150))
        total = product(self._flows, factor) + 1e-300
        return factor, total, self._odds * (total / self._users) ** self._nesting

    def flows(self, prices: np.ndarray) -> np.ndarray:
        factor, total, odds = self._at(prices)
        flows = self._flows * factor
        return np.multiply(flows, (self._trips * odds / (1 + odds) / total)[:, None], out=flows)

    def respond(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        factor, total, odds = self._at(prices)
        return float(self._trips @ np.log1p(odds)), factor * product(
            self._trips * odds / (1 + odds) / total, self._flows
        )

    def curvature(self, prices: np.ndarray, among: np.ndarray) -> np.ndarray:
        factor, total, odds = self._at(prices)
        shares, within = odds / (1 + odds), self._flows.take(among, axis=1)
        within *= factor[among]
        users = self._trips * shares
        own = product(users / total, within) / self._nesting
        within *= (np.sqrt(users * (1 / self._nesting - 1 + shares)) / total)[:, None]
        return np.diag(own) - product(within.T, within)
