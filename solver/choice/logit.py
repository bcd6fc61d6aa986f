"""The nested logit formula, for utilities of any size.

With u_k the utility of site k, that of driving as 0, and the nesting parameter mu:

    inclusive utility   I = mu ln(sum_k exp(u_k / mu))
    share of site k     expit(I) exp((u_k - I) / mu)
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

LEAST_EXPONENT = -700.0  # a smaller weight would underflow, and counts as 0


@dataclass(frozen=True)
class Logit:
    """The parameters of the drivers' choice.

    Attributes
    ----------
    theta : float
        The utility of one unit of money.
    cheaper_only : bool
        Whether a site is an option only for the trips for which it costs less than driving.
    nesting : float
        The nesting parameter of the sites, above 0 and at most 1.
    pr_constant : float
        The reluctance to park and ride, in money.
    """

    theta: float
    cheaper_only: bool
    nesting: float
    pr_constant: float

    def utility(self, saving: np.ndarray) -> np.ndarray:
        """The utility of park-and-ride that costs `saving` less than driving."""
        return self.theta * (saving - self.pr_constant)


def relative_weights(
    utilities: np.ndarray, nesting: float, axis: int = 0, least_exponent: float = LEAST_EXPONENT
) -> tuple[np.ndarray, np.ndarray]:
    """Return the best utility along the sites' axis (-inf without an option), and weights that are 1 for the best."""
    best = utilities.max(axis=axis, initial=-np.inf, keepdims=True)
    weights = utilities - np.where(best > -np.inf, best, 0.0)
    weights /= nesting
    counts = weights > least_exponent
    np.exp(np.maximum(weights, least_exponent, out=weights), out=weights)
    return best.squeeze(axis), np.multiply(weights, counts, out=weights)


def inclusive_utility(utilities: np.ndarray, nesting: float) -> np.ndarray:
    """The utility of park-and-ride as a whole, [pairs], from that of each site, [sites, pairs]."""
    best, weights = relative_weights(utilities, nesting)
    return np.asarray(best + nesting * np.log(np.maximum(weights.sum(axis=0), 1.0)))


def site_share(utility: np.ndarray, inclusive: np.ndarray, nesting: float) -> np.ndarray:
    """The share of each pair's trips that goes to one site. Its utility must be finite."""
    return np.asarray(expit(inclusive) * np.exp((utility - inclusive) / nesting))
