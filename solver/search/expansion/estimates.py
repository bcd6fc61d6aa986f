"""What more stalls at a site would add, to first order in the other lots' shadow prices.

The site's own effect is worked out in full, with the other prices held. Each car that it takes from a full lot frees a
stall there, which then adds v users: v solves H v = g, where H is the curvature of the logsum in the full lots'
prices, and g is how the users answer those prices.
"""

from __future__ import annotations

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.factored import loads_of
from ...choice.origins import OriginLoading
from ...choice.pairs import BLOCK
from ...choice.weights import WeightMatrix
from ...products import product
from .equilibria import Equilibria, System

WEIGHTS = 4_000_000
OWN_PRICES = np.array([0.0, 0.35, 1.0, 2.2])  # at which each site is tried, in utility


class Estimates:
    """Holds, for each site and own price, the stalls that would be used and the users added."""

    def __init__(self, equilibria: Equilibria) -> None:
        self._pairs, self._feedback = pairs, feedback = equilibria.pairs, equilibria.feedback
        everyone = np.arange(pairs.site_count)
        importance = loads_of(pairs, np.zeros(len(everyone)), feedback).users + 1e-300
        self._matrix = WeightMatrix(pairs.sample(importance, WEIGHTS // len(everyone)), everyone, feedback)
        self._used, self._gain = np.zeros((2, len(everyone), len(OWN_PRICES)))
        self._weights = self._matrix.weights(everyone)

    def most_used(self) -> np.ndarray:
        """The added stalls that each site could fill."""
        return self._used[:, 0]

    def gains(self, sizes: np.ndarray) -> np.ndarray:
        """Of adding these stalls, [sites, any]. Between two prices the gain is taken as linear, and to 0 below them."""
        gains = np.zeros(sizes.shape)
        used, gain = (np.c_[values, np.zeros(len(values))] for values in (self._used, self._gain))
        for at in range(len(OWN_PRICES)):
            width = np.maximum(used[:, at] - used[:, at + 1], 1e-12)[:, None]
            gains += np.clip((sizes - used[:, at + 1, None]) / width, 0, 1) * (gain[:, at] - gain[:, at + 1])[:, None]
        return gains

    def refresh(self, system: System, sites: np.ndarray) -> None:
        nesting, trips = self._matrix.nesting, self._matrix.pairs.trips
        factor = np.where(system.stalls > 0, np.exp(-system.shadow_price / nesting), 0.0)
        values = self._stall_values(system)
        base, freed = product(np.array([factor, factor * values]), self._weights)
        curve = CaptureCurve(trips, nesting, base)
        before = curve.share_per_weight(0.0)
        self._used[sites] = self._gain[sites] = 0.0
        sites = sites[factor[sites] < 1]
        # What a pair's users are worth: all those of the lots with room, and those of a full lot less its refill.
        kept = trips * (base - freed)
        for some in np.array_split(sites, len(sites) * len(trips) // BLOCK + 1):
            self._feedback.check()
            weights = self._weights[some]
            is_open = (system.stalls[some] > 0)[:, None]
            price = np.where(is_open, system.shadow_price[some, None] * (1 - np.exp(-0.8 * OWN_PRICES)), OWN_PRICES)
            # Only a weight that is part of the total may be multiplied by the share per weight, or it could overflow.
            own = weights * factor[some, None]
            own_before = (own * before) @ trips
            for at, added in enumerate(np.maximum(np.exp(-price / nesting) - factor[some, None], 0).T):
                more = weights * added[:, None]
                after = curve.share_per_weight(more)
                drawn, change = (more * after) @ trips, after @ kept - before @ kept
                own_loss = own_before - (own * after) @ trips
                self._used[some, at] = np.maximum(drawn - own_loss, 0)
                self._gain[some, at] = np.maximum(drawn + change - values[some] * own_loss, 0)

    def _stall_values(self, system: System) -> np.ndarray:
        """The users that a free stall adds at each site: 0 unless it is full."""
        sites, values, nesting = system.sites, np.zeros(len(system.stalls)), self._pairs.logit.nesting
        prices = system.shadow_price[sites]
        full = np.flatnonzero(prices)
        if len(full):
            loads = loads_of(self._pairs.through(sites), prices, self._feedback)
            shares = loads.shares(self._pairs)
            curvature = OriginLoading(loads.flows, shares, prices, nesting).curvature(prices, full)
            found = np.linalg.solve(curvature + 1e-9 * np.eye(len(full)), (1 - shares) @ loads.flows[:, full])
            # A lot that is only just full soon has nobody left to take a free stall.
            values[sites[full]] = np.clip(found, 0, 1) * -np.expm1(-4 * prices[full] / nesting)
        return values
