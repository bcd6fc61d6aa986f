"""Generalised costs: the money and time of each way to travel, as money."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..geometry.shapes import SLACK
from ..routing.skims import Drives, Skims
from ..study.study import Study

Items = dict[str, Any]
ALL = (slice(None), slice(None))


@dataclass(frozen=True)
class Prices:
    """What turns minutes and km into money. The fees are for the zones and sites that have none of their own."""

    value_of_time: float  # money/h
    car_cost: float  # money/km
    drive_extra: float
    access_extra: float
    destination_fee: float
    site_fee: float
    fares: tuple[tuple[float, float], ...]  # from km, fare
    schedule_delay: float  # minutes
    walk_penalty: float
    ride_penalty: float
    access_penalty: float
    short_trip_penalty: float  # minutes
    short_trip_km: float
    transfer_penalty: float  # minutes

    @property
    def minute(self) -> float:
        return self.value_of_time / 60


@dataclass(frozen=True, eq=False)
class TravelCosts:
    """The third stage: the skims at these prices. A P&R trip costs access[i, k] + ride[k, j] + short_trip[i, j]."""

    study: Study
    skims: Skims
    prices: Prices

    @cached_property
    def trips(self) -> np.ndarray:
        return self.study.trips[np.ix_(self.skims.origins, self.skims.destinations)]

    @cached_property
    def drive(self) -> np.ndarray:
        """inf for a pair that never parks and rides: it cannot be driven, or lies within one zone."""
        cost = sum(self.drive_items(ALL).values())
        return np.where(self.skims.origins[:, None] == self.skims.destinations, np.inf, cost)

    @cached_property
    def access(self) -> np.ndarray:
        return np.asarray(sum(self.access_items(ALL).values()))

    @cached_property
    def ride(self) -> np.ndarray:
        return np.asarray(sum(self.ride_items(ALL).values()))

    @cached_property
    def destination_fee(self) -> np.ndarray:
        own = self.study.zones.own_fee[self.skims.destinations]
        return np.where(np.isnan(own), self.prices.destination_fee, own)

    @cached_property
    def site_fee(self) -> np.ndarray:
        own = self.study.sites.own_fee
        return np.where(np.isnan(own), self.prices.site_fee, own)

    def drive_items(self, at: tuple[Any, Any]) -> Items:
        driving = self._driving(self.skims.drives, at)
        return {**driving, "DRIVE_EXTRA": self.prices.drive_extra, "parking": self.destination_fee[at[1]]}

    def access_items(self, at: tuple[Any, Any]) -> Items:
        driving = self._driving(self.skims.accesses, at)
        minutes = self.skims.accesses.minutes[at]
        dislike = (self.prices.access_penalty - 1) * self.prices.minute * np.where(np.isinf(minutes), 0, minutes)
        fixed = {"ACCESS_EXTRA": self.prices.access_extra, "parking": self.site_fee[at[1]]}
        return {**driving, **fixed, "ACCESS_PENALTY": dislike}

    def short_trip(self, at: tuple[Any, Any] = ALL) -> np.ndarray:
        """What a short trip adds to P&R, by whichever site."""
        shortness = np.maximum(1 - self.skims.drives.km[at] / self.prices.short_trip_km, 0)
        return self.prices.minute * self.prices.short_trip_penalty * shortness

    def _driving(self, drives: Drives, at: tuple[Any, Any]) -> Items:
        return {
            "driving time": _priced(self.prices.minute, drives.minutes[at]),
            "running the car": self.prices.car_cost * drives.km[at],
            "tolls": drives.toll[at],
        }

    def ride_items(self, at: tuple[Any, Any]) -> Items:
        prices, rides = self.prices, self.skims.rides
        starts, fares = np.array(prices.fares).T
        return {
            "walking": prices.minute * prices.walk_penalty * rides.walk[at],
            "waiting": prices.minute * rides.wait[at],
            "schedule delay": prices.minute * prices.schedule_delay,
            "riding": _priced(prices.minute * prices.ride_penalty, rides.minutes[at]),
            "fare": fares[np.searchsorted(starts, rides.km[at] + SLACK / 1000) - 1],
            "changing": prices.minute * prices.transfer_penalty * rides.changes[at],
        }


def _priced(price: float, amount: np.ndarray) -> np.ndarray:
    """price x amount, which stays inf where there is no way even if the price is 0."""
    return price * amount if price else np.where(np.isinf(amount), np.inf, 0.0)
