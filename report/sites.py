"""The report on one plan, for locate and evaluate. The report on a sweep includes most of it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..solver.decision.appraisal import Appraisal
from ..solver.decision.forecast import Forecast
from ..solver.jobs.findings import Evaluated, Findings, Located
from ..solver.jobs.job import Result
from ..solver.messages import Message, tr, trn
from ..solver.parameters import ALGORITHMS
from ..solver.search.concentration.stages import Stages
from ..solver.wording import cars, percent, sentences, with_commas
from .front import front_page
from .markup import Html, tag
from .outlook import appraisal_section, chosen_column, scenarios_section
from .site_tables import existing_lots_section, sites_table
from .tables import Column, number_column, tables, text_column
from .words import Headline, Words, car_count, more_cars, rounded, site_count, site_names


def forecast_of(result: Result[Findings]) -> Forecast:
    """Return the forecast of a result that always has one."""
    if result.forecast is None:
        raise ValueError("The result has no forecast.")
    return result.forecast


def advice(result: Result[Findings]) -> Headline:
    """Return the headline for sites that a search chose."""
    forecast = forecast_of(result)
    if not forecast.is_new.any():
        return outcome(result)
    sites = site_names(forecast.names[forecast.featured])
    if forecast.adds_to_today:
        gain = more_cars(forecast.users_added)
        return Headline(tr("Add {sites} to today's lots: {gain} a day would park and ride.", sites=sites, gain=gain))
    return Headline(
        trn(
            "Open {sites}: it would attract {cars} a day.",
            "Open {sites}: they would attract {cars} a day.",
            len(forecast.featured),
            sites=sites,
            cars=car_count(forecast.plan.users),
        )
    )


def outcome(result: Result[Findings]) -> Headline:
    """Return the headline for sites that the user gave, which recommends nothing."""
    forecast = forecast_of(result)
    sites = site_names(forecast.names[forecast.featured])
    if forecast.adds_to_today:
        gain = more_cars(forecast.users_added)
        return Headline(
            tr("With {sites} added to today's lots, {gain} a day would park and ride.", sites=sites, gain=gain)
        )
    users = car_count(forecast.plan.users)
    return Headline(tr("With {sites} open, {cars} a day would park and ride.", sites=sites, cars=users))


def in_short(result: Result[Located | Evaluated]) -> Message:
    """Return the number of sites and their cars."""
    forecast = forecast_of(result)
    if forecast.adds_to_today:
        new_sites = trn("{count:,} new site", "{count:,} new sites", int(forecast.is_new.sum()))
        return with_commas([new_sites, more_cars(forecast.users_added)])
    return with_commas([site_count(len(forecast.plan.sites)), car_count(forecast.plan.users)])


def advice_sections(result: Result[Located]) -> Iterator[Html]:
    """Yield the report on sites that a search chose."""
    return _sections(result, advice(result))


def outcome_sections(result: Result[Evaluated]) -> Iterator[Html]:
    """Yield the report on sites that the user gave."""
    return _sections(result, outcome(result))


def _sections(result: Result[Findings], headline: Headline) -> Iterator[Html]:
    forecast = forecast_of(result)
    yield front_page(result, forecast, headline, forecast.featured)
    yield from details(result, forecast)


def details(
    result: Result[Findings], forecast: Forecast, more: Sequence[tuple[Column, Message]] = ()
) -> Iterator[Html]:
    """Yield the sections that follow the first page. `more` holds further columns of the sites, each with its note."""
    plan, words, names = forecast.plan, Words(result), forecast.model.study.sites.names
    featured = plan.sites[forecast.featured]
    if result.robustness is not None:
        more = [*more, chosen_column(result.robustness, featured)]
    yield tag("h2", tr("The new sites") if forecast.adds_to_today else tr("The sites"))
    yield from sites_table(forecast, words, more)
    if broken := forecast.broken_rules():
        yield tag("ul", *(tag("li.alert", words.plain(sentence)) for sentence in broken))
    yield from appraisal_section(result.appraisal, words)
    yield from scenarios_section(result.robustness, featured, names)
    yield tag("h2", tr("Could another plan do better?"))
    yield tag("p", _optimality(forecast))
    yield tag("h2", tr("The effect on driving"))
    yield tag("p", _driving(forecast, result.appraisal))
    if forecast.today is not None and forecast.adds_to_today:
        yield from existing_lots_section(forecast, forecast.today)
    if plan.stages is not None:
        yield from _stages(plan.stages, names)


def _optimality(forecast: Forecast) -> Message:
    """Say whether the plan is proven best, or how far from the best it can be."""
    plan = forecast.plan
    if np.isnan(plan.upper_bound):
        return tr(
            "Possibly: these sites were given, and no others were tried. To search for better ones, run “{algorithm}”.",
            algorithm=ALGORITHMS["locate"].title,
        )
    if plan.proven:
        return tr(
            "This plan is proven best in the model. Under the assumptions in the annex, no other choice of sites that "
            "meets the rules attracts more cars."
        )
    fact = tr(
        "This plan may well be the best in the model, but that is not proven. No choice of sites that meets the rules "
        "can attract more than {most} in all, so this plan falls short of the best by at most {shortfall} "
        "({gap:.2g} %).",
        most=car_count(round(plan.upper_bound)),
        shortfall=car_count(math.ceil(plan.upper_bound - plan.users)),
        gap=plan.gap,
    )
    if forecast.model.search.method == "concentration":
        return sentences(fact, tr("The software's default search method can narrow this margin."))
    return sentences(fact, tr("Giving the search more time can narrow this margin."))


def _driving(forecast: Forecast, appraisal: Appraisal | None) -> Message:
    """Say how much driving the plan saves or adds in a morning."""
    km, users = forecast.car_km_saved, forecast.plan.users
    if forecast.adds_to_today:
        km, users = forecast.change.car_km_saved, forecast.users_added
    total = rounded(abs(km), 2)
    if km < 0:
        effect = tr(
            "The plan adds {km} km of driving each morning, because the drives to the lots are longer than driving "
            "all the way.",
            km=total,
        )
    else:
        effect = tr(
            "If all its users would otherwise drive all the way, the plan saves {km} km of driving each morning.",
            km=total,
        )
    parts = [effect]
    if users >= 1:
        each = rounded(abs(km) / users, 2)
        parts.append(
            tr("That is {km} km for each additional car.", km=each)
            if forecast.adds_to_today
            else tr("That is {km} km for each car.", km=each)
        )
    if appraisal is not None and km > 0 and appraisal.units.drove_before < 100:
        parts.append(
            tr(
                "The yearly figures above count only {share:g} % of this saving, because not all users would otherwise "
                "drive all the way.",
                share=appraisal.units.drove_before,
            )
        )
    share = tr(
        "In all, {rate} of the {trips} car trips in the study would use park-and-ride.",
        rate=percent(forecast.rate),
        trips=rounded(forecast.model.study.total_trips),
    )
    return sentences(*parts, share)


def _stages(stages: Stages, names: np.ndarray) -> Iterator[Html]:
    """Yield the record of the article's search."""

    def named(sites: Sequence[int]) -> Message:
        return with_commas(names[list(sites)]) or tr("none")

    rows = stages.rows
    lead = tr(
        "This section is for specialists. The search method, heuristic concentration, has three stages. Stage 1 "
        "improves several random plans and keeps the best of them. Stage 2 tries other combinations of their sites. "
        "Stage 3 improves those results again, and the shaded row is the answer."
    )
    yield tag("h2", tr("How the search found this plan"))
    yield tag("p.lead", lead)
    yield from tables(
        [
            number_column(tr("Stage"), (row.stage for row in rows)),
            number_column(tr("Attempt"), (row.run for row in rows)),
            number_column(tr("Cars a day"), (cars(row.users) for row in rows)),
            text_column(tr("Kept"), (tr("yes") if row.kept else "" for row in rows)),
            text_column(tr("Sites"), (named(row.sites) for row in rows)),
        ],
        [at for at, row in enumerate(rows) if row.kept and row.stage == 3],
    )
    sets = (
        tr(
            "Concentration set (CS), the sites in any plan kept in stage 1: {sites}",
            sites=named(stages.concentration_set),
        ),
        tr("Fixed sites (CS0), which are in all of those plans: {sites}", sites=named(stages.fixed)),
        tr("Free sites (CSf), which are in only some of them: {sites}", sites=named(stages.free)),
    )
    yield tag("ul", *(tag("li", one) for one in sets))
