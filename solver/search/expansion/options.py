"""What a budget may buy. A programme is the stalls added at each site."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..rules import SUM_NOISE

LADDER = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64])  # steps that the search tries


@dataclass(frozen=True, eq=False)
class Options:
    """The arrays are by site."""

    stalls: np.ndarray  # today's
    most: np.ndarray  # that may be added: a multiple of the step
    step: int
    stall_cost: np.ndarray
    site_cost: np.ndarray  # once, if anything is built
    required: np.ndarray  # a mask
    too_close: np.ndarray  # [K, K]: not both may have a project
    budget: float
    max_projects: float  # inf for no limit

    @cached_property
    def least(self) -> np.ndarray:
        """The cheapest programme that builds at every required site."""
        return self.required * float(self.step)

    def costs(self, added: np.ndarray) -> np.ndarray:
        return added * self.stall_cost + (added > 0) * self.site_cost

    def money_left(self, added: np.ndarray) -> float:
        return self.budget * (1 + SUM_NOISE) - float(self.costs(added).sum())

    def projects_left(self, added: np.ndarray) -> float:
        return self.max_projects - np.count_nonzero(added)

    def room(self, added: np.ndarray) -> np.ndarray:
        """The most stalls that each site could get next, under all the rules."""
        money = self.money_left(added) - (added == 0) * self.site_cost
        paid_for = np.where(self.stall_cost > 0, money / np.maximum(self.stall_cost, 1e-200), np.inf)
        allowed = (added > 0) | (~self.too_close[added > 0].any(axis=0) & (self.projects_left(added) > 0))
        return np.minimum(self.most - added, self.step * np.floor(paid_for / self.step)).clip(0) * (
            allowed & (money >= 0)
        )

    def sizes(self, added: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[sites, some]: stalls worth trying next, given those that each site could fill, and their costs."""
        room, steps = self.room(added)[:, None], np.minimum(wanted, self.most)[:, None] / self.step
        tried = np.hstack([np.broadcast_to(LADDER, (len(room), len(LADDER))), np.floor(steps), np.ceil(steps)])
        sizes = np.minimum(self.step * np.minimum(tried, np.ceil(steps)), room)
        return sizes, sizes * self.stall_cost[:, None] + (sizes > 0) * ((added == 0) * self.site_cost)[:, None]

    def trimmed(self, added: np.ndarray, used: np.ndarray) -> np.ndarray:
        """Without the steps that would stand empty. `used` counts today's stalls too."""
        steps = np.ceil(np.maximum(used - np.where(added > 0, self.stalls, 0), 0) / self.step - 1e-7)
        return np.maximum(np.minimum(added, self.step * steps), self.least)
