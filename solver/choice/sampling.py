"""Equilibria on a sample of the destinations, which are far quicker to find in a region."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..feedback import Feedback
from .equilibrium import EXACT, ROUGH, State, equilibrium
from .loading import loads_of
from .pairs import Pairs, systematic_draw

SAMPLE_PAIRS = 40_000
FEWEST_DESTINATIONS = 30


@dataclass(frozen=True, eq=False)
class Market:
    """The pairs on which equilibria are solved: all of a problem's, or a sample with a correction for its error.

    Attributes
    ----------
    pairs : Pairs
    precision : float
        The residual at which each equilibrium stops.
    sampling_error : ndarray or float
        The sampling error in each lot's demand. It is added to the lot's stalls, so that the lot is as full on the
        sample as it is on all pairs.
    """

    pairs: Pairs
    precision: float = EXACT
    sampling_error: np.ndarray | float = 0.0

    @classmethod
    def matched(cls, sample: Pairs, state: State, feedback: Feedback) -> Market:
        """Make a market on `sample`, corrected so that it reproduces the shadow prices and free stalls of `state`."""
        error, sites = np.zeros(sample.site_count), state.sites
        error[sites] = loads_of(sample.through(sites), state.shadow_price[sites], feedback).attraction
        return cls(sample, ROUGH, error - state.attraction)

    def with_error(self, stalls: np.ndarray) -> np.ndarray:
        """Add the sampling error to the stalls of each open lot, keeping them positive."""
        return np.where(stalls > 0, np.maximum(stalls + self.sampling_error, 0.01 * stalls), 0.0)

    def state(self, stalls: np.ndarray, feedback: Feedback, near: State | None = None) -> State:
        """The equilibrium with these stalls. Its attractions include the sampling error."""
        if isinstance(self.sampling_error, float):
            return equilibrium(self.pairs, stalls, feedback, near, self.precision)
        return replace(equilibrium(self.pairs, self.with_error(stalls), feedback, near, self.precision), stalls=stalls)

    def stalls_in_use(self, state: State) -> np.ndarray:
        """The cars at each site in one of this market's states, without the sampling error."""
        return np.where(state.shadow_price > 0, state.stalls, np.maximum(state.attraction - self.sampling_error, 0))


def to_some_destinations(pairs: Pairs, potential: np.ndarray) -> Pairs:
    """The pairs to a sample of the destinations, with their trips scaled up. A small problem is returned as it is."""
    importance = np.bincount(pairs.destination, potential, len(pairs.ride))
    weights = destination_weights(importance, len(pairs), len(pairs.access))
    return pairs if (weights[importance > 0] == 1).all() else pairs.with_weights(weights[pairs.destination])


def destination_weights(importance: np.ndarray, pair_count: int, origins: int) -> np.ndarray:
    """The weight of each destination in a systematic sample of them; 0 if it is not drawn."""
    count = int(np.count_nonzero(importance))
    work = max(pair_count, 2 * origins * count // 3, 1)  # matrix products cover the pairs without trips too
    size = max(count * SAMPLE_PAIRS // work, FEWEST_DESTINATIONS)
    if count <= 1.5 * size:
        return np.ones(len(importance))
    drawn, chance = systematic_draw(importance, size, rounds=10)
    weights = np.zeros(len(importance))
    weights[drawn] = 1 / chance
    return weights
