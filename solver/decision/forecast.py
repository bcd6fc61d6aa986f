"""A plan together with who uses it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..choice.equilibrium import EXACT
from ..choice.loading import loads_of
from ..feedback import Feedback
from ..messages import Message, tr
from ..search.plan import Plan
from ..search.rules import SUM_NOISE
from ..search.sensitivity import lost_users
from .alternative import Alternative
from .comparison import Comparison, compare
from .model import NOBODY, Model


class _Travel(NamedTuple):
    zone_users: np.ndarray
    car_km_saved: float
    logsum: float
    destination_fees_saved: float


@dataclass(frozen=True, eq=False)
class Forecast:
    """An alternative in equilibrium. Arrays by open site are in the order of the plan.

    Attributes
    ----------
    model : Model
    plan : Plan
    today : Forecast or None
        The forecast for the existing lots alone; None where there are none.
    lost_users : ndarray or None
        The users that would be lost if each open site alone closed. This is slow, so only `with_losses` finds it.
    """

    model: Model
    plan: Plan
    today: Forecast | None = None
    lost_users: np.ndarray | None = None

    @classmethod
    def of(cls, model: Model, plan: Plan, feedback: Feedback) -> Forecast:
        """Make the forecast for an evaluated plan, with the forecast for today's lots as its baseline."""
        today = Alternative.today(model)
        if not today.sites:
            return cls(model, plan)
        if today.sites == set(plan.sites.tolist()):
            return cls(model, plan, cls(model, plan))
        return cls(model, plan, cls.of_alternative(today, None, feedback, near=plan.baseline or plan))

    @classmethod
    def of_alternative(
        cls,
        alternative: Alternative,
        today: Forecast | None,
        feedback: Feedback,
        near: Plan | None = None,
        precision: float = EXACT,
    ) -> Forecast:
        """Find the equilibrium of an alternative. A similar plan, `near`, only saves time."""
        return cls(alternative.model, alternative.evaluate(feedback, near, precision), today)

    def with_losses(self, feedback: Feedback) -> Forecast:
        return replace(self, lost_users=lost_users(self.model.problem, self.plan, self.model.rules, feedback))

    @property
    def alternative(self) -> Alternative:
        return Alternative.of(self.model, self.plan.sites)

    @property
    def change(self) -> Comparison:
        """What the plan changes against today."""
        return compare(self.today, self)

    @property
    def users_added(self) -> float:
        return self.change.users

    @property
    def site_users(self) -> np.ndarray:
        """The cars at each site of the study."""
        return np.bincount(self.plan.sites, self.plan.attraction, self.model.problem.site_count)

    @property
    def zone_users(self) -> np.ndarray:
        """The cars from each zone at each open site."""
        return self._travel.zone_users

    @property
    def car_km_saved(self) -> float:
        """How much less the users drive than they would all the way, on the modelled leg."""
        return self._travel.car_km_saved

    @property
    def logsum(self) -> float:
        """What the choice of park-and-ride is worth to all drivers together, in utility."""
        return self._travel.logsum

    @property
    def destination_fees_saved(self) -> float:
        return self._travel.destination_fees_saved

    @cached_property
    def _travel(self) -> _Travel:
        model, plan, skims, pairs = self.model, self.plan, self.model.costs.skims, self.model.problem.pairs
        loads = loads_of(pairs.through(plan.sites), model.problem.shadow_prices(plan), Feedback())
        zone_users = np.zeros((len(model.study.zones), len(plan.sites)))
        zone_users[skims.origins] = loads.flows
        km_saved = loads.users @ skims.drives.km[pairs.origin, pairs.destination]
        km_saved -= (loads.flows * skims.accesses.km[:, plan.sites]).sum()
        fees = float(loads.users @ model.costs.destination_fee[pairs.destination])
        return _Travel(zone_users, float(km_saved), loads.logsum, fees)

    @property
    def is_new(self) -> np.ndarray:
        """For each open site, whether it is not one of today's lots."""
        return ~np.isin(self.plan.sites, self.model.rules.existing)

    @property
    def adds_to_today(self) -> bool:
        return self.today is not None and bool(self.is_new.any())

    @property
    def featured(self) -> np.ndarray:
        """The positions in the plan of the sites that a summary names: the new ones, or all if none is new."""
        return np.flatnonzero(self.is_new if self.is_new.any() else ~self.is_new)

    @cached_property
    def is_unserved(self) -> np.ndarray:
        """For each open site, whether no ride leads from it or no drive to it. The model has no forecast for those."""
        return np.asarray(self.model.costs.skims.unserved[self.plan.sites])

    @cached_property
    def use_range(self) -> tuple[np.ndarray, np.ndarray]:
        """The range that holds each site's use 8 times in 10; NaN if the behaviour was not tested against counts."""
        spread, plan = self.model.spread, self.plan
        if spread is None:
            return np.full(len(plan.sites), np.nan), np.full(len(plan.sites), np.nan)
        low, high = spread.around(plan.attraction, self.model.lots.counts[plan.sites])
        low, high = (np.where(self.is_unserved, np.nan, end) for end in (low, high))
        return (np.minimum(low, self.capacity), np.minimum(high, self.capacity)) if self.model.fills else (low, high)

    @property
    def labels(self) -> np.ndarray:
        return np.asarray(self.model.study.sites.labels[self.plan.sites])

    @property
    def names(self) -> np.ndarray:
        return np.asarray(self.model.study.sites.names[self.plan.sites])

    @property
    def rate(self) -> float:
        return self.model.rate(self.plan.users)

    @cached_property
    def capacity(self) -> np.ndarray:
        return np.asarray(self.model.stalls[self.plan.sites])

    @property
    def over_capacity(self) -> np.ndarray:
        rejects = self.model.rules.capacity_rule == "reject"
        return rejects & (self.plan.attraction > self.capacity * (1 + SUM_NOISE))

    @property
    def main_site(self) -> np.ndarray:
        """For each zone, the position in the plan of the site that it uses most; -1 if it uses none."""
        return np.asarray(np.c_[np.full(len(self.zone_users), NOBODY), self.zone_users].argmax(axis=1) - 1)

    def broken_rules(self) -> list[Message]:
        """A sentence for each rule that the plan breaks."""
        return self.model.rules.broken(self.plan.sites) + [
            tr(
                "Site {site} is over capacity: it draws {cars:,.0f} cars and has room for {stalls:,.0f}.",
                site=self.names[at],
                cars=self.plan.attraction[at],
                stalls=self.capacity[at],
            )
            for at in np.flatnonzero(self.over_capacity)
        ]
