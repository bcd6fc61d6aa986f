"""The outputs of one plan, by their declared names."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..layer import Layer
from ..study.problems import problems_layer
from .catchments import flows_layer, trips_table, zones_layer
from .sites import candidates_layer, sites_layer


def plan_layers(forecast: Forecast) -> dict[str, Callable[[Feedback], Layer]]:
    return {
        "OUTPUT": lambda _: sites_layer(forecast),
        "OUTPUT_CANDIDATES": lambda feedback: candidates_layer(forecast, feedback),
        "OUTPUT_ZONES": lambda _: zones_layer(forecast),
        "OUTPUT_FLOWS": lambda _: flows_layer(forecast),
        "OUTPUT_TRIPS": lambda feedback: trips_table(forecast, feedback),
        "OUTPUT_PROBLEMS": lambda _: problems_layer(forecast.model.input_problems),
    }


def plan_values(forecast: Forecast) -> dict[str, Any]:
    return {
        "USERS": forecast.plan.users,
        "RATE": forecast.rate,
        "CAR_KM_SAVED": forecast.car_km_saved,
        "SITES": ",".join(forecast.labels),
    }
