"""The tables of a budget: its projects, every lot before and after, and users against money."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ..decision.forecast import Forecast
from ..investment.robustness import Robustness
from ..investment.schedule import Addition, Schedule
from ..layer import Layer
from ..messages import Message
from ..search.options import Options
from ..study.statuses import EXISTING
from .attributes import with_own_attributes

TODAY, EXTENSION, NEW = "today", "extension", "new"


@dataclass(frozen=True, eq=False)
class Investment:
    """What invest finds."""

    forecast: Forecast  # with all the projects built
    options: Options
    schedule: Schedule
    unspent: Message  # why much of the budget is left, if it is

    @property
    def costs(self) -> np.ndarray:
        """The cost of each project, in building order."""
        return np.asarray(self.options.costs(self.schedule.steps)[self.schedule.sites])

    @property
    def kinds(self) -> np.ndarray:
        """For each site, whether it is extended, new, or stays as it is today."""
        exists = self.forecast.model.study.sites.status == EXISTING
        return np.where(self.schedule.added > 0, np.where(exists, EXTENSION, NEW), TODAY).astype(object)

    @property
    def places(self) -> np.ndarray:
        """The position of each project's site in the forecast's plan."""
        order = self.forecast.plan.sites.tolist()
        return np.array([order.index(site) for site in self.schedule.sites], dtype=int)

    def projects(self, robustness: Robustness | None) -> pd.DataFrame:
        schedule, sites, (low, high) = self.schedule, self.schedule.sites, self.forecast.use_range
        return pd.DataFrame(
            {
                "site_id": self.forecast.model.study.sites.labels[sites],
                "rank": np.arange(len(sites)) + 1,
                "kind": self.kinds[sites],
                "stalls_now": self.options.stalls[sites],
                "stalls_added": schedule.added[sites].astype(int),
                "cost": self.costs,
                "users_added": schedule.gains,
                "cost_per_user": self.costs / np.where(schedule.gains > 1e-6, schedule.gains, np.nan),
                "attraction": schedule.after.attraction[sites],
                "low": low[self.places],
                "high": high[self.places],
                **chosen_fields(robustness, sites),
            }
        )

    def projects_layer(self, robustness: Robustness | None) -> Layer:
        sites, chosen = self.forecast.model.study.sites, self.schedule.sites
        table = with_own_attributes(sites.layer.table.iloc[chosen], self.projects(robustness))
        return Layer("projects", table, shapely.points(sites.xy[chosen]))

    def lots_layer(self) -> Layer:
        sites, lots, theta = self.forecast.model.study.sites, self.forecast.plan.sites, self.forecast.model.logit.theta
        table = {"site_id": sites.labels[lots], "kind": self.kinds[lots]}
        for when, state in (("now", self.schedule.today), ("after", self.schedule.after)):
            table[f"stalls_{when}"] = np.where(np.isinf(state.stalls), np.nan, state.stalls)[lots]
            table[f"users_{when}"] = state.attraction[lots]
            table[f"shadow_fee_{when}"] = np.where(state.stalls > 0, state.shadow_price / theta, np.nan)[lots]
        return Layer("lots", pd.DataFrame(table | sites.name_column(lots)), shapely.points(sites.xy[lots]))

    def curve(self) -> pd.DataFrame:
        """The users added against the money spent, project by project and on past the budget."""
        schedule, labels = self.schedule, self.forecast.model.study.sites.labels
        steps = [
            *map(Addition, schedule.sites, schedule.added[schedule.sites], self.costs, schedule.gains),
            *schedule.beyond,
        ]
        return pd.DataFrame(
            {
                "cost": np.cumsum([0.0, *(step.cost for step in steps)]),
                "users_added": np.cumsum([0.0, *(step.gain for step in steps)]),
                "site_id": np.array([None, *(labels[step.site] for step in steps)], dtype=object),
                "stalls_added": [0, *(int(step.stalls) for step in steps)],
                "in_budget": np.arange(len(steps) + 1) <= len(schedule.sites),
            }
        )


def chosen_fields(robustness: Robustness | None, sites: np.ndarray) -> dict[str, np.ndarray]:
    if robustness is None:
        return dict.fromkeys(("chosen_pct", "nearby_pct"), np.full(len(sites), np.nan))
    return {"chosen_pct": robustness.chosen[sites], "nearby_pct": robustness.chosen_nearby[sites]}
