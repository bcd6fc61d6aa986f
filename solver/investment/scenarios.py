"""Scenarios: copies of the study with other values for its uncertain inputs. The routes stay as they are."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..calibration.constants import matching_constants
from ..choice.loading import loads_of
from ..choice.sampling import destination_weights
from ..decision.forecast import Forecast
from ..decision.model import Model
from ..feedback import Feedback

COUNT_ERROR = 0.1  # the standard deviation of the logarithm of a count
UNMET_ERROR = 0.7  # the same for a full lot's shadow price, which no count shows
NEAR_KM = 4.0  # a lot's weight in the constant of another site falls by a factor e over this distance
FACTORS = ("destination_fee", "value_of_time", "trips", "behaviour")


@dataclass(frozen=True)
class Ranges:
    """How far each assumption may be off, in percent."""

    destination_fee: float
    value_of_time: float
    trips: float
    behaviour: float
    sites: float


@dataclass(frozen=True, eq=False)
class Scenario:
    """A standard normal number for each site's own error, and a factor on each of the other assumptions."""

    sites: np.ndarray
    destination_fee: float = 1.0
    value_of_time: float = 1.0
    trips: float = 1.0
    behaviour: float = 1.0


class Scenarios:
    """Makes the model of each scenario. In a large study, these models have only a sample of the destinations.

    Attributes
    ----------
    base : Scenario
        The scenario with every assumption as given.
    stalls : ndarray
        Today's stalls at each site, with the sampling error in each lot's demand added.
    """

    def __init__(self, forecast: Forecast, ranges: Ranges, feedback: Feedback) -> None:
        self._model, self._ranges, self._feedback = forecast.model, ranges, feedback
        costs, problem, count = self._model.costs, self._model.problem, self._model.problem.site_count
        served = np.bincount(problem.pairs.destination, problem.potential, costs.trips.shape[1])
        arriving = costs.trips.sum(axis=0)  # at other prices, other trips may switch
        importance = served / served.sum() + 0.1 * arriving / arriving.sum()
        weights = destination_weights(importance, int(np.count_nonzero(costs.trips)), len(costs.trips))
        self._costs = costs.to_destinations(weights)
        self.base = Scenario(np.zeros(count))
        self.stalls, self._lots = np.zeros(count), np.zeros(0, dtype=int)
        if forecast.today is not None:
            today = forecast.today
            kept = today.capacity > 0
            self._lots, self._prices = today.plan.sites[kept], problem.shadow_prices(today.plan)[kept]
            pairs = self._priced(self.base, np.zeros(count)).problem.pairs.through(self._lots)
            self._drawn = loads_of(pairs, self._prices, feedback).attraction
            stalls = today.capacity[kept] if self._model.fills else np.inf
            self.stalls[self._lots] = np.maximum(stalls + (self._drawn - today.plan.attraction[kept]), 0.01)
        self._is_anchored = bool(np.isfinite(self._model.lots.counts[self._lots]).any()) and self._model.fills

    def drawn(self, rng: np.random.Generator, count: int) -> list[Scenario]:
        """Draw scenarios in which each factor is spread evenly over its range (a Latin hypercube)."""
        widths = np.array([getattr(self._ranges, name) for name in FACTORS]) / 100
        spread = np.array([(2 * rng.permutation(count) + 1) / count - 1 for _ in widths]).T
        return [Scenario(rng.standard_normal(len(self.stalls)), *row) for row in (1 + widths * spread).tolist()]

    def model(self, scenario: Scenario) -> Model:
        """Build a scenario's model. Under `fill`, counted lots still match their counts, up to the counting error."""
        deviation = np.log1p(self._ranges.sites / 100)
        errors = deviation * scenario.sites
        if not self._is_anchored:
            return self._priced(scenario, errors)
        # Had the planner assumed other values, the calibration would still have matched the counts.
        lots, full = self._lots, self._prices > 0
        scale = np.where(np.isfinite(self._model.lots.counts[lots]), min(COUNT_ERROR, deviation), deviation)
        recounted = np.minimum(self._drawn * np.exp(scale * scenario.sites[lots]), self.stalls[lots])
        pairs = self._priced(scenario, np.zeros(len(errors))).problem.pairs.through(lots)
        cars = np.where(full, self._drawn, recounted)
        corrections = matching_constants(pairs, cars, -self._prices, self._feedback, 1e-3) + self._prices
        xy = self._model.study.sites.xy / 1000
        km = cdist(xy, xy[lots])
        weights = np.exp((km.min(axis=1, keepdims=True) - km) / NEAR_KM) * (self._drawn + 1e-9)
        constants = weights @ corrections / weights.sum(axis=1) + errors
        constants[lots] = corrections + self._prices * np.expm1(UNMET_ERROR * (deviation > 0) * scenario.sites[lots])
        return self._priced(scenario, constants)

    def _priced(self, scenario: Scenario, constants: np.ndarray) -> Model:
        costs, logit, time = self._costs, self._model.logit, scenario.value_of_time
        costs = replace(
            costs,
            prices=replace(costs.prices, value_of_time=time * costs.prices.value_of_time),
            trips=scenario.trips * costs.trips,
            destination_fee=scenario.destination_fee * costs.destination_fee,
        )
        if self._model.spread is not None:  # fitted behaviour is held in minutes
            logit = replace(logit, theta=logit.theta / time, pr_constant=logit.pr_constant * time)
        logit = replace(logit, theta=logit.theta * scenario.behaviour)
        return self._model.with_costs(costs, logit, constants, self._feedback)
