"""The report on a sweep, which compares plans with different numbers and sizes of lots."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..solver.decision.forecast import Forecast
from ..solver.decision.steps import Decision
from ..solver.decision.sweep import Cell
from ..solver.jobs.job import Result
from ..solver.messages import NOTHING, Message, tr, trn
from ..solver.results.plans import build_cost
from ..solver.wording import sentences, with_commas
from . import sites
from .charts import rate_chart
from .front import front_page
from .markup import Html, join, number, opening, tag
from .stability import stability_section
from .tables import Column, number_column, tables, text_column
from .words import Headline, Words, rate_decimals, site_count, site_names, span


def headline(result: Result[Decision]) -> Headline:
    """Return the recommended plan or, if there is none, the verdict and which plan the report shows instead."""
    decision, plain, forecast = result.findings, Words(result).plain, sites.forecast_of(result)
    if decision.closest is None:
        shown = NOTHING
    elif decision.recommended is None:
        shown = tr("The key figures and the map show the plan that attracts the most cars.")
    elif decision.min_rate:
        return Headline(sites.advice(result).answer, plain(decision.verdict.whole))
    else:
        names = site_names(forecast.names[forecast.featured])
        shown = tr("The key figures and the map show the smallest plan: {sites}.", sites=names)
    return Headline(plain(decision.verdict.answer), sentences(plain(decision.verdict.details), shown))


def in_short(result: Result[Decision]) -> Message:
    """Return the number of plans."""
    return trn("{count:,} plan compared", "{count:,} plans compared", len(result.findings.cells))


def sections(result: Result[Decision]) -> Iterator[Html]:
    """Yield the report: the comparison, the details of one plan, the shortlist and every plan."""
    decision, words, forecast = result.findings, Words(result), sites.forecast_of(result)
    if decision.closest is None:
        yield opening(*headline(result))
    else:
        yield front_page(result, forecast, headline(result), forecast.featured)
        yield tag("h2", tr("How use depends on the number and size of lots"))
        yield rate_chart(decision)
        yield from stability_section(decision.cells, decision.stability)
        best = decision.recommended
        yield from sites.details(result, forecast, [_stalls_column(decision, best, forecast)] if best else [])
        has_criteria = decision.min_rate or np.isfinite(decision.road_limit).any()
        if has_criteria and any(map(decision.meets_rate, decision.cells)):
            yield from _shortlist(decision, words)
    lead = tr(
        "Each row is the best plan that was found with that number and size of lots. The small figure after a site is "
        "the number of cars that it attracts a day."
    )
    shaded = NOTHING
    if decision.recommended is not None:
        shaded = tr("The recommended plan is shaded.") if decision.min_rate else tr("The smallest plan is shaded.")
    yield tag("h2", tr("All plans"))
    if decision.closest is not None:
        yield tag("p.lead", sentences(lead, shaded))
    for p, row in groupby(decision.cells, lambda cell: cell.p):
        yield tag("h3", site_count(p))
        yield from _plans_table(decision, list(row), words)


def _stalls_column(decision: Decision, cell: Cell, forecast: Forecast) -> tuple[Column, Message]:
    """Return the column of the stalls to build at each featured site, and the note that explains it."""
    plan, featured = forecast.plan, forecast.featured
    least, most = decision.stall_range(cell, plan.sites[featured], plan.attraction[featured])
    cells = [
        tr("{least:,} or more", least=low) if np.isnan(high) else span(f"{low:,}", f"{high:,.0f}")
        for low, high in zip(least, most)
    ]
    head = tr("Stalls to build")
    note = tr(
        "“{column}” is a range. The lower figure is just enough for the forecast number of cars. The higher figure is "
        "the most that the lot's capacity and the roads around it allow.",
        column=head,
    )
    return number_column(head, cells), note


def _use_columns(decision: Decision, cells: list[Cell]) -> list[Column]:
    """Return the columns of these plans' cars and capture rates."""
    decimals = rate_decimals(one.model.rate(one.plan.users) for one in decision.cells if one.plan)
    users = [cell.plan.users if cell.plan else np.nan for cell in cells]
    rates = (number(cell.model.rate(cars), decimals, " %") for cell, cars in zip(cells, users))
    return [number_column(tr("Cars a day"), map(number, users)), number_column(tr("Share of car trips"), rates)]


def _new_sites(cell: Cell) -> list[tuple[str, float]]:
    """Return the name and the cars of each new site of a plan."""
    names, plan = cell.model.study.sites.names, cell.plan
    pairs = zip(plan.sites, plan.attraction) if plan else ()
    return [(names[site], users) for site, users in pairs if site not in cell.model.rules.existing]


