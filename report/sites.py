"""The report on one plan."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..solver.decision.forecast import Forecast, shadow_fee_meaning
from ..solver.jobs.job import Result
from ..solver.results.sites import site_figures
from ..solver.search.concentration.stages import Stages
from ..solver.study.places import display_names
from ..solver.wording import counted, percent
from .map import plan_map
from .markup import Html, figures, join, number, table, tag
from .outlook import appraisal_section, sureness_section
from .palette import site_colours


def sections(result: Result) -> Iterator[Html]:
    forecast = result.forecast
    if forecast is None:
        return
    plan = forecast.plan
    draws = f"{plan.users:,.0f} cars, {percent(forecast.rate)} of all car trips"
    labels = forecast.labels[_spoken_of(forecast)]
    names = ", ".join(labels) if len(labels) <= 8 else f"the {len(labels)} sites below"
    if _adds(forecast):
        gain = f"{forecast.users_added:,.0f} more cars park and ride, to make {draws}"
        yield tag("h1", f"{'Add' if result.algorithm.id == 'locate' else 'Adding'} {names} to today's lots: {gain}.")
    elif result.algorithm.id == "locate" and forecast.is_new.any():
        yield tag("h1", f"Open {names}: {'it draws' if len(labels) == 1 else 'they draw'} {draws}.")
    else:
        yield tag("h1", f"With {names} open, park-and-ride draws {draws}.")
    yield from overview(forecast)
    yield from details(result, forecast)


def _adds(forecast: Forecast) -> bool:
    return forecast.today is not None and bool(forecast.is_new.any())


def _spoken_of(forecast: Forecast) -> np.ndarray:
    """The places in the plan of the new sites, or of all where none is new."""
    return np.flatnonzero(forecast.is_new if forecast.is_new.any() else ~forecast.is_new)


def _km_saved(forecast: Forecast) -> float:
    return forecast.car_km_saved - (forecast.today.car_km_saved if forecast.today and _adds(forecast) else 0)


def overview(forecast: Forecast) -> Iterator[Html]:
    sites, users = (number(len(forecast.plan.sites)), "sites open"), (number(forecast.plan.users), "cars park and ride")
    if forecast.today is not None and _adds(forecast):
        sites = number(forecast.is_new.sum()), f"new, beside {counted(len(forecast.today.plan.sites), 'lot')} of today"
        users = f"+{forecast.users_added:,.0f}", f"users, to today's {forecast.today.plan.users:,.0f}"
    yield figures(
        sites,
        users,
        (percent(forecast.rate), f"of {forecast.model.study.total_trips:,.0f} car trips"),
        (number(_km_saved(forecast)), "car-km saved"),
    )
    yield plan_map(forecast, _spoken_of(forecast))


def details(result: Result, forecast: Forecast, stalls: Sequence[str] = ()) -> Iterator[Html]:
    plan, spoken = forecast.plan, _spoken_of(forecast)
    yield tag("h2", "The new sites" if _adds(forecast) else "The sites")
    more = {"#Stalls to build": [stalls[at] for at in spoken]} if stalls else {}
    if result.robustness is not None:
        more["#Chosen in scenarios"] = [
            number(share, 0, " %") for share in result.robustness.chosen[plan.sites[spoken]]
        ]
    yield _sites_table(forecast, spoken, more)
    fees = shadow_fee_meaning(forecast.model.logit.cheaper_only) if (plan.shadow_fee > 0).any() else ""
    outline = "The outline is the lot's capacity. " if np.isfinite(forecast.capacity).any() else ""
    likely = "“Likely use” holds a lot's real use 8 times in 10. " if forecast.model.spread else ""
    yield tag(
        "p.note", f"{outline}{likely}“Lost if closed” allows for the drivers who would move to another lot. {fees}"
    )
    if broken := forecast.broken_rules():
        yield tag("ul", *(tag("li.alert", sentence) for sentence in broken))
    yield from appraisal_section(result.appraisal)
    yield from sureness_section(result.robustness, plan.sites[spoken], forecast.model.study.sites.labels)
    yield tag("h2", "How good is this plan?")
    yield tag("p", _gap_in_words(forecast))
    yield tag("h2", "Driving saved")
    km, users = _km_saved(forecast), forecast.users_added if _adds(forecast) else plan.users
    each = f", or {km / users:,.1f} km for each user{' added' * _adds(forecast)}" if users >= 1 else ""
    yield tag(
        "p",
        f"The plan saves {km:,.0f} car-km{each}: the drives that its users would have made, less their drives to the "
        "lots. The way home is not counted.",
    )
    if forecast.today is not None and _adds(forecast):
        lots, before = (
            np.flatnonzero(~forecast.is_new),
            dict(zip(forecast.today.plan.sites, forecast.today.plan.attraction)),
        )
        yield tag("h2", "Today's lots, with the new ones open")
        yield _sites_table(forecast, lots, {"#Cars today": [number(before[site]) for site in plan.sites[lots]]})
    if plan.stages is not None:
        yield from _stages(plan.stages, forecast.model.study.sites.labels)


def _sites_table(forecast: Forecast, places: np.ndarray, more: Mapping[str, Sequence[object]]) -> Html:
    rows = site_figures(forecast).iloc[places]
    colours, names = site_colours(forecast), display_names(forecast.model.study.sites)[forecast.plan.sites[places]]
    scale = np.nanmax([*rows["attraction"], *rows["capacity"], 1e-9]) / 100
    columns: dict[str, Sequence[object]] = {
        "#Rank": range(1, len(rows) + 1),
        "Site": [
            join(
                tag("span.id", tag("span.dot", style=f"background:{colours[site]}"), site),
                " ",
                tag("small", name),
                *_status(status),
            )
            for site, name, status in zip(rows["site_id"], names, rows["status"])
        ],
        "#Cars": [number(cars) for cars in rows["attraction"]],
        "": [
            tag(
                "span.bar",
                tag("span", style=f"width:{cars / scale:.1f}%;background:{colours[site]}"),
                "" if np.isnan(limit) else tag("span.limit", style=f"width:{limit / scale:.1f}%"),
            )
            for site, cars, limit in zip(rows["site_id"], rows["attraction"], rows["capacity"])
        ],
    }
    if rows["low"].notna().any():
        columns["#Likely use"] = [f"{low:,.0f} to {high:,.0f}" for low, high in zip(rows["low"], rows["high"])]
    if rows["capacity"].notna().any():
        columns["#Capacity"] = [number(limit) for limit in rows["capacity"]]
        columns["#Occupancy"] = [number(share, 0, " %") for share in rows["occupancy"]]
    if (rows["shadow_fee"] > 0).any():
        columns["#Shadow fee"] = [number(fee, 2) for fee in rows["shadow_fee"]]
    columns["#Share"] = [number(share, 1, " %") for share in rows["share"]]
    columns["#Lost if closed"] = [number(lost) for lost in rows["lost_users"]]
    columns.update(more)
    return table(list(columns), zip(*columns.values()))


def _status(status: str) -> list[object]:
    return (
        []
        if status in ("chosen", "open")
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
            "It is proven best in the model: under the assumptions below, no other set of sites that meets the rules "
            "draws more cars."
        )
    method = forecast.model.search.method
    mend = "METHOD auto" if method == "concentration" else "A longer TIME_LIMIT"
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
    rows = [
        (row.stage, row.run, number(row.users, 1), "kept" if row.kept else "", named(row.sites)) for row in stages.rows
    ]
    yield table(
        ["#Stage", "#Run", "#Users", "", "Sites"],
        rows,
        [at for at, row in enumerate(stages.rows) if row.kept and row.stage == 3],
    )
    sets = {"Concentration set (CS)": stages.concentration_set, "Fixed (CS0)": stages.fixed, "Free (CSf)": stages.free}
    yield tag("ul", *(tag("li", f"{name}: {named(sites)}") for name, sites in sets.items()))
