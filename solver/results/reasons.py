"""Why each candidate was not chosen, as a code and in words."""

from __future__ import annotations

from enum import Enum

import numpy as np

from ..decision.forecast import Forecast
from ..decision.model import NOBODY
from ..feedback import Feedback
from ..messages import NOTHING, Message, tr
from ..search.sensitivity import Exchange, best_exchanges
from ..wording import listed, sentences


class Outcome(Enum):
    """What became of a candidate. The values are those of the output field ``outcome``, in every language."""

    CHOSEN = "chosen"
    EXCLUDED = "excluded"
    OUT_OF_REACH = "out of reach"
    NO_USERS = "no users"
    CAPACITY = "capacity"
    SPACING = "spacing"
    FEWER_USERS = "fewer users"
    MISSED = "missed"
    NO_ROOM = "no room"
    BUDGET = "budget"


def reasons(forecast: Forecast, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """Return the value of each site's `Outcome`, and the reason in words, which is None if the site is open."""
    model, plan = forecast.model, forecast.plan
    closed = np.setdiff1d(np.arange(model.problem.site_count), [*plan.sites, *model.rules.excluded])
    exchanges = best_exchanges(model.problem, plan, model.rules, feedback) if len(closed) else {}
    found = dict.fromkeys(model.rules.excluded, (Outcome.EXCLUDED, tr("Excluded: its status rules it out.")))
    found |= {
        site: _useless(forecast, site) or _beaten(forecast, site, exchanges.get(site)) for site in closed.tolist()
    }
    outcomes = np.full(model.problem.site_count, Outcome.CHOSEN.value, dtype=object)
    words = np.full(model.problem.site_count, None, dtype=object)
    for site, (outcome, reason) in found.items():
        outcomes[site], words[site] = outcome.value, str(reason)
    return outcomes, words


def _useless(forecast: Forecast, site: int) -> tuple[Outcome, Message] | None:
    model = forecast.model
    if np.isinf(model.costs.ride[site]).all():
        return Outcome.OUT_OF_REACH, tr("Out of reach: no rail ride leads from it to a destination.")
    if np.isinf(model.costs.access[:, site]).all():
        return Outcome.OUT_OF_REACH, tr("Out of reach: no road leads to it.")
    if model.problem.alone[site] < NOBODY:
        return Outcome.NO_USERS, tr("No users: driving is cheaper for every trip.")
    if model.study.sites.own_capacity[site] == 0:
        return Outcome.CAPACITY, tr("Capacity: it has no stalls.")
    return None


def _beaten(forecast: Forecast, site: int, exchange: Exchange | None) -> tuple[Outcome, Message]:
    rules, opened = forecast.model.rules, forecast.plan.sites
    swap = NOTHING if exchange is None else _swap(rules.name(exchange.replaces), exchange.change)
    if exchange is not None and exchange.change > 0:
        if exchange.overflows and rules.capacity_rule == "reject":
            return Outcome.CAPACITY, sentences(tr("Capacity: with it, a lot would be over its capacity."), swap)
        if rules.capacity_rule == "fill" and np.isfinite(forecast.capacity).any():
            return Outcome.CAPACITY, sentences(
                tr("Capacity: it would improve the plan only if lots had unlimited capacity."), swap
            )
    if len(near := opened[rules.too_close[site, opened]]):
        neighbours = (
            tr("{site} ({km:.1f} km)", site=rules.name(other), km=rules.distances[site, other]) for other in near
        )
        return Outcome.SPACING, sentences(tr("Spacing: it is too close to {sites}.", sites=listed(neighbours)), swap)
    if exchange is not None and exchange.change < 0.05:
        return Outcome.FEWER_USERS, sentences(
            tr("Fewer users: using it in place of any chosen site would not add users."), swap
        )
    if exchange is not None:
        return Outcome.MISSED, sentences(tr("Missed by the search: it would improve the plan."), swap)
    if len(opened) == len(rules.required) + len(rules.existing):
        return Outcome.NO_ROOM, tr("No room: the required sites take all the places in the plan.")
    return Outcome.BUDGET, tr("Budget: it costs too much to replace any one chosen site.")


def _swap(site: str, change: float) -> Message:
    users = f"{abs(change):,.{0 if abs(change) >= 10 else 1}f}"
    if abs(change) < 0.05:
        return tr("If it replaced {site}, the plan would have the same number of users.", site=site)
    if change > 0:
        return tr("If it replaced {site}, the plan would gain about {users} users.", site=site, users=users)
    return tr("If it replaced {site}, the plan would lose about {users} users.", site=site, users=users)
