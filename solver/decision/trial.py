"""Trying plans by hand, beside the one that the search found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..errors import InputError
from ..feedback import Feedback
from ..search.plan import Plan, evaluate
from .forecast import Forecast


@dataclass(frozen=True, eq=False)
class Trial:
    """It never changes, so a background search may read it while the user clicks on."""

    reference: Forecast
    forecast: Forecast
    closed_by_hand: frozenset[int] = frozenset()

    @classmethod
    def of(cls, reference: Forecast) -> Trial:
        return cls(reference, reference)

    @property
    def sites(self) -> set[int]:
        return set(self.forecast.plan.sites.tolist())

    @property
    def is_changed(self) -> bool:
        return self.sites != set(self.reference.plan.sites.tolist())

    @property
    def difference(self) -> float:
        """Users, less those of the reference."""
        return self.forecast.plan.users - self.reference.plan.users

    def count(self, sites: Iterable[int]) -> int:
        """How many of these count toward P."""
        return len(set(sites) - set(self.reference.model.rules.existing))

    def toggled(self, site: int) -> Trial:
        model = self.reference.model
        closed = self.closed_by_hand | {site} if site in self.sites else self.closed_by_hand - {site}
        return replace(self.showing(evaluate(model.problem, self.sites ^ {site}, model.rules)), closed_by_hand=closed)

    def showing(self, plan: Plan) -> Trial:
        return replace(self, forecast=Forecast.of(self.reference.model, plan, Feedback()))

    def completed(self, p: int, keep_closed: bool, feedback: Feedback) -> Plan:
        """The best plan of p sites that keeps the open ones."""
        model, rules = self.reference.model, self.reference.model.rules
        required = (self.sites | set(rules.required)) - set(rules.existing)
        if len(required) >= p:
            raise InputError(
                f"{len(required)} sites are kept already. Close some, or raise the number of sites above {p}."
            )
        excluded = {*rules.excluded, *(self.closed_by_hand if keep_closed else ())} - required - set(rules.existing)
        rules = replace(rules, required=sorted(required), excluded=sorted(excluded))
        return replace(model, rules=rules).solve(p, feedback, [self.reference.plan.sites], advise=False)
