"""The difference between two forecasts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import numpy as np

if TYPE_CHECKING:
    from .forecast import Forecast

Figure = TypeVar("Figure", float, np.ndarray)


@dataclass(frozen=True, eq=False)
class Comparison:
    """What an alternative changes against a baseline, in one morning. The two may differ in prices as well as in lots.

    A baseline of None is a city without park-and-ride.
    """

    baseline: Forecast | None
    other: Forecast

    @property
    def users(self) -> float:
        """The additional cars that park and ride."""
        return self._change(lambda forecast: forecast.plan.users)

    @property
    def users_by_site(self) -> np.ndarray:
        """The change at each site of the study."""
        return self._change(lambda forecast: forecast.site_users)

    @property
    def users_by_zone(self) -> np.ndarray:
        """The change in each zone of the study, by where the trips start."""
        return self._change(lambda forecast: np.asarray(forecast.zone_users.sum(axis=1)))

    @property
    def consumer_surplus(self) -> float:
        """The drivers' gain from the choice of park-and-ride on the modelled leg, in money."""
        return self._change(lambda forecast: forecast.logsum / forecast.model.logit.theta)

    @property
    def lot_revenue(self) -> float:
        """The additional parking fees that are paid at the lots."""
        return self._change(lambda forecast: float(forecast.site_users @ forecast.model.costs.site_fee))

    @property
    def destination_fees_saved(self) -> float:
        return self._change(lambda forecast: forecast.destination_fees_saved)

    @property
    def car_km_saved(self) -> float:
        return self._change(lambda forecast: forecast.car_km_saved)

    def _change(self, figure: Callable[[Forecast], Figure]) -> Figure:
        return figure(self.other) if self.baseline is None else figure(self.other) - figure(self.baseline)


def compare(baseline: Forecast | None, other: Forecast) -> Comparison:
    """Compare two forecasts for the same zones and sites. Each figure is worked out when it is read."""
    return Comparison(baseline, other)
