"""An approximate demand, in which all the drivers from one origin choose alike.

It is exact at the prices at which it is made, and close for moderate changes.
"""

from __future__ import annotations

import numpy as np

from ..products import gram, product
from .loads import Loads
from .pairs import Pairs


class OriginDemand:
    """A `Demand` made from the flows [origins, sites] and each origin's park-and-ride share at some prices."""

    exact_curvature = True

    def __init__(self, flows: np.ndarray, shares: np.ndarray, prices: np.ndarray, nesting: float) -> None:
        self._flows, self._prices, self._nesting = flows, prices, nesting
        self._users = flows.sum(axis=1) + 1e-300
        shares = np.clip(shares, 1e-12, 1 - 1e-9)
        self._trips, self._odds = self._users / shares, shares / (1 - shares)
        self.trips = float(self._users.sum())

    @classmethod
    def of(cls, pairs: Pairs, loads: Loads, prices: np.ndarray) -> OriginDemand:
        """From the loads of these pairs at these prices."""
        return cls(loads.flows, loads.shares(pairs), prices, pairs.logit.nesting)

    def flows(self, prices: np.ndarray) -> np.ndarray:
        """The users from each origin at each site."""
        factor, total, odds = self._at(prices)
        flows: np.ndarray = self._flows * factor
        flows *= (self._trips * odds / (1 + odds) / total)[:, None]
        return flows

    def respond(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        factor, total, odds = self._at(prices)
        users_per_weight = self._trips * odds / (1 + odds) / total
        return float(self._trips @ np.log1p(odds)), factor * product(users_per_weight, self._flows)

    def curvature(self, prices: np.ndarray, among: np.ndarray) -> np.ndarray:
        factor, total, odds = self._at(prices)
        shares, weights = odds / (1 + odds), self._flows.take(among, axis=1)
        weights *= factor[among]
        users = self._trips * shares
        own = product(users / total, weights) / self._nesting
        weights *= (np.sqrt(users * (1 / self._nesting - 1 + shares)) / total)[:, None]
        return np.asarray(np.diag(own) - gram(weights))

    def _at(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the factors on the sites' weights, each origin's sum of weights, and its odds of park-and-ride."""
        factor = np.exp(np.clip((self._prices - prices) / self._nesting, -150, 150))
        total = product(self._flows, factor) + 1e-300
        return factor, total, self._odds * (total / self._users) ** self._nesting
