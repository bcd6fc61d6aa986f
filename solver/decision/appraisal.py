"""The yearly benefits and costs of a plan, relative to today's lots alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .forecast import Forecast


@dataclass(frozen=True)
class UnitValues:
    """The assumptions of an appraisal."""

    days: float  # in a year
    life: float  # years
    discount_rate: float  # percent
    stall_upkeep: float  # a year
    drove_before: float  # percent of the users added
    co2_per_km: float  # grams

    def yearly(self, capital: float) -> float:
        """The equal yearly payments that cover this capital over the life of a lot."""
        rate = self.discount_rate / 100
        return capital / self.life if rate < 1e-9 else capital * rate / (1 - (1 + rate) ** -self.life)


@dataclass(frozen=True)
class Appraisal:
    """The benefits and costs of a plan. All but `capital` and `users` are for a year, and include the way home."""

    units: UnitValues
    users: float
    capital: float
    benefit: float
    revenue: float
    car_km: float
    upkeep: float

    @classmethod
    def of(cls, forecast: Forecast, capital: float, stalls: float, units: UnitValues) -> Appraisal:
        """Appraise what a forecast changes against today, if that takes this capital and this many more stalls."""
        change = forecast.change
        # Time, fares and fuel are spent twice a day, and parking is paid once.
        benefit = 2 * change.consumer_surplus - (change.destination_fees_saved - change.lot_revenue)
        km = change.car_km_saved
        car_km = 2 * min(km, km * units.drove_before / 100)  # `drove_before` scales a saving, but not extra driving
        return cls(
            units=units,
            users=change.users,
            capital=capital,
            benefit=units.days * benefit,
            revenue=units.days * change.lot_revenue,
            car_km=units.days * car_km,
            upkeep=stalls * units.stall_upkeep,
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
        """The ratio of benefit to cost. The lots' fees lower the drivers' benefit, and come back as revenue."""
        return (self.benefit + self.revenue) / self.cost if self.cost else None


def appraise_new_sites(forecast: Forecast, units: UnitValues, stall_cost: float) -> Appraisal | None:
    """Appraise the new sites, or return None without build costs. A site with no capacity gets a stall for each car."""
    costs, new = forecast.model.study.sites.build_cost, forecast.is_new
    if (costs is None and not stall_cost) or not new.any():
        return None
    stalls = np.where(np.isinf(forecast.capacity), forecast.plan.attraction, forecast.capacity)[new].sum()
    capital = stalls * stall_cost + (0 if costs is None else costs[forecast.plan.sites[new]].sum())
    return Appraisal.of(forecast, float(capital), float(stalls), units)
