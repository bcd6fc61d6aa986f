"""Why each candidate was not chosen, in words."""

from __future__ import annotations

import numpy as np

from ..decision.forecast import Forecast
from ..decision.model import NOBODY
from ..feedback import Feedback
from ..messages import NOTHING, Message, tr
from ..search.sensitivity import Exchange, best_exchanges
from ..wording import listed, sentences


def reasons(forecast: Forecast, feedback: Feedback) -> np.ndarray:
    """The reason for each site, or None if it is open. Each starts with its kind, followed by a colon."""
    model, plan = forecast.model, forecast.plan
    closed = np.setdiff1d(np.arange(model.problem.site_count), [*plan.sites, *model.rules.excluded])
    exchanges = best_exchanges(model.problem, plan, model.rules, feedback) if len(closed) else {}
    words = np.full(model.problem.site_count, None, dtype=object)
    words[list(model.rules.excluded)] = str(tr("Excluded: its status rules it out."))
    for site in closed.tolist():
        words[site] = str(_useless(forecast, site) or _beaten(forecast, site, exchanges.get(site)))
    return words


def _useless(forecast: Forecast, site: int) -> Message:
    model = forecast.model
    if np.isinf(model.costs.ride[site]).all():
        return tr("Out of reach: no rail ride leads from it to a destination.")
    if np.isinf(model.costs.access[:, site]).all():
        return tr("Out of reach: no road leads to it.")
    if model.problem.alone[site] < NOBODY:
        return tr("No users: driving is cheaper for every trip.")
    if model.study.sites.own_capacity[site] == 0:
        return tr("Capacity: it has no stalls.")
    return NOTHING


def _beaten(forecast: Forecast, site: int, exchange: Exchange | None) -> Message:
    rules, opened = forecast.model.rules, forecast.plan.sites
    swap = NOTHING if exchange is None else _swap(rules.name(exchange.replaces), exchange.change)
    if exchange is not None and exchange.change > 0:
        if exchange.overflows and rules.capacity_rule == "reject":
            return sentences(tr("Capacity: with it, a lot would be over its capacity."), swap)
        if rules.capacity_rule == "fill" and np.isfinite(forecast.capacity).any():
            return sentences(tr("Capacity: it would be better only if lots had no limit."), swap)
    if len(near := opened[rules.too_close[site, opened]]):
        neighbours = (
            tr("{site} ({km:.1f} km)", site=rules.name(other), km=rules.distances[site, other]) for other in near
        )
        return sentences(tr("Spacing: it is too close to {sites}.", sites=listed(neighbours)), swap)
    if exchange is not None and exchange.change < 0.05:
        return sentences(tr("Fewer users: no exchange for a chosen site would help."), swap)
    if exchange is not None:
        return sentences(tr("Missed by the search: it would improve the plan."), swap)
    if len(opened) == len(rules.required) + len(rules.existing):
        return tr("No room: the required sites take all the places in the plan.")
    return tr("Budget: it costs too much to replace any one chosen site.")


def _swap(site: str, change: float) -> Message:
    users = f"{abs(change):,.{0 if abs(change) >= 10 else 1}f}"
    if abs(change) < 0.05:
        return tr("In place of {site} it would draw the same number.", site=site)
    if change > 0:
        return tr("In place of {site} it would gain about {users} users.", site=site, users=users)
    return tr("In place of {site} it would lose about {users} users.", site=site, users=users)
