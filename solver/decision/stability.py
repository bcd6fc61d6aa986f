"""Which sites stay in the plan as the capacity changes, and which grow with it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..study.statuses import EXISTING
from ..wording import listed
from .sweep import Cell

UPPER_SHARE = 0.4  # of the capacities: 1050 to 1200 of the article's ten
GROWTH = 1.05
NEIGHBOURS_METRES = 5000.0


@dataclass(frozen=True, eq=False)
class Stability:
    frequency: np.ndarray  # by site: percent of the feasible plans that open it
    stable_for: list[list[int]]  # by site: the values of P for which it is stable
    growing: np.ndarray

    @property
    def stable(self) -> np.ndarray:
        return np.array([bool(values) for values in self.stable_for])


def stability(cells: list[Cell], site_count: int) -> Stability:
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


def sure_sites(cells: list[Cell], found: Stability) -> list[str]:
    """In words, which new sites or pairs of neighbours are in every plan or in most."""
    sites, plans = cells[0].model.study.sites, [cell.plan.sites for cell in cells if cell.plan]
    share = np.where(sites.status == EXISTING, 0, found.frequency)
    sentences = [
        f"{words}: {listed(sites.names[np.flatnonzero(which)[np.argsort(-share[which], kind='stable')]])}."
        for words, which in (("In every plan", share == 100), ("In most plans", (share > 50) & (share < 100)))
        if which.any()
    ]
    opens = np.array([np.isin(np.arange(len(sites)), plan) for plan in plans]).reshape(len(plans), len(sites))
    free = (share > 0) & (share < 100)
    for site in np.argsort(-share, kind="stable")[: np.count_nonzero(share)]:
        near = np.flatnonzero(free & (np.hypot(*(sites.xy - sites.xy[site]).T) <= NEIGHBOURS_METRES))
        # Those that take its place, and do not stand beside it.
        group = [site]
        for other in near[np.argsort(-share[near], kind="stable")]:
            group += (
                [other] if (opens[:, other] & opens[:, group].any(axis=1)).mean() < 0.5 * opens[:, other].mean() else []
            )
        either = opens[:, group].any(axis=1).mean()
        if free[site] and len(group) > 1 and either >= 0.9:
            free[group] = False
            every = "every plan" if either == 1 else f"{100 * either:.0f} % of the plans"
            sentences.append(
                f"One of the neighbours {listed(sites.names[group])} is in {every}: the area is surer than the site."
            )
    return sentences or ["No new site is in more than half of the plans."]


def _staying(cells: list[Cell]) -> set[int]:
    """The sites common to these plans, if there are two or more plans and at least half their sites stay."""
    plans = [set(cell.plan.sites.tolist()) for cell in cells if cell.plan]
    if len(plans) < 2:
        return set()
    common = set.intersection(*plans)
    return common if 2 * len(common) >= min(map(len, plans)) else set()
