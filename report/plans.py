"""The report on a sweep of plans."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..solver.decision.stability import GROWTH, UPPER_SHARE, Stability
from ..solver.decision.steps import Decision
from ..solver.decision.sweep import Cell
from ..solver.jobs.job import Result
from ..solver.results.plans import build_cost
from ..solver.wording import percent
from . import sites
from .charts import rate_chart
from .markup import Html, join, number, table, tag


def sections(result: Result) -> Iterator[Html]:
    forecast, decision = result.forecast, result.findings
    answer, _, rest = decision.verdict().partition(". ")
    yield tag("h1", answer.rstrip(".") + ".")
    if rest:
        yield tag("p", rest)
    if forecast is not None and decision.closest is not None:
        if decision.recommended is None:
            yield tag(
                "p.alert",
                "No plan is recommended. The map and the sites below are those of the plan with the most users.",
            )
        yield from sites.overview(forecast)
        plan = forecast.plan
        least, most = decision.stall_range(decision.recommended or decision.closest, plan.sites, plan.attraction)
        stalls = [f"{low:,} or more" if np.isnan(high) else f"{low:,} to {high:,.0f}" for low, high in zip(least, most)]
        yield from sites.details(result, forecast, stalls if decision.recommended else ())
        yield tag("h2", "Capture rate by number and size of lots")
        yield rate_chart(decision)
        yield from _shortlist(decision)
        yield from _stability(decision.cells, decision.stability)
    yield tag("h2", "All plans")
    yield tag("p.note", "Each plan's sites by falling attraction, with their cars. The recommended plan is shaded.")
    for p, row in groupby(decision.cells, lambda cell: cell.p):
        yield tag("div.together", tag("h3", f"P = {p}"), _plans_table(decision, list(row)))


def _shortlist(decision: Decision) -> Iterator[Html]:
    cells, shortlist = decision.cells, decision.shortlist
    feasible, reaching = sum(cell.plan is not None for cell in cells), sum(map(decision.meets_rate, cells))
    limits = dict.fromkeys(cell.limit for cell in cells)
    fewest = [(p, list(group)) for p, group in groupby(limits, decision.fewest_sites)]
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
            cost = [number(build_cost(cell))] if costed else []
            names = ", ".join(cell.model.study.sites.labels[cell.plan.sites])
            rows.append(
                [
                    cell.p,
                    capacity,
                    number(cell.plan.users),
                    percent(cell.model.rate(cell.plan.users)),
                    *cost,
                    names,
                ]
            )
    if rows:
        yield table(["#P", "#Capacity", "#Users", "#Rate", *(["#Build cost"] if costed else []), "Sites"], rows, [0])


def _plans_table(decision: Decision, cells: list[Cell]) -> Html:
    rows: list[list[object]] = []
    for cell in cells:
        if cell.plan is None:
            rows.append([cell.limit, tag("small", cell.note), "–", "–", "infeasible" if cell.proven else "none found"])
            continue
        labels = cell.model.study.sites.labels[cell.plan.sites]
        draws = join(
            *(tag("span.site", label, tag("small", number(cars))) for label, cars in zip(labels, cell.plan.attraction))
        )
        notes = ["proven best in the model" if cell.proven else f"gap {cell.plan.gap:.2g} %"]
        notes += [] if decision.meets_rate(cell) else ["below target"]
        notes += [] if decision.roads_ok(cell) else ["over a road limit"]
        rows.append(
            [
                cell.limit,
                draws,
                number(cell.plan.users),
                percent(cell.model.rate(cell.plan.users)),
                ", ".join(notes),
            ]
        )
    marked = [at for at, cell in enumerate(cells) if cell is decision.recommended]
    return table(["#Capacity", "Sites", "#Users", "#Rate", ""], rows, marked)


def _stability(cells: list[Cell], stability: Stability) -> Iterator[Html]:
    labels = cells[0].model.study.sites.labels
    draws = [dict(zip(cell.plan.sites.tolist(), cell.plan.attraction)) if cell.plan else {} for cell in cells]
    most = max(max(draw.values(), default=0) for draw in draws) or 1
    groups = [(p, len(list(row))) for p, row in groupby(cells, lambda cell: cell.p)]
    edges = [".first" if at % groups[0][1] == 0 else "" for at in range(len(cells))]
    rows = [
        tag("tr", tag("th"), *(tag("th.first", f"P = {p}", colspan=count) for p, count in groups)),
        tag(
            "tr",
            tag("th.name", "Capacity"),
            *(tag(f"th.upright{edge}", tag("span", cell.limit)) for edge, cell in zip(edges, cells)),
        ),
    ]
    for site in sorted(
        np.flatnonzero(stability.frequency),
        key=lambda site: (-len(stability.stable_for[site]), -stability.frequency[site]),
    ):
        marks = (
            [f"stable for P = {', '.join(map(str, stability.stable_for[site]))}"] if stability.stable_for[site] else []
        )
        marks += ["growing"] if stability.growing[site] else []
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
    caption = (
        "A blue square is a plan that opens the site; the darker, the more cars it draws. A stable site is open at "
        f"all of the upper {100 * UPPER_SHARE:.0f} % of the capacities, where at least half of the plan's sites stay. "
        f"A growing site draws over {100 * (GROWTH - 1):.0f} % more at the highest capacity than at the lowest that "
        "opens it, and deserves room to expand."
    )
    yield tag("figure", tag("div.scroll", tag("table.grid", *rows)), tag("figcaption", caption))
