"""Scenarios: the study again, with other values for what a planner guesses. The routes stay as they are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..calibration.constants import matching_constants
from ..choice.destinations import destination_weights
from ..choice.factored import loads_of
from ..choice.problem import Problem
from ..decision.forecast import Forecast
from ..decision.model import problem_of
from ..feedback import Feedback

COUNT_ERROR = 0.1  # the deviation of the logarithm of a count
UNMET_ERROR = 0.7  # and of a full lot's shadow price, which no count shows
NEAR_KM = 4.0


@dataclass(frozen=True)
class Ranges:
    """How far each guess may be off, in percent."""

    destination_fee: float
    value_of_time: float
    trips: float
    behaviour: float
    sites: float


class Guesses(NamedTuple):
    """Factors on the first four, and a standard normal number for each site."""

    destination_fee: float
    value_of_time: float
    trips: float
    behaviour: float
    sites: np.ndarray


class Scenarios:
    """On a sample of the destinations in a large study. `stalls` are today's, as they must be on that sample."""

    def __init__(self, forecast: Forecast, ranges: Ranges, feedback: Feedback) -> None:
        self._model, self._ranges, self._feedback = forecast.model, ranges, feedback
        costs, problem, count = self._model.costs, self._model.problem, self._model.problem.site_count
        served = np.bincount(problem.pairs.destination, problem.potential, costs.trips.shape[1])
        arriving = costs.trips.sum(axis=0)  # at other prices, other trips may switch
        importance = served / served.sum() + 0.1 * arriving / arriving.sum()
        weights = destination_weights(importance, int(np.count_nonzero(costs.trips)), len(costs.trips))
        self._columns = np.flatnonzero(weights)
        self._trips = costs.trips[:, self._columns] * weights[self._columns]
        self.as_given = Guesses(1, 1, 1, 1, np.zeros(count))
        self.stalls, self._lots = np.zeros(count), np.zeros(0, dtype=int)
        if forecast.today is not None:
            today = forecast.today
            kept = today.capacity > 0
            self._lots, self._prices = today.plan.sites[kept], problem.shadow_prices(today.plan)[kept]
            pairs = self._priced(self.as_given, np.zeros(count)).pairs.through(self._lots)
            self._drawn = loads_of(pairs, self._prices, feedback).flows.sum(axis=0)
            bias = self._drawn - today.plan.attraction[kept]
            stalls = today.capacity[kept] if self._model.fills else np.inf
            self.stalls[self._lots] = np.maximum(stalls + bias, 0.01)
        self.is_anchored = bool(np.isfinite(self._model.lots.counts[self._lots]).any()) and self._model.fills

    def drawn(self, rng: np.random.Generator, count: int) -> list[Guesses]:
        """Each factor is spread evenly over its range, in a random order of its own."""
        ranges = self._ranges
        widths = np.array([ranges.destination_fee, ranges.value_of_time, ranges.trips, ranges.behaviour]) / 100
        spread = np.array([(2 * rng.permutation(count) + 1) / count - 1 for _ in widths]).T
        return [Guesses(*row, rng.standard_normal(len(self.stalls))) for row in (1 + widths * spread).tolist()]  # type: ignore[call-arg]

    def problem(self, guesses: Guesses) -> Problem:
        deviation = np.log1p(self._ranges.sites / 100)
        errors = deviation * guesses.sites
        if not self.is_anchored:
            return self._priced(guesses, errors)
        # Had the planner guessed otherwise, the calibration would still have met the counts.
        lots, full = self._lots, self._prices > 0
        counted = np.isfinite(self._model.lots.counts[lots])
        scale = np.where(counted, min(COUNT_ERROR, deviation), deviation)
        cars = np.where(
            full, self._drawn, np.minimum(self._drawn * np.exp(scale * guesses.sites[lots]), self.stalls[lots])
        )
        pairs = self._priced(guesses, np.zeros(len(errors))).pairs.through(lots)
        corrections = matching_constants(pairs, cars, -self._prices, self._feedback, 1e-3) + self._prices
        xy = self._model.study.sites.xy / 1000
        km = cdist(xy, xy[lots])
        weights = np.exp((km.min(axis=1, keepdims=True) - km) / NEAR_KM) * (self._drawn + 1e-9)
        constants = weights @ corrections / weights.sum(axis=1) + errors
        constants[lots] = corrections + self._prices * np.expm1(UNMET_ERROR * (deviation > 0) * guesses.sites[lots])
        return self._priced(guesses, constants)

    def _priced(self, guesses: Guesses, constants: np.ndarray) -> Problem:
        model, logit, at = self._model, self._model.logit, (slice(None), self._columns)
        time = guesses.value_of_time
        costs = replace(
            model.costs, prices=replace(model.costs.prices, value_of_time=time * model.costs.prices.value_of_time)
        )
        if model.spread is not None:  # fitted behaviour is held in minutes
            logit = replace(logit, theta=logit.theta / time, pr_constant=logit.pr_constant * time)
        logit = replace(logit, theta=logit.theta * guesses.behaviour)
        fee = (guesses.destination_fee - 1) * costs.destination_fee[self._columns]
        drive = sum(costs.drive_items(at).values()) + fee - costs.short_trip(at)
        drive[np.isinf(model.costs.drive[at])] = np.inf
        access = costs.access - (model.lots.constants + constants) / logit.theta
        return problem_of(self._trips * guesses.trips, drive, access, costs.ride[at], logit, self._feedback)
