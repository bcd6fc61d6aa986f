"""The fit of THETA and PR_CONSTANT alone: a censored (Tobit) regression of the counts on the model's demand.

The counts are taken on a square-root scale, on which the residuals of large and small lots have about the same
standard deviation, called the scatter. The search runs on ln THETA and on THETA x PR_CONSTANT.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import log_ndtr, stdtrit

from ..choice.equilibrium import equilibrium
from ..choice.logit import Logit
from ..costs.generalised import TravelCosts
from ..decision.model import NOBODY, problem_of
from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr
from .counts import Counts

PER_MINUTE = (0.001, 5.0)  # the range searched, of THETA x VALUE_OF_TIME / 60
MOST_UTILITY = 40.0  # of the constant, beyond what would cancel the largest saving
CHANCE = 0.5  # the scatter, on this scale, of a count that varies by chance alone
ROUNDS = 6  # of fitting the two parameters and the scatter by turns
USUAL_TRIALS = 50


class LotDemand:
    """The cars that would come to each open lot if it had room for them, at any THETA and PR_CONSTANT."""

    def __init__(self, costs: TravelCosts, logit: Logit, counts: Counts, fill: bool, feedback: Feedback) -> None:
        # With next to no sensitivity, every trip that may switch is kept.
        indifferent = replace(logit, theta=1e-9, pr_constant=0)
        legs = costs.access[:, counts.sites], costs.ride[counts.sites]
        problem = problem_of(costs.trips, costs.break_even, *legs, indifferent, feedback)
        self.start, self.minute = logit, costs.prices.minute
        self.possible = problem.alone > NOBODY
        self._pairs = pairs = problem.pairs
        self.largest_saving = pairs.with_logit(replace(indifferent, theta=1)).utility_range
        self._stalls = np.maximum(counts.capacity, 1.0) if fill else np.full(len(counts.sites), np.inf)

    def __call__(self, theta: float, pr_constant: float, feedback: Feedback) -> np.ndarray:
        pairs = self._pairs.with_logit(replace(self._pairs.logit, theta=theta, pr_constant=pr_constant))
        state = equilibrium(pairs, self._stalls, feedback)
        # Under fill, a shadow price holds a lot to its stalls. Undoing it adds roughly what the lot turns away.
        return np.asarray(state.attraction * np.exp(np.minimum(state.shadow_price, 5)))


@dataclass(frozen=True, eq=False)
class CustomFit:
    """The fitted THETA and PR_CONSTANT, with their intervals and each lot's modelled demand."""

    counts: Counts
    demand: np.ndarray
    theta: float
    pr_constant: float
    theta_interval: tuple[float, float]  # 95 %
    constant_interval: tuple[float, float]
    correlation: float  # of the two estimates
    at_edge: bool  # of the range searched

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.nanmean(self.counts.errors(self.demand) ** 2)))

    @property
    def caveats(self) -> list[Message]:
        """Reasons not to trust the fit."""
        counts, (low, high) = self.counts, self.theta_interval
        free = counts.known & ~counts.full
        found = []
        if free.sum() < 3 or high > 4 * low or abs(self.correlation) > 0.995:
            found.append(
                tr(
                    "The counts cannot tell {THETA} and {PR_CONSTANT} apart: the first may be anything from {low:.2g} "
                    "to {high:.2g}, and the second changes with it. Use the two values only together. To narrow them "
                    "down, add counts from other kinds of lot, and from lots with empty stalls.",
                    low=low,
                    high=high,
                )
            )
        if self.at_edge:
            found.append(
                tr("The fit ran to the edge of the range searched. Check the trips, the prices and {CHEAPER_ONLY}.")
            )
        if free.sum() >= 3 and np.mean(counts.errors(self.demand)[free] ** 2) > np.var(counts.cars[free]) > 0:
            found.append(
                tr(
                    "For the lots with empty stalls, the model's error is larger than that of using the mean count "
                    "for every lot. Do not rely on the forecast for any one site."
                )
            )
        return found