def _shortlist(decision: Decision, words: Words) -> Iterator[Html]:
    """Yield the steps that lead to the shortlist, and its plans."""
    yield tag("h2", tr("The shortlist"))
    yield tag("ol", *(tag("li", step) for step in _steps(decision)))
    # Neighbouring capacities often have the same plan, and then share a row.
    groups = [
        list(same)
        for _, same in groupby(
            decision.shortlist, lambda cell: cell.plan and (cell.p, sorted(cell.plan.sites), round(cell.plan.users, 3))
        )
    ]
    if cells := [group[0] for group in groups]:
        columns = [
            number_column(tr("Number of sites"), (cell.p for cell in cells)),
            number_column(tr("Capacity of each lot"), map(_capacities, groups)),
            *_use_columns(decision, cells),
        ]
        if cells[0].model.study.sites.build_cost is not None:
            columns.append(number_column(tr("Building cost"), (words.money(build_cost(cell)) for cell in cells)))
        names = (with_commas(name for name, _ in _new_sites(cell)) for cell in cells)
        yield from tables([*columns, text_column(tr("Sites"), names)], [0])
    by_column = list({cell.column: cell for cell in decision.cells}.values())
    if decision.min_rate and len(by_column) > 1:
        fewest = [(p, list(same)) for p, same in groupby(by_column, lambda cell: decision.fewest_sites(cell.column))]
        needed = (site_count(p) if p else tr("target not reached") for p, _ in fewest)
        yield tag("h3", tr("How many sites are needed to reach the target"))
        yield from tables(
            [
                text_column(tr("Capacity of each lot"), (_capacities(same) for _, same in fewest)),
                number_column(tr("Fewest sites needed"), needed),
            ]
        )


def _capacities(cells: list[Cell]) -> Message:
    """Return the range of the capacities of neighbouring cells."""
    return cells[0].limit if len(cells) == 1 else tr("{low} to {high}", low=cells[0].limit, high=cells[-1].limit)


def _steps(decision: Decision) -> Iterator[Message]:
    """Yield a sentence or two for each step of the decision that applies."""
    cells, left = decision.cells, len(decision.shortlist)
    feasible, reaching = sum(cell.plan is not None for cell in cells), sum(map(decision.meets_rate, cells))
    yield trn(
        "{count:,} combination of the number and size of lots was tried, and a plan was found for {feasible:,}.",
        "{count:,} combinations of the number and size of lots were tried, and a plan was found for {feasible:,} of "
        "them.",
        len(cells),
        feasible=feasible,
    )
    if decision.min_rate:
        reach = trn(
            "{count:,} plan reaches the target of {target:g} % of car trips.",
            "{count:,} plans reach the target of {target:g} % of car trips.",
            reaching,
            target=decision.min_rate,
        )
        yield sentences(
            reach, tr("Reaching the target takes at least {sites}.", sites=site_count(decision.fewest_sites() or 0))
        )
    if reaching > left:
        yield trn(
            "{count:,} plan is ruled out because it would overload the roads around a site, which leaves {left:,}.",
            "{count:,} plans are ruled out because they would overload the roads around a site, which leaves {left:,}.",
            reaching - left,
            left=left,
        )
    elif np.isfinite(decision.road_limit).any():
        yield tr("None of these plans would overload the roads around a site.")
    if left:
        yield tr(
            "The remaining plans are listed below. To choose among them, weigh their cost, their use, the land that "
            "they need and how often their sites appear in other plans."
        )


def _plans_table(decision: Decision, cells: list[Cell], words: Words) -> list[Html]:
    """Make the table of the plans with one number of sites."""
    names = [
        join(*(tag("span.site", name, " ", tag("small", number(users))) for name, users in _new_sites(cell)))
        if cell.plan
        else tag("small", words.plain(cell.note))
        for cell in cells
    ]
    remarks = (join(*(tag("span.remark", remark) for remark in _remarks(decision, cell))) for cell in cells)
    columns = [
        number_column(tr("Capacity of each lot"), (cell.limit for cell in cells)),
        text_column(tr("Sites"), names),
        *_use_columns(decision, cells),
        text_column(tr("Remarks"), remarks),
    ]
    return tables(columns, [at for at, cell in enumerate(cells) if cell is decision.recommended])


def _remarks(decision: Decision, cell: Cell) -> Iterator[Message]:
    if cell.plan is None:
        yield tr("no plan is possible") if cell.proven else tr("no plan was found")
        return
    yield tr("proven best") if cell.proven else tr("within {gap:.2g} % of the best", gap=cell.plan.gap)
    if not decision.meets_rate(cell):
        yield tr("below the target")
    if not decision.roads_ok(cell):
        yield tr("overloads the roads")
