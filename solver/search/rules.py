"""The rules that a plan must meet."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Union

import numpy as np

from ..choice import checks
from ..errors import InputError
from ..messages import Message, tr
from ..wording import some

Sites = Union[Sequence[int], np.ndarray]

SPACING_NOISE = 5e-5  # km: sites exactly MIN_SPACING apart stay so after a change of CRS
SUM_NOISE = 1e-9  # relative: a lot or a budget that is exactly full is not over


@dataclass(frozen=True, eq=False)
class Rules:
    """The rules that a plan among K sites must meet. Sites are numbered from 0.

    Parameters
    ----------
    capacity : float or ndarray of shape (K,), optional
        The most cars that a lot takes. inf or None means no limit, and 0 means no stalls.
    capacity_rule : {"reject", "fill"}
        Whether a plan in which a lot draws more is not allowed, or the lot fills up and turns drivers away.
    positions : ndarray, shape (K, 2), optional
        The sites' coordinates in km. `min_spacing` needs them.
    min_spacing : float
        The least straight distance between two open sites, in km.
    required : sequence of int
        Sites that are always open, and count toward P and the budget.
    existing : sequence of int
        Sites that are always open, and count toward neither.
    excluded : sequence of int
        Sites that stay closed.
    build_cost : ndarray, shape (K,), optional
        What each site costs to build. `budget` needs it.
    budget : float, optional
        The most that the P sites may cost together.
    names : sequence, optional
        What messages call the sites.

    Raises
    ------
    InputError
        If a value is invalid, or one that another needs is missing.
    """

    capacity: float | np.ndarray | None = None
    capacity_rule: str = "reject"
    positions: np.ndarray | None = None
    min_spacing: float = 0.0
    required: Sites = ()
    existing: Sites = ()
    excluded: Sites = ()
    build_cost: np.ndarray | None = None
    budget: float | None = None
    names: Sequence[object] | None = None

    def __post_init__(self) -> None:
        if self.capacity_rule not in ("reject", "fill"):
            raise InputError(
                tr(
                    "{CAPACITY_RULE} is '{value}', but must be {CAPACITY_RULE:reject} or {CAPACITY_RULE:fill}.",
                    value=self.capacity_rule,
                )
            )
        if not 0 <= self.min_spacing < np.inf:
            raise InputError(tr("{MIN_SPACING} is {value:g}, but must be 0 or more.", value=self.min_spacing))
        if self.min_spacing > 0 and self.positions is None:
            raise InputError(tr("{MIN_SPACING} needs the sites' positions."))
        if self.budget is not None and not self.budget >= 0:
            raise InputError(tr("{BUDGET} is {value:g}, but must be 0 or more.", value=self.budget))
        if self.budget is not None and self.build_cost is None:
            raise InputError(tr("{BUDGET} needs each site's build cost."))

    def check(self, site_count: int) -> None:
        """Refuse rules that do not fit a problem with this many sites."""
        if self.names is not None and len(self.names) != site_count:
            raise InputError(
                tr(
                    "The number of names is {names:,}, but that of sites is {sites:,}.",
                    names=len(self.names),
                    sites=site_count,
                )
            )
        stalls = self.stalls(site_count)
        checks.refuse("capacity", stalls, ~(stalls >= 0), tr("A capacity must be 0 or more, or inf for no limit."))
        if self.positions is not None:
            positions = checks.numbers("positions", self.positions, (site_count, 2))
            checks.refuse("positions", positions, ~np.isfinite(positions), tr("A position must be finite."))
        if self.build_cost is not None and self.budget is not None:
            cost = checks.numbers("build_cost", self.build_cost, (site_count,))
            checks.refuse(
                "build_cost", cost, ~np.isfinite(cost) | (cost < 0), tr("A cost must be finite and not negative.")
            )
        marked = [site_numbers(name, getattr(self, name), site_count) for name in ("required", "existing", "excluded")]
        twice = np.flatnonzero(np.bincount(np.concatenate(marked)) > 1)
        if len(twice):
            raise InputError(
                tr(
                    "A site can be only one of required, existing and excluded. These sites have more than one "
                    "status: {sites}.",
                    sites=self.listed(twice),
                )
            )

    def stalls(self, site_count: int) -> np.ndarray:
        """Each site's capacity."""
        capacity = np.inf if self.capacity is None else self.capacity
        if np.ndim(capacity) == 0:
            return np.full(site_count, checks.numbers("capacity", capacity, ()))
        return checks.numbers("capacity", capacity, (site_count,))

    @cached_property
    def distances(self) -> np.ndarray:
        """The straight distances between the sites in km, [K, K]."""
        if self.positions is None:
            raise InputError(tr("Distances between sites need the sites' positions."))
        x, y = np.asarray(self.positions, dtype=float).T
        return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y))

    @cached_property
    def too_close(self) -> np.ndarray:
        """Which two sites may not both be open, [K, K]. Two sites that are always open are exempt."""
        close = self.distances < self.min_spacing - SPACING_NOISE
        if close.any():
            always = np.array([*self.required, *self.existing], dtype=int)
            close[np.ix_(always, always)] = False
            np.fill_diagonal(close, False)
        return close

    def broken(self, sites: Iterable[int]) -> list[Message]:
        """A sentence for each rule, other than capacity, that these open sites break."""
        opened, name = sorted({int(site) for site in sites}), self.name
        found = [tr("Site {site} is required but not open.", site=name(k)) for k in self.required if k not in opened]
        found += [tr("Site {site} is existing but not open.", site=name(k)) for k in self.existing if k not in opened]
        found += [tr("Site {site} is excluded but open.", site=name(k)) for k in opened if k in self.excluded]
        if self.min_spacing > 0 and opened:
            found += [
                tr(
                    "Sites {one} and {other} are {km:.2f} km apart; {MIN_SPACING} is {spacing:g} km.",
                    one=name(opened[a]),
                    other=name(opened[b]),
                    km=self.distances[opened[a], opened[b]],
                    spacing=self.min_spacing,
                )
                for a, b in np.argwhere(np.triu(self.too_close[np.ix_(opened, opened)]))
            ]
        if self.budget is not None and self.build_cost is not None:
            cost = sum(self.build_cost[site] for site in opened if site not in self.existing)
            if cost > self.budget * (1 + SUM_NOISE):
                found.append(
                    tr(
                        "The sites cost {cost:,.10g} to build; {BUDGET} is {budget:,.10g}.",
                        cost=cost,
                        budget=self.budget,
                    )
                )
        return found

    def name(self, site: int) -> str:
        """What messages call a site."""
        return str(site if self.names is None else self.names[site])

    def listed(self, sites: Iterable[int]) -> Message:
        """The first few sites' names."""
        return some(self.name(site) for site in sites)


def site_numbers(name: str, sites: Iterable[int], site_count: int) -> np.ndarray:
    """Check the sites in the argument called `name`, and return the distinct ones in rising order."""
    given = list(sites)
    wrong = [site for site in given if isinstance(site, (bool, np.bool_)) or site not in range(site_count)]
    if wrong:
        raise InputError(
            tr(
                "{name} holds {values}, but the sites are numbered 0 to {last}.",
                name=name,
                values=some(wrong),
                last=site_count - 1,
            )
        )
    return np.unique(np.array(given, dtype=int))
