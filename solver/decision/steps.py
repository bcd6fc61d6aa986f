"""The decision steps: target rate, fewest sites, road limits, and a range of stalls for each lot."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..messages import Message, tr, trn
from ..wording import percent, sentences
from .stability import Stability, stability
from .sweep import Cell


class Verdict(NamedTuple):
    """The answer of a sweep in one sentence, and what else must be said with it."""

    answer: Message
    details: Message

    @property
    def whole(self) -> Message:
        return sentences(self.answer, self.details)


@dataclass(frozen=True, eq=False)
class Decision:
    """The plans of a sweep, judged against a target share of car trips (in percent) and each site's road limit."""

    cells: list[Cell]
    min_rate: float
    road_limit: np.ndarray  # by site; inf for none

    @cached_property
    def stability(self) -> Stability:
        return stability(self.cells, len(self.road_limit))

    def meets_rate(self, cell: Cell) -> bool:
        return cell.plan is not None and cell.model.rate(cell.plan.users) >= self.min_rate

    def overloaded(self, cell: Cell) -> np.ndarray:
        """The cell's sites that draw more cars than their roads can bear."""
        if cell.plan is None:
            return np.zeros(0, dtype=int)
        return np.asarray(cell.plan.sites[cell.plan.attraction > self.road_limit[cell.plan.sites] * (1 + 1e-6)])

    def roads_ok(self, cell: Cell) -> bool:
        return cell.plan is not None and not len(self.overloaded(cell))

    def fewest_sites(self, column: int | None = None) -> int | None:
        """The least P that reaches the rate, at the capacity of one column or at any."""
        return min((c.p for c in self.cells if self.meets_rate(c) and column in (None, c.column)), default=None)

    @property
    def shortlist(self) -> list[Cell]:
        return [cell for cell in self.cells if self.meets_rate(cell) and self.roads_ok(cell)]

    @property
    def recommended(self) -> Cell | None:
        """The plan on the shortlist with the fewest sites, and of those the one with the lowest capacity."""
        return next(iter(self.shortlist), None)

    @property
    def closest(self) -> Cell | None:
        """The plan with the most users; of equal ones, the first."""
        return max((cell for cell in self.cells if cell.plan), key=_users, default=None)

    def stall_range(self, cell: Cell, sites: np.ndarray, attraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each lot's fewest stalls, which hold its cars, and the most that its capacity and roads allow."""
        limit = np.minimum(cell.model.rules.stalls(len(self.road_limit)), self.road_limit)[sites]
        least = np.ceil(attraction - 1e-3).astype(int)
        return least, np.where(np.isinf(limit), np.nan, np.maximum(np.floor(limit), least))

    @cached_property
    def verdict(self) -> Verdict:
        best, closest, target = self.recommended, self.closest, self.min_rate
        if best is not None and not target:
            return _without_target(best, closest or best)
        if best is not None and (today := best.model.rate(best.users_today)) >= target:
            return Verdict(
                tr(
                    "Today's lots already reach the target of {target:g} %, with {rate}.",
                    target=target,
                    rate=percent(today),
                ),
                sentences(tr("The smallest plan that adds to them has {sites}.", sites=_sites(best)), _draw(best)),
            )
        if best is not None:
            return Verdict(
                tr(
                    "The smallest plan that reaches the target of {target:g} % has {sites}.",
                    target=target,
                    sites=_sites(best),
                ),
                _draw(best),
            )
        if closest is None:
            roomiest = [cell for cell in self.cells if cell.p == self.cells[0].p][-1]
            advice = tr(
                "To see the nearest values that allow a plan, run “Where to build” (locate) with the same rules."
            )
            return Verdict(tr("No feasible plan was found."), sentences(roomiest.note, advice))
        first = next((cell for cell in self.cells if self.meets_rate(cell)), None)
        if first is None:
            return Verdict(
                tr("No plan reaches the target of {target:g} %.", target=target),
                sentences(
                    tr("The closest has {sites}.", sites=_sites(closest)), _draw(closest), _ways_to_more(closest)
                ),
            )
        advice = tr(
            "That plan overloads the roads at {sites}. Try smaller lots or more sites, or use the road limits as "
            "{SITE_CAPACITY_FIELD}.",
            sites=first.model.rules.listed(self.overloaded(first)),
        )
        return Verdict(
            tr("Every plan that reaches the target of {target:g} % overloads the roads around a site.", target=target),
            sentences(tr("The smallest has {sites}.", sites=_sites(first)), _draw(first), advice),
        )


def _without_target(smallest: Cell, largest: Cell) -> Verdict:
    if _users(largest) <= _users(smallest):
        return Verdict(
            tr("No plan draws more cars than the smallest plan, which has {sites}.", sites=_sites(smallest)),
            _draw(smallest),
        )
    return Verdict(
        tr(
            "The plans draw from {least:,.0f} to {most:,.0f} cars; with no target, none is recommended.",
            least=_users(smallest),
            most=_users(largest),
        ),
        sentences(
            tr("The smallest has {sites}.", sites=_sites(smallest)),
            _draw(smallest),
            tr("The one with the most users has {sites}.", sites=_sites(largest)),
            _draw(largest),
            tr("Set {MIN_RATE} to have the smallest plan that reaches it picked out."),
        ),
    )


def _ways_to_more(cell: Cell) -> Message:
    plan, model = cell.plan, cell.model
    has_closed_sites = plan and len(plan.sites) < len(model.study.sites)
    if plan and ((plan.shadow_fee > 0).any() or (not model.fills and cell.capacity)):
        if has_closed_sites:
            return tr("Try more sites or larger lots, or lower {MIN_RATE}.")
        return tr("Try larger lots, or lower {MIN_RATE}.")
    if has_closed_sites:
        return tr("Try more sites, or lower {MIN_RATE}.")
    return tr("Every site is open and has room, so lower {MIN_RATE}.")


def _users(cell: Cell) -> float:
    return round(cell.plan.users, 6) if cell.plan else 0.0


def _sites(cell: Cell) -> Message:
    """A noun phrase such as "7 sites of up to 950 cars"."""
    new = np.setdiff1d(cell.plan.sites if cell.plan else [], cell.model.rules.existing).astype(int)
    has_own = ~np.isnan(cell.model.study.sites.own_capacity[new])
    if len(cell.model.rules.existing):
        sites = trn("{count:,} new site", "{count:,} new sites", cell.p)
    else:
        sites = trn("{count:,} site", "{count:,} sites", cell.p)
    if has_own.all() or np.isnan(cell.capacity):
        return trn("{sites} with its own capacity", "{sites} with their own capacities", cell.p, sites=sites)
    if cell.capacity == 0:
        return tr("{sites} with no limit on size", sites=sites)
    if has_own.any():
        return tr("{sites} of up to {capacity} cars or their own capacities", sites=sites, capacity=cell.limit)
    return tr("{sites} of up to {capacity} cars", sites=sites, capacity=cell.limit)


def _draw(cell: Cell) -> Message:
    users, rate = _users(cell), percent(cell.model.rate(_users(cell)))
    if not len(cell.model.rules.existing):
        return tr("It draws {users:,.0f} cars ({rate} of all car trips).", users=users, rate=rate)
    return tr(
        "It adds {added:,.0f} cars, which makes {users:,.0f} in all ({rate} of all car trips).",
        added=users - cell.users_today,
        users=users,
        rate=rate,
    )
