"""The report on a sweep of plans."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..solver.decision.stability import GROWTH, Stability, sure_sites
from ..solver.decision.steps import Decision
from ..solver.decision.sweep import Cell
from ..solver.jobs.job import Result
from ..solver.results.plans import build_cost
from ..solver.wording import counted
from . import sites
from .answers import headline
from .charts import rate_chart
from .front import front_page
from .markup import Html, join, number, tag
from .tables import tables
from .words import Words, rate_decimals

MOST_SITES = 28  # in the grid, which must fit a page


def sections(result: Result) -> Iterator[Html]:
    forecast, decision, words = result.forecast, result.findings, Words(result)
    first, rest = headline(result)
    if forecast is None or decision.closest is None:
        yield tag("h1", first)
        yield tag("p", rest)
    else:
        yield front_page(result, forecast, first, forecast.featured, rest)
        yield tag("h2", "Users by number and size of lots")
        yield rate_chart(decision)
        yield from _stability(decision.cells, decision.stability)
        plan = forecast.plan
        least, most = decision.stall_range(decision.recommended or decision.closest, plan.sites, plan.attraction)
        stalls = [f"{low:,} or more" if np.isnan(high) else f"{low:,} to {high:,.0f}" for low, high in zip(least, most)]
        yield from sites.details(result, forecast, stalls if decision.recommended else ())
        if any(map(decision.meets_rate, decision.cells)) and (
            decision.min_rate or np.isfinite(decision.road_limit).any()
        ):
            yield from _shortlist(decision, words)
    yield tag("h2", "All plans")
    shaded = "recommended" if decision.min_rate else "the smallest plan"
    yield tag("p.lead", f"Each plan's sites, with their cars. The shaded one is {shaded}.")
    for p, row in groupby(decision.cells, lambda cell: cell.p):
        yield tag("h3", counted(p, "site"))
        yield from _plans_table(decision, list(row), words)


def _rate(decision: Decision, cell: Cell) -> str:
    rates = [one.model.rate(one.plan.users) for one in decision.cells if one.plan]
    return number(cell.model.rate(cell.plan.users) if cell.plan else np.nan, rate_decimals(rates), " %")


def _new_sites(cell: Cell) -> list[tuple[str, float]]:
    """Their names and their cars."""
    names, plan = cell.model.study.sites.names, cell.plan
    pairs = zip(plan.sites, plan.attraction) if plan else ()
    return [(names[site], users) for site, users in pairs if site not in cell.model.rules.existing]


def _shortlist(decision: Decision, words: Words) -> Iterator[Html]:
    cells, shortlist = decision.cells, decision.shortlist
    feasible, reaching = sum(cell.plan is not None for cell in cells), sum(map(decision.meets_rate, cells))
    limits = {cell.limit: cell.column for cell in cells}
    fewest = [(p, list(group)) for p, group in groupby(limits, lambda limit: decision.fewest_sites(limits[limit]))]
    by_capacity = "; ".join(
        f"{p or 'none'} at {' to '.join(dict.fromkeys([group[0], group[-1]]))}" for p, group in fewest
    )
    yield tag("h2", "The shortlist")
    yield tag(
        "ol",
        tag(
            "li",
            f"Of {len(cells)} combinations, {feasible} have a feasible plan and {reaching} reach {decision.min_rate:g} "
            "%.",
        ),
        tag("li", f"The fewest sites that reach it: {decision.fewest_sites() or 'none'}. By capacity: {by_capacity}."),
        tag("li", f"Road limits rule out {reaching - len(shortlist)} of these plans, which leaves {len(shortlist)}."),
        tag("li", "Size each lot between its attraction and its limit, and weigh cost, rate, land and stability."),
    )
    rows, costed = [], cells[0].model.study.sites.build_cost is not None
    # Neighbouring capacities often share one plan, and one row.
    for _, same in groupby(
        shortlist, lambda cell: cell.plan and (cell.p, sorted(cell.plan.sites), round(cell.plan.users, 3))
    ):
        cell, *others = same
        if cell.plan is not None:
            capacity = f"{cell.limit} to {others[-1].limit}" if others else cell.limit
            cost = [words.money(build_cost(cell))] if costed else []
            names = ", ".join(name for name, _ in _new_sites(cell))
            rows.append(
                [
                    cell.p,
                    capacity,
                    number(cell.plan.users),
                    _rate(decision, cell),
                    *cost,
                    names,
                ]
            )
    if rows:
        yield from tables(
            ["#Sites", "#Capacity", "#Users", "#Rate", *(["#Build cost"] if costed else []), "Where"], rows, [0]
        )


def _plans_table(decision: Decision, cells: list[Cell], words: Words) -> list[Html]:
    rows: list[list[object]] = []
    for cell in cells:
        if cell.plan is None:
            rows.append(
                [
                    cell.limit,
                    tag("small", words.plain(cell.note)),
                    "–",
                    "–",
                    "infeasible" if cell.proven else "none found",
                ]
            )
            continue
        draws = join(*(tag("span.site", name, " ", tag("small", number(users))) for name, users in _new_sites(cell)))
        notes = ["proven best" if cell.proven else f"gap {cell.plan.gap:.2g} %"]
        notes += [] if decision.meets_rate(cell) else ["below target"]
        notes += [] if decision.roads_ok(cell) else ["over a road limit"]
        rows.append(
            [
                cell.limit,
                draws,
                number(cell.plan.users),
                _rate(decision, cell),
                join(*(tag("span.remark", note) for note in notes)),
            ]
        )
    marked = [at for at, cell in enumerate(cells) if cell is decision.recommended]
    return tables(["#Capacity", "Sites", "#Users", "#Rate", ""], rows, marked)


def _stability(cells: list[Cell], stability: Stability) -> Iterator[Html]:
    labels = cells[0].model.study.sites.names
    draws = [dict(zip(cell.plan.sites.tolist(), cell.plan.attraction)) if cell.plan else {} for cell in cells]
    most = max(max(draw.values(), default=0) for draw in draws) or 1
    groups = [(p, len(list(row))) for p, row in groupby(cells, lambda cell: cell.p)]
    edges = [".first" if at % groups[0][1] == 0 else "" for at in range(len(cells))]
    rows = [
        tag("tr", tag("th"), *(tag("th.first", counted(p, "site"), colspan=count) for p, count in groups)),
        tag(
            "tr",
            tag("th.name", "Capacity"),
            *(tag(f"th.upright{edge}", tag("span", cell.limit)) for edge, cell in zip(edges, cells)),
        ),
    ]
    new = np.setdiff1d(np.flatnonzero(stability.frequency), cells[0].model.rules.existing)
    for site in new[np.argsort(-stability.frequency[new], kind="stable")][:MOST_SITES]:
        marks = [f"in {stability.frequency[site]:.0f} %", *(["grows"] if stability.growing[site] else [])]
        squares = [
            tag(
                f"td{edge}",
                title=f"{draw[site]:,.0f} cars",
                style=f"background:rgba(0,86,135,{0.15 + 0.85 * draw[site] / most:.2f})",
            )
            if site in draw
            else tag(f"td{edge}")
            for edge, draw in zip(edges, draws)
        ]
        rows.append(tag("tr", tag("td.name", labels[site]), *squares, tag("td.name", tag("small", "; ".join(marks)))))
    yield tag("h2", "Which sites stay, and which grow")
    yield tag("ul", *(tag("li", sentence) for sentence in sure_sites(cells, stability)))
    caption = (
        "A blue square is a plan that opens the site; the darker, the more cars it draws. A site that grows draws over "
        f"{100 * (GROWTH - 1):.0f} % more at the highest capacity than at the lowest that opens it, and deserves room "
        "to expand." + (f" Only the {MOST_SITES} commonest sites are shown." if len(new) > MOST_SITES else "")
    )
    yield tag("figure", tag("div.scroll", tag("table.grid", *rows)), tag("figcaption", caption))
