"""The equilibrium for any number of stalls at each site, from that of a similar system."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...choice.assignment import loading_of
from ...choice.destinations import to_some_destinations
from ...choice.equilibrium import PRECISION, balancing_prices
from ...choice.pairs import Pairs
from ...feedback import Feedback

ROUGH = 1e-4  # the precision on a sample


@dataclass(frozen=True, eq=False)
class System:
    """The arrays are by site. One without stalls is closed."""

    stalls: np.ndarray
    attraction: np.ndarray
    shadow_price: np.ndarray

    @property
    def users(self) -> float:
        return float(self.attraction.sum())

    @property
    def sites(self) -> np.ndarray:
        return np.flatnonzero(self.stalls)


class Equilibria:
    """`bias` is what each lot draws more on these pairs than it should, and so gets more stalls for."""

    def __init__(self, pairs: Pairs, feedback: Feedback, bias: np.ndarray | None = None) -> None:
        self.pairs, self.feedback, self.solved = pairs, feedback, 0
        self._bias = np.zeros(pairs.site_count) if bias is None else bias
        self.precision = PRECISION if bias is None else ROUGH

    def rough(self) -> Equilibria:
        """Precise enough to compare plans, in half the time."""
        return Equilibria(self.pairs, self.feedback, self._bias)

    def at(self, stalls: np.ndarray, near: System | None = None) -> System:
        self.solved += 1
        sites, attraction, prices = np.flatnonzero(stalls), np.zeros(len(stalls)), np.zeros(len(stalls))
        if len(sites) and len(self.pairs):
            loading = loading_of(self.pairs.through(sites), self.feedback)
            room = np.minimum(np.maximum(stalls + self._bias, 0.01 * stalls)[sites], 2 * loading.trips)
            start = prices[sites] if near is None else near.shadow_price[sites]
            prices[sites], drawn = balancing_prices(loading, room, start, 0.0, np.inf, self.precision)
            attraction[sites] = np.where(prices[sites] > 0, room, np.minimum(drawn, room))
        return System(stalls, attraction, prices)

    def used(self, system: System) -> np.ndarray:
        """The stalls in use at each site."""
        return np.where(system.shadow_price > 0, system.stalls, np.maximum(system.attraction - self._bias, 0))


def today_and_surrogate(exact: Equilibria, potential: np.ndarray, stalls: np.ndarray) -> tuple[System, Equilibria]:
    """Today's equilibrium, and a smaller problem in which the same lots are as full at the same prices."""
    pairs, feedback, sites = exact.pairs, exact.feedback, np.flatnonzero(stalls)
    sample = to_some_destinations(pairs, potential)
    if sample is pairs:
        return exact.at(stalls), exact
    today, bias = (
        exact.at(stalls, Equilibria(sample, feedback, np.zeros(len(stalls))).at(stalls)),
        np.zeros(len(stalls)),
    )
    if len(sites):
        drawn = loading_of(sample.through(sites), feedback).attraction(today.shadow_price[sites])
        bias[sites] = drawn - today.attraction[sites]
    return today, Equilibria(sample, feedback, bias)
