"""The pairs of zones whose drivers might park and ride."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

# Costs that differ by less than this are equal: a sum in another order must not make P&R the cheaper way.
COST_NOISE = 1e-9

# Large arrays are made and used in blocks of about this many numbers, which fit the processor's cache.
BLOCK = 100_000


@dataclass(frozen=True)
class Logit:
    """How drivers weigh a saving."""

    theta: float
    cheaper_only: bool
    nesting: float
    pr_constant: float

    def utility(self, saving: np.ndarray) -> np.ndarray:
        """Of P&R, with that of driving as 0."""
        return self.theta * (saving - self.pr_constant)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each pair's trips and costs. A P&R cost is kept as its two legs, so nothing here is pairs x sites.

    The pairs are in order of origin.
    """

    trips: np.ndarray  # [n]
    drive: np.ndarray  # [n]
    origin: np.ndarray  # [n], rows of `access`
    destination: np.ndarray  # [n], rows of `ride`
    access: np.ndarray  # [origins, sites]
    ride: np.ndarray  # [destinations, sites]
    logit: Logit
    utility_range: float  # no option's utility is further from 0

    def __len__(self) -> int:
        return len(self.trips)

    @property
    def site_count(self) -> int:
        return self.access.shape[1]

    def take(self, rows: np.ndarray | slice) -> Pairs:
        """Only these pairs."""
        own = (self.trips[rows], self.drive[rows], self.origin[rows], self.destination[rows])
        return Pairs(*own, self.access, self.ride, self.logit, self.utility_range)

    def with_logit(self, logit: Logit) -> Pairs:
        """The same pairs for drivers who weigh a saving otherwise."""
        return replace(self, logit=logit, utility_range=utility_range(self.drive, self.access, self.ride, logit))

    def with_weights(self, weights: np.ndarray) -> Pairs:
        """Each pair's trips times its weight, without the pairs and the destinations that are left with none."""
        rows = np.flatnonzero(weights)
        some = self.take(rows)
        kept, destination = np.unique(some.destination, return_inverse=True)
        return replace(some, trips=some.trips * weights[rows], destination=destination, ride=self.ride[kept])

    def of_origins(self, wanted: np.ndarray) -> Pairs:
        """Only the pairs from the origins in this mask."""
        return self.take(np.flatnonzero(wanted[self.origin]))

    def renumbered(self) -> Pairs:
        """Without the origins that have no pair."""
        kept, origin = np.unique(self.origin, return_inverse=True)
        return replace(self, origin=origin, access=self.access[kept])

    def compact(self) -> Pairs:
        """The same without the origins before the first pair's and after the last one's, which are numbered anew."""
        first, last = self.origin[[0, -1]]
        return replace(self, origin=self.origin - first, access=self.access[first : last + 1])

    def through(self, sites: np.ndarray) -> Pairs:
        """With only these sites, numbered in this order."""
        own = (self.trips, self.drive, self.origin, self.destination)
        return Pairs(*own, self.access.take(sites, 1), self.ride.take(sites, 1), self.logit, self.utility_range)

    def blocks(self, size: int = BLOCK) -> Iterator[tuple[slice, Pairs]]:
        """Runs of pairs, each with about `size` pairs x sites."""
        length = max(size // max(self.site_count, 1), 64)
        for start in range(0, len(self), length):
            rows = slice(start, start + length)
            yield rows, self.take(rows)

    def tabulate(self, function: Callable[[np.ndarray], np.ndarray], otherwise: float = 0.0) -> np.ndarray:
        """A function of each option's utility, [sites, n]; `otherwise` where the site is no option for the pair."""
        if not self.logit.cheaper_only:  # the function of -inf must then be `otherwise`
            utility = self.access.T.take(self.origin, axis=1)
            utility += self.ride.T.take(self.destination, axis=1)
            utility -= self.drive - self.logit.pr_constant
            utility *= -self.logit.theta
            return function(utility)
        cost = self.access.take(self.origin, axis=0)
        cost += self.ride.take(self.destination, axis=0)
        option = cost < self.drive[:, None] - COST_NOISE
        if np.count_nonzero(option) > 0.25 * option.size:
            return np.where(option, function(self.logit.utility(self.drive[:, None] - cost)), otherwise).T
        # Where few routes beat driving, as in a region, the function is worked out only for those.
        at = np.flatnonzero(option)
        pair, site = np.divmod(at, self.site_count)
        matrix = np.full((self.site_count, len(self)), otherwise)
        matrix[site, pair] = function(self.logit.utility(self.drive[pair] - cost.ravel()[at]))
        return matrix

    def utilities(self) -> np.ndarray:
        """[sites, n]; -inf where the site is no option."""
        return self.tabulate(lambda utility: utility, -np.inf)

    def sample(self, importance: np.ndarray, size: int) -> Pairs:
        """At most `size` pairs, drawn in proportion to their importance, whose trips stand for those of all.

        The draw is systematic: pairs lie in order of origin, so every part of the region gets its due.
        """
        if len(self) <= size:
            return self
        rows, chance = systematic_draw(importance, size, rounds=3)
        return replace(self.take(rows), trips=self.trips[rows] / chance)


def systematic_draw(importance: np.ndarray, size: int, rounds: int) -> tuple[np.ndarray, np.ndarray]:
    """Those drawn, and the chance that each had. More `rounds` bring their number closer to `size`."""
    # Those that matter more than the spacing are all drawn, each only once; the spacing is set among the others.
    spacing = importance.sum() / size
    for _ in range(rounds):
        spacing *= np.minimum(importance / spacing, 1.0).sum() / size
    chance = np.minimum(importance / spacing, 1.0)
    drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0.0))
    return drawn, chance[drawn]


def utility_range(drive: np.ndarray, access: np.ndarray, ride: np.ndarray, logit: Logit) -> float:
    """A bound on the size of any option's utility."""
    most = sum(float(np.max(leg, where=leg < np.inf, initial=0.0)) for leg in (access, ride))
    least = sum(float(np.min(leg, initial=0.0)) for leg in (access, ride))
    worst_saving = 0.0 if logit.cheaper_only else drive.min(initial=0.0) - most
    return float(np.abs(logit.utility(np.array([worst_saving, drive.max(initial=0.0) - least]))).max())
