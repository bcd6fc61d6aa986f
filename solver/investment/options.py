"""What may be built at each site and what it costs, from the sites' fields."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..errors import InfeasibleError, InputError
from ..feedback import Feedback
from ..search.expansion.options import Options
from ..search.rules import SPACING_NOISE
from ..study.attributes import field_or
from ..study.places import Sites, warn_of_unsized_lots
from ..study.statuses import EXCLUDED, EXISTING, REQUIRED
from ..wording import counted, some
from .unspent import Obstacle

NO_LIMIT = 1e7  # stalls


@dataclass(frozen=True)
class Spending:
    """As the user gives it. A limit of 0 is none."""

    budget: float
    stall_cost: float
    stall_cost_field: str | None
    max_stalls: float
    max_stalls_field: str | None
    step: int
    max_projects: int
    min_spacing: float
    capacity: float  # of an existing lot that has none of its own


def read_options(sites: Sites, spending: Spending, feedback: Feedback) -> tuple[Options, np.ndarray]:
    """What may be built, and for each site the `Obstacle` to building more than that."""
    exists, required, step = sites.status == EXISTING, sites.status == REQUIRED, spending.step
    stalls = np.where(exists, sites.capacity(spending.capacity), 0.0)
    warn_of_unsized_lots(sites, "CAPACITY" if spending.capacity else "", feedback)
    if (unbuilt := ~exists & (sites.own_capacity > 0)).any():
        feedback.warn(
            f"The stalls of {counted(int(unbuilt.sum()), 'site')} without the status 'existing' "
            f"({some(sites.names[unbuilt])}) are not counted as today's. They are the most that may be built there, "
            "unless SITE_MAX_STALLS_FIELD says otherwise."
        )
    if not exists.any():
        feedback.warn(
            "No site has the status 'existing', so the city starts with no lots. If it has some, set "
            "SITE_STATUS_FIELD or ALL_EXISTING."
        )
    largest, ceilings = _largest(sites, stalls, spending, feedback)
    most = step * np.floor(np.maximum(largest - stalls, 0) / step + 1e-9)
    if (required & (most == 0)).any():
        raise InputError(
            f"The required sites {some(sites.names[required & (most == 0)])} cannot hold {step} stalls. Raise their "
            "maximum or capacity, or lower STALL_STEP."
        )
    close = cdist(sites.xy, sites.xy) / 1000 < spending.min_spacing - SPACING_NOISE
    np.fill_diagonal(close, False)
    ceilings[~exists & ~required & close[exists | required].any(axis=0)] = Obstacle.SPACING
    ceilings[sites.status == EXCLUDED] = Obstacle.EXCLUDED
    most[(ceilings == Obstacle.SPACING) | (ceilings == Obstacle.EXCLUDED)] = 0
    if np.isinf(stalls).all():
        raise InfeasibleError(
            "No lot can be extended, because today's stalls are unknown. Set SITE_CAPACITY_FIELD, or add sites for new "
            "lots."
        )
    if not most.any():
        reasons = [one.sentence(sites.names[ceilings == one], step) for one in Obstacle if (ceilings == one).any()]
        raise InfeasibleError(f"No site can take {step} more stalls. {' '.join(reasons)} Relax one of those limits.")
    optional = ~exists & ~required
    options = Options(
        stalls=stalls,
        most=most,
        step=step,
        stall_cost=_stall_costs(sites, most > 0, spending, feedback),
        site_cost=np.zeros(len(sites)) if sites.build_cost is None else sites.build_cost,
        required=required,
        too_close=close & optional & optional[:, None],
        budget=spending.budget,
        max_projects=spending.max_projects or np.inf,
    )
    _check_budget(options, sites)
    return options, ceilings


def _largest(sites: Sites, stalls: np.ndarray, spending: Spending, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """The most stalls that each site may have, today's included, and the `Obstacle` that sets it."""
    own = field_or(
        np.nan,
        "MAX_STALLS or a new site's capacity",
        sites.layer,
        spending.max_stalls_field,
        "SITE_MAX_STALLS_FIELD",
        feedback,
    )
    if (below := (own < stalls) & np.isfinite(stalls)).any():
        raise InputError(
            f"{sites.layer.name}: '{spending.max_stalls_field}' is below today's stalls at "
            f"{some(sites.names[below])}. SITE_MAX_STALLS_FIELD counts today's stalls too: raise it to at least those."
        )
    largest = np.where(np.isnan(own), spending.max_stalls or NO_LIMIT, own)
    if (above := (largest < stalls) & np.isfinite(stalls)).any():
        feedback.warn(
            f"MAX_STALLS, {spending.max_stalls:,.0f}, is below today's stalls at {counted(int(above.sum()), 'lot')} "
            f"({some(sites.names[above])}). They get no more. SITE_MAX_STALLS_FIELD gives each its own."
        )
    ceilings = np.full(len(own), Obstacle.MAX_STALLS)
    ceilings[~np.isnan(own)] = Obstacle.OWN_MAXIMUM
    ceilings[np.isinf(stalls)] = Obstacle.UNKNOWN_STALLS
    by_capacity = np.isnan(own) & (sites.status != EXISTING) & (sites.own_capacity > 0) & (sites.own_capacity < largest)
    ceilings[by_capacity] = Obstacle.CAPACITY
    return np.where(by_capacity, sites.own_capacity, largest), ceilings


def _stall_costs(sites: Sites, buildable: np.ndarray, spending: Spending, feedback: Feedback) -> np.ndarray:
    default, field = spending.stall_cost or np.nan, spending.stall_cost_field
    costs = field_or(default, "STALL_COST", sites.layer, field, "SITE_STALL_COST_FIELD", feedback)
    if (unknown := np.isnan(costs) & buildable).any():
        where = f" at {some(sites.names[unknown])}" if field else ""
        raise InputError(
            f"The cost of a stall is missing{where}. Set STALL_COST, or give each site its own in "
            "SITE_STALL_COST_FIELD. Prices vary too much for a default."
        )
    if (free := (costs == 0) & buildable).any():
        feedback.warn(f"A stall costs nothing at {some(sites.names[free])}. If its cost is unknown, leave it NULL.")
    return np.nan_to_num(costs)


def _check_budget(options: Options, sites: Sites) -> None:
    budget, required = f"BUDGET is {options.budget:,.12g}", int(options.required.sum())
    if required > options.max_projects:
        raise InfeasibleError(f"MAX_PROJECTS is {options.max_projects:g}, but {required} sites are required. Raise it.")
    if options.money_left(options.least) < 0:
        raise InfeasibleError(
            f"{budget}, but {options.step} stalls at each required site cost "
            f"{options.costs(options.least).sum():,.12g}. Raise it, or lower STALL_STEP."
        )
    if not options.room(np.zeros(len(sites))).any():
        costs = np.where(options.most > 0, options.costs(np.full(len(sites), options.step)), np.inf)
        raise InfeasibleError(
            f"{budget}, too small for any project: the cheapest, {options.step} stalls at "
            f"'{sites.names[costs.argmin()]}', costs {costs.min():,.12g}. Raise it, or lower STALL_STEP."
        )
