"""Plans that the user edits in the explorer, compared with the one that the search found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr, trn
from ..search.options import Options
from ..search.plan import Plan
from .alternative import Alternative
from .comparison import compare
from .forecast import Forecast

PRECISION = 1e-6  # finer than any figure shown, and reached twice as fast as a run's


@dataclass(frozen=True, eq=False)
class Trial:
    """The explorer's alternative, and the plan from which it started.

    A trial never changes, so a search in the background may read it while the user goes on clicking.
    """

    reference: Forecast
    forecast: Forecast
    closed_by_hand: frozenset[int] = frozenset()
    spending: Options | None = None  # if the plan came from a budget

    @classmethod
    def of(cls, reference: Forecast, spending: Options | None = None) -> Trial:
        return cls(reference, reference, spending=spending)

    @property
    def sites(self) -> set[int]:
        return set(self.forecast.plan.sites.tolist())

    @property
    def is_changed(self) -> bool:
        is_resized = (self.forecast.model.stalls != self.reference.model.stalls).any()
        return bool(is_resized or self.sites != set(self.reference.plan.sites.tolist()))

    @property
    def difference(self) -> float:
        """The users of the trial, less those of the reference."""
        return compare(self.reference, self.forecast).users

    @property
    def cost(self) -> float | None:
        """What the trial would cost to build, if the plan came from a budget."""
        return None if self.spending is None else float(self.spending.costs(self._steps(self.spending)).sum())

    def broken_rules(self) -> list[Message]:
        found, spending, names = self.forecast.broken_rules(), self.spending, self.forecast.model.study.sites.names
        if spending is None:
            return found
        steps = self._steps(spending)
        too_large = [
            tr("Site {site} holds at most {stalls:,.0f} stalls.", site=names[site], stalls=spending.capacity[site])
            for site in np.flatnonzero(steps > spending.most)
        ]
        if spending.money_left(steps) < 0:
            return [tr("This is over the budget of {budget:,.0f}.", budget=spending.budget), *too_large, *found]
        return [*too_large, *found]

    def count(self, sites: Iterable[int]) -> int:
        """How many of these sites count toward P."""
        return len(set(sites) - set(self.reference.model.rules.existing))

    def toggled(self, site: int) -> Trial:
        """The trial with a closed site opened, or an open one closed."""
        closed = self.closed_by_hand | {site} if site in self.sites else self.closed_by_hand - {site}
        return replace(self._trying(self.forecast.alternative.toggled(site)), closed_by_hand=closed)

    def resized(self, site: int, stalls: float) -> Trial:
        """The trial with this many stalls at the site; inf for no limit."""
        return self._trying(self.forecast.alternative.resized(site, stalls))

    def showing(self, plan: Plan) -> Trial:
        return replace(self, forecast=Forecast(self.forecast.model, plan, self.reference.today))

    def completed(self, p: int, keep_closed: bool, feedback: Feedback) -> Plan:
        """The best plan of p sites that keeps the open ones, and with `keep_closed` avoids those closed by hand."""
        model, rules = self.forecast.model, self.forecast.model.rules
        required = (self.sites | set(rules.required)) - set(rules.existing)
        if len(required) >= p:
            raise InputError(
                trn(
                    "{count:,} site is kept already. Close it, or raise the number of sites above {p}.",
                    "{count:,} sites are kept already. Close some, or raise the number of sites above {p}.",
                    len(required),
                    p=p,
                )
            )
        excluded = {*rules.excluded, *(self.closed_by_hand if keep_closed else ())} - required - set(rules.existing)
        rules = replace(rules, required=sorted(required), excluded=sorted(excluded))
        return replace(model, rules=rules).solve(p, feedback, [self.reference.plan.sites], advise=False)

    def _trying(self, alternative: Alternative) -> Trial:
        forecast = Forecast.of_alternative(alternative, self.reference.today, Feedback(), self.forecast.plan, PRECISION)
        return replace(self, forecast=forecast)

    def _steps(self, spending: Options) -> np.ndarray:
        """The stalls added at each site, in steps. They need not be whole."""
        added, sites = np.zeros(len(spending.stalls)), self.forecast.plan.sites
        sites = sites[np.isfinite(spending.stalls[sites])]
        added[sites] = np.clip(self.forecast.model.stalls[sites] - spending.stalls[sites], 0, 1e9)
        return np.asarray(added / spending.step)
