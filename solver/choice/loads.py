"""The interface of a loading: the drivers shared among the open sites at given shadow prices.

A shadow price is utility that is taken from a site. The logsum, sum_n h_n ln(1 + exp(I_n)), is convex in the shadow
prices, and the sites' attractions are minus its gradient.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from .pairs import Pairs


class Loads(NamedTuple):
    """Who parks and rides at one set of shadow prices."""

    logsum: float  # of all drivers, in utility
    flows: np.ndarray  # [origins, sites]: users
    users: np.ndarray  # [pairs]
    inclusive: np.ndarray  # [pairs]: the utility of park-and-ride as a whole; -inf without an option

    @property
    def attraction(self) -> np.ndarray:
        """The users of each site."""
        return np.asarray(self.flows.sum(axis=0))

    def shares(self, pairs: Pairs) -> np.ndarray:
        """The park-and-ride share of each origin's pairs, averaged over its users."""
        weighted = np.bincount(pairs.origin, self.users**2 / pairs.trips, len(self.flows))
        return np.asarray(weighted / (self.flows.sum(axis=1) + 1e-300))


class Demand(Protocol):
    """How the sites' attractions respond to their shadow prices. This is all that the equilibrium needs."""

    trips: float  # no site can draw more
    exact_curvature: bool

    def respond(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the logsum and each site's attraction."""

    def curvature(self, prices: np.ndarray, among: np.ndarray) -> np.ndarray:
        """Return the Hessian of the logsum in the prices of the sites `among`."""


class Loading(Demand, Protocol):
    """The exact demand of some pairs, with all their sites open. `loading.loading_of` picks an implementation."""

    def attraction(self, prices: np.ndarray) -> np.ndarray:
        """Return the users of each site."""

    def loads(self, prices: np.ndarray) -> Loads:
        """Return the users by pair and by origin. A price of inf closes a site."""
