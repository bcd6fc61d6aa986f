"""A siting problem: trips, costs and the way drivers choose."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..feedback import Feedback
from . import checks
from .alone import single_site_users
from .assignment import site_flows
from .pairs import Logit, Pairs, utility_range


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
    """Made by `from_costs` or `from_legs`. It never changes, so many solves and threads may share it."""

    pairs: Pairs  # only those with trips and with a site that they would use
    pair_index: np.ndarray  # where each of them stands in the caller's arrays
    potential: np.ndarray  # roughly, the users that each could give
    alone: np.ndarray  # each site's attraction as the only one, without a limit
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
        """From n pairs' trips [n], costs by car [n] and costs through each site [n, K].

        A site cost of inf means no way. A pair whose drive cost is inf or NaN counts in the total and never uses P&R.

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
        """From trips [O, D], costs by car [O, D], from origins to sites [O, K] and from sites to destinations [K, D].

        Any cost may be inf. A pair whose drive cost is inf or NaN counts in the total and never uses P&R.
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
        origin, destination = np.nonzero(possible)
        extent = utility_range(drive[possible], access, ride, logit)
        legs = (np.array(access, order="C"), np.array(ride.T, order="C"))
        pairs = Pairs(trips[possible], drive[possible], origin, destination, *legs, logit, extent)
        potential, alone = single_site_users(pairs, feedback)
        used = potential > 0
        alone.flags.writeable = False
        return cls(pairs.take(used), np.flatnonzero(possible)[used], potential[used], alone, float(trips.sum()))

    @property
    def site_count(self) -> int:
        return len(self.alone)

    @property
    def theta(self) -> float:
        return self.pairs.logit.theta

    def shadow_prices(self, plan: OpenSites) -> np.ndarray:
        """The utility that each open site loses by being full."""
        # The fee says the same as the multiplier, and does not underflow.
        no_fee = np.where(plan.multiplier > 0, 0.0, np.inf)
        return np.where(np.isnan(plan.shadow_fee), no_fee, self.theta * plan.shadow_fee)

    def flows(self, plan: OpenSites) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """For each open site: its number, the pairs that use it, and their users.

        A pair is its row in `from_costs`, and origin * D + destination in `from_legs`.
        """
        for site, users in zip(plan.sites, site_flows(self.pairs, plan.sites, self.shadow_prices(plan))):
            rows = np.flatnonzero(users)
            yield int(site), self.pair_index[rows], users[rows]
