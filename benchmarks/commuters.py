"""python -m parkride.benchmarks.commuters: fit the built-in behaviour, and write resources/commuters.json."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import api
from ..solver.cache import StageCache
from ..solver.calibration.behaviour import Behaviour
from ..solver.calibration.commuters import Region, Survey, fit_commuters
from ..solver.calibration.file import BUILT_IN, Calibration, built_in
from ..solver.calibration.lots import Lots
from ..solver.decision.spread import Spread, ratio_range
from ..solver.feedback import Feedback
from ..solver.jobs.behaviour import with_behaviour
from ..solver.jobs.reading import read_study
from ..solver.jobs.stages import travel_costs
from .regions import COUNTED, region

# The priors' means: round values from US regional travel models, and from a rough fit to three regions.
PRIOR = built_in().behaviour.with_values(
    {
        "sensitivity_per_minute": 0.03,
        "constant_minutes": 50,
        "nesting": 0.15,
        "access_penalty": 3,
        "short_trip_minutes": 115,
        "short_trip_km": 24,
        "transfer_minutes": 15,
    }
)
# The built-in values must suit other cities, so the nesting is kept near that rough fit's range, 0.1 to 0.26.
NESTING_DEVIATION = 0.3
# Counts say little of where users come from. Surveys find 37 to 50 % of them within 4 km.
SURVEY = Survey(4, 0.435, 0.033)


class CountedRegion:
    def __init__(self, name: str, scratch: str | Path) -> None:
        self._job = replace(api.prepare("evaluate", region(name, scratch)), cache=StageCache())
        self.study = read_study(self._job, Feedback())
        self.table = self.study.sites.layer.table
        self.counts = self.table["count"].to_numpy(dtype=float)
        self.known = ~np.isnan(self.counts)

    def routed(self, behaviour: Behaviour) -> Region:
        costs = travel_costs(with_behaviour(self._job, behaviour), self.study, Feedback())
        return Region(Lots(costs, np.arange(len(self.counts)), Feedback()), self.counts)

    def forecast(self, behaviour: Behaviour) -> np.ndarray:
        """Return the forecast users of each counted lot."""
        return self.routed(behaviour).lots.demand(behaviour)[self.known]


def fitted(regions: Sequence[CountedRegion]) -> Behaviour:
    first = fit_commuters(
        [one.routed(PRIOR)._replace(survey=SURVEY) for one in regions], PRIOR, None, (), NESTING_DEVIATION
    ).behaviour
    first = first.with_values({"transfer_minutes": round(first.values["transfer_minutes"])})
    routed = [one.routed(first)._replace(survey=SURVEY) for one in regions]
    return fit_commuters(routed, PRIOR, first, ["transfer_minutes"], NESTING_DEVIATION).behaviour


def built_in_values(regions: Sequence[CountedRegion]) -> Calibration:
    """Fit the built-in values. The spread comes from forecasting each region with the other's fit."""
    forecasts = np.concatenate([one.forecast(fitted([other])) for one, other in zip(regions, regions[::-1])])
    spread = ratio_range(np.concatenate([one.counts[one.known] for one in regions]), forecasts)
    years = regions[-1].table[["count_2016", "count_2019", "count"]].dropna().to_numpy(dtype=float).T
    ratios = np.r_[spread, ratio_range(years[:2], years[2])].round(2).tolist()
    behaviour = fitted(regions)
    rounded = {name: float(f"{value:.3g}") for name, value in behaviour.values.items()}
    return Calibration(built_in().note, Behaviour(rounded), Spread(*ratios))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        BUILT_IN.write_text(built_in_values([CountedRegion(name, folder) for name in COUNTED]).text(), encoding="utf-8")
    print(BUILT_IN.read_text(encoding="utf-8"))
