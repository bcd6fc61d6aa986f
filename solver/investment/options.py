"""What may be built at each site and what it costs, from the sites' fields."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..errors import InfeasibleError, InputError
from ..feedback import Feedback
from ..messages import parameter, tr, trn
from ..search.options import Options
from ..search.rules import SPACING_NOISE
from ..study.attributes import field_or
from ..study.places import Sites, warn_of_unsized_lots
from ..study.statuses import EXCLUDED, EXISTING, REQUIRED
from ..wording import sentences, some
from .unspent import Obstacle

NO_LIMIT = 1e7  # stalls


@dataclass(frozen=True)
class Spending:
    """The budget and its rules as the user gives them. A limit of 0 means no limit."""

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
    """Work out what a budget may build at each site.

    Returns
    -------
    options : Options
    ceilings : ndarray of Obstacle
        What keeps each site from getting more steps than the options allow.

    Raises
    ------
    InputError
        If a cost is missing, or a maximum contradicts the stalls or the status.
    InfeasibleError
        If nothing can be built, or the required sites cannot.
    """
    exists, required, step = sites.status == EXISTING, sites.status == REQUIRED, spending.step
    stalls = np.where(exists, sites.capacity(spending.capacity), 0.0)
    warn_of_unsized_lots(sites, "CAPACITY" if spending.capacity else "", feedback)
    _warn_of_statuses(sites, feedback)
    largest, ceilings = _largest(sites, stalls, spending, feedback)
    most = np.floor(np.maximum(largest - stalls, 0) / step + 1e-9).astype(int)
    if (required & (most == 0)).any():
        raise InputError(
            tr(
                "The required sites {sites} cannot hold {step} stalls. Raise their maximum or capacity, or lower "
                "{STALL_STEP}.",
                sites=some(sites.names[required & (most == 0)]),
                step=step,
            )
        )
    close = cdist(sites.xy, sites.xy) / 1000 < spending.min_spacing - SPACING_NOISE
    optional = ~exists & ~required
    ceilings[optional & close[~optional].any(axis=0)] = Obstacle.SPACING
    ceilings[sites.status == EXCLUDED] = Obstacle.EXCLUDED
    most[(ceilings == Obstacle.SPACING) | (ceilings == Obstacle.EXCLUDED)] = 0
    if np.isinf(stalls).all():
        raise InfeasibleError(
            tr(
                "No lot can be extended, because today's stalls are unknown. Set {SITE_CAPACITY_FIELD}, or add sites "
                "for new lots."
            )
        )
    if not most.any():
        reasons = [one.sentence(sites.names[ceilings == one], step) for one in Obstacle if (ceilings == one).any()]
        fact = tr("No site can take {step} more stalls.", step=step)
        raise InfeasibleError(sentences(fact, *reasons, tr("Relax one of those limits.")))
    options = Options(
        fixed=np.flatnonzero(stalls),
        stalls=stalls,
        step=np.full(len(sites), float(step)),
        least=required.astype(int),
        most=most,
        step_cost=step * _stall_costs(sites, most > 0, spending, feedback),
        site_cost=np.zeros(len(sites)) if sites.build_cost is None else sites.build_cost,
        conflict=(close & optional & optional[:, None]) | np.eye(len(sites), dtype=bool),
        budget=spending.budget,
        count=spending.max_projects or len(sites),
        is_count_exact=False,
        capacity_rule="fill",
    )
    _check_budget(options, sites, step)
    return options, ceilings


def _warn_of_statuses(sites: Sites, feedback: Feedback) -> None:
    exists = sites.status == EXISTING
    if (unbuilt := ~exists & (sites.own_capacity > 0)).any():
        feedback.warn(
            trn(
                "The stalls of {count:,} site without the status 'existing' ({sites}) are not treated as already "
                "built. The number given is the most that may be built there, unless {SITE_MAX_STALLS_FIELD} says "
                "otherwise.",
                "The stalls of {count:,} sites without the status 'existing' ({sites}) are not treated as already "
                "built. The number given is the most that may be built there, unless {SITE_MAX_STALLS_FIELD} says "
                "otherwise.",
                int(unbuilt.sum()),
                sites=some(sites.names[unbuilt]),
            )
        )
    if not exists.any():
        feedback.warn(
            tr(
                "No site has the status 'existing', so the city starts with no lots. If it has some, set "
                "{SITE_STATUS_FIELD} or turn on {ALL_EXISTING}."
            )
        )


def _largest(sites: Sites, stalls: np.ndarray, spending: Spending, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """Return the most stalls that each site may have, today's included, and the `Obstacle` that sets that number."""
    field, default = spending.max_stalls_field, tr("{MAX_STALLS} or a new site's capacity")
    own = field_or(np.nan, default, sites.layer, field, "SITE_MAX_STALLS_FIELD", feedback)
    if (below := (own < stalls) & np.isfinite(stalls)).any():
        raise InputError(
            tr(
                "{layer}: '{field}' is below today's stalls at {sites}. {SITE_MAX_STALLS_FIELD} includes today's "
                "stalls, so raise it to at least that number.",
                layer=sites.layer.name,
                field=field,
                sites=some(sites.names[below]),
            )
        )
    largest = np.where(np.isnan(own), spending.max_stalls or NO_LIMIT, own)
    if (above := (largest < stalls) & np.isfinite(stalls)).any():
        feedback.warn(
            trn(
                "{MAX_STALLS}, {most:,.0f}, is below today's stalls at {count:,} lot ({lots}), so it gets no more. To "
                "give each site its own maximum, set {SITE_MAX_STALLS_FIELD}.",
                "{MAX_STALLS}, {most:,.0f}, is below today's stalls at {count:,} lots ({lots}), so they get no more. "
                "To give each site its own maximum, set {SITE_MAX_STALLS_FIELD}.",
                int(above.sum()),
                most=spending.max_stalls,
                lots=some(sites.names[above]),
            )
        )
    ceilings = np.full(len(own), Obstacle.MAX_STALLS)
    ceilings[~np.isnan(own)] = Obstacle.OWN_MAXIMUM
    ceilings[np.isinf(stalls)] = Obstacle.UNKNOWN_STALLS
    by_capacity = np.isnan(own) & (sites.status != EXISTING) & (sites.own_capacity > 0) & (sites.own_capacity < largest)
    ceilings[by_capacity] = Obstacle.CAPACITY
    return np.where(by_capacity, sites.own_capacity, largest), ceilings


