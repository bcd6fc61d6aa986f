"""The fit of all behavioural parameters: least squares on the square roots of the counts, with a Gaussian prior.

On that scale the residuals of large and small lots have about the same standard deviation, called the scatter. A full
lot's count is taken as it is, because treating it as a lower bound forecasts held-out lots worse. The scatter is
estimated too, so that counts which fit closely pull the values further from the prior. Since it is estimated again at
every step, the fit does not use SciPy's `least_squares`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..costs.terms import Prior
from .behaviour import CONSTANT, NESTING, PRIORS, Behaviour
from .lots import Lots

USUAL_SCATTER = 5.5  # of the square root of a count, as in Boston and Puget Sound
SCATTER_DEVIATION = 0.5  # the prior standard deviation of the scatter's logarithm
CHANCE = 0.5  # the scatter of a count that varies by chance alone
ROUNDS = 25
SETTLED = 0.05  # a step that gains less than this, in squared standard deviations, is the last


class Survey(NamedTuple):
    """The share of users who drive no more than so many km to their lot."""

    km: float
    share: float
    deviation: float


class Region(NamedTuple):
    """The evidence from one region."""

    lots: Lots
    counts: np.ndarray  # NaN where unknown, or held out
    survey: Survey | None = None

    def shortfall(self, behaviour: Behaviour) -> np.ndarray:
        """The residual of each counted lot, and that of the survey, scaled as if it were one more lot."""
        known, survey = ~np.isnan(self.counts), self.survey
        lots = np.sqrt(self.counts[known]) - np.sqrt(self.lots.demand(behaviour)[known])
        if survey is None:
            return np.asarray(lots)
        flows = self.lots.flows(behaviour)
        near = flows[self.lots.costs.skims.accesses.km[:, self.lots.sites] <= survey.km].sum() / flows.sum()
        return np.append(lots, (survey.share - near) / survey.deviation * USUAL_SCATTER)


@dataclass(frozen=True, eq=False)
class CommuterFit:
    """The fitted behaviour, and the uncertainty of each of its values."""

    behaviour: Behaviour
    deviations: dict[str, float]  # each value's posterior standard deviation, as a share of its prior one

    def interval(self, prior: Prior) -> tuple[float, float]:
        """The 95 % interval of the value that has this prior."""
        value, deviation = self.behaviour.values[prior.key], self.deviations.get(prior.key, 0)
        return _moved(value, prior, -2 * deviation), _moved(value, prior, 2 * deviation)


def fit_commuters(
    regions: Sequence[Region],
    prior: Behaviour,
    start: Behaviour | None = None,
    held: Sequence[str] = (),
    nesting_deviation: float = NESTING.deviation,
) -> CommuterFit:
    """Find the most probable behaviour by the Gauss-Newton method.

    Parameters
    ----------
    regions : sequence of Region
        The lots and their counts.
    prior : Behaviour
        The means of the priors.
    start : Behaviour, optional
        Where the search starts. By default, the prior with the constant that gives the right total.
    held : sequence of str
        The keys of the values that stay as they are in `start`.
    nesting_deviation : float
        The prior standard deviation of the logarithm of the nesting.

    Returns
    -------
    CommuterFit
    """
    start = start or levelled(regions, prior)
    free_priors = [one for one in PRIORS.values() if one.key not in held]
    names = [one.key for one in free_priors]
    firmness = np.array([NESTING.deviation / nesting_deviation if one is NESTING else 1.0 for one in free_priors]) ** 2
    # The search runs on scores: standard deviations from the prior's mean.
    lowest, highest, scores = np.array(
        [
            [_score(value, one, prior) for value in (one.lowest, one.highest, start.values[one.key])]
            for one in free_priors
        ]
    ).T

    def behaviour(scores: np.ndarray) -> Behaviour:
        return start.with_values(
            {one.key: _moved(prior.values[one.key], one, z) for one, z in zip(free_priors, scores)}
        )

    def shortfall(scores: np.ndarray) -> np.ndarray:
        return np.concatenate([region.shortfall(behaviour(scores)) for region in regions])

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
    """Set the constant so that the counted lots' total is right; for several regions, right on average."""
    for _ in range(12):
        totals = [(lots.demand(behaviour)[~np.isnan(counts)].sum(), np.nansum(counts)) for lots, counts, _ in regions]
        excess = float(np.mean([np.log((modelled + 1e-9) / counted) for modelled, counted in totals]))
        if abs(excess) < 2e-3:
            break
        # A unit of utility divides a small share by e.
        change = excess / behaviour.sensitivity_per_minute / CONSTANT.deviation
        behaviour = behaviour.with_values({CONSTANT.key: _moved(behaviour.constant_minutes, CONSTANT, change)})
    return behaviour


def _moved(value: float, prior: Prior, score: float) -> float:
    """Move a value by this many standard deviations, within its limits."""
    moved = value * np.exp(score * prior.deviation) if prior.is_relative else value + score * prior.deviation
    return float(np.clip(moved, prior.lowest, prior.highest))


def _score(value: float, prior: Prior, means: Behaviour) -> float:
    mean = means.values[prior.key]
    return float(np.log(value / mean) if prior.is_relative else value - mean) / prior.deviation


def _scatter(residuals: np.ndarray, slopes: np.ndarray, scatter: float) -> float:
    """The most probable scatter, given the effective number of fitted parameters (MacKay's evidence rule)."""
    strengths = np.linalg.eigvalsh(slopes.T @ slopes) / scatter**2
    spare = len(residuals) - (strengths / (1 + strengths)).sum()

    def slope(log_ratio: float) -> float:
        squares = residuals @ residuals / (USUAL_SCATTER * np.exp(log_ratio)) ** 2
        return float(squares - spare - log_ratio / SCATTER_DEVIATION**2)

    least = np.log(CHANCE / USUAL_SCATTER)
    return float(USUAL_SCATTER * np.exp(least if slope(least) <= 0 else brentq(slope, least, 20)))
