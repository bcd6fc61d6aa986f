"""Estimate the multiplier at each crowding level from a survey, and fit a straight line through the multipliers."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr, trn
from .identification import check_design, check_levels
from .probit import EXTREME_RHO, fit_probit
from .survey import BASE_DENSITY, Survey, check_density, describe_levels, read_survey

_Z95 = float(ndtri(0.975))
_FEW_RIDERS = 30


@dataclass(frozen=True, eq=False)
class Fit:
    """The crowding multipliers estimated from a survey.

    A multiplier is the number of minutes at the base level that one minute at a given level is worth. All intervals
    are 95 % confidence intervals, by the delta method.

    Attributes
    ----------
    levels : numpy.ndarray, shape (levels,)
        The crowding levels in ascending order, in passengers/m².
    multipliers : numpy.ndarray, shape (levels,)
        The multiplier at each level.
    covariance : numpy.ndarray, shape (levels, levels)
        The covariance of the multipliers.
    disutilities : numpy.ndarray, shape (levels,)
        The disutility of a minute at each level: the model's betas.
    riders : numpy.ndarray, shape (levels,)
        The number of riders who had each level as their own or as the offer.
    rho : float
        The correlation between the errors of a rider's two answers. NaN if nobody gave a second answer.
    answers : int
        The number of rows used. Each row is one rider.
    log_likelihood : float
        The log-likelihood at the estimate.
    """

    levels: np.ndarray
    multipliers: np.ndarray
    covariance: np.ndarray
    disutilities: np.ndarray
    riders: np.ndarray
    rho: float
    answers: int
    log_likelihood: float

    @property
    def intervals(self) -> np.ndarray:
        """The lower and upper bound of each multiplier, with shape (levels, 2). Both are 1 at the base level."""
        return np.asarray(self.multipliers[:, None] + _Z95 * np.sqrt(np.diag(self.covariance))[:, None] * [-1, 1])

    @property
    def intercept(self) -> float:
        """The value of the fitted line in an empty train."""
        return float(self._line()[0] @ self.multipliers)

    @property
    def slope(self) -> float:
        """The rise of the fitted line for each additional passenger/m²."""
        return float(self._line()[1] @ self.multipliers)

    def penalty(self, density: float) -> float:
        """Return the multiplier on the fitted line at a density in passengers/m²."""
        check_density(density)
        return self.intercept + self.slope * density

    def penalty_interval(self, density: float) -> tuple[float, float]:
        """Return the lower and upper bound of `penalty` at a density in passengers/m²."""
        weights = np.array([1, density]) @ self._line()
        margin = _Z95 * float(np.sqrt(max(weights @ self.covariance @ weights, 0)))
        return self.penalty(density) - margin, self.penalty(density) + margin

    def table(self) -> pd.DataFrame:
        """Return the output table, which has a row for each level."""
        low, high = self.intervals.T
        line = self.intercept + self.slope * self.levels
        columns = {"density": self.levels, "multiplier": self.multipliers, "low": low, "high": high}
        return pd.DataFrame({**columns, "line": line, "riders": self.riders})

    def _line(self) -> np.ndarray:
        """Return the matrix that turns the multipliers into their least-squares intercept and slope."""
        return np.linalg.pinv(np.column_stack([np.ones(len(self.levels)), self.levels]))


def fit_survey(layer: Layer, feedback: Feedback, *, fields: Mapping[str, Hashable | None] | None = None) -> Fit:
    """Estimate the crowding multipliers from a double-bounded stated-preference survey.

    A rider with t minutes at level j accepts level k for b more minutes if beta_j t - beta_k (t + b) + error > 0.

    Parameters
    ----------
    layer : Layer
        The survey, with a row for each rider. Ride times and bids are in minutes, and levels in passengers/m².
    feedback : Feedback
        Receives progress, the fitted line and warnings.
    fields : mapping, optional
        The user's field name for any of SURVEY_COLUMNS. The other fields are found by their usual names.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        If the table cannot be read, or the answers do not identify the model.
    """
    survey = read_survey(layer, fields or {}, feedback)
    levels = np.union1d(survey.density, survey.offered)
    check_levels(layer, survey, levels)
    design = _design(survey, levels)
    check_design(layer, design, survey.yes, levels)
    feedback.progress(0.3)
    estimate = fit_probit(design, survey.yes, feedback)
    if estimate.covariance is None:
        raise InputError(
            tr(
                "{layer}: the answers are too few or too similar to estimate the model. Collect more answers.",
                layer=layer.name,
            )
        )

    beta, base = estimate.coefficients, int(np.searchsorted(levels, BASE_DENSITY))
    _check_base(layer, beta[base], float(np.sqrt(estimate.covariance[base, base])))
    multipliers = beta / beta[base]
    jacobian = np.eye(len(levels))
    jacobian[:, base] -= multipliers
    jacobian /= beta[base]
    riders = ((survey.density[:, None] == levels) | (survey.offered[:, None] == levels)).sum(axis=0)
    covariance = jacobian @ estimate.covariance @ jacobian.T
    fit = Fit(levels, multipliers, covariance, beta, riders, estimate.rho, len(survey.yes), estimate.log_likelihood)
    _report(layer, fit, feedback)
    feedback.progress(1)
    return fit


def _design(survey: Survey, levels: np.ndarray) -> np.ndarray:
    """Return the minutes that a yes removes from each level, with shape (riders, rounds, levels)."""
    now = (survey.density[:, None] == levels) * survey.minutes[:, None]
    longer = survey.minutes[:, None] + survey.bids
    return np.asarray(now[:, None, :] - (survey.offered[:, None] == levels)[:, None, :] * longer[:, :, None])


def _check_base(layer: Layer, beta: float, error: float) -> None:
    """Check that the base level's beta is clearly positive. Otherwise the multipliers' intervals are unbounded."""
    if beta < -_Z95 * error:
        raise InputError(
            tr(
                "{layer}: riders say yes more often when the bid is longer. Check that 1 means yes in 'yes1' and "
                "'yes2', and that the bids are extra minutes.",
                layer=layer.name,
            )
        )
    if beta <= _Z95 * error:
        raise InputError(
            tr(
                "{layer}: the answers do not clearly depend on the bid, so the value of a minute at the base level "
                "cannot be estimated. Collect more answers, or use a wider range of bids.",
                layer=layer.name,
            )
        )


def _report(layer: Layer, fit: Fit, feedback: Feedback) -> None:
    """Log the fitted line, and warn of anything that makes it unreliable."""
    feedback.info(
        trn(
            "{layer}: from the answers of {count:,} rider, the multiplier is {intercept:.3f} {slope:+.3f} x density "
            "(log-likelihood {log_likelihood:,.1f}).",
            "{layer}: from the answers of {count:,} riders, the multiplier is {intercept:.3f} {slope:+.3f} x density "
            "(log-likelihood {log_likelihood:,.1f}).",
            fit.answers,
            layer=layer.name,
            intercept=fit.intercept,
            slope=fit.slope,
            log_likelihood=fit.log_likelihood,
        )
    )
    if np.array_equal(fit.levels, np.arange(1, 8)):
        feedback.warn(
            tr(
                "{layer}: the crowding levels 1 to 7 look like the numbers of picture cards, but were read as "
                "passengers/m². If they are card numbers, replace each with the density that its card shows.",
                layer=layer.name,
            )
        )
    rare = fit.levels[fit.riders < _FEW_RIDERS]
    if len(rare):
        feedback.warn(
            trn(
                "{layer}: fewer than {riders} riders were asked about the level {levels}. Its multiplier is uncertain, "
                "but affects the fitted line as much as any other. Consider merging it with a neighbouring level.",
                "{layer}: fewer than {riders} riders were asked about each of the levels {levels}. Their multipliers "
                "are uncertain, but affect the fitted line as much as any other. Consider merging each with a "
                "neighbouring level.",
                len(rare),
                layer=layer.name,
                riders=_FEW_RIDERS,
                levels=describe_levels(rare),
            )
        )
    if abs(fit.rho) >= EXTREME_RHO:
        feedback.warn(
            tr(
                "{layer}: the correlation between a rider's two answers (rho) is {rho:.3f}, which is near its limit. "
                "The confidence intervals treat it as fixed at that value.",
                layer=layer.name,
                rho=fit.rho,
            )
        )
    if fit.slope <= 0:
        feedback.warn(
            tr(
                "{layer}: the multiplier does not rise with crowding. Check the fields 'density' and 'offered'.",
                layer=layer.name,
            )
        )
