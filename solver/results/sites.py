"""The open sites, and all the candidates."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..layer import Layer
from ..study.statuses import CANDIDATE
from .attributes import with_own_attributes
from .reasons import reasons


def site_figures(forecast: Forecast) -> pd.DataFrame:
    """A row for each open site, by falling attraction."""
    model, plan = forecast.model, forecast.plan
    capacity = np.where(np.isinf(forecast.capacity), np.nan, forecast.capacity)
    status = model.study.sites.status[plan.sites]
    status = np.where(status == CANDIDATE, "open" if np.isnan(plan.upper_bound) else "chosen", status)
    return pd.DataFrame(
        {
            "site_id": forecast.labels,
            "rank": np.arange(len(plan.sites)) + 1,
            "attraction": plan.attraction,
            "share": 100 * plan.attraction / (plan.users or np.nan),
            "capacity": capacity,
            "occupancy": 100 * plan.attraction / np.where(capacity == 0, np.nan, capacity),
            "shadow_fee": plan.shadow_fee,
            **({} if forecast.lost_users is None else {"lost_users": forecast.lost_users}),
            "status": np.where(forecast.over_capacity, "over capacity", status),
            "low": forecast.use_range[0],
            "high": forecast.use_range[1],
            "served": ~forecast.is_unserved,
        }
    )


def sites_layer(forecast: Forecast, **more: Any) -> Layer:
    """The open sites as points, with the user's fields, the forecast and the columns in `more`."""
    sites, opened = forecast.model.study.sites, forecast.plan.sites
    table = with_own_attributes(sites.layer.table.iloc[opened], site_figures(forecast).assign(**more))
    return Layer("sites", table, shapely.points(sites.xy[opened]))


def candidates_layer(forecast: Forecast, feedback: Feedback, **more: Any) -> Layer:
    sites, (outcomes, words) = forecast.model.study.sites, reasons(forecast, feedback)
    table = pd.DataFrame(
        {
            "site_id": sites.labels,
            "selected": np.isin(np.arange(len(sites)), forecast.plan.sites),
            "alone": forecast.model.problem.alone,
            "reason": words,
            **more,
            **sites.name_column(),
            "outcome": outcomes,
        }
    )
    return Layer("candidates", table, shapely.points(sites.xy))
