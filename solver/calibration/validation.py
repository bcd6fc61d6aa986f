"""Cross-validation: each lot forecast from the counts of others. All lots stay open throughout."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..feedback import Feedback
from .behaviour import Behaviour
from .commuters import Region, fit_commuters
from .constants import area_constants
from .lots import Lots

FOLDS, REPEATS = 5, 3
FEWEST_LOTS = 3


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The counts and their held-out forecasts. The forecasts are [repeats, lots], and not capped by the stalls."""

    counts: np.ndarray
    forecasts: np.ndarray
    means: np.ndarray  # the mean of the counts that each forecast was fitted to

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.forecasts - self.counts) ** 2)))

    @property
    def mean_rmse(self) -> float:
        return float(np.sqrt(np.mean((self.means - self.counts) ** 2)))

    @property
    def correlation(self) -> float:
        if not np.ptp(self.counts) or not np.ptp(self.forecasts, axis=1).all():
            return np.nan
        return float(np.mean([np.corrcoef(forecast, self.counts)[0, 1] for forecast in self.forecasts]))


def area_forecast(lots: Lots, counts: np.ndarray, behaviour: Behaviour) -> tuple[np.ndarray, np.ndarray]:
    """Return what each lot draws with the behaviour and its area's constant, and that constant."""
    xy = lots.costs.study.sites.xy[lots.sites] / 1000
    area = area_constants(cdist(xy, xy), counts, lots.demand(behaviour))
    return lots.demand(behaviour, area), area


def folds(count: int) -> np.ndarray:
    """Deal the lots into folds, [repeats, lots], in the same way every time."""
    rng = np.random.default_rng(0)
    return np.array([rng.permutation(count) % FOLDS for _ in range(REPEATS if count > FOLDS else 1)])


def cross_validate(region: Region, prior: Behaviour, feedback: Feedback) -> HeldOut | None:
    """Forecast each fold from a fit to the others. Returns None if there are too few lots.

    Each fit starts from the prior, because the fit to all lots already knows the counts that are held out.
    """
    known = np.flatnonzero(~np.isnan(region.counts))
    if np.count_nonzero(region.counts[known]) < FEWEST_LOTS:
        return None
    dealt = folds(len(known))
    forecasts, means = np.zeros(dealt.shape), np.zeros(dealt.shape)
    for repeat, fold in enumerate(dealt):
        for number in range(fold.max() + 1):
            feedback.progress((repeat + number / FOLDS) / len(dealt))
            counts, out = region.counts.copy(), fold == number
            counts[known[out]] = np.nan
            if np.nansum(counts) > 0:
                behaviour = fit_commuters([Region(region.lots, counts)], prior).behaviour
                forecasts[repeat, out] = area_forecast(region.lots, counts, behaviour)[0][known[out]]
                means[repeat, out] = np.nanmean(counts)
    return HeldOut(region.counts[known], forecasts, means)
