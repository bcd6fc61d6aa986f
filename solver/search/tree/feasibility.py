"""Feasibility cuts under reject: the sites that cannot be part of a plan in which every lot fits.

With the sites A open, and S to be taken from the candidates C, a lot draws at least

    D_k(A + S) >= D_k(A) - sum_{l in S} (D_k(A) - D_k(A + l))        D_k(A + S) >= D_k(A + C)

Where either passes c_k, no such plan is feasible.
"""

from __future__ import annotations

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.weights import WeightMatrix
from ...products import product
from ..options import Options
from ..rules import SUM_NOISE


def feasibility_cut(matrix: WeightMatrix, options: Options, chosen: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """The candidates with which every lot could still be within its stalls once the plan is complete."""
    count, sites = options.count - len(chosen), options.opened(chosen)
    members, weights, curve = matrix.weights(sites), matrix.weights(candidates), matrix.curve(sites)
    stalls = options.capacity * (1 + 2 * SUM_NOISE)
    attraction = curve.attraction(members)
    over = attraction > stalls[sites]
    members, attraction, limit = members[over], attraction[over, None], stalls[sites[over], None]
    per_weight = curve.share_per_weight(weights)
    loads = product(members * curve.trips, per_weight.T)
    # Several new sites relieve a lot by no more than the sum of what each would alone.
    by_the_rest = np.sort(attraction - loads, axis=1)[:, len(candidates) - count + 1 :].sum(axis=1, keepdims=True)
    able = (loads - by_the_rest <= limit + SUM_NOISE * attraction).all(axis=0)
    if count == 1:
        return np.asarray(candidates[able & ((weights * per_weight) @ curve.trips <= stalls[candidates])])
    # Nor can a lot draw fewer than it does with every candidate open.
    crowded = CaptureCurve(curve.trips, matrix.nesting, curve.base + weights[able].sum(axis=0))
    if (crowded.attraction(members) > limit[:, 0]).any():
        return candidates[:0]
    return np.asarray(candidates[able & (crowded.attraction(weights) <= stalls[candidates])])