def fit_custom(model: LotDemand, counts: Counts, feedback: Feedback) -> CustomFit:
    """Fit THETA and PR_CONSTANT by maximum likelihood. InputError is raised if every counted lot is full."""
    if counts.full[counts.known].all():
        raise InputError(
            tr(
                "Every counted lot is full, so the counts show only that demand is at least this high. Add lots with "
                "empty stalls, or raise {FULL_AT}."
            )
        )
    minute = model.minute or 1.0
    most = MOST_UTILITY + PER_MINUTE[1] / minute * model.largest_saving
    lowest, highest = np.array([np.log(np.divide(PER_MINUTE, minute)), [-MOST_UTILITY, most]]).T
    known = counts.known
    full = counts.full[known]

    @cache
    def demand(log_theta: float, constant: float) -> np.ndarray:
        feedback.progress(1 - np.exp(-2 * demand.cache_info().currsize / USUAL_TRIALS))
        return model(np.exp(log_theta), constant / np.exp(log_theta), feedback)

    def shortfall(point: np.ndarray) -> np.ndarray:
        return np.asarray(np.sqrt(counts.cars[known] + 3 / 8) - np.sqrt(demand(*point)[known] + 3 / 8))

    def residuals(point: np.ndarray, scatter: float) -> np.ndarray:
        return _deviance(shortfall(point), full, scatter)

    def misfit(point: np.ndarray) -> float:
        return _best_scatter(shortfall(point), full)[1]

    def refine(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        for _ in range(ROUNDS):
            scatter = _best_scatter(shortfall(point), full)[0]
            fit = least_squares(
                residuals, point, bounds=(lowest, highest), args=(scatter,), xtol=1e-4, ftol=1e-4, max_nfev=25
            )
            gain, point = misfit(point) - misfit(fit.x), fit.x
            if gain < 0.01:  # of log-likelihood
                break
        return point, fit.jac * scatter

    def levelled(theta: float, constant: float) -> np.ndarray:
        """A start whose total is about right: a unit of utility divides a small share by e."""
        point = np.clip([np.log(theta), constant], lowest + 1e-6, highest - 1e-6)
        for _ in range(6):
            excess = np.log((demand(*point)[known].sum() + 1e-9) / counts.cars[known].sum())
            if abs(excess) < 0.3:
                break
            point = np.clip(point + np.array([0, 1.3 * excess]), lowest + 1e-6, highest - 1e-6)
        return point

    starts = [levelled(sharpness / minute, 1) for sharpness in (0.02, 0.1, 0.5)]
    starts.append(levelled(model.start.theta, model.start.theta * model.start.pr_constant))
    point, jacobian = refine(min(starts, key=misfit))

    spare = int((~full).sum()) - 2
    scatter = max(_best_scatter(shortfall(point), full)[0] * np.sqrt((spare + 2) / max(spare, 1)), CHANCE)
    covariance = scatter**2 * np.linalg.inv(jacobian.T @ jacobian + 1e-9 * np.eye(2))
    theta = float(np.exp(point[0]))
    constant = float(point[1] / theta)
    to_constant = np.array([[1, 0], [-constant, 1 / theta]])
    covariance = to_constant @ covariance @ to_constant.T
    errors = np.sqrt(np.diag(covariance))
    margin = stdtrit(max(spare, 1), 0.975) * errors
    low, high = np.exp(np.clip(point[0] + np.array([-1, 1]) * margin[0], lowest[0], highest[0]))
    return CustomFit(
        counts,
        demand(*point),
        theta,
        constant,
        (float(low), float(high)),
        (float(constant - margin[1]), float(constant + margin[1])),
        float(covariance[0, 1] / errors.prod()),
        bool((np.minimum(point - lowest, highest - point) < 0.02).any()),
    )


def _deviance(shortfall: np.ndarray, full: np.ndarray, scatter: float) -> np.ndarray:
    """Residuals whose squares sum to twice the negative log-likelihood, less the part that only the scatter moves."""
    return np.where(full, np.sqrt(-2 * log_ndtr(-shortfall / scatter)), shortfall / scatter)


def _best_scatter(shortfall: np.ndarray, full: np.ndarray) -> tuple[float, float]:
    """Return the most likely scatter, and the negative log-likelihood with it."""

    def misfit(log_scatter: float) -> float:
        return float((~full).sum() * log_scatter + (_deviance(shortfall, full, np.exp(log_scatter)) ** 2).sum() / 2)

    best = minimize_scalar(misfit, bounds=(np.log(0.01), np.log(1000)), method="bounded")
    return float(np.exp(best.x)), float(best.fun)
