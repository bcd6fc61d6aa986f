"""The tables of one plan: its sites, and what it does to today's lots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..solver.decision.forecast import Forecast
from ..solver.decision.summary import shadow_fee_meaning
from ..solver.messages import NOTHING, Message, tr, trn
from ..solver.results.sites import site_figures
from ..solver.study.statuses import REQUIRED
from ..solver.wording import sentences
from .markup import Html, notes, number, tag
from .palette import site_colours
from .tables import Column, number_column, tables, text_column
from .words import NO_FORECAST, Words, whole_span

MOST_LOTS = 15  # of today's lots, in a report on new ones


def sites_table(forecast: Forecast, words: Words, more: Sequence[tuple[Column, Message]]) -> Iterator[Html]:
    """Yield the table of the featured sites and its notes. `more` holds further columns, each with its note."""
    featured = forecast.featured
    rows, colours = site_figures(forecast).iloc[featured], site_colours(forecast)
    names = [
        _site_name(site, name, colours[site], is_over, status)
        for site, name, is_over, status in zip(
            rows["site_id"], forecast.names[featured], forecast.over_capacity[featured], rows["status"]
        )
    ]
    users = [
        NO_FORECAST if is_unserved else number(cars)
        for cars, is_unserved in zip(rows["attraction"], forecast.is_unserved[featured])
    ]
    has_capacity = rows["capacity"].notna().any()
    bars = tr("Each bar shows the cars at a site, and its outline shows the capacity.") if has_capacity else NOTHING
    moved = NOTHING
    if forecast.adds_to_today and rows["attraction"].sum() >= forecast.users_added + 1:
        moved = tr(
            "Some of these cars would move from today's lots, so the overall gain is less than the total at the new "
            "sites."
        )
    explained = [
        (number_column(tr("Rank"), range(1, len(rows) + 1)), NOTHING),
        (text_column(tr("Site"), names), NOTHING),
        (number_column(tr("Cars a day"), users), moved),
        (text_column(NOTHING, _bars(rows, colours)), bars),
    ]
    if rows["low"].notna().any():
        explained.append(likely_use_column(rows))
    if has_capacity:
        occupancy = (number(share, 0, " %") for share in rows["occupancy"])
        explained.append((number_column(tr("Capacity"), map(number, rows["capacity"])), NOTHING))
        explained.append((number_column(tr("Occupancy"), occupancy), NOTHING))
    if (rows["shadow_fee"] > 0).any():
        fees = (words.money(fee) if fee > 0 else "" for fee in rows["shadow_fee"])
        explained.append((number_column(tr("Shadow fee"), fees), shadow_fee_meaning(forecast.model.logit.cheaper_only)))
    head = tr("Cars lost without it")
    lost = tr(
        "“{column}” is how many fewer cars would park and ride if this site alone were left out. It allows for the "
        "drivers who would use another lot instead.",
        column=head,
    )
    columns, texts = zip(*explained, (number_column(head, map(number, rows["lost_users"])), lost), *more)
    yield from tables(columns)
    yield notes(*texts)


def likely_use_column(rows: pd.DataFrame) -> tuple[Column, Message]:
    """Return the column of each site's range from `low` to `high`, and the note that explains it."""
    head = tr("Likely use")
    note = tr(
        "“{column}” is a range. There is an 8 in 10 chance that the real number of cars at the lot lies within it.",
        column=head,
    )
    return number_column(head, map(whole_span, rows["low"], rows["high"])), note


def _site_name(site: str, name: str, colour: str, is_over_capacity: bool, status: str) -> Html:
    parts = [tag("span.id", tag("span.dot", style=f"background:{colour}"), name)]
    if not name.endswith((site, f"({site})")):
        parts.append(tag("small", tr("(id {id})", id=site)))
    if is_over_capacity:
        parts.append(tag("span.alert", tr("(over capacity)")))
    elif status == REQUIRED:
        parts.append(tag("small", tr("(required)")))
    return Html(" ".join(parts))


def _bars(rows: pd.DataFrame, colours: dict[str, str]) -> Iterator[Html]:
    scale = np.nanmax([*rows["attraction"], *rows["capacity"], 1e-9]) / 100
    for site, users, limit in zip(rows["site_id"], rows["attraction"], rows["capacity"]):
        outline = "" if np.isnan(limit) else tag("span.limit", style=f"width:{limit / scale:.1f}%")
        yield tag("span.bar", tag("span", style=f"width:{users / scale:.1f}%;background:{colours[site]}"), outline)


def existing_lots_section(forecast: Forecast, today: Forecast) -> Iterator[Html]:
    """Yield the section on those of today's lots whose use the new sites change most."""
    lots = np.flatnonzero(~forecast.is_new)
    before, after = today.site_users[forecast.plan.sites[lots]], forecast.plan.attraction[lots]
    change = np.round(after).astype(int) - np.round(before).astype(int)
    order = np.argsort(-np.abs(change), kind="stable")
    shown, others = order[:MOST_LOTS], order[MOST_LOTS:]
    yield tag("h2", tr("The effect on today's lots"))
    yield from tables(
        [
            text_column(tr("Lot"), forecast.names[lots[shown]]),
            number_column(tr("Capacity"), map(number, forecast.capacity[lots[shown]])),
            number_column(tr("Cars today (modelled)"), map(number, before[shown])),
            number_column(tr("Cars with the new sites open"), map(number, after[shown])),
            number_column(tr("Change"), (f"{cars:+,}" if cars else "0" for cars in change[shown])),
        ]
    )
    rest = NOTHING
    if len(others):
        rest = tr("No other lot changes.")
        if most := int(np.abs(change[others]).max()):
            rest = trn(
                "No other lot changes by more than {count:,} car.",
                "No other lot changes by more than {count:,} cars.",
                most,
            )
        rest = sentences(rest, tr("The map layer of the sites has all {count:,} lots.", count=len(lots)))
    refilled = tr("A full lot may stay full, because other drivers take the stalls that are freed.")
    if rest or forecast.model.fills:
        yield notes(rest, refilled if forecast.model.fills else NOTHING)
