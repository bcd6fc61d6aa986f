"""Trying plans by hand, beside the one that the search found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..search.expansion.options import Options
from ..search.plan import Plan, evaluate
from .forecast import Forecast
from .model import Model

PRECISION = 1e-6  # finer than any figure shown, and twice as quick as a run's


@dataclass(frozen=True, eq=False)
class Trial:
    """It never changes, so a background search may read it while the user clicks on."""

    reference: Forecast
    forecast: Forecast
    closed_by_hand: frozenset[int] = frozenset()
    spending: Options | None = None  # after a budget was spent

    @classmethod
    def of(cls, reference: Forecast, spending: Options | None = None) -> Trial:
        return cls(reference, reference, spending=spending)

    @property
    def stalls_added(self) -> np.ndarray:
        """By site."""
        added, sites = np.zeros(self.forecast.model.problem.site_count), self.forecast.plan.sites
        if self.spending is not None:
            sites = sites[np.isfinite(self.spending.stalls[sites])]
            added[sites] = np.maximum(self.forecast.model.stalls[sites] - self.spending.stalls[sites], 0)
        return added

    @property
    def cost(self) -> float | None:
        return None if self.spending is None else float(self.spending.costs(np.minimum(self.stalls_added, 1e9)).sum())

    def broken_rules(self) -> list[str]:
        found, spending, added = self.forecast.broken_rules(), self.spending, self.stalls_added
        if spending is None:
            return found
        labels = self.forecast.model.study.sites.names
        over = [
            f"Site {labels[site]} holds at most {spending.stalls[site] + spending.most[site]:,.0f} stalls."
            for site in np.flatnonzero(added > spending.most)
        ]
        is_dear = spending.money_left(np.minimum(added, 1e9)) < 0
        return [*([f"This is over the budget of {spending.budget:,.0f}."] if is_dear else []), *over, *found]

    @property
    def sites(self) -> set[int]:
        return set(self.forecast.plan.sites.tolist())

    @property
    def is_changed(self) -> bool:
        resized = (self.forecast.model.stalls != self.reference.model.stalls).any()
        return bool(resized or self.sites != set(self.reference.plan.sites.tolist()))

    @property
    def difference(self) -> float:
        """Users, less those of the reference."""
        return self.forecast.plan.users - self.reference.plan.users

    def count(self, sites: Iterable[int]) -> int:
        """How many of these count toward P."""
        return len(set(sites) - set(self.reference.model.rules.existing))

    def toggled(self, site: int) -> Trial:
        closed = self.closed_by_hand | {site} if site in self.sites else self.closed_by_hand - {site}
        return replace(self._evaluated(self.forecast.model, self.sites ^ {site}), closed_by_hand=closed)

    def resized(self, site: int, stalls: float) -> Trial:
        """With so many stalls at the site; inf for no limit."""
        model = self.forecast.model
        capacity = np.where(np.arange(model.problem.site_count) == site, stalls, model.stalls)
        return self._evaluated(replace(model, rules=replace(model.rules, capacity=capacity)), self.sites)

    def _evaluated(self, model: Model, sites: set[int]) -> Trial:
        plan = evaluate(model.problem, sites, model.rules, near=self.forecast.plan, precision=PRECISION)
        return replace(self, forecast=Forecast.beside(self.reference.today, model, plan, Feedback()))

    def showing(self, plan: Plan) -> Trial:
        return replace(self, forecast=Forecast.beside(self.reference.today, self.forecast.model, plan, Feedback()))

    def completed(self, p: int, keep_closed: bool, feedback: Feedback) -> Plan:
        """The best plan of p sites that keeps the open ones."""
        model, rules = self.forecast.model, self.forecast.model.rules
        required = (self.sites | set(rules.required)) - set(rules.existing)
        if len(required) >= p:
            raise InputError(
                f"{len(required)} sites are kept already. Close some, or raise the number of sites above {p}."
            )
        excluded = {*rules.excluded, *(self.closed_by_hand if keep_closed else ())} - required - set(rules.existing)
        rules = replace(rules, required=sorted(required), excluded=sorted(excluded))
        return replace(model, rules=rules).solve(p, feedback, [self.reference.plan.sites], advise=False)
