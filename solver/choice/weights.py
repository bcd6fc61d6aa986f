"""The weight matrix: b_nk = exp(utility / nesting), laid out for a search that tries many plans."""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from ..threads import in_threads
from .curve import CaptureCurve
from .factored import is_worth_factoring
from .loading import loads_of
from .pairs import BLOCK, Pairs
from .problem import Problem

# A weight is exp(utility / nesting), and must fit a float. So the exponent is clipped, and a smaller nesting is
# raised to this one. Neither lowers a plan's users by more than rounding, so bounds from a matrix stay valid.
MAX_EXPONENT = 600.0
MIN_NESTING = 0.05


class WeightMatrix:
    """The weights of some sites for some pairs.

    `all` holds them, [sites, pairs]. `is_exact` is False if a weight was clipped or the nesting was raised. Only an
    exact matrix gives each site's users; any matrix gives an upper bound on their total.
    """

    def __init__(self, pairs: Pairs, sites: np.ndarray, feedback: Feedback) -> None:
        self.pairs, self.sites = pairs, sites
        self.nesting = max(pairs.logit.nesting, MIN_NESTING)
        self.is_exact = self.nesting == pairs.logit.nesting
        self._row = np.full(pairs.site_count, len(sites))
        self._row[sites] = np.arange(len(sites))
        self.all = np.empty((len(sites), len(pairs)))
        for _ in in_threads(self._fill, pairs.through(sites).blocks()):
            feedback.check()

    def _fill(self, block: tuple[slice, Pairs]) -> None:
        rows, pairs = block
        self.all[:, rows] = pairs.tabulate(self._weigh)

    def _weigh(self, utility: np.ndarray) -> np.ndarray:
        exponent = utility / self.nesting
        if self.pairs.utility_range <= MAX_EXPONENT * self.nesting:
            return np.exp(exponent, out=exponent)
        if exponent.max(initial=0.0) > MAX_EXPONENT:
            self.is_exact = False
            np.minimum(exponent, MAX_EXPONENT, out=exponent)
        counts = exponent > -MAX_EXPONENT
        return np.asarray(
            np.multiply(np.exp(np.maximum(exponent, -MAX_EXPONENT, out=exponent), out=exponent), counts, out=exponent)
        )

    @classmethod
    def within(cls, size: int, problem: Problem, sites: np.ndarray, feedback: Feedback) -> WeightMatrix:
        """A matrix of at most about `size` weights: of all pairs if they fit, else of a sample."""
        return cls(problem.pairs.sample(problem.potential, size // max(len(sites), 1)), sites, feedback)

    def rows(self, sites: np.ndarray) -> np.ndarray:
        """The rows of the matrix that hold these sites."""
        return np.asarray(self._row[sites])

    def weights(self, sites: np.ndarray) -> np.ndarray:
        """The weights of these sites, [sites, pairs]."""
        return self.all.take(self.rows(sites), axis=0)

    def curve(self, sites: np.ndarray) -> CaptureCurve:
        """The capture curve with these sites open."""
        return CaptureCurve(self.pairs.trips, self.nesting, self.weights(sites).sum(axis=0))

    @classmethod
    def curve_of(cls, pairs: Pairs, sites: np.ndarray, feedback: Feedback) -> CaptureCurve:
        """The capture curve with these sites open, without keeping a matrix of all the pairs."""
        opened, nesting = pairs.through(sites), pairs.logit.nesting
        if len(sites) and is_worth_factoring(opened) and nesting >= MIN_NESTING:
            exponent = loads_of(opened, np.zeros(len(sites)), feedback).inclusive / nesting
            if exponent.max() <= MAX_EXPONENT:
                return CaptureCurve(pairs.trips, nesting, np.exp(exponent) * (exponent > -MAX_EXPONENT))
        blocks = opened.blocks(8 * BLOCK)
        base = [cls(block, np.arange(len(sites)), feedback).curve(np.arange(len(sites))).base for _, block in blocks]
        return CaptureCurve(pairs.trips, max(pairs.logit.nesting, MIN_NESTING), np.concatenate(base))
