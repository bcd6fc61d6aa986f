"""The capacity bound: the full lots F of a partial plan contribute their stalls, and the other lots their users.

    Z(S) <= sum_{k in F} c_k + sum_n h_n f(B_n + R_n) B_n / (B_n + R_n)        for every S that holds the partial plan

B_n is the weight of S - F. R_n = sum_{k in F} m_k b_nk is that of the full lots at their present multipliers, which
more sites never lower.
"""

from __future__ import annotations

import numpy as np

from ...choice.curve import CaptureCurve
from ...choice.weights import WeightMatrix
from ..incumbent import Incumbent
from ..rules import SUM_NOISE


def capacity_bound(matrix: WeightMatrix, judge: Incumbent, chosen: np.ndarray) -> tuple[CaptureCurve, float]:
    """Return the curve of the open lots that have room, and the stalls of those that are full.

    `judge` must work on the matrix's pairs.
    """
    options = judge.options
    sites = options.opened(chosen)
    curve, stalls = matrix.curve(sites), options.capacity[sites]
    if options.capacity_rule is None:
        return curve, 0.0
    weights = matrix.weights(sites)
    full = curve.attraction(weights) > stalls
    if not full.any():
        return curve, 0.0
    factor, slack = np.ones(len(sites)), SUM_NOISE
    if options.capacity_rule == "fill":
        shadow_price = np.where(stalls > 0, judge.state(options.programme(chosen)).shadow_price[sites], np.inf)
        full, factor, slack = shadow_price > 0, np.exp(-shadow_price / matrix.nesting), 0.0
    outside = factor[full] @ weights[full] if matrix.is_exact else 0.0
    curve = CaptureCurve(curve.trips, matrix.nesting, weights[~full].sum(axis=0), outside)
    return curve, float(stalls[full].sum()) * (1 + slack)
