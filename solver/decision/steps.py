"""The decision steps: target rate, fewest sites, road limits, and a range of stalls for each lot."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..wording import counted, percent
from .stability import Stability, stability
from .sweep import Cell


@dataclass(frozen=True, eq=False)
class Decision:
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
        return cell.plan.sites[cell.plan.attraction > self.road_limit[cell.plan.sites] * (1 + 1e-6)]

    def roads_ok(self, cell: Cell) -> bool:
        return cell.plan is not None and not len(self.overloaded(cell))

    def fewest_sites(self, limit: str | None = None) -> int | None:
        """The least P that reaches the rate: at one capacity, or at any."""
        return min((c.p for c in self.cells if self.meets_rate(c) and limit in (None, c.limit)), default=None)

    @property
    def shortlist(self) -> list[Cell]:
        return [cell for cell in self.cells if self.meets_rate(cell) and self.roads_ok(cell)]

    @property
    def recommended(self) -> Cell | None:
        """The shortlist's fewest sites, then lowest capacity: the cells come in that order."""
        return next(iter(self.shortlist), None)

    @property
    def closest(self) -> Cell | None:
        """The plan with the most users; of equal ones, the first."""
        return max((cell for cell in self.cells if cell.plan), key=_users, default=None)

    def stall_range(self, cell: Cell, sites: np.ndarray, attraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each lot's stalls: at least its attraction, at most its capacity and what its roads bear (NaN if no
        limit).
        """
        limit = np.minimum(cell.model.rules.stalls(len(self.road_limit)), self.road_limit)[sites]
        least = np.ceil(attraction - 1e-3).astype(int)
        return least, np.where(np.isinf(limit), np.nan, np.maximum(np.floor(limit), least))

    def verdict(self) -> str:
        """The answer in a sentence or two."""
        best, closest, target = self.recommended, self.closest, f"the target of {self.min_rate:g} %"
        if best is not None:
            if not self.min_rate:
                return self._without_target(best, closest or best)
            today = best.model.rate(best.users_today)
            if today >= self.min_rate:
                reached = f"Today's lots already reach {target}, with {percent(today)}."
                return f"{reached} The smallest plan that adds to them has {_described(best)}."
            return f"The smallest plan that reaches {target} has {_described(best)}."
        if closest is None:
            roomiest = [cell for cell in self.cells if cell.p == self.cells[0].p][-1]
            return (
                f"No feasible plan was found. {roomiest.note} Ask where to build (locate) with the same rules, to see "
                "the nearest values that work."
            )
        first = next((cell for cell in self.cells if self.meets_rate(cell)), None)
        if first is None:
            return f"No plan reaches {target}. The closest has {_described(closest)}. {_ways_to_more(closest)}."
        return (
            f"Every plan that reaches {target} overloads the roads around a site. The smallest has "
            f"{_described(first)}, but is too much for the roads at "
            f"{first.model.rules.listed(self.overloaded(first))}. Try smaller lots or more sites, or use the road "
            "limits as SITE_CAPACITY_FIELD."
        )

    def _without_target(self, smallest: Cell, largest: Cell) -> str:
        if _users(largest) <= _users(smallest):
            return f"No plan draws more than the smallest, which has {_described(smallest)}."
        return (
            f"The plans draw from {_users(smallest):,.0f} to {_users(largest):,.0f} cars; with no target, none is "
            f"recommended. The smallest has {_described(smallest)}. The one with the most users has "
            f"{_described(largest)}. Set MIN_RATE to have the smallest plan that reaches it picked out."
        )

    @property
    def choice_is(self) -> str:
        """What the first plan of the shortlist may truly be called."""
        return "recommended" if self.min_rate else "the smallest plan"


def _ways_to_more(cell: Cell) -> str:
    plan, model = cell.plan, cell.model
    ways = ["more sites"] if plan and len(plan.sites) < len(model.study.sites) else []
    ways += ["larger lots"] if plan and ((plan.shadow_fee > 0).any() or (not model.fills and cell.capacity)) else []
    return (
        f"Try {' or '.join(ways)}, or lower MIN_RATE" if ways else "Every site is open and has room, so lower MIN_RATE"
    )


def _users(cell: Cell) -> float:
    return round(cell.plan.users, 6) if cell.plan else 0.0


def _size(cell: Cell) -> str:
    new = np.setdiff1d(cell.plan.sites if cell.plan else [], cell.model.rules.existing).astype(int)
    has_own = ~np.isnan(cell.model.study.sites.own_capacity[new])
    if has_own.all() or np.isnan(cell.capacity):
        return "with their own capacities"
    if cell.capacity == 0:
        return "with no limit on size"
    return f"of up to {cell.limit} cars" + (" or their own capacities" if has_own.any() else "")


def _described(cell: Cell) -> str:
    users, existing, size = _users(cell), cell.model.rules.existing, _size(cell)
    draws = f"{users:,.0f} cars ({percent(cell.model.rate(users))} of all car trips)"
    if not len(existing):
        return f"{counted(cell.p, 'site')} {size}, which {'draws' if cell.p == 1 else 'draw'} {draws}"
    added = users - cell.users_today
    return (
        f"{counted(cell.p, 'new site')} {size}, which {'adds' if cell.p == 1 else 'add'} {added:,.0f} to make {draws}"
    )
