"""The users of each site if it were the only one open."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import expit

from ..feedback import Feedback
from ..products import product
from ..threads import in_threads
from .factored import is_worth_factoring, leg_weights
from .loading import loads_of
from .pairs import Pairs

# For odds a up to SMALL_ODDS, this polynomial in a gives the share a / (1 + a) to nine digits. Each power of the odds
# is a product of factors, and so takes one matrix product.
SMALL_ODDS = 0.5
_COEFFICIENTS = Chebyshev.interpolate(lambda odds: 1 / (1 + odds), 9, [0, SMALL_ODDS]).convert(kind=Polynomial).coef


def single_site_users(pairs: Pairs, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """Return each pair's approximate users with all sites open, and each site's exact users if it alone is open."""
    if not is_worth_factoring(pairs):
        return _pair_by_pair(pairs, feedback)
    logit, no_prices = pairs.logit, np.zeros(pairs.site_count)
    # Nesting 0.1 gives a close upper bound on the best site's utility. Nesting 0.7 gives each pair's approximate users.
    tight, loose = (
        loads_of(replace(pairs, logit=replace(logit, nesting=mu)), no_prices, feedback) for mu in (0.1, 0.7)
    )
    access, ride = -logit.theta * pairs.access, -logit.theta * pairs.ride
    scale = logit.utility(pairs.drive) + access.max(axis=1)[pairs.origin] + ride.max(axis=1)[pairs.destination]
    small = (tight.inclusive < np.log(SMALL_ODDS)) & (scale < 20)
    alone = _pair_by_pair(pairs.take(np.flatnonzero(~small)), feedback)[1]
    term, odds = np.zeros((2, len(access), len(ride)))
    cells = pairs.origin[small], pairs.destination[small]
    term[cells], odds[cells] = pairs.trips[small], np.exp(scale[small])
    for power, coefficient in enumerate(_COEFFICIENTS, 1):
        feedback.check()
        term *= odds
        by_origin = leg_weights(access, 1 / power)[1] * product(term, leg_weights(ride, 1 / power)[1])
        alone += coefficient * by_origin.sum(axis=0)
    return loose.users, alone


def _pair_by_pair(pairs: Pairs, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    potential = np.zeros(len(pairs))

    def alone(block: tuple[slice, Pairs]) -> np.ndarray:
        rows, some = block
        shares = some.tabulate(expit)
        potential[rows] = some.trips * np.minimum(shares.sum(axis=0), 1.0)
        return np.asarray(np.einsum("kn,n->k", shares, some.trips))

    return potential, sum(in_threads(alone, pairs.blocks(), feedback), np.zeros(pairs.site_count))
