"""The capture curve: users as a function of the weight that further sites add to each pair."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..products import weighted_sums
from .pairs import BLOCK

# Added to every sum of weights, so that none is 0. It is far below the least weight that a matrix holds.
TINY = 1e-290


class CaptureCurve:
    """The users of a group of sites whose weights sum to `base`, as more weight joins the group.

    `outside` is the weight of open sites outside the group: they take drivers, but their users are not counted.
    For each pair the curve rises and is concave, and every bound in the search rests on that.
    """

    def __init__(self, trips: np.ndarray, nesting: float, base: np.ndarray, outside: np.ndarray | float = 0.0) -> None:
        self.trips, self.nesting, self.base = trips, nesting, base
        self.outside = outside + TINY

    @cached_property
    def users(self) -> float:
        return float(weighted_sums(self.share(0.0), self.trips))

    def take(self, pairs: np.ndarray | slice) -> CaptureCurve:
        """The curve of some of the pairs, which may repeat."""
        outside = self.outside[pairs] if isinstance(self.outside, np.ndarray) else 0.0
        return CaptureCurve(self.trips[pairs], self.nesting, self.base[pairs], outside)

    def share(self, added: np.ndarray | float) -> np.ndarray:
        """The group's share of each pair's trips, after this weight is added."""
        own = self.base + added
        if self.nesting == 1:
            denominator = own + (1 + self.outside)
            return np.divide(own, denominator, out=denominator)
        return np.asarray(own / self._denominator(own + self.outside))

    def slope(self, added: np.ndarray) -> np.ndarray:
        """The derivative of `share`."""
        own = self.base + added
        total = own + self.outside
        if self.nesting == 1:
            return np.asarray((1 + self.outside) / (1 + total) / (1 + total))
        driving = total ** (1 - self.nesting)
        denominator = total + driving
        return np.asarray(
            (self.outside + driving * (1 - (1 - self.nesting) * (own / total))) / denominator / denominator
        )

    def gains(self, weights: np.ndarray) -> np.ndarray:
        """The users that each row of weights would add on its own."""
        if self.nesting != 1:
            return np.asarray(
                np.concatenate([weighted_sums(self.share(rows), self.trips) for rows in in_blocks(weights)])
                - self.users
            )
        denominator = 1 + self.outside + self.base
        within_reach = self.trips * ((1 + self.outside) / denominator)
        return np.concatenate([(rows / (rows + denominator)) @ within_reach for rows in in_blocks(weights)])

    def share_per_weight(self, added: np.ndarray | float) -> np.ndarray:
        """The factor that turns an open site's weight into its share of a pair's trips."""
        return 1 / self._denominator(added + (self.base + self.outside))

    def attraction(self, members: np.ndarray) -> np.ndarray:
        """The users of open sites with these weights."""
        return np.asarray(members @ (self.trips * self.share_per_weight(0.0)))

    def _denominator(self, total: np.ndarray) -> np.ndarray:
        """The denominator of a site's share: the weight of all open sites, and that of driving."""
        return total + (1 if self.nesting == 1 else total ** (1 - self.nesting))


def in_blocks(weights: np.ndarray) -> list[np.ndarray]:
    """Split a matrix into a few rows at a time, so that what is computed from them stays in the cache."""
    if weights.size <= BLOCK:
        return [weights]
    height = max(BLOCK // 2 // weights.shape[1], 1)
    return [weights[start : start + height] for start in range(0, len(weights), height)]
