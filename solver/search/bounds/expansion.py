"""The most that projects can add to a state: Z(after) - Z(before) <= sum_k min(x_k, gain_k).

A project adds x_k stalls. No shadow price rises when stalls are added. So the full lots F keep at least their weight
R_n, and at that weight draw no more than their stalls. All other users are at most

    G(w) = sum_n h_n f(N_n + w_n + R_n) (N_n + w_n) / (N_n + w_n + R_n)

where N_n is the weight of the lots with room, and w_n what the projects add: all of a new site's weight, and the
part that a full lot loses to its shadow price. G is concave, so gain_k = G(w_k) - G(0) holds whatever else is built.
A project that is bounded by its stalls x_k can be left out of w, because that never lowers another lot's users.
"""

from __future__ import annotations

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.equilibrium import State
from ...choice.loading import loads_of
from ...choice.pairs import Pairs
from ...choice.weights import MAX_EXPONENT, MIN_NESTING, WeightMatrix
from ...feedback import Feedback
from ...threads import in_threads
from ..options import Options
from .all_pairs import NearBlock, near_blocks
from .selection import select


def most_added(options: Options, steps: np.ndarray, gains: np.ndarray) -> float:
    """The most that further projects add to a programme, if none adds more than its stalls or its site's `gains`."""
    room = options.room(steps)
    sites = np.flatnonzero(room)
    sizes = options.sizes(sites, room[sites], gains[sites])
    values = np.minimum(sizes * options.step[sites, None], gains[sites, None])
    costs, is_new = options.further_costs(steps, sites, sizes), steps[sites] == 0
    return select(options, sites, values, options.projects_left(steps), options.money_left(steps), costs, is_new).total


def most_gains(pairs: Pairs, state: State, sites: np.ndarray, alone: np.ndarray, feedback: Feedback) -> np.ndarray:
    """The most that each of these sites can add to the state, and 0 for every other site.

    It is the smaller of gain_k and `alone`. Where the weights would overflow, `alone` is used.
    """
    nesting, prices, is_open = pairs.logit.nesting, state.shadow_price, state.stalls > 0
    denied, gains = np.where(is_open, -np.expm1(-prices / nesting), 1.0), np.zeros(len(alone))
    sites = sites[denied[sites] > 0]
    gains[sites], denied = alone[sites], denied[sites]
    if not len(pairs) or not len(sites) or nesting < MIN_NESTING:
        return gains
    exponents = []
    for lots in (np.flatnonzero(is_open & (prices == 0)), np.flatnonzero(prices)):
        inclusive = loads_of(pairs.through(lots), prices[lots], feedback).inclusive if len(lots) else -np.inf
        exponents.append(np.broadcast_to(inclusive / nesting, len(pairs)))
    if max(part.max() for part in exponents) > MAX_EXPONENT / 2:
        return gains
    curve = CaptureCurve(pairs.trips, nesting, np.exp(exponents[0]), np.exp(exponents[1]))

    def block_gains(block: NearBlock) -> np.ndarray:
        near, found = block.is_near, block.plain * denied
        if near.any():
            matrix = WeightMatrix(pairs.take(block.rows).compact(), sites[near], Feedback())
            exact = curve.take(block.rows).gains(matrix.all * denied[near, None])
            found[near] = exact if matrix.is_exact else np.inf
        return np.asarray(found)

    found = sum(in_threads(block_gains, near_blocks(pairs, curve, sites, np.zeros(len(pairs))), feedback))
    gains[sites] = np.minimum(np.maximum(found, 0) * (1 + 1e-9) + 1e-9 * curve.users, alone[sites])
    return gains
