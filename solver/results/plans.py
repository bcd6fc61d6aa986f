"""The tables of a sweep."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..decision.stability import Stability
from ..decision.steps import Decision
from ..decision.sweep import Cell
from ..layer import Layer
from ..messages import tr
from ..study.places import Sites
from ..study.statuses import EXISTING


def plans_table(decision: Decision) -> Layer:
    """A table with a row for each number of sites and capacity."""
    return Layer("plans", pd.DataFrame([_row(decision, cell) for cell in decision.cells]))


def _row(decision: Decision, cell: Cell) -> dict[str, Any]:
    plan, sites = cell.plan, cell.model.study.sites
    overloaded, note = decision.overloaded(cell), cell.note
    if len(overloaded):
        note = tr("Over the road limit: {sites}.", sites=cell.model.rules.listed(overloaded))
    return {
        "p": cell.p,
        "capacity": float(cell.capacity),
        "feasible": plan is not None,
        "users": plan.users if plan else np.nan,
        "rate": cell.model.rate(plan.users) if plan else np.nan,
        "sites": ",".join(sites.labels[plan.sites]) if plan else None,
        "proven": cell.proven,
        "gap": plan.gap if plan else np.nan,
        "build_cost": build_cost(cell),
        "meets_rate": decision.meets_rate(cell),
        "roads_ok": decision.roads_ok(cell),
        "shortlist": decision.meets_rate(cell) and decision.roads_ok(cell),
        "fewest": cell.p == decision.fewest_sites(cell.column),
        "note": str(note) or None,
    }


def build_cost(cell: Cell) -> float:
    """The cost of the plan's new sites; NaN without a plan or without build costs."""
    sites = cell.model.study.sites
    if cell.plan is None or sites.build_cost is None:
        return np.nan
    return float(np.where(sites.status == EXISTING, 0, sites.build_cost)[cell.plan.sites].sum())


def plan_sites_layer(cells: list[Cell], sites: Sites) -> Layer:
    """A point for each open site of each plan."""
    rows = [
        (c.p, c.capacity, site, cars) for c in cells if c.plan for site, cars in zip(c.plan.sites, c.plan.attraction)
    ]
    p, capacity, site, attraction = np.array(rows, dtype=float).reshape(-1, 4).T
    site = site.astype(int)
    table = pd.DataFrame(
        {"p": p.astype(int), "capacity": capacity, "site_id": sites.labels[site], "attraction": attraction}
    )
    return Layer("plan sites", table, shapely.points(sites.xy[site]))


def stability_layer(stability: Stability, sites: Sites) -> Layer:
    """A point for each site, with how often the sweep chooses it."""
    table = pd.DataFrame(
        {
            "site_id": sites.labels,
            "frequency": stability.frequency,
            "stable": stability.stable,
            "growing": stability.growing,
            "stable_for": np.array(
                [",".join(map(str, values)) or None for values in stability.stable_for], dtype=object
            ),
            **sites.name_column(),
        }
    )
    return Layer("stability", table, shapely.points(sites.xy))
