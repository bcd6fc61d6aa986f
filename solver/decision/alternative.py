"""An alternative: a model and a set of open sites."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..choice.equilibrium import EXACT
from ..feedback import Feedback
from ..search.plan import Plan, evaluate
from .model import Model


@dataclass(frozen=True, eq=False)
class Alternative:
    """A set of open sites, with the `Model` that holds the study, the networks, the prices and each site's stalls.

    Today's lots, a plan, a trial in the explorer and each scenario are alternatives. `Forecast.of_alternative` finds
    the equilibrium of one, and `compare` sets two forecasts side by side.
    """

    model: Model
    sites: frozenset[int]

    @classmethod
    def of(cls, model: Model, sites: Iterable[int]) -> Alternative:
        return cls(model, frozenset(map(int, sites)))

    @classmethod
    def today(cls, model: Model) -> Alternative:
        """The existing lots alone."""
        return cls.of(model, model.rules.existing)

    @classmethod
    def filling(cls, model: Model, stalls: np.ndarray) -> Alternative:
        """Lots that fill up, with these stalls at each site: 0 where there is none, and inf for no limit."""
        rules = replace(model.rules, capacity=stalls, capacity_rule="fill")
        return cls.of(replace(model, rules=rules), np.flatnonzero(stalls))

    def toggled(self, site: int) -> Alternative:
        """The same with a closed site opened, or an open one closed."""
        return replace(self, sites=self.sites ^ {site})

    def resized(self, site: int, stalls: float) -> Alternative:
        """The same with this many stalls at one site; inf for no limit."""
        is_site = np.arange(self.model.problem.site_count) == site
        return replace(self, model=self.model.with_stalls(np.where(is_site, stalls, self.model.stalls)))

    def evaluate(self, feedback: Feedback, near: Plan | None = None, precision: float = EXACT) -> Plan:
        """Find what the open sites draw. A similar plan, `near`, only saves time."""
        model = self.model
        return evaluate(model.problem, self.sites, model.rules, feedback=feedback, near=near, precision=precision)
