"""Which sites stay in the plan as the capacity changes, and which grow with it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..messages import Message, tr
from ..study.statuses import EXISTING
from ..wording import listed
from .sweep import Cell

UPPER_SHARE = 0.4  # the share of the capacities, from the largest down, that are compared; 1050 to 1200 in the article
GROWTH = 1.05  # a site is growing if its users rise by this factor from its first plan to the largest capacity
NEIGHBOURS_METRES = 5000.0


@dataclass(frozen=True, eq=False)
class Stability:
    """How often each site is chosen in a sweep, and whether it is stable or growing."""

    frequency: np.ndarray  # by site: percent of the feasible plans that open it
    stable_for: list[list[int]]  # by site: the values of P for which it is stable
    growing: np.ndarray

    @property
    def stable(self) -> np.ndarray:
        return np.array([bool(values) for values in self.stable_for])


def stability(cells: list[Cell], site_count: int) -> Stability:
    """Find the stable and the growing sites of a sweep, as the article defines them."""
    opened, growing = np.zeros(site_count), np.zeros(site_count, dtype=bool)
    stable_for: list[list[int]] = [[] for _ in range(site_count)]
    rows = {p: list(row) for p, row in groupby(cells, lambda cell: cell.p)}
    for p, row in rows.items():
        draws = [dict(zip(cell.plan.sites.tolist(), cell.plan.attraction)) for cell in row if cell.plan]
        for draw in draws:
            opened[list(draw)] += 1
        for site, last in draws[-1].items() if draws else ():
            first = next(draw[site] for draw in draws if site in draw)
            growing[site] |= last > GROWTH * first
        # With a single capacity there is nothing to compare but the other values of P.
        compared = row[-max(2, math.ceil(UPPER_SHARE * len(row))) :] if len(row) > 1 else cells
        for site in _staying(compared) if draws else ():
            stable_for[site].append(p)
    feasible = sum(cell.plan is not None for cell in cells)
    return Stability(100 * opened / max(feasible, 1), stable_for, growing)


def sure_sites(cells: list[Cell], found: Stability) -> list[Message]:
    """Say which new sites, or groups of neighbours, are in every plan or in most."""
    sites, plans = cells[0].model.study.sites, [cell.plan.sites for cell in cells if cell.plan]
    share, sentences = np.where(sites.status == EXISTING, 0, found.frequency), []
    by_share = np.argsort(-share, kind="stable")
    if len(always := by_share[share[by_share] == 100]):
        sentences.append(tr("In every plan: {sites}.", sites=listed(sites.names[always])))
    if len(mostly := by_share[(share[by_share] > 50) & (share[by_share] < 100)]):
        sentences.append(tr("In most plans: {sites}.", sites=listed(sites.names[mostly])))
    opens = np.array([np.isin(np.arange(len(sites)), plan) for plan in plans]).reshape(len(plans), len(sites))
    free = (share > 0) & (share < 100)
    for site in by_share[: np.count_nonzero(share)]:
        near = np.flatnonzero(free & (np.hypot(*(sites.xy - sites.xy[site]).T) <= NEIGHBOURS_METRES))
        group = [site]
        for other in near[np.argsort(-share[near], kind="stable")]:
            # A neighbour joins the group if it mostly takes the group's place, and does not open beside it.
            if (opens[:, other] & opens[:, group].any(axis=1)).mean() < 0.5 * opens[:, other].mean():
                group.append(other)
        either = opens[:, group].any(axis=1).mean()
        if free[site] and len(group) > 1 and either >= 0.9:
            free[group] = False
            sentences.append(
                tr(
                    "The neighbours {sites} are alternatives to each other: {share:.0f} % of the plans have one of "
                    "them. The area is therefore more certain than the exact site.",
                    sites=listed(sites.names[group]),
                    share=100 * either,
                )
            )
    return sentences or [tr("No new site is in more than half of the plans.")]


def _staying(cells: list[Cell]) -> set[int]:
    """The sites common to these plans, if there are two or more plans and at least half their sites stay."""
    plans = [set(cell.plan.sites.tolist()) for cell in cells if cell.plan]
    if len(plans) < 2:
        return set()
    common = set.intersection(*plans)
    return common if 2 * len(common) >= min(map(len, plans)) else set()
