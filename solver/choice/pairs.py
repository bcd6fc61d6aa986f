"""The pairs of zones whose drivers might park and ride."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .logit import Logit

# Costs that differ by less than this are equal: rounding must not make park-and-ride the cheaper way.
COST_NOISE = 1e-9

# Large arrays are made and used in blocks of about this many numbers, which fit the processor's cache.
BLOCK = 100_000


@dataclass(frozen=True, eq=False)
class Pairs:
    """The trips and costs of n pairs of zones, in order of origin. Costs are in money, and inf where there is no way.

    The cost of park-and-ride is kept as its two legs, so no array here has a value for each pair and site.
    """

    trips: np.ndarray  # [n]
    drive: np.ndarray  # [n], the cost with which the two legs are compared
    origin: np.ndarray  # [n], rows of `access`
    destination: np.ndarray  # [n], rows of `ride`
    access: np.ndarray  # [origins, sites]
    ride: np.ndarray  # [destinations, sites]
    logit: Logit
    utility_range: float  # an upper bound on the absolute utility of any available site

    @classmethod
    def of(
        cls, trips: np.ndarray, drive: np.ndarray, access: np.ndarray, ride: np.ndarray, logit: Logit, used: np.ndarray
    ) -> Pairs:
        """The pairs in the mask `used`, from matrices of trips and drives [O, D], accesses [O, K] and rides [K, D]."""
        origin, destination = np.nonzero(used)
        legs = np.array(access, order="C"), np.array(ride.T, order="C")
        return cls(trips[used], drive[used], origin, destination, *legs, logit, 0.0).with_logit(logit)

    def __len__(self) -> int:
        return len(self.trips)

    @property
    def site_count(self) -> int:
        return int(self.access.shape[1])

    def take(self, rows: np.ndarray | slice) -> Pairs:
        """Select some of the pairs."""
        own = (self.trips[rows], self.drive[rows], self.origin[rows], self.destination[rows])
        return Pairs(*own, self.access, self.ride, self.logit, self.utility_range)

    def with_logit(self, logit: Logit) -> Pairs:
        """The same pairs with other parameters of the choice."""
        return replace(self, logit=logit, utility_range=utility_range(self.drive, self.access, self.ride, logit))

    def with_weights(self, weights: np.ndarray) -> Pairs:
        """Multiply each pair's trips by its weight, and drop the pairs and destinations that are left with none."""
        rows = np.flatnonzero(weights)
        some = self.take(rows)
        kept, destination = np.unique(some.destination, return_inverse=True)
        return replace(some, trips=some.trips * weights[rows], destination=destination, ride=self.ride[kept])

    def of_origins(self, wanted: np.ndarray) -> Pairs:
        """Select the pairs from the origins in this mask."""
        return self.take(np.flatnonzero(wanted[self.origin]))

    def renumbered(self) -> Pairs:
        """Drop the origins that have no pair, and renumber the rest."""
        kept, origin = np.unique(self.origin, return_inverse=True)
        return replace(self, origin=origin, access=self.access[kept])

    def compact(self) -> Pairs:
        """Drop the origins before the first pair's and after the last pair's, and renumber the rest."""
        first, last = self.origin[[0, -1]]
        return replace(self, origin=self.origin - first, access=self.access[first : last + 1])

    def through(self, sites: np.ndarray) -> Pairs:
        """Keep only these sites, numbered in this order."""
        if len(sites) == self.site_count and (np.diff(sites) == 1).all():
            return self
        own = (self.trips, self.drive, self.origin, self.destination)
        return Pairs(*own, self.access.take(sites, 1), self.ride.take(sites, 1), self.logit, self.utility_range)

    def blocks(self, size: int = BLOCK) -> Iterator[tuple[slice, Pairs]]:
        """Yield consecutive rows and their pairs, each with about `size` pairs x sites."""
        length = max(size // max(self.site_count, 1), 64)
        for start in range(0, len(self), length):
            rows = slice(start, start + length)
            yield rows, self.take(rows)

    def tabulate(self, function: Callable[[np.ndarray], np.ndarray], otherwise: float = 0.0) -> np.ndarray:
        """Apply a function to the utilities, [sites, n]. Where a site is not an option, the value is `otherwise`."""
        if not self.logit.cheaper_only:  # nothing is masked here, so function(-inf) must equal `otherwise`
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
        """The utility of each site for each pair, [sites, n]; -inf where the site is not an option."""
        return self.tabulate(lambda utility: utility, -np.inf)

    def sample(self, importance: np.ndarray, size: int) -> Pairs:
        """Draw at most `size` pairs in proportion to their importance, and scale up their trips.

        The draw is systematic: the pairs are in order of origin, so every part of the region is represented.
        """
        if len(self) <= size:
            return self
        rows, chance = systematic_draw(importance, size, rounds=3)
        return replace(self.take(rows), trips=self.trips[rows] / chance)


def systematic_draw(importance: np.ndarray, size: int, rounds: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the items drawn and the chance that each had. More `rounds` bring their number closer to `size`."""
    # An item whose importance exceeds the spacing is drawn only once, so the spacing is adjusted to the others.
    spacing = importance.sum() / size
    for _ in range(rounds):
        spacing *= np.minimum(importance / spacing, 1.0).sum() / size
    chance = np.minimum(importance / spacing, 1.0)
    drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0.0))
    return drawn, chance[drawn]


def utility_range(drive: np.ndarray, access: np.ndarray, ride: np.ndarray, logit: Logit) -> float:
    """Return an upper bound on the absolute utility of any available site."""
    most = sum(float(np.max(leg, where=leg < np.inf, initial=0.0)) for leg in (access, ride))
    least = sum(float(np.min(leg, initial=0.0)) for leg in (access, ride))
    worst_saving = 0.0 if logit.cheaper_only else drive.min(initial=0.0) - most
    return float(np.abs(logit.utility(np.array([worst_saving, drive.max(initial=0.0) - least]))).max())
