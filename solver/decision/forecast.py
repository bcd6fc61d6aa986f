"""A plan together with who uses it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..choice.factored import loads_of
from ..feedback import Feedback
from ..search.plan import Plan, evaluate
from ..search.rules import SUM_NOISE
from ..search.sensitivity import lost_users
from ..wording import counted, percent, some
from .model import NOBODY, Model


@dataclass(frozen=True, eq=False)
class Forecast:
    model: Model
    plan: Plan
    zone_users: np.ndarray  # [zones, open sites], by origin
    car_km_saved: float
    logsum: float  # of all drivers, in utility
    destination_fees_saved: float
    today: Forecast | None  # of the existing lots alone; None where there are none
    lost_users: np.ndarray | None = None  # if each site alone closed; slow, so only `with_losses` has them

    @classmethod
    def of(cls, model: Model, plan: Plan, feedback: Feedback) -> Forecast:
        existing, today = model.rules.existing, None
        if len(existing):
            is_same = set(existing) == set(plan.sites.tolist())
            alone = plan if is_same else evaluate(model.problem, existing, model.rules, feedback=feedback, near=plan)
            today = cls.beside(None, model, alone, feedback)
        return cls.beside(today, model, plan, feedback)

    @classmethod
    def beside(cls, today: Forecast | None, model: Model, plan: Plan, feedback: Feedback) -> Forecast:
        """Where today's forecast is at hand."""
        costs, skims, pairs = model.costs, model.costs.skims, model.problem.pairs
        zone_users = np.zeros((len(model.study.zones), len(plan.sites)))
        if not len(plan.sites):
            return cls(model, plan, zone_users, 0.0, 0.0, 0.0, today)
        loads = loads_of(pairs.through(plan.sites), model.problem.shadow_prices(plan), feedback)
        zone_users[skims.origins] = loads.flows
        km_saved = loads.users @ skims.drives.km[pairs.origin, pairs.destination]
        km_saved -= (loads.flows * skims.accesses.km[:, plan.sites]).sum()
        fees = float(loads.users @ costs.destination_fee[pairs.destination])
        return cls(model, plan, zone_users, float(km_saved), loads.logsum, fees, today)

    def with_losses(self, feedback: Feedback) -> Forecast:
        return replace(self, lost_users=lost_users(self.model.problem, self.plan, self.model.rules, feedback))

    @property
    def users_added(self) -> float:
        return self.plan.users - (self.today.plan.users if self.today else 0.0)

    @property
    def is_new(self) -> np.ndarray:
        """For each open site, whether it is not one of today's lots."""
        return ~np.isin(self.plan.sites, self.model.rules.existing)

    @property
    def adds_to_today(self) -> bool:
        return self.today is not None and bool(self.is_new.any())

    @property
    def spoken_of(self) -> np.ndarray:
        """The places in the plan of the new sites, or of all where none is new."""
        return np.flatnonzero(self.is_new if self.is_new.any() else ~self.is_new)

    @cached_property
    def is_unserved(self) -> np.ndarray:
        """For each open site, whether no ride leads from it or no drive to it. The model has no forecast for those."""
        return self.model.costs.skims.unserved[self.plan.sites]

    @cached_property
    def use_range(self) -> tuple[np.ndarray, np.ndarray]:
        """What holds each site's use 8 times in 10; NaN where the behaviour was never tested against counts."""
        spread, plan = self.model.spread, self.plan
        if spread is None:
            return np.full(len(plan.sites), np.nan), np.full(len(plan.sites), np.nan)
        low, high = spread.around(plan.attraction, self.model.lots.counts[plan.sites])
        low, high = (np.where(self.is_unserved, np.nan, end) for end in (low, high))
        return (np.minimum(low, self.capacity), np.minimum(high, self.capacity)) if self.model.fills else (low, high)

    @property
    def labels(self) -> np.ndarray:
        return self.model.study.sites.labels[self.plan.sites]

    @property
    def names(self) -> np.ndarray:
        return self.model.study.sites.names[self.plan.sites]

    @property
    def rate(self) -> float:
        return self.model.rate(self.plan.users)

    @cached_property
    def capacity(self) -> np.ndarray:
        return self.model.stalls[self.plan.sites]

    @property
    def over_capacity(self) -> np.ndarray:
        rejects = self.model.rules.capacity_rule == "reject"
        return rejects & (self.plan.attraction > self.capacity * (1 + SUM_NOISE))

    @property
    def main_site(self) -> np.ndarray:
        """For each zone, the position in the plan of the site that it uses most; -1 if it uses none."""
        return np.c_[np.full(len(self.zone_users), NOBODY), self.zone_users].argmax(axis=1) - 1

    def broken_rules(self) -> list[str]:
        over = np.flatnonzero(self.over_capacity)
        return self.model.rules.broken(self.plan.sites) + [
            f"Site {self.names[at]} is over capacity: it draws {self.plan.attraction[at]:,.0f} cars and has room for "
            f"{self.capacity[at]:,.0f}."
            for at in over
        ]

    def announce(self, feedback: Feedback) -> None:
        """Write the plan to the log."""
        listed = self.spoken_of
        rows = zip(self.names[listed], self.plan.attraction[listed], self.plan.shadow_fee[listed])
        for rank, (label, cars, fee) in enumerate(rows, 1):
            use = "no forecast" if self.is_unserved[listed[rank - 1]] else f"{cars:,.0f} cars"
            feedback.info(f"{rank:3}. {label}: {use}" + (f" (full; shadow fee {fee:.2f})" if fee > 0 else ""))
        if self.today is not None and self.is_new.any():
            feedback.info(
                f"This adds {self.users_added:,.0f} users to the {self.today.plan.users:,.0f} of today's "
                f"{counted(len(self.today.plan.sites), 'lot')}. The rest of the new sites' cars come from other lots. "
                f"It saves {self.car_km_saved - self.today.car_km_saved:,.0f} car-km more than they do."
            )
        feedback.info(
            f"In all, {self.plan.users:,.0f} of {self.model.study.total_trips:,.0f} car trips ({percent(self.rate)}) "
            f"park and ride, which saves {self.car_km_saved:,.0f} car-km."
        )
        if (self.plan.shadow_fee > 0).any():
            feedback.info(shadow_fee_meaning(self.model.logit.cheaper_only))
        if (no_stalls := self.capacity == 0).any():
            feedback.warn(f"Some open sites have 0 stalls: {some(self.names[no_stalls])}. If unknown, leave it NULL.")
        empty = self.names[listed][(~no_stalls & ~self.is_unserved & (self.plan.attraction < NOBODY))[listed]]
        if len(empty):
            feedback.warn(f"Some open sites draw nobody: {some(empty)}. Fewer sites would do as well.")


def shadow_fee_meaning(cheaper_only: bool) -> str:
    if cheaper_only:
        return (
            "A shadow fee measures how much demand a full lot turns away. It is not the real fee that would just fill "
            "the lot, because here only trips that are cheaper by park-and-ride may switch."
        )
    return "A shadow fee is the extra parking fee at which a full lot would just fill."
