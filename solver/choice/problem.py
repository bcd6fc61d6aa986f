"""A siting problem: the trips, their costs and the way in which drivers choose."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..feedback import Feedback
from . import checks
from .alone import single_site_users
from .loading import site_flows
from .logit import Logit
from .pairs import Pairs


class OpenSites(Protocol):
    """What `Problem.flows` reads from a plan."""

    @property
    def sites(self) -> np.ndarray: ...
    @property
    def multiplier(self) -> np.ndarray: ...
    @property
    def shadow_fee(self) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Problem:
    """The demand for K candidate sites. Make one with `from_costs` or `from_legs`.

    A problem never changes, so it can be solved many times, and from several threads.

    Attributes
    ----------
    alone : ndarray, shape (K,)
        The cars that each site would draw as the only one, with no limit on its stalls.
    total_trips : float
        All car trips, whether or not they could park and ride.
    """

    pairs: Pairs  # only those that have trips and would use some site
    pair_index: np.ndarray  # the position of each of them in the caller's arrays
    potential: np.ndarray  # each pair's approximate users with all sites open
    alone: np.ndarray
    total_trips: float

    @classmethod
    def from_costs(
        cls,
        trips: ArrayLike,
        drive_cost: ArrayLike,
        site_cost: ArrayLike,
        theta: float = 0.8,
        cheaper_only: bool = True,
        *,
        nesting: float = 1.0,
        pr_constant: float = 0.0,
    ) -> Problem:
        """Make a problem from the whole cost of each of n pairs of zones through each of K sites.

        Parameters
        ----------
        trips : array_like, shape (n,)
            The cars that travel between each pair.
        drive_cost : array_like, shape (n,)
            The generalised cost of driving all the way, in money. A pair whose cost is inf or NaN counts in the total
            but never parks and rides.
        site_cost : array_like, shape (n, K)
            The generalised cost of park-and-ride through each site; inf where there is no way.
        theta : float
            The drivers' sensitivity to cost, per unit of money.
        cheaper_only : bool
            If True, a site is an option only for the pairs for which it costs less than driving.
        nesting : float
            Above 0 and at most 1. Below 1, sites take more of their users from each other and fewer from driving.
        pr_constant : float
            The reluctance to park and ride, in money.

        Returns
        -------
        Problem

        Raises
        ------
        InputError
            If an array has the wrong shape or an invalid value, or the problem is too large.

        Examples
        --------
        >>> Problem.from_costs([100], [10], [[9, 12]], theta=1).alone.round(1)
        array([73.1,  0. ])
        """
        logit = checks.checked_logit(theta, cheaper_only, nesting, pr_constant)
        trips = checks.numbers("trips", trips, (None,))
        drive = checks.numbers("drive_cost", drive_cost, trips.shape)
        through = checks.numbers("site_cost", site_cost, (len(trips), None))
        checks.check_size(*through.shape)
        checks.check_leg("site_cost", through)
        checks.check_trips(trips, drive)
        # Each pair is an origin of its own, and its whole cost is the first leg.
        return cls._of(trips[:, None], drive[:, None], through, np.zeros((through.shape[1], 1)), logit, Feedback())

    @classmethod
    def from_legs(
        cls,
        trips: ArrayLike,
        drive_cost: ArrayLike,
        access_cost: ArrayLike,
        ride_cost: ArrayLike,
        theta: float = 0.8,
        cheaper_only: bool = True,
        *,
        nesting: float = 1.0,
        pr_constant: float = 0.0,
        feedback: Feedback | None = None,
    ) -> Problem:
        """Make a problem from the two legs of park-and-ride, for O origins, D destinations and K sites.

        This needs far less memory than `from_costs`, and is the way to state a whole region.

        Parameters
        ----------
        trips : array_like, shape (O, D)
            The cars that travel between each pair of zones.
        drive_cost : array_like, shape (O, D)
            The generalised cost of driving all the way, in money. A pair whose cost is inf or NaN counts in the total
            but never parks and rides.
        access_cost : array_like, shape (O, K)
            The cost of driving to each site and parking there; inf where there is no way.
        ride_cost : array_like, shape (K, D)
            The cost of the ride from each site; inf where there is no way.
        theta, cheaper_only, nesting, pr_constant
            As in `from_costs`.
        feedback : Feedback, optional
            Receives progress, and is checked for Cancel.

        Returns
        -------
        Problem

        Raises
        ------
        InputError
            If an array has the wrong shape or an invalid value, or the problem is too large.
        """
        logit = checks.checked_logit(theta, cheaper_only, nesting, pr_constant)
        access = checks.numbers("access_cost", access_cost, (None, None))
        ride = checks.numbers("ride_cost", ride_cost, (access.shape[1], None))
        shape = (access.shape[0], ride.shape[1])
        checks.check_size(shape[0] * shape[1], len(ride))
        trips = checks.numbers("trips", trips, shape)
        drive = checks.numbers("drive_cost", drive_cost, shape)
        checks.check_leg("access_cost", access)
        checks.check_leg("ride_cost", ride)
        checks.check_trips(trips, drive)
        return cls._of(trips, drive, access, ride, logit, feedback or Feedback())

    @classmethod
    def _of(
        cls,
        trips: np.ndarray,
        drive: np.ndarray,
        access: np.ndarray,
        ride: np.ndarray,
        logit: Logit,
        feedback: Feedback,
    ) -> Problem:
        possible = (trips > 0) & np.isfinite(drive) & np.isfinite(ride).any(axis=0)
        pairs = Pairs.of(trips, drive, access, ride, logit, possible)
        potential, alone = single_site_users(pairs, feedback)
        used = potential > 0
        alone.flags.writeable = False
        return cls(pairs.take(used), np.flatnonzero(possible)[used], potential[used], alone, float(trips.sum()))

    @property
    def site_count(self) -> int:
        """The number of candidate sites, K."""
        return len(self.alone)

    @property
    def theta(self) -> float:
        """The drivers' sensitivity to cost, per unit of money."""
        return self.pairs.logit.theta

    def shadow_prices(self, plan: OpenSites) -> np.ndarray:
        """The utility that each of a plan's sites loses by being full; inf for a lot with no stalls."""
        # The price is taken from the fee, because the multiplier can underflow.
        no_fee = np.where(plan.multiplier > 0, 0.0, np.inf)
        return np.where(np.isnan(plan.shadow_fee), no_fee, self.theta * plan.shadow_fee)

    def flows(self, plan: OpenSites) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Yield the users of each of a plan's sites, by pair.

        Yields
        ------
        site : int
        pairs : ndarray
            The pairs that use the site. A pair is its row in `from_costs`, or origin * D + destination in `from_legs`.
        users : ndarray
            The cars of each of those pairs that park at the site.
        """
        for site, users in zip(plan.sites, site_flows(self.pairs.through(plan.sites), self.shadow_prices(plan))):
            rows = np.flatnonzero(users)
            yield int(site), self.pair_index[rows], users[rows]
