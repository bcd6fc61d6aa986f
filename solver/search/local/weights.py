"""Ranking the next site on a weight matrix. The ranking is exact for that matrix, unless lots fill up."""

from __future__ import annotations

import numpy as np

from ...choice.additions import Additions
from ...choice.curve import CaptureCurve
from ...choice.sampling import Market
from ...choice.weights import WeightMatrix
from ...feedback import Feedback
from ..incumbent import TIE, Incumbent
from ..options import Options
from ..parameters import LocalSearchParameters
from ..work import WorkLimit
from .search import Estimate, LocalSearch

TIE_BREAK = 1e-7  # under fill, the weight of the users without limits


def local_search_on(
    matrix: WeightMatrix,
    options: Options,
    parameters: LocalSearchParameters,
    rng: np.random.Generator,
    feedback: Feedback,
) -> LocalSearch:
    """A local search for P of the matrix's sites, which judges plans on the matrix's pairs."""
    incumbent, work = Incumbent(Market(matrix.pairs), options.among(matrix.sites), feedback), WorkLimit(feedback)
    margin = parameters.estimate_margin if options.capacity_rule == "fill" else -TIE
    return LocalSearch(incumbent, WeightRanking(matrix, incumbent, margin, work), parameters, rng, work)


class WeightRanking:
    """A `Ranking` for sites of one size each."""

    def __init__(self, matrix: WeightMatrix, incumbent: Incumbent, margin: float, work: WorkLimit) -> None:
        self._matrix, self._incumbent, self.margin, self._work = matrix, incumbent, margin, work
        self._additions = Additions(matrix)

    def estimate(self, steps: np.ndarray, sites: np.ndarray, room: np.ndarray, penalty: float) -> Estimate:
        return Estimate(room[:, None], self._merits(steps, sites, penalty)[:, None], 0.0)

    def weakest_first(self, sites: np.ndarray) -> np.ndarray:
        return sites

    def _merits(self, steps: np.ndarray, candidates: np.ndarray, penalty: float) -> np.ndarray:
        options, matrix, additions = self._incumbent.options, self._matrix, self._additions
        self._work.add(additions.work, 1 if options.capacity_rule is None else 2)
        sites = options.opened(steps.nonzero()[0])
        curve = matrix.curve(sites)
        if options.capacity_rule is None:
            return np.asarray(curve.users + additions.gains(curve, candidates))
        members, stalls, own_stalls = matrix.weights(sites), options.capacity[sites, None], options.capacity[candidates]
        if options.capacity_rule == "reject":
            loads, own = additions.loads(curve, members, candidates)
            overflow = np.maximum(loads - stalls, 0).sum(axis=0) + np.maximum(own - own_stalls, 0)
            return np.asarray(loads.sum(axis=0) + own - penalty * overflow)
        state = self._incumbent.state(steps)
        self._work.add(members.size, 12 if state.shadow_price.any() else 3)
        exponent = np.where(state.stalls > 0, np.minimum(state.shadow_price / matrix.nesting, 200), 200)
        factor = np.exp(-exponent[sites, None])
        filled = CaptureCurve(curve.trips, matrix.nesting, factor[:, 0] @ members)
        loads, own = additions.loads(filled, factor * members, candidates)
        # A new lot that overflows takes less from the others, and a full lot wins back what it can.
        admitted, before = np.minimum(own, own_stalls), state.attraction[sites, None]
        loads = np.minimum((before - (before - loads) * admitted / (own + 1e-300)) / factor, stalls)
        return np.asarray(loads.sum(axis=0) + admitted + TIE_BREAK * (curve.users + additions.gains(curve, candidates)))
