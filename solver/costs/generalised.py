"""Generalised costs: the money and time of each way to travel, as money."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..routing.skims import Skims
from ..study.study import Study
from .terms import TERMS, Leg, Term


@dataclass(frozen=True)
class Prices:
    """What turns minutes and km into money.

    Attributes
    ----------
    value_of_time : float
        Money per hour.
    destination_fee, site_fee : float
        The parking fees of the zones and sites that have none of their own.
    coefficients : mapping
        The value of each parameter in `terms.COEFFICIENTS`.
    """

    value_of_time: float
    destination_fee: float
    site_fee: float
    coefficients: Mapping[str, Any]

    @property
    def minute(self) -> float:
        """The value of a minute."""
        return self.value_of_time / 60

    def of_leg(self, leg: Leg) -> list[Any]:
        """The prices on which the terms of this leg depend."""
        names = [one.parameter for term in TERMS if term.leg is leg for one in term.coefficients]
        return [self.value_of_time, *(self.coefficients[name] for name in names)]


@dataclass(frozen=True, eq=False)
class TravelCosts:
    """The trips between O origins and D destinations, and their costs by car and through each of K sites.

    Park-and-ride from i through k to j costs ``access[i, k] + ride[k, j] + leg(Leg.TRIP)[i, j]``. Every cost is in
    money, and is inf where there is no way.
    """

    study: Study
    skims: Skims
    prices: Prices
    trips: np.ndarray  # [O, D]
    destination_fee: np.ndarray  # [D]
    site_fee: np.ndarray  # [K]
    _legs: dict[Leg, np.ndarray] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, study: Study, skims: Skims, prices: Prices) -> TravelCosts:
        """The costs of a study's own trips, with its own fees where it has them."""
        at_destinations, at_sites = study.zones.own_fee[skims.destinations], study.sites.own_fee
        return cls(
            study,
            skims,
            prices,
            study.trips[np.ix_(skims.origins, skims.destinations)],
            np.where(np.isnan(at_destinations), prices.destination_fee, at_destinations),
            np.where(np.isnan(at_sites), prices.site_fee, at_sites),
        )

    def with_coefficients(self, coefficients: Mapping[str, Any]) -> TravelCosts:
        """The costs with other values for some coefficients. The legs that do not change are not worked out again."""
        prices = replace(self.prices, coefficients={**self.prices.coefficients, **coefficients})
        costs = replace(self, prices=prices)
        costs._legs.update(
            {leg: self._legs[leg] for leg in self._legs if prices.of_leg(leg) == self.prices.of_leg(leg)}
        )
        return costs

    def to_destinations(self, weights: np.ndarray) -> TravelCosts:
        """The costs to a sample of the destinations, whose trips are multiplied by their weights."""
        skims, kept = self.skims, np.flatnonzero(weights)
        drives, rides = skims.drives.to(kept), skims.rides.to(kept)
        return replace(
            self,
            skims=replace(skims, destinations=skims.destinations[kept], drives=drives, rides=rides),
            trips=self.trips[:, kept] * weights[kept],
            destination_fee=self.destination_fee[kept],
        )

    @cached_property
    def drive(self) -> np.ndarray:
        """The cost of driving all the way, [O, D]. It is inf within one zone, so that nobody parks and rides there."""
        return np.where(self.skims.origins[:, None] == self.skims.destinations, np.inf, self.leg(Leg.DRIVE))

    @property
    def access(self) -> np.ndarray:
        """The cost of driving to each site and parking there, [O, K]."""
        return self.leg(Leg.ACCESS)

    @property
    def ride(self) -> np.ndarray:
        """The cost from each site to each destination, [K, D]."""
        return self.leg(Leg.RIDE)

    @property
    def break_even(self) -> np.ndarray:
        """The cost of access and ride together at which park-and-ride costs as much as driving, [O, D]."""
        return np.asarray(self.drive - self.leg(Leg.TRIP))

    def leg(self, leg: Leg) -> np.ndarray:
        """The sum of a leg's terms."""
        if leg not in self._legs:
            total = np.zeros(self._shape(leg))
            for term in TERMS:
                if term.leg is leg:
                    total += self.term(term)
            self._legs[leg] = total
        return self._legs[leg]

    def term(self, term: Term) -> np.ndarray:
        """One term in money, in the shape of its leg."""
        values = self.prices.coefficients
        amount = term.variable(self, values[term.shape.parameter]) if term.shape else term.variable(self)
        price = values[term.coefficient.parameter] if term.coefficient else 1.0
        price *= self.prices.minute if term.is_in_minutes else 1.0
        # Where there is no way, the cost must stay inf even if the price is 0.
        cost = price * amount if price else np.where(np.isinf(amount), np.inf, 0.0)
        return np.broadcast_to(cost, self._shape(term.leg))

    def _shape(self, leg: Leg) -> tuple[int, int]:
        (origins, destinations), sites = self.trips.shape, len(self.site_fee)
        return {Leg.ACCESS: (origins, sites), Leg.RIDE: (sites, destinations)}.get(leg, (origins, destinations))
