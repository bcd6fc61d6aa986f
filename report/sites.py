"""The report on one plan."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..solver.decision.forecast import Forecast
from ..solver.decision.summary import shadow_fee_meaning
from ..solver.jobs.job import Result
from ..solver.results.sites import site_figures
from ..solver.search.concentration.stages import Stages
from ..solver.study.statuses import EXISTING
from ..solver.wording import cars, counted, percent
from .answers import sites_answer
from .front import front_page
from .markup import Html, join, number, tag
from .outlook import CHOSEN_MEANS, appraisal_section, chosen_cells, sureness_section
from .palette import site_colours
from .tables import tables
from .words import NO_FORECAST, Words, rounded

MOST_LOTS = 15  # of today, in a report on new ones


def sections(result: Result) -> Iterator[Html]:
    forecast = result.forecast
    if forecast is None:
        return
    yield front_page(result, forecast, sites_answer(result, forecast), forecast.featured)
    yield from details(result, forecast)


def _km_saved(forecast: Forecast) -> float:
    return forecast.car_km_saved - (forecast.today.car_km_saved if forecast.today and forecast.adds_to_today else 0)


def details(result: Result, forecast: Forecast, stalls: Sequence[str] = ()) -> Iterator[Html]:
    plan, spoken = forecast.plan, forecast.featured
    yield tag("h2", "The new sites" if forecast.adds_to_today else "The sites")
    more = {"#Stalls to build": [stalls[at] for at in spoken]} if stalls else {}
    if result.robustness is not None:
        more["#Chosen (or nearby)"] = chosen_cells(result.robustness, plan.sites[spoken])
    yield from _sites_table(forecast, spoken, more, Words(result))
    fees = shadow_fee_meaning(forecast.model.logit.cheaper_only) if (plan.shadow_fee > 0).any() else ""
    outline = "The outline is the lot's capacity. " if np.isfinite(forecast.capacity).any() else ""
    likely = "“Likely use” holds a lot's real use 8 times in 10. " if forecast.model.spread else ""
    lost = "“Lost if closed” allows for the drivers who would move to another lot. "
    yield tag("p.note", outline, likely, lost, CHOSEN_MEANS if result.robustness else "", fees)
    if broken := forecast.broken_rules():
        yield tag("ul", *(tag("li.alert", Words(result).plain(sentence)) for sentence in broken))
    yield from appraisal_section(result.appraisal, Words(result))
    yield from sureness_section(result.robustness, plan.sites[spoken], forecast.model.study.sites.names)
    yield tag("h2", "How good is this plan?")
    yield tag("p", _gap_in_words(forecast))
    km, users = _km_saved(forecast), forecast.users_added if forecast.adds_to_today else plan.users
    each = (
        f", or {rounded(abs(km) / users, 2)} km for each user{' added' * forecast.adds_to_today}" if users >= 1 else ""
    )
    effect = (
        "The drives to the lots are longer than those that they replace, so the plan adds"
        if km < 0
        else "If all its users drove all the way before, the plan saves"
    )
    fewer = ""
    if result.appraisal is not None and km > 0:
        fewer = f" The year's figure takes {result.appraisal.units.drove_before:g} % of that, as not all of them did."
    yield tag("h2", "Driving added" if km < 0 else "Driving saved")
    yield tag(
        "p",
        f"{effect} {rounded(abs(km), 2)} car-km each morning{each}.{fewer} In all, {percent(forecast.rate)} of "
        f"{rounded(forecast.model.study.total_trips)} car trips park and ride.",
    )
    if forecast.today is not None and forecast.adds_to_today:
        yield from _lots_of_today(forecast, forecast.today)
    if plan.stages is not None:
        yield from _stages(plan.stages, forecast.model.study.sites.names)


def _lots_of_today(forecast: Forecast, today: Forecast) -> Iterator[Html]:
    lots, by_site = np.flatnonzero(~forecast.is_new), dict(zip(today.plan.sites, today.plan.attraction))
    before, after = np.array([by_site[site] for site in forecast.plan.sites[lots]]), forecast.plan.attraction[lots]
    change = np.round(after).astype(int) - np.round(before).astype(int)
    order = np.argsort(-np.abs(change), kind="stable")
    shown, others = order[:MOST_LOTS], order[MOST_LOTS:]
    rows = [
        (
            forecast.names[lots[at]],
            *map(number, (forecast.capacity[lots[at]], before[at], after[at])),
            f"{change[at]:+,}" if change[at] else "0",
        )
        for at in shown
    ]
    yield tag("h2", "Today's lots, with the new ones open")
    yield from tables(["Lot", "#Capacity", "#Cars today", "#With the new sites", "#Change"], rows)
    notes = []
    if len(others):
        most = int(np.abs(change[others]).max())
        by = f" by more than {counted(most, 'car')}" if most else ""
        notes.append(f"No other lot changes{by}. The layer of sites has all {len(lots):,}.")
    if forecast.model.fills:
        notes.append("A full lot stays full where other drivers take the stalls that are freed.")
    yield tag("p.note", " ".join(notes))


def _sites_table(forecast: Forecast, at: np.ndarray, more: Mapping[str, Sequence[object]], words: Words) -> list[Html]:
    rows = site_figures(forecast).iloc[at]
    colours, names = site_colours(forecast), forecast.names[at]
    scale = np.nanmax([*rows["attraction"], *rows["capacity"], 1e-9]) / 100
    columns: dict[str, Sequence[object]] = {
        "#Rank": range(1, len(rows) + 1),
        "Site": [
            join(
                tag("span.id", tag("span.dot", style=f"background:{colours[site]}"), name),
                *([] if name.endswith((site, f"({site})")) else [" ", tag("small", f"(id {site})")]),
                *_status(status),
            )
            for site, name, status in zip(rows["site_id"], names, rows["status"])
        ],
        "#Cars": [
            NO_FORECAST if unserved else number(users)
            for users, unserved in zip(rows["attraction"], forecast.is_unserved[at])
        ],
        "": [
            tag(
                "span.bar",
                tag("span", style=f"width:{users / scale:.1f}%;background:{colours[site]}"),
                "" if np.isnan(limit) else tag("span.limit", style=f"width:{limit / scale:.1f}%"),
            )
            for site, users, limit in zip(rows["site_id"], rows["attraction"], rows["capacity"])
        ],
    }
    if rows["low"].notna().any():
        columns["#Likely use"] = [
            "–" if np.isnan(low) else f"{low:,.0f} to {high:,.0f}" for low, high in zip(rows["low"], rows["high"])
        ]
    if rows["capacity"].notna().any():
        columns["#Capacity"] = [number(limit) for limit in rows["capacity"]]
        columns["#Occupancy"] = [number(share, 0, " %") for share in rows["occupancy"]]
    if (rows["shadow_fee"] > 0).any():
        columns["#Shadow fee"] = [words.money(fee) if fee > 0 else "" for fee in rows["shadow_fee"]]
    columns["#Lost if closed"] = [number(lost) for lost in rows["lost_users"]]
    columns.update(more)
    return tables(list(columns), zip(*columns.values()))


def _status(status: str) -> list[object]:
    return (
        []
        if status in ("chosen", "open", EXISTING)
        else [" ", tag("span.alert" if status == "over capacity" else "small", f"({status})")]
    )


def _gap_in_words(forecast: Forecast) -> str:
    plan = forecast.plan
    if np.isnan(plan.upper_bound):
        return (
            "These sites were given, not searched for. “Locate park-and-ride sites” tells whether others would draw "
            "more."
        )
    if plan.proven:
        return (
            "It is proven best in the model: under the assumptions in the annex, no other set of sites that meets "
            "the rules draws more cars."
        )
    method = forecast.model.search.method
    mend = "The default search" if method == "concentration" else "More time for the proof"
    return (
        f"It is not proven best in the model, but no set of sites that meets the rules can draw more than "
        f"{plan.upper_bound:,.0f} cars. So it falls short of the best by at most "
        f"{counted(int(np.ceil(plan.upper_bound - plan.users)), 'car')}, a gap of {plan.gap:.2g} %, and it may well be "
        f"the best. {mend} can narrow the gap."
    )


def _stages(stages: Stages, labels: np.ndarray) -> Iterator[Html]:
    def named(sites: Sequence[int]) -> str:
        return ", ".join(labels[list(sites)]) or "none"

    yield tag("h2", "The stages of heuristic concentration")
    rows = [(row.stage, row.run, cars(row.users), "kept" if row.kept else "", named(row.sites)) for row in stages.rows]
    yield from tables(
        ["#Stage", "#Run", "#Users", "", "Sites"],
        rows,
        [at for at, row in enumerate(stages.rows) if row.kept and row.stage == 3],
    )
    sets = {"Concentration set (CS)": stages.concentration_set, "Fixed (CS0)": stages.fixed, "Free (CSf)": stages.free}
    yield tag("ul", *(tag("li", f"{name}: {named(sites)}") for name, sites in sets.items()))
