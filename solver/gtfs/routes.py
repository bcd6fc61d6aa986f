"""Choosing the routes to import."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..typed import as_list, item_key, typed_items
from ..wording import counted, some
from .feed import Feed, floats

_MODES = {
    0: "tram",
    1: "metro",
    2: "train",
    3: "bus",
    4: "ferry",
    5: "cable tram",
    6: "aerial lift",
    7: "funicular",
    11: "trolleybus",
    12: "monorail",
}
# The basic type of each hundred of the extended route types.
_EXTENDED = {1: 2, 2: 3, 3: 2, 4: 1, 5: 1, 6: 1, 7: 3, 8: 11, 9: 0, 10: 4, 12: 4, 13: 6, 14: 7}
_MONORAIL = 405
_WORDS = {
    **{mode: {code} for code, mode in _MODES.items()},
    "rail": {0, 1, 2, 5, 7, 12},
    "bus": {3, 11},
    "subway": {1},
    "light rail": {0},
    "coach": set(range(200, 300)),
}


def choose_routes(
    feeds: list[Feed], route_types: object, routes: object, feedback: Feedback, more_modes: Collection[str] = ()
) -> list[pd.DataFrame]:
    """For each feed, the `name` and `mode` of its chosen routes, by route_id. A feed may have none.

    The routes of `more_modes` are taken beside those that the two settings choose.
    """
    tables = [read_routes(feed, feedback) for feed in feeds]
    table, of_feed = pd.concat(tables), np.repeat(np.arange(len(feeds)), [len(one) for one in tables])
    types, names = _text(route_types), _text(routes)
    chosen = of_types(table, types or "rail")
    if names:
        named = _named(table, names, feeds, feedback)
        # "rail" with an express bus's number can only mean both.
        chosen = named | chosen if types and not (named & chosen).any() else named
    chosen = chosen | table["mode"].isin(more_modes).to_numpy()
    for at, (feed, own) in enumerate(zip(feeds, tables)):
        taken = chosen[of_feed == at]
        if not taken.any():
            lacks = f"none of the ROUTES '{names}'" if names else f"no routes of the type '{types or 'rail'}'"
            mend = (
                "Add some of those to ROUTES"
                if names
                else "Set ROUTE_TYPES (to 'bus' or 'all', say), or name some ROUTES"
            )
            problem = f"{feed.name} has {lacks}, only {_describe(own)}. {mend}."
            if not chosen.any():
                raise InputError(problem)
            feedback.warn(f"One feed is left out. {problem}")
            continue
        feedback.info(f"{feed.name}: took {_describe(own[taken])}.")
        if not taken.all():
            tell = feedback.info if types or names else feedback.warn
            tell(
                f"{feed.name}: left out {_describe(own[~taken])}. Some feeds file trains as buses, and some lots serve "
                "express buses: add such routes with ROUTE_TYPES or ROUTES."
            )
    return [own[chosen[of_feed == at]].set_index("route_id")[["name", "mode"]] for at, own in enumerate(tables)]


def read_routes(feed: Feed, feedback: Feedback) -> pd.DataFrame:
    """routes.txt, with the `name` and the `mode` of each route."""
    table = feed.table("routes.txt", ["route_id", "route_type"], ["route_short_name", "route_long_name"], feedback)
    table = table[table["route_id"] != ""].drop_duplicates("route_id")
    if table.empty:
        raise InputError(f"{feed.name}: routes.txt lists no routes. Download the feed again.")
    basic = np.array([_basic_type(code) for code in floats(table["route_type"])])
    spellings = table[["route_short_name", "route_long_name", "route_id"]].to_numpy(dtype=object)
    return table.assign(
        name=[next(filter(None, names)) for names in spellings],
        mode=[_MODES.get(code, f"type '{text}'") for code, text in zip(basic, table["route_type"])],
    )


def _text(setting: object) -> str:
    if isinstance(setting, (list, tuple, set)):
        return as_list(setting)
    return "" if setting is None else str(setting).strip()


def _basic_type(code: float) -> float:
    if code == _MONORAIL:
        return 12
    return _EXTENDED.get(int(code // 100), code) if code >= 100 else code


def of_types(routes: pd.DataFrame, text: str) -> np.ndarray:
    """Which routes are of the listed types. A basic type stands for its extended types too."""
    codes = floats(routes["route_type"])
    basic, chosen = np.array([_basic_type(code) for code in codes]), np.zeros(len(codes), dtype=bool)
    for word in typed_items(text.casefold()):
        if word == "all":
            chosen[:] = True
        elif word in _WORDS or re.fullmatch(r"[0-9]{1,4}", word):
            wanted = list(_WORDS.get(word) or {int(word)})
            chosen |= np.isin(codes, wanted) | np.isin(basic, wanted)
        else:
            raise InputError(
                f"ROUTE_TYPES: '{word}' is not a route type. Give GTFS numbers such as 0,1,2, or some of the words "
                "rail, bus, tram, metro, train, ferry and all, with commas between them."
            )
    return chosen


def _named(table: pd.DataFrame, text: str, feeds: list[Feed], feedback: Feedback) -> np.ndarray:
    fields = ["route_id", "route_short_name", "route_long_name"]
    spellings = np.array([[item_key(cell) for cell in table[field]] for field in fields], dtype=object)
    named = np.zeros(len(table), dtype=bool)
    for item in typed_items(text, spellings.ravel()):
        found = (spellings == item_key(item)).any(axis=0)
        if not found.any():
            alike = [any(item_key(item) in cell for cell in cells) for cells in spellings.T]
            choices = (table[alike] if any(alike) else table)["name"].unique()
            lacks = f"{feeds[0].name} has no" if len(feeds) == 1 else "none of the feeds has a"
            raise InputError(f"ROUTES: {lacks} route '{item}'. Give ids or names, such as {some(choices, 20)}.")
        if table["name"][found].nunique() > 1:
            feedback.warn(
                f"ROUTES: '{item}' fits several routes, and all were taken: {some(table['name'][found].unique())}."
            )
        named |= found
    return named


def _describe(routes: pd.DataFrame) -> str:
    return " and ".join(
        f"{counted(len(group), f'{mode} route')} ({some(group['name'].unique(), 12)})"
        for mode, group in routes.groupby("mode", sort=False)
    )
