"""The most that projects can add to a system in equilibrium: Z(after) - Z(before) <= sum_k min(x_k, gain_k).

A project adds x_k stalls. No shadow price rises when stalls are added. So the full lots F keep at least their weight
R_n, and at that weight draw no more than their stalls. All other users are at most

    G(w) = sum_n h_n f(N_n + w_n + R_n) (N_n + w_n) / (N_n + w_n + R_n)

where N_n is the weight of the lots with room, and w_n what the projects add: all of a new site's, and the part that a
full lot is denied. G is concave, so gain_k = G(w_k) - G(0) holds whatever else is built. A project that counts by its
stalls is left out of w, which lowers no other lot's users.
"""

from __future__ import annotations

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.factored import loads_of
from ...choice.pairs import Pairs
from ...choice.weights import MAX_EXPONENT, MIN_NESTING, WeightMatrix
from ...feedback import Feedback
from .all_pairs import near_blocks


def most_gains(
    pairs: Pairs, stalls: np.ndarray, shadow_price: np.ndarray, sites: np.ndarray, feedback: Feedback
) -> np.ndarray:
    """gain_k for these sites; inf where weights are too large to tell. The other arrays are for all sites."""
    nesting, is_open = pairs.logit.nesting, stalls > 0
    denied = np.where(is_open, -np.expm1(-shadow_price / nesting), 1.0)[sites]
    gains = np.where(denied > 0, np.inf, 0.0)
    if not len(pairs):
        return np.zeros(len(sites))
    sums = []
    for lots in (np.flatnonzero(is_open & (shadow_price == 0)), np.flatnonzero(shadow_price)):
        inclusive = loads_of(pairs.through(lots), shadow_price[lots], feedback).inclusive if len(lots) else -np.inf
        sums.append(np.broadcast_to(inclusive / nesting, len(pairs)))
    if nesting < MIN_NESTING or not denied.any() or max(part.max() for part in sums) > MAX_EXPONENT / 2:
        return gains
    curve = CaptureCurve(pairs.trips, nesting, np.exp(sums[0]), np.exp(sums[1]))
    open_to_gain, found = sites[denied > 0], np.zeros(np.count_nonzero(denied))
    denied = denied[denied > 0]
    for rows, block, near, plain in near_blocks(pairs, curve, open_to_gain, np.zeros(len(pairs)), feedback):
        matrix = WeightMatrix(block, open_to_gain[near], feedback)
        if not matrix.faithful:
            return gains
        found += np.where(near, 0.0, plain * denied)
        if near.any():
            found[near] += curve.take(rows).gains(matrix.weights(open_to_gain[near]) * denied[near, None])
    gains[gains > 0] = np.maximum(found, 0) * (1 + 1e-9) + 1e-9 * curve.users
    return gains
