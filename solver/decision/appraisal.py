"""What a plan brings in a year, beside today's lots alone, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .forecast import Forecast


@dataclass(frozen=True)
class UnitValues:
    days: float  # in a year
    life: float  # years
    discount_rate: float  # percent
    stall_upkeep: float  # a year
    drove_before: float  # percent of the users added
    co2_per_km: float  # grams

    def yearly(self, capital: float) -> float:
        """The equal payments that cover it over the life."""
        rate = self.discount_rate / 100
        return capital / self.life if rate < 1e-9 else capital * rate / (1 - (1 + rate) ** -self.life)


@dataclass(frozen=True)
class Appraisal:
    """All but `capital` and `users` are for a year, with the way home."""

    units: UnitValues
    users: float
    capital: float
    benefit: float
    revenue: float
    car_km: float
    upkeep: float

    @classmethod
    def of(cls, forecast: Forecast, capital: float, stalls: float, units: UnitValues) -> Appraisal:
        """`stalls` are those added."""
        logsum, at_lots, at_destinations, km = _totals(forecast) - _totals(forecast.today)
        # Time, fares and fuel are spent twice a day, and parking is paid once.
        benefit = 2 * logsum / forecast.model.logit.theta - (at_destinations - at_lots)
        car_km = 2 * min(km, km * units.drove_before / 100)  # those who did not drive before add no less
        by_year = (units.days * np.array([benefit, at_lots, car_km])).tolist()
        return cls(
            units, forecast.users_added, capital, by_year[0], by_year[1], by_year[2], stalls * units.stall_upkeep
        )

    @property
    def co2_tonnes(self) -> float:
        return self.car_km * self.units.co2_per_km / 1e6

    @property
    def cost(self) -> float:
        return self.units.yearly(self.capital) + self.upkeep

    @property
    def cost_per_user(self) -> float | None:
        return self.cost / self.users if self.users > 1e-6 else None

    @property
    def ratio(self) -> float | None:
        """Of benefit to cost. The lots' fees are taken from the drivers' benefit and come back as revenue."""
        return (self.benefit + self.revenue) / self.cost if self.cost else None


def _totals(forecast: Forecast | None) -> np.ndarray:
    if forecast is None:
        return np.zeros(4)
    at_lots = forecast.plan.attraction @ forecast.model.costs.site_fee[forecast.plan.sites]
    return np.array([forecast.logsum, at_lots, forecast.destination_fees_saved, forecast.car_km_saved])


def appraise_new_sites(forecast: Forecast, units: UnitValues, stall_cost: float) -> Appraisal | None:
    """None without build costs. A site without a capacity gets as many stalls as it draws cars."""
    costs, new = forecast.model.study.sites.build_cost, forecast.is_new
    if (costs is None and not stall_cost) or not new.any():
        return None
    stalls = np.where(np.isinf(forecast.capacity), forecast.plan.attraction, forecast.capacity)[new].sum()
    capital = stalls * stall_cost + (0 if costs is None else costs[forecast.plan.sites[new]].sum())
    return Appraisal.of(forecast, float(capital), float(stalls), units)
