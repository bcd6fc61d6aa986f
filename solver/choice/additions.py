"""Marginal gains and loads: what would happen if one more site opened, for many candidates at once."""

from __future__ import annotations

import copy

import numpy as np
from scipy import sparse

from ..products import product, weighted_sums
from ..threads import in_threads
from .curve import CaptureCurve, in_blocks
from .pairs import BLOCK
from .weights import WeightMatrix

# With fewer than this share of its weights above 0, a large matrix is quicker to work on in sparse form.
SPARSE_SHARE = 0.15
SPARSE_SIZE = 50_000
# With nesting and over LARGE weights, a pair's gains are recomputed only if the total weight of its open sites has
# changed by more than the share UNCHANGED.
LARGE, UNCHANGED = 500_000, 1e-3


class Additions:
    """The effect of opening one more site of a matrix. `work` is roughly the number of weights that a call visits."""

    def __init__(self, matrix: WeightMatrix) -> None:
        self._matrix = matrix
        self._sparse: sparse.csr_matrix | None = None
        weights = matrix.all
        self.work = weights.size
        self._known: _KnownGains | None = None
        if weights.size > SPARSE_SIZE and np.count_nonzero(weights) < SPARSE_SHARE * weights.size:
            self._sparse = sparse.csr_matrix(weights)
            self._pair = self._sparse.indices.astype(np.intp)
            self.work = 6 * self._sparse.nnz
        elif weights.size > LARGE and matrix.nesting < 1:
            self._known = _KnownGains(weights)

    def gains(self, curve: CaptureCurve, candidates: np.ndarray) -> np.ndarray:
        """The users that each candidate would add to the curve's sites."""
        if self._known is not None:
            return np.asarray(self._known.gains(curve)[self._matrix.rows(candidates)])
        if self._sparse is None:
            return curve.gains(self._matrix.weights(candidates))
        shares = curve.take(self._pair).share(self._sparse.data) - curve.share(0.0)[self._pair]
        return np.asarray((self._holding(shares) @ curve.trips)[self._matrix.rows(candidates)])

    def loads(self, curve: CaptureCurve, members: np.ndarray, candidates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the users of the open sites and of the candidate, if each candidate in turn is added.

        `members` holds the open sites' weights. The results have the shapes [members, candidates] and [candidates].
        """
        demand = members * curve.trips
        if self._sparse is None:
            others, own = [], []
            for weights in in_blocks(self._matrix.weights(candidates)):
                per_weight = curve.share_per_weight(weights)
                others.append(product(demand, per_weight.T))
                own.append((weights * per_weight) @ curve.trips)
            return np.concatenate(others, axis=1), np.concatenate(own)
        before, after = curve.share_per_weight(0.0), curve.take(self._pair).share_per_weight(self._sparse.data)
        diverted = self._holding(before[self._pair] - after) @ demand.T
        rows = self._matrix.rows(candidates)
        return (demand @ before - diverted[rows]).T, (self._holding(after * self._sparse.data) @ curve.trips)[rows]

    def _holding(self, values: np.ndarray) -> sparse.csr_matrix:
        """The matrix with these values in place of its weights."""
        matrix: sparse.csr_matrix = copy.copy(self._sparse)
        matrix.data = values
        return matrix


class _KnownGains:
    """Each pair's gain from each site, kept because most of them do not change from one plan to the next."""

    def __init__(self, weights: np.ndarray) -> None:
        self._weights = np.ascontiguousarray(weights.T)
        self._base, self._gains = np.full(weights.shape[1], -1.0), np.zeros(self._weights.shape)

    def gains(self, curve: CaptureCurve) -> np.ndarray:
        changed = np.flatnonzero(np.abs(curve.base - self._base) > UNCHANGED * curve.base)
        self._base[changed] = curve.base[changed]

        def update(rows: np.ndarray) -> None:
            some = curve.take(rows[:, None])
            self._gains[rows] = some.share(self._weights[rows]) - some.share(0.0)

        list(in_threads(update, np.array_split(changed, len(changed) * self._weights.shape[1] // BLOCK + 1)))
        return weighted_sums(self._gains.T, curve.trips)
