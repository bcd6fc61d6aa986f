"""Why each candidate was not chosen, in words."""

from __future__ import annotations

import numpy as np

from ..decision.forecast import Forecast
from ..decision.model import NOBODY
from ..feedback import Feedback
from ..search.sensitivity import Exchange, best_exchanges


def reasons(forecast: Forecast, feedback: Feedback) -> np.ndarray:
    """None for an open site. Each reason starts with its kind, then a colon."""
    model, plan = forecast.model, forecast.plan
    closed = np.setdiff1d(np.arange(model.problem.site_count), [*plan.sites, *model.rules.excluded])
    exchanges = best_exchanges(model.problem, plan, model.rules, feedback) if len(closed) else {}
    words = np.full(model.problem.site_count, None, dtype=object)
    words[list(model.rules.excluded)] = "Excluded: by its status."
    for site in closed.tolist():
        words[site] = _useless(forecast, site) or _beaten(forecast, site, exchanges.get(site))
    return words


def _useless(forecast: Forecast, site: int) -> str:
    model = forecast.model
    if np.isinf(model.costs.ride[site]).all():
        return "Out of reach: no rail ride leads from it to a destination."
    if np.isinf(model.costs.access[:, site]).all():
        return "Out of reach: no road leads to it."
    if model.problem.alone[site] < NOBODY:
        return "No users: driving is cheaper for every trip."
    if model.study.sites.own_capacity[site] == 0:
        return "Capacity: it has no stalls."
    return ""


def _beaten(forecast: Forecast, site: int, exchange: Exchange | None) -> str:
    rules, opened = forecast.model.rules, forecast.plan.sites
    swap = ""
    if exchange is not None:
        swap = f"in place of {rules.name(exchange.replaces)} it would {_change(exchange.change)}"
        if exchange.change > 0 and exchange.overflows and rules.capacity_rule == "reject":
            return f"Capacity: {swap}, but a lot would be over its capacity."
        if exchange.change > 0 and rules.capacity_rule == "fill" and np.isfinite(forecast.capacity).any():
            return f"Capacity: {swap} only if lots had no limit."
    near = opened[rules.too_close[site, opened]]
    if len(near):
        neighbours = " and ".join(f"{rules.name(other)} ({rules.distances[site, other]:.1f} km)" for other in near)
        return f"Spacing: too close to {neighbours}" + (f"; {swap}." if swap else ".")
    if exchange is not None:
        return f"Fewer users: at best, {swap}." if exchange.change < 0.05 else f"Missed by the search: {swap}."
    if len(opened) == len(rules.required) + len(rules.existing):
        return "No room: the required sites take all P places."
    return "Budget: it costs too much to replace any one chosen site."


def _change(users: float) -> str:
    if abs(users) < 0.05:
        return "draw the same number"
    return f"{'gain' if users > 0 else 'lose'} about {abs(users):,.{0 if abs(users) >= 10 else 1}f} users"
