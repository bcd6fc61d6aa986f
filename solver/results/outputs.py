"""The outputs of one plan, by their declared names."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..decision.appraisal import Appraisal
from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..investment.robustness import Robustness
from ..layer import Layer
from ..study.problems import problems_layer
from .catchments import main_flows_layer, trips_table, zones_layer
from .projects import chosen_fields
from .sites import candidates_layer, sites_layer


def plan_layers(forecast: Forecast, robustness: Robustness | None = None) -> dict[str, Callable[[Feedback], Layer]]:
    """Return a function that makes each output layer, so that only the wanted ones are made."""
    chosen, of_all = {}, {}
    if robustness is not None:
        everyone = np.arange(forecast.model.problem.site_count)
        chosen, of_all = chosen_fields(robustness, forecast.plan.sites), chosen_fields(robustness, everyone)
        chosen = {name: np.where(forecast.is_new, values, np.nan) for name, values in chosen.items()}
    return {
        "OUTPUT": lambda _: sites_layer(forecast, **chosen),
        "OUTPUT_CANDIDATES": lambda feedback: candidates_layer(forecast, feedback, **of_all),
        "OUTPUT_ZONES": lambda _: zones_layer(forecast),
        "OUTPUT_FLOWS": lambda feedback: main_flows_layer(forecast, feedback),
        "OUTPUT_TRIPS": lambda feedback: trips_table(forecast, feedback),
        "OUTPUT_PROBLEMS": lambda _: problems_layer(forecast.model.input_problems),
    }


def plan_values(forecast: Forecast) -> dict[str, Any]:
    """The single-value outputs of a forecast, by name."""
    return {
        "USERS": forecast.plan.users,
        "RATE": forecast.rate,
        "CAR_KM_SAVED": forecast.car_km_saved,
        "SITES": ",".join(forecast.labels),
    }


def appraisal_values(appraisal: Appraisal | None) -> dict[str, float | None]:
    """The outputs of an appraisal, by name; all None without one."""
    names = {
        "BENEFIT": "benefit",
        "REVENUE": "revenue",
        "YEARLY_CAR_KM": "car_km",
        "YEARLY_CO2": "co2_tonnes",
        "YEARLY_COST": "cost",
        "YEARLY_COST_PER_USER": "cost_per_user",
        "BENEFIT_COST_RATIO": "ratio",
    }
    return {output: getattr(appraisal, name) if appraisal else None for output, name in names.items()}


def robustness_values(robustness: Robustness | None) -> dict[str, float | str | None]:
    """The outputs of the scenarios, by name; all None without scenarios."""
    outputs = ("USERS_ADDED_LOW", "USERS_ADDED_HIGH", "REGRET", "MAIN_GUESS")
    if robustness is None:
        return dict.fromkeys(outputs)
    low, high = robustness.range
    values: list[float | str] = [low, high, robustness.loss, next(iter(robustness.swings))]
    return dict(zip(outputs, values))
