"""Choose the routes to import."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr
from ..typed import as_list, item_key, typed_items
from ..wording import listed, sentences, some
from .feed import Feed
from .modes import count_of_routes, modes_of, of_types


def choose_routes(
    feeds: list[Feed], route_types: object, routes: object, feedback: Feedback, more_modes: Collection[str] = ()
) -> list[pd.DataFrame]:
    """Choose the routes to import from each feed.

    Parameters
    ----------
    feeds : list of Feed
        The feeds to choose from.
    route_types : object
        Modes or GTFS route type numbers, as a list or as text with commas. Blank means "rail".
    routes : object
        Route ids or names, in the same forms. Only these routes are chosen, unless `route_types` is given and none of
        them is of those types. They are then added to the routes of those types.
    feedback : Feedback
        Is told which routes were chosen and which were left out.
    more_modes : collection of str, optional
        Modes whose routes are chosen in addition.

    Returns
    -------
    list of pandas.DataFrame
        For each feed, the `name` and `mode` of its chosen routes, indexed by route_id. Some tables may be empty.

    Raises
    ------
    InputError
        If a route type or a route is unknown, or no route of any feed is chosen.
    """
    tables = [read_routes(feed, feedback) for feed in feeds]
    table, of_feed = pd.concat(tables), np.repeat(np.arange(len(feeds)), [len(one) for one in tables])
    types, names = _text(route_types), _text(routes)
    chosen = of_types(table, types or "rail")
    if names:
        named = _named(table, names, feeds, feedback)
        # A user who gives "rail" and the number of an express bus must want both.
        chosen = named | chosen if types and not (named & chosen).any() else named
    chosen = chosen | table["mode"].isin(more_modes).to_numpy()
    for at, (feed, own) in enumerate(zip(feeds, tables)):
        taken = chosen[of_feed == at]
        if not taken.any():
            problem = _nothing_chosen(feed, own, types, names)
            if not chosen.any():
                raise InputError(problem)
            feedback.warn(sentences(tr("One feed is left out."), problem))
            continue
        feedback.info(tr("{feed}: selected {routes}.", feed=feed.name, routes=_describe(own[taken])))
        if not taken.all():
            log = feedback.info if types or names else feedback.warn
            log(
                tr(
                    "{feed}: left out {routes}. Some feeds classify trains as buses, and some lots are served by "
                    "express buses. To include such routes, use {ROUTE_TYPES} or {ROUTES}.",
                    feed=feed.name,
                    routes=_describe(own[~taken]),
                )
            )
    return [own[chosen[of_feed == at]].set_index("route_id")[["name", "mode"]] for at, own in enumerate(tables)]


def read_routes(feed: Feed, feedback: Feedback) -> pd.DataFrame:
    """Read routes.txt, and add the `name` and the `mode` of each route."""
    table = feed.table("routes.txt", ["route_id", "route_type"], ["route_short_name", "route_long_name"], feedback)
    table = table[table["route_id"] != ""].drop_duplicates("route_id")
    if table.empty:
        raise InputError(tr("{feed}: routes.txt lists no routes. Download the feed again.", feed=feed.name))
    spellings = table[["route_short_name", "route_long_name", "route_id"]].to_numpy(dtype=object)
    return table.assign(name=[next(filter(None, names)) for names in spellings], mode=modes_of(table["route_type"]))


def _text(setting: object) -> str:
    if isinstance(setting, (list, tuple, set)):
        return as_list(setting)
    return "" if setting is None else str(setting).strip()


def _named(table: pd.DataFrame, text: str, feeds: list[Feed], feedback: Feedback) -> np.ndarray:
    """Return a mask of the routes whose id, short name or long name is listed in `text`."""
    fields = ["route_id", "route_short_name", "route_long_name"]
    spellings = np.array([[item_key(cell) for cell in table[field]] for field in fields], dtype=object)
    named = np.zeros(len(table), dtype=bool)
    for item in typed_items(text, spellings.ravel()):
        found = (spellings == item_key(item)).any(axis=0)
        if not found.any():
            alike = [any(item_key(item) in cell for cell in cells) for cells in spellings.T]
            choices = (table[alike] if any(alike) else table)["name"].unique()
            if len(feeds) == 1:
                problem = tr("{feed} has no route '{route}'.", feed=feeds[0].name, route=item)
            else:
                problem = tr("None of the feeds has a route '{route}'.", route=item)
            remedy = tr("Set {ROUTES} to route ids or names, such as {examples}.", examples=some(choices, 20))
            raise InputError(sentences(problem, remedy))
        if table["name"][found].nunique() > 1:
            feedback.warn(
                tr(
                    "{ROUTES}: '{route}' matches several routes, and all of them were selected: {matches}.",
                    route=item,
                    matches=some(table["name"][found].unique()),
                )
            )
        named |= found
    return named


def _nothing_chosen(feed: Feed, routes: pd.DataFrame, types: str, names: str) -> Message:
    """Explain why none of a feed's routes was chosen."""
    if names:
        return tr(
            "{feed} has none of the routes '{names}'. It has only {routes}. Add some of those to {ROUTES}.",
            feed=feed.name,
            names=names,
            routes=_describe(routes),
        )
    # Translators: leave 'bus' and 'all' in English.
    return tr(
        "{feed} has no routes of the type '{types}'. It has only {routes}. Change {ROUTE_TYPES}, for example to 'bus' "
        "or 'all', or name the routes that you want in {ROUTES}.",
        feed=feed.name,
        types=types or "rail",
        routes=_describe(routes),
    )


def _describe(routes: pd.DataFrame) -> Message:
    """List routes by mode, such as "1 train route ('Red') and 2 bus routes ('550', '554')"."""
    return listed(
        tr("{routes} ({names})", routes=count_of_routes(group), names=some(group["name"].unique(), 12))
        for _, group in routes.groupby("mode", sort=False)
    )