def _stall_costs(sites: Sites, buildable: np.ndarray, spending: Spending, feedback: Feedback) -> np.ndarray:
    default, field = spending.stall_cost or np.nan, spending.stall_cost_field
    costs = field_or(default, parameter("STALL_COST"), sites.layer, field, "SITE_STALL_COST_FIELD", feedback)
    if (unknown := np.isnan(costs) & buildable).any():
        fact = tr("The cost of a stall is missing.")
        if field:
            fact = tr("The cost of a stall is missing at {sites}.", sites=some(sites.names[unknown]))
        advice = tr(
            "Set {STALL_COST}, or give each site its own in {SITE_STALL_COST_FIELD}. Prices vary too much for a "
            "default."
        )
        raise InputError(sentences(fact, advice))
    if (free := (costs == 0) & buildable).any():
        feedback.warn(
            tr(
                "A stall costs nothing at {sites}. If its cost is unknown, leave it NULL.",
                sites=some(sites.names[free]),
            )
        )
    return np.asarray(np.nan_to_num(costs))


def _check_budget(options: Options, sites: Sites, step: int) -> None:
    if options.projects_left(options.least) < 0:
        raise InfeasibleError(
            tr(
                "{MAX_PROJECTS} is {most}, but {required} sites are required. Raise it.",
                most=options.count,
                required=int(options.least.sum()),
            )
        )
    if options.money_left(options.least) < 0:
        raise InfeasibleError(
            tr(
                "{BUDGET} is {budget:,.12g}, but {step} stalls at each required site cost {cost:,.12g}. Raise it, or "
                "lower {STALL_STEP}.",
                budget=options.budget,
                step=step,
                cost=options.costs(options.least).sum(),
            )
        )
    if not options.room(options.nothing).any():
        costs = np.where(options.most > 0, options.cost, np.inf)
        raise InfeasibleError(
            tr(
                "{BUDGET} is {budget:,.12g}, too small for any project: the cheapest, {step} stalls at '{site}', costs "
                "{cost:,.12g}. Raise it, or lower {STALL_STEP}.",
                budget=options.budget,
                step=step,
                site=sites.names[costs.argmin()],
                cost=costs.min(),
            )
        )
