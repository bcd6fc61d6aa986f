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
from ..wording import some
from .model import NOBODY, Model


@dataclass(frozen=True, eq=False)
class Forecast:
    model: Model
    plan: Plan
    zone_users: np.ndarray  # [zones, open sites], by origin
    car_km_saved: float
    lost_users: np.ndarray | None = None  # if each site alone closed; slow, so only `with_losses` has them

    @classmethod
    def of(cls, model: Model, plan: Plan, feedback: Feedback) -> Forecast:
        skims, pairs = model.costs.skims, model.problem.pairs
        zone_users, km_saved = np.zeros((len(model.study.zones), len(plan.sites))), 0.0
        if len(plan.sites):
            loads = loads_of(pairs.through(plan.sites), model.problem.shadow_prices(plan), feedback)
            zone_users[skims.origins] = loads.flows
            km_saved = loads.users @ skims.drives.km[pairs.origin, pairs.destination]
            km_saved -= (loads.flows * skims.accesses.km[:, plan.sites]).sum()
        return cls(model, plan, zone_users, float(km_saved))

    def with_losses(self, feedback: Feedback) -> Forecast:
        return replace(self, lost_users=lost_users(self.model.problem, self.plan, self.model.rules, feedback))

    def users_added(self, feedback: Feedback) -> float:
        """The users, less those of the existing lots alone."""
        problem, rules = self.model.problem, self.model.rules
        return self.plan.users - evaluate(problem, rules.existing, rules, feedback=feedback).users

    @cached_property
    def use_range(self) -> tuple[np.ndarray, np.ndarray]:
        """What holds each site's use 8 times in 10; NaN where the behaviour was never tested against counts."""
        spread, plan = self.model.spread, self.plan
        if spread is None:
            return np.full(len(plan.sites), np.nan), np.full(len(plan.sites), np.nan)
        low, high = spread.around(plan.attraction, self.model.lots.counts[plan.sites])
        return (np.minimum(low, self.capacity), np.minimum(high, self.capacity)) if self.model.fills else (low, high)

    @property
    def labels(self) -> np.ndarray:
        return self.model.study.sites.labels[self.plan.sites]

    @property
    def rate(self) -> float:
        return self.model.rate(self.plan.users)

    @cached_property
    def capacity(self) -> np.ndarray:
        return self.model.rules.stalls(self.model.problem.site_count)[self.plan.sites]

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
            f"Site {self.labels[at]} is over capacity: it draws {self.plan.attraction[at]:,.0f} cars and has room for "
            f"{self.capacity[at]:,.0f}."
            for at in over
        ]

    def announce(self, feedback: Feedback) -> None:
        """Write the plan to the log."""
        for rank, (label, cars, fee) in enumerate(zip(self.labels, self.plan.attraction, self.plan.shadow_fee), 1):
            feedback.info(
                f"{rank:3}. {label}: {cars:,.0f} cars" + (f" (full; shadow fee {fee:.2f})" if fee > 0 else "")
            )
        feedback.info(
            f"{self.plan.users:,.0f} of {self.model.study.total_trips:,.0f} car trips ({self.rate:.1f} %) park and "
            f"ride, which saves {self.car_km_saved:,.0f} car-km."
        )
        if (self.plan.shadow_fee > 0).any():
            feedback.info(shadow_fee_meaning(self.model.logit.cheaper_only))
        empty = self.labels[self.plan.attraction < NOBODY]
        if len(empty):
            feedback.warn(f"Some open sites draw nobody: {some(empty)}. Fewer sites would do as well.")


def shadow_fee_meaning(cheaper_only: bool) -> str:
    if cheaper_only:
        return (
            "A shadow fee measures how much demand a full lot turns away. It is not the real fee that would just fill "
            "the lot, because it leaves unchanged which trips are cheaper by park-and-ride; with CHEAPER_ONLY off, it "
            "is."
        )
    return "A shadow fee is the extra parking fee at which a full lot would just fill."
