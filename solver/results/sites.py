"""The open sites, and all the candidates."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..decision.outcome import Outcome
from ..feedback import Feedback
from ..layer import Layer
from ..search.sensitivity import lost_users
from ..study.places import CANDIDATE
from .attributes import with_own_attributes
from .reasons import reasons


def site_figures(outcome: Outcome, feedback: Feedback) -> pd.DataFrame:
    """A row for each open site, by falling attraction."""
    figures = quick_figures(outcome)
    lost = lost_users(outcome.model.problem, outcome.plan, outcome.model.rules, feedback)
    figures.insert(figures.columns.get_loc("status"), "lost_users", lost)
    return figures


def quick_figures(outcome: Outcome) -> pd.DataFrame:
    """The figures that take no further computing."""
    model, plan = outcome.model, outcome.plan
    capacity = np.where(np.isinf(outcome.capacity), np.nan, outcome.capacity)
    status = model.study.sites.status[plan.sites]
    status = np.where(status == CANDIDATE, "open" if np.isnan(plan.upper_bound) else "chosen", status)
    return pd.DataFrame(
        {
            "site_id": outcome.labels,
            "rank": np.arange(len(plan.sites)) + 1,
            "attraction": plan.attraction,
            "share": 100 * plan.attraction / (plan.users or np.nan),
            "capacity": capacity,
            "occupancy": 100 * plan.attraction / np.where(capacity == 0, np.nan, capacity),
            "shadow_fee": plan.shadow_fee,
            "status": np.where(outcome.over_capacity, "over capacity", status),
        }
    )


def sites_layer(outcome: Outcome, figures: pd.DataFrame, **more: Any) -> Layer:
    sites, opened = outcome.model.study.sites, outcome.plan.sites
    table = with_own_attributes(sites.layer.table.iloc[opened], figures.assign(**more))
    return Layer("sites", table, shapely.points(sites.xy[opened]))


def candidates_layer(outcome: Outcome, feedback: Feedback) -> Layer:
    sites = outcome.model.study.sites
    table = pd.DataFrame(
        {
            "site_id": sites.labels,
            "selected": np.isin(np.arange(len(sites)), outcome.plan.sites),
            "alone": outcome.model.problem.alone,
            "reason": reasons(outcome, feedback),
        }
    )
    return Layer("candidates", table, shapely.points(sites.xy))
