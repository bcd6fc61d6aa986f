"""Ranking the next project beside lots that fill up, to first order in their shadow prices.

The site's own effect is worked out in full, with the other prices held. Each car that it takes from a full lot frees a
stall there, which then adds v users: v solves H v = g, where H is the curvature of the logsum in the full lots'
prices, and g is how the users respond to those prices.
"""

from __future__ import annotations

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.equilibrium import State
from ...choice.loading import loads_of
from ...choice.origins import OriginDemand
from ...choice.pairs import BLOCK
from ...choice.weights import WeightMatrix
from ...feedback import Feedback
from ...products import product, weighted_sums
from ...threads import in_threads
from ..incumbent import Incumbent
from ..parameters import SearchParameters
from .search import Estimate

OWN_PRICES = np.array([0.0, 0.35, 1.0, 2.2])  # the shadow prices at which each site is tried, in utility


class EquilibriumRanking:
    """A `Ranking` for projects of any size. It tabulates each site's stalls used and users added at `OWN_PRICES`."""

    margin = np.inf

    def __init__(self, incumbent: Incumbent, parameters: SearchParameters, feedback: Feedback) -> None:
        self._incumbent, self._parameters, self._feedback = incumbent, parameters.local, feedback
        pairs = incumbent.market.pairs
        everyone = np.arange(pairs.site_count)
        importance = loads_of(pairs, np.zeros(len(everyone)), feedback).users + 1e-300
        sample = pairs.sample(importance, parameters.samples.estimates // len(everyone))
        self._matrix = WeightMatrix(sample, everyone, feedback)
        self._weights = self._matrix.all
        self._used, self._gain = np.zeros((2, len(everyone), len(OWN_PRICES)))
        self._calls, self._gain_per_cost = 0, np.zeros(len(everyone))

    def estimate(self, steps: np.ndarray, sites: np.ndarray, room: np.ndarray, penalty: float) -> Estimate:
        options, state = self._incumbent.options, self._incumbent.state(steps)
        renews_all = self._calls % self._parameters.renew_all_every == 0
        self.renew(state, sites if renews_all else np.union1d(self.leaders(sites), sites[steps[sites] > 0]))
        self._calls += 1
        # The estimates leave out that full neighbours win drivers back, and may miss a small site altogether.
        sizes = options.sizes(sites, room, 1.1 * self._used[sites, 0] + 1e-9 * (state.shadow_price[sites] > 0))
        gains = self.gains(sites, sizes * options.step[sites, None])
        costs = options.further_costs(steps, sites, sizes) + 1e-9 * (options.budget if options.budget < np.inf else 1)
        self._gain_per_cost[sites] = (gains / (costs + 1e-100)).max(axis=1)
        return Estimate(sizes, gains, state.users)

    def weakest_first(self, sites: np.ndarray) -> np.ndarray:
        return np.asarray(sites[np.argsort(self._gain_per_cost[sites], kind="stable")])

    def leaders(self, sites: np.ndarray) -> np.ndarray:
        """The shortlist of these sites that looked best when they were last estimated."""
        return np.asarray(sites[np.argsort(-self._gain_per_cost[sites], kind="stable")[: self._parameters.shortlist]])

    def gains(self, sites: np.ndarray, stalls: np.ndarray) -> np.ndarray:
        """The users that these stalls, [sites, sizes], would add. The gain is interpolated between the own prices."""
        gains = np.zeros(stalls.shape)
        used, gain = (np.c_[values[sites], np.zeros(len(sites))] for values in (self._used, self._gain))
        for at in range(len(OWN_PRICES)):
            width = np.maximum(used[:, at] - used[:, at + 1], 1e-12)[:, None]
            gains += np.clip((stalls - used[:, at + 1, None]) / width, 0, 1) * (gain[:, at] - gain[:, at + 1])[:, None]
        return gains

    def renew(self, state: State, sites: np.ndarray) -> None:
        """Estimate these sites again, as additions to this state."""
        nesting, trips = self._matrix.nesting, self._matrix.pairs.trips
        factor = np.where(state.stalls > 0, np.exp(-state.shadow_price / nesting), 0.0)
        values = self._stall_values(state)
        base, refilled = product(np.array([factor, factor * values]), self._weights)
        curve = CaptureCurve(trips, nesting, base)
        before = curve.share_per_weight(0.0)
        # A user who leaves a lot with room is lost to it in full. One who leaves a full lot is partly replaced.
        worth = trips * (base - refilled)
        worth_before = weighted_sums(before, worth)

        def renew_some(some: np.ndarray) -> None:
            weights, is_open = self._weights[some], (state.stalls[some] > 0)[:, None]
            price = np.where(is_open, state.shadow_price[some, None] * (1 - np.exp(-0.8 * OWN_PRICES)), OWN_PRICES)
            # Only a weight that is part of the total may be multiplied by the share per weight, or it could overflow.
            own = weights * factor[some, None] if is_open.any() else None
            for at, added in enumerate(np.maximum(np.exp(-price / nesting) - factor[some, None], 0).T):
                more = weights * added[:, None]
                after = curve.share_per_weight(more)
                drawn, change = weighted_sums(more * after, trips), weighted_sums(after, worth) - worth_before
                own_loss = 0.0 if own is None else weighted_sums(own * (before - after), trips)
                self._used[some, at] = np.maximum(drawn - own_loss, 0)
                self._gain[some, at] = np.maximum(drawn + change - values[some] * own_loss, 0)

        self._used[sites] = self._gain[sites] = 0.0
        sites = sites[factor[sites] < 1]
        for _ in in_threads(renew_some, np.array_split(sites, len(sites) * len(trips) // BLOCK + 1)):
            self._feedback.check()

    def _stall_values(self, state: State) -> np.ndarray:
        """The users that a free stall adds at each site; 0 unless it is full."""
        sites, values = state.sites, np.zeros(len(state.stalls))
        pairs, prices = self._incumbent.market.pairs.through(sites), state.shadow_price[sites]
        full = np.flatnonzero(prices)
        if len(full):
            loads, nesting = loads_of(pairs, prices, self._feedback), pairs.logit.nesting
            curvature = OriginDemand.of(pairs, loads, prices).curvature(prices, full)
            response = (1 - loads.shares(pairs)) @ loads.flows[:, full]
            found = np.linalg.solve(curvature + 1e-9 * np.eye(len(full)), response)
            # A lot that is only just full soon has nobody left to take a free stall.
            values[sites[full]] = np.clip(found, 0, 1) * -np.expm1(-4 * prices[full] / nesting)
        return values
