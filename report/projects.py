"""The report on how to spend a budget."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..solver.investment.schedule import Schedule
from ..solver.jobs.job import Result
from ..solver.messages import Message, tr, trn
from ..solver.results.projects import EXTENSION, Investment
from ..solver.wording import with_commas
from .charts import budget_chart
from .front import front_page
from .markup import Html, notes, number, opening, tag
from .outlook import appraisal_section, chosen_column, scenarios_section
from .site_tables import likely_use_column
from .tables import number_column, tables, text_column
from .words import Headline, Words, car_count, more_cars, site_names


def headline(result: Result[Investment]) -> Headline:
    """Return what to build, and why part of the budget is left if it is."""
    investment, words = result.findings, Words(result)
    schedule, unspent = investment.schedule, words.plain(investment.unspent)
    if not len(schedule.sites):
        return Headline(tr("Build nothing: no project that meets the rules would attract more cars."), unspent)
    by_gain = schedule.sites[np.argsort(-schedule.gains, kind="stable")]
    answer = trn(
        "Add {count:,} stall at {sites}, at a cost of {cost}: {gain} a day would park and ride.",
        "Add {count:,} stalls at {sites}, at a cost of {cost}: {gain} a day would park and ride.",
        round(schedule.added.sum()),
        sites=site_names(investment.forecast.model.study.sites.names[by_gain]),
        cost=words.money(investment.costs.sum()),
        gain=more_cars(schedule.users_added),
    )
    return Headline(answer, unspent)


def in_short(result: Result[Investment]) -> Message:
    """Return the number of projects and the cars that they add."""
    schedule = result.findings.schedule
    projects = trn("{count:,} project", "{count:,} projects", len(schedule.sites))
    return with_commas([projects, more_cars(schedule.users_added)])


def sections(result: Result[Investment]) -> Iterator[Html]:
    """Yield the report: the projects, the curve of users against money, the appraisal and the scenarios."""
    investment, words = result.findings, Words(result)
    schedule, forecast = investment.schedule, investment.forecast
    if not len(schedule.sites):
        yield opening(*headline(result))
        return
    yield front_page(result, forecast, headline(result), investment.places)
    yield tag("h2", tr("The projects, in the order in which to build them"))
    yield tag("p.lead", tr("The budget is {budget}.", budget=words.money(investment.options.budget)))
    yield from _projects_table(result)
    yield tag("h2", tr("What a smaller or larger budget would achieve"))
    yield budget_chart(investment.curve(), investment.options.budget, words.currency)
    yield from appraisal_section(result.appraisal, words)
    yield from scenarios_section(result.robustness, schedule.sites, forecast.model.study.sites.names)
    yield tag("h2", tr("Could the budget be spent better?"))
    yield tag("p", _optimality(schedule))


def _projects_table(result: Result[Investment]) -> Iterator[Html]:
    """Yield the table of the projects and its notes."""
    investment, money = result.findings, Words(result).money
    rows, sites = investment.projects(result.robustness), investment.schedule.sites
    stalls = [
        f"{now:,.0f} → {now + added:,.0f}" if kind == EXTENSION else tr("{stalls:,} (new lot)", stalls=added)
        for kind, now, added in zip(rows["kind"], rows["stalls_now"], rows["stalls_added"])
    ]
    head = tr("Additional cars a day")
    gain = tr(
        "“{column}” is the number of cars that a project adds across all lots, assuming that the projects listed "
        "above it are already built. It can be less than the cars in the new stalls, because some of those move from "
        "other lots. A project may also add more cars once a neighbouring project is built.",
        column=head,
    )
    columns = [
        number_column(tr("Order"), rows["rank"]),
        text_column(tr("Site"), investment.forecast.model.study.sites.names[sites]),
        number_column(tr("Stalls"), stalls),
        number_column(tr("Cost"), map(money, rows["cost"])),
        number_column(head, map(number, rows["users_added"])),
        number_column(tr("Cost for each additional car"), map(money, rows["cost_per_user"])),
    ]
    explained = [likely_use_column(rows)] if rows["low"].notna().any() else []
    if result.robustness is not None:
        explained.append(chosen_column(result.robustness, sites))
    yield from tables([*columns, *(column for column, _ in explained)])
    yield notes(gain, *(note for _, note in explained))


def _optimality(schedule: Schedule) -> Message:
    """Say whether the programme is proven best, or how far from the best it can be."""
    if schedule.proven:
        return tr("This programme is proven best in the model: no other way to spend the budget adds more cars.")
    return tr(
        "In the model, no way to spend the budget adds more than {most}, so this programme is within {gap:.2g} % of "
        "the best. It may be much closer to the best, because that limit assumes that nearly every car in a new stall "
        "is new to park-and-ride, and has not moved from another lot.",
        most=car_count(schedule.most_added),
        gap=schedule.gap,
    )
