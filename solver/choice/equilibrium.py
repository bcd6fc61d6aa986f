"""The equilibrium in which lots fill up: logit parking choice with explicit capacities (Spiess 1996).

Each lot k has c_k stalls and a shadow price p_k >= 0, in utility. It draws D_k(p) <= c_k cars, and its price
is 0 unless it is full.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..feedback import Feedback
from ..messages import tr
from .balancing import balance
from .loading import loading_of
from .pairs import Pairs

EXACT = 1e-10  # the residual for results and proofs
ROUGH = 1e-4  # the residual that is enough to compare plans, and is reached in half the time
NOT_CONVERGED = 1e-3  # a larger residual could show in the results


@dataclass(frozen=True, eq=False)
class State:
    """The use of every site in an equilibrium. The arrays have one value for each site of the problem.

    Attributes
    ----------
    stalls : ndarray
        0 for a closed site, and inf for a lot without a limit.
    attraction : ndarray
        The cars that park at each site.
    shadow_price : ndarray
        The utility that a lot loses by being full; 0 for any other site.
    residual : float
        The largest relative difference between a full lot's demand and its stalls.
    """

    stalls: np.ndarray
    attraction: np.ndarray
    shadow_price: np.ndarray
    residual: float = 0.0

    @cached_property
    def users(self) -> float:
        """The cars at all sites together."""
        return float(self.attraction.sum())

    @property
    def sites(self) -> np.ndarray:
        """The open sites."""
        return np.flatnonzero(self.stalls)

    def warn_unless_converged(self, feedback: Feedback) -> None:
        """Tell the user if the state is too far from an equilibrium to be relied on."""
        if not self.residual <= NOT_CONVERGED:
            feedback.warn(
                tr(
                    "The calculation of how the lots fill up did not converge: the demand at one lot differs from its "
                    "stalls by {error:.2g} %. Treat the use of the full lots as approximate. A lower {THETA} or a "
                    "higher {NESTING} may help.",
                    error=100 * np.expm1(self.residual),
                )
            )


def equilibrium(
    pairs: Pairs, stalls: np.ndarray, feedback: Feedback, near: State | None = None, precision: float = EXACT
) -> State:
    """Share the drivers among the open sites, so that no lot draws more cars than it has stalls.

    Parameters
    ----------
    pairs : Pairs
        The trips and their costs, with K sites.
    stalls : ndarray, shape (K,)
        0 for a closed site, and inf for a lot without a limit.
    feedback : Feedback
        It is checked for Cancel.
    near : State, optional
        A similar state, whose shadow prices are the starting point. It only saves time.
    precision : float
        The residual at which to stop.

    Returns
    -------
    State
        Its residual is above `precision` if the method did not converge.
    """
    sites, attraction, prices = np.flatnonzero(stalls), np.zeros(len(stalls)), np.zeros(len(stalls))
    if not len(sites) or not len(pairs):
        return State(stalls, attraction, prices)
    loading = loading_of(pairs.through(sites), feedback, repeated=bool(stalls[sites].min() < np.inf))
    room = np.minimum(stalls[sites], 2 * loading.trips)
    if near is not None and near.shadow_price[sites].any():
        start = near.shadow_price[sites]
    else:
        attraction[sites] = loading.attraction(prices[sites])
        if (attraction <= stalls).all():
            return State(stalls, attraction, prices)
        # A shadow price t divides a site's attraction by at most exp(t / nesting), so this start is never too high.
        start = pairs.logit.nesting * np.log(np.maximum(attraction[sites] / room, 1.0))
    prices[sites], drawn, residual = balance(loading, room, start, 0.0, np.inf, precision)
    attraction[sites] = np.where(prices[sites] > 0, room, np.minimum(drawn, room))
    return State(stalls, attraction, prices, residual)
