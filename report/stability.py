"""The section of a sweep's report that shows which sites are in which plans."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..solver.decision.stability import GROWTH, Stability, sure_sites
from ..solver.decision.sweep import Cell
from ..solver.messages import tr
from ..solver.wording import sentences
from .markup import Html, tag
from .words import car_count, site_count

MOST_SITES = 28  # rows of the grid, which must fit on a page


def stability_section(cells: list[Cell], stability: Stability) -> Iterator[Html]:
    """Yield the sites that most plans share, and a grid with a row for each new site and a column for each plan."""
    new = np.setdiff1d(np.flatnonzero(stability.frequency), cells[0].model.rules.existing)
    shown = new[np.argsort(-stability.frequency[new], kind="stable")][:MOST_SITES]
    caption = [
        tr(
            "Each column is one plan. A blue square means that the plan includes the site; the darker the square, the "
            "more cars the site attracts."
        )
    ]
    if stability.growing[shown].any():
        caption.append(
            tr(
                "A site marked “grows” attracts over {growth:.0f} % more cars when larger lots are allowed, so it is "
                "worth leaving room to expand it.",
                growth=100 * (GROWTH - 1),
            )
        )
    if len(new) > MOST_SITES:
        caption.append(tr("Only the {count} sites that are chosen most often are shown.", count=MOST_SITES))
    yield tag("h2", tr("Which sites are chosen most often"))
    yield tag("ul", *(tag("li", sentence) for sentence in sure_sites(cells, stability)))
    grid = tag("table.grid", *_grid_rows(cells, stability, shown))
    yield tag("figure", tag("div.scroll", grid), tag("figcaption", sentences(*caption)))


def _grid_rows(cells: list[Cell], stability: Stability, sites: np.ndarray) -> Iterator[Html]:
    users = [dict(zip(cell.plan.sites.tolist(), cell.plan.attraction)) if cell.plan else {} for cell in cells]
    most = max(max(by_site.values(), default=0) for by_site in users) or 1
    groups = [(p, len(list(row))) for p, row in groupby(cells, lambda cell: cell.p)]
    edges = [".first" if cell.column == 0 else "" for cell in cells]
    yield tag("tr", tag("th"), *(tag("th.first", site_count(p), colspan=count) for p, count in groups))
    capacities = (tag(f"th.upright{edge}", tag("span", cell.limit)) for edge, cell in zip(edges, cells))
    yield tag("tr", tag("th.name", tr("Capacity")), *capacities, tag("th.name", tr("Share of plans")))
    for site in sites:
        squares = [
            tag(
                f"td{edge}",
                title=car_count(by_site[site]),
                style=f"background:rgba(0,86,135,{0.15 + 0.85 * by_site[site] / most:.2f})",
            )
            if site in by_site
            else tag(f"td{edge}")
            for edge, by_site in zip(edges, users)
        ]
        share = f"{stability.frequency[site]:.0f} %"
        remark = tr("{share}, grows", share=share) if stability.growing[site] else share
        name = cells[0].model.study.sites.names[site]
        yield tag("tr", tag("td.name", name), *squares, tag("td.name", tag("small", remark)))
