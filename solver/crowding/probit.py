"""A bivariate probit whose two equations share their coefficients, fitted by maximum likelihood."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr, owens_t

from ..feedback import Feedback

EXTREME_RHO = 0.95  # beyond this the likelihood hardly changes with rho
_MAX_RHO = 0.995
_CERTAIN = 10.0  # standard deviations; given to an unanswered round, so that it drops out of the likelihood
_FLOOR = 1e-13  # added to each probability, since smaller ones are lost in rounding


@dataclass(frozen=True, eq=False)
class Estimate:
    """A fitted probit. `covariance` is that of the coefficients, or None if the likelihood has no clear maximum."""

    coefficients: np.ndarray
    covariance: np.ndarray | None
    rho: float
    log_likelihood: float


def normal_cdf2(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Return P(X < h and Y < k) for standard normal variables with correlation rho, by Owen's T function."""
    h, k = np.where(h == 0, 1e-12, h), np.where(k == 0, 1e-12, k)
    spread = np.sqrt(1 - rho**2)
    wedges = owens_t(h, (k - rho * h) / (h * spread)) + owens_t(k, (h - rho * k) / (k * spread))
    return np.asarray(np.maximum((ndtr(h) + ndtr(k)) / 2 - wedges - (h * k < 0) / 2, 0))


def fit_probit(design: np.ndarray, yes: np.ndarray, feedback: Feedback) -> Estimate:
    """Fit the model in which rider n says yes in round r if ``design[n, r] @ coefficients + error[n, r] > 0``.

    `design` has shape (riders, 2, coefficients). `yes` has shape (riders, 2), and holds 1, 0, or NaN for no answer.
    """
    answered = ~np.isnan(yes)
    signs = np.where(yes == 0, -1.0, 1.0)
    # Scale the columns, so that one step size suits every coefficient in the optimiser and in the numerical Hessian.
    sizes = np.sqrt((design[answered] ** 2).mean(axis=0))
    signed = np.where(answered[:, :, None], design / sizes * signs[:, :, None], 0)
    agreement = signs.prod(axis=1) * answered.all(axis=1)

    def cost(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        feedback.check()
        value, gradient = _log_likelihood(parameters, signed, answered, agreement)
        return -value / len(yes), -gradient / len(yes)

    limit = np.arctanh(_MAX_RHO)
    bounds = [(None, None)] * len(sizes) + [(-limit, limit)]
    options = {"ftol": 1e-14, "gtol": 1e-8, "maxiter": 1000}
    result = minimize(cost, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds, options=options)

    # If rho is near its limit, or there are no second answers, the covariance treats rho as fixed.
    free = len(sizes) + bool(agreement.any() and abs(np.tanh(result.x[-1])) < EXTREME_RHO)
    steps = 1e-5 * np.eye(len(bounds))[:free]
    hessian = np.array([(cost(result.x + step)[1] - cost(result.x - step)[1])[:free] / 2e-5 for step in steps])
    hessian = (hessian + hessian.T) / 2
    covariance = None
    if np.linalg.eigvalsh(hessian).min() > 1e-9 and np.abs(result.jac[:free]).max() < 1e-3:
        covariance = np.linalg.inv(hessian * len(yes))[: len(sizes), : len(sizes)] / np.outer(sizes, sizes)
    rho = float(np.tanh(result.x[-1])) if agreement.any() else np.nan
    return Estimate(result.x[:-1] / sizes, covariance, rho, float(-result.fun * len(yes)))


def _log_likelihood(
    parameters: np.ndarray, signed: np.ndarray, answered: np.ndarray, agreement: np.ndarray
) -> tuple[float, np.ndarray]:
    """Return the log-likelihood and its gradient. `parameters` holds the coefficients, followed by artanh(rho)."""
    rho = np.tanh(parameters[-1])
    h, k = np.where(answered, signed @ parameters[:-1], _CERTAIN).T
    r = agreement * rho
    spread = np.sqrt(1 - r**2)
    probability = normal_cdf2(h, k, r) + _FLOOR
    by_h = _density(h) * ndtr((k - r * h) / spread) / probability
    by_k = _density(k) * ndtr((h - r * k) / spread) / probability
    by_r = _density(h) * _density((k - r * h) / spread) / spread / probability
    gradient = np.append(by_h @ signed[:, 0] + by_k @ signed[:, 1], by_r @ agreement * (1 - rho**2))
    return float(np.log(probability).sum()), gradient


def _density(z: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))
