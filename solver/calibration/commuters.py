"""The fit of all the behaviour: least squares on the square roots of the counts, drawn toward a prior.

On that scale large and small lots scatter alike. A full lot's count is taken as it is: as a lower bound it forecast
held-out lots worse. The scatter is estimated too, so that counts which fit closely leave the prior sooner.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .behaviour import Behaviour
from .lots import Lots


class Freedom(NamedTuple):
    """How far a value may be expected to lie from the prior: a standard deviation, of its logarithm if `relative`."""

    deviation: float
    relative: bool
    lowest: float
    highest: float


FREEDOM = {
    "sensitivity_per_minute": Freedom(0.3, True, 0.002, 1),
    "constant_minutes": Freedom(100, False, -2000, 2000),
    "nesting": Freedom(0.8, True, 0.03, 1),
    "access_penalty": Freedom(0.3, True, 0.3, 20),
    "short_trip_minutes": Freedom(50, False, 0, 1000),
    "short_trip_km": Freedom(0.2, True, 2, 200),
    "transfer_minutes": Freedom(10, False, 0, 120),
}
USUAL_SCATTER, SCATTER_DEVIATION = 5.5, 0.5  # as in Boston and Puget Sound; of its logarithm
CHANCE = 0.5  # the scatter of a count that varies by chance alone
ROUNDS, SETTLED = 25, 0.05  # a step that gains less in squared standard deviations is the last


class Survey(NamedTuple):
    """The share of users who drive no more than so many km to their lot."""

    km: float
    share: float
    deviation: float


class Region(NamedTuple):
    lots: Lots
    counts: np.ndarray  # NaN where unknown, or held out
    survey: Survey | None = None

    def shortfall(self, behaviour: Behaviour) -> np.ndarray:
        """For each counted lot; and for the survey, scaled as if it were one more."""
        flows, known, survey = self.lots.flows(behaviour), ~np.isnan(self.counts), self.survey
        lots = np.sqrt(self.counts[known]) - np.sqrt(flows.sum(axis=0)[known])
        if survey is None:
            return lots
        near = flows[self.lots.costs.skims.accesses.km[:, self.lots.sites] <= survey.km].sum() / flows.sum()
        return np.append(lots, (survey.share - near) / survey.deviation * USUAL_SCATTER)


@dataclass(frozen=True, eq=False)
class CommuterFit:
    behaviour: Behaviour
    deviations: dict[str, float]  # what is left of each freedom

    def interval(self, name: str) -> tuple[float, float]:
        """95 %"""
        low, high = (_moved(getattr(self.behaviour, name), name, z * self.deviations.get(name, 0)) for z in (-2, 2))
        return low, high


def fit_commuters(
    regions: Sequence[Region],
    prior: Behaviour,
    start: Behaviour | None = None,
    held: Sequence[str] = (),
    nesting_deviation: float = FREEDOM["nesting"].deviation,
) -> CommuterFit:
    """The most probable behaviour, by Gauss and Newton's method. The values named in `held` stay as in `start`."""
    start = start or levelled(regions, prior)
    names = [name for name in FREEDOM if name not in held]
    firmness = np.where(np.array(names) == "nesting", FREEDOM["nesting"].deviation / nesting_deviation, 1.0) ** 2
    lowest, highest = (np.array([_score(FREEDOM[n][end], n, prior) for n in names]) for end in (2, 3))

    def behaviour(scores: np.ndarray) -> Behaviour:
        return replace(start, **{n: _moved(getattr(prior, n), n, score) for n, score in zip(names, scores)})  # type: ignore[arg-type]

    def shortfall(scores: np.ndarray) -> np.ndarray:
        return np.concatenate([region.shortfall(behaviour(scores)) for region in regions])

    scores = np.array([_score(getattr(start, name), name, prior) for name in names])
    residuals, scatter = shortfall(scores), USUAL_SCATTER
    for _ in range(ROUNDS):
        nudges = np.diag(np.where(scores + 1e-3 > highest, -1e-3, 1e-3))
        slopes = np.column_stack([(residuals - shortfall(scores + nudge)) / nudge.sum() for nudge in nudges])
        scatter = _scatter(residuals, slopes, scatter)
        information = slopes.T @ slopes / scatter**2 + np.diag(firmness)
        pull = slopes.T @ residuals / scatter**2 - firmness * scores
        free = np.where(pull > 0, scores < highest, scores > lowest)
        step = np.zeros(len(names))
        step[free] = np.linalg.solve(information[np.ix_(free, free)], pull[free])
        misfit, gain = residuals @ residuals / scatter**2 + firmness @ scores**2, 0.0
        for length in (1, 0.4, 0.1, 0.02):
            trial = np.clip(scores + length * step, lowest, highest)
            trial_residuals = shortfall(trial)
            gain = misfit - trial_residuals @ trial_residuals / scatter**2 - firmness @ trial**2
            if gain > 0:
                scores, residuals = trial, trial_residuals
                break
        if gain < SETTLED:
            break
    deviations = np.sqrt(np.diag(np.linalg.inv(information)))
    return CommuterFit(levelled(regions, behaviour(scores)), dict(zip(names, deviations.tolist())))


def levelled(regions: Sequence[Region], behaviour: Behaviour) -> Behaviour:
    """With the constant at which the counted lots' total is right; for several regions, right on average."""
    for _ in range(12):
        totals = [(lots.demand(behaviour)[~np.isnan(counts)].sum(), np.nansum(counts)) for lots, counts, _ in regions]
        excess = float(np.mean([np.log((modelled + 1e-9) / counted) for modelled, counted in totals]))
        if abs(excess) < 2e-3:
            break
        # A unit of utility divides a small share by e.
        change = excess / behaviour.sensitivity_per_minute / FREEDOM["constant_minutes"].deviation
        behaviour = replace(behaviour, constant_minutes=_moved(behaviour.constant_minutes, "constant_minutes", change))
    return behaviour


def _moved(value: float, name: str, score: float) -> float:
    """The value after so many standard deviations."""
    deviation, relative, lowest, highest = FREEDOM[name]
    return float(np.clip(value * np.exp(score * deviation) if relative else value + score * deviation, lowest, highest))


def _score(value: float, name: str, prior: Behaviour) -> float:
    deviation, relative, *_ = FREEDOM[name]
    return float(np.log(value / getattr(prior, name)) if relative else value - getattr(prior, name)) / deviation


def _scatter(residuals: np.ndarray, slopes: np.ndarray, scatter: float) -> float:
    """The most probable one, given how many of the counts the fit has used up (MacKay's evidence rule)."""
    strengths = np.linalg.eigvalsh(slopes.T @ slopes) / scatter**2
    spare = len(residuals) - (strengths / (1 + strengths)).sum()

    def slope(log_ratio: float) -> float:
        squares = residuals @ residuals / (USUAL_SCATTER * np.exp(log_ratio)) ** 2
        return float(squares - spare - log_ratio / SCATTER_DEVIATION**2)

    least = np.log(CHANCE / USUAL_SCATTER)
    return float(USUAL_SCATTER * np.exp(least if slope(least) <= 0 else brentq(slope, least, 20)))
