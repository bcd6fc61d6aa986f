"""Choosing the routes to import."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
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


class NoRoutesError(InputError):
    """A sound feed has none of the modes that were asked for."""


def choose_routes(feed: Feed, route_types: object, routes: object, feedback: Feedback) -> pd.DataFrame:
    """The `name` and `mode` of each chosen route, by route_id."""
    table = feed.table("routes.txt", ["route_id", "route_type"], ["route_short_name", "route_long_name"], feedback)
    table = table[table["route_id"] != ""].drop_duplicates("route_id")
    if table.empty:
        raise InputError(f"{feed.name}: routes.txt lists no routes. Download the feed again.")
    codes = floats(table["route_type"])
    basic = np.array([_basic_type(code) for code in codes])
    spellings = table[["route_short_name", "route_long_name", "route_id"]].to_numpy(dtype=object)
    table = table.assign(
        name=[next(filter(None, names)) for names in spellings],
        mode=[_MODES.get(code, f"type '{text}'") for code, text in zip(basic, table["route_type"])],
    )

    types, names = _text(route_types), _text(routes)
    chosen = _of_types(types or "rail", codes, basic)
    if names:
        named = _named(table, names, feed, feedback)
        # "rail" with an express bus's number can only mean both.
        chosen = named | chosen if types and not (named & chosen).any() else named
    if not chosen.any():
        raise NoRoutesError(
            f"{feed.name} has no routes of the type '{types or 'rail'}', only {_describe(table)}. "
            "Set ROUTE_TYPES (to 'bus' or 'all', say), or name some ROUTES."
        )
    feedback.info(f"{feed.name}: took {_describe(table[chosen])}.")
    if not chosen.all():
        tell = feedback.info if types or names else feedback.warn
        tell(
            f"{feed.name}: left out {_describe(table[~chosen])}. Some feeds file trains as buses, and some lots serve "
            "express buses: add such routes with ROUTE_TYPES or ROUTES."
        )
    return table[chosen].set_index("route_id")[["name", "mode"]]


def _text(setting: object) -> str:
    if isinstance(setting, (list, tuple, set)):
        return ",".join(map(str, setting))
    return "" if setting is None else str(setting).strip()


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.split("[,;，]", text) if item.strip()]


def _basic_type(code: float) -> float:
    if code == _MONORAIL:
        return 12
    return _EXTENDED.get(int(code // 100), code) if code >= 100 else code


def _of_types(text: str, codes: np.ndarray, basic: np.ndarray) -> np.ndarray:
    """A basic type stands for its extended types too; an extended one only for itself."""
    chosen = np.zeros(len(codes), dtype=bool)
    for word in _items(text.casefold()):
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


def _named(table: pd.DataFrame, text: str, feed: Feed, feedback: Feedback) -> np.ndarray:
    fields = ["route_id", "route_short_name", "route_long_name"]
    spellings = np.array([[cell.casefold() for cell in table[field]] for field in fields], dtype=object)
    named = np.zeros(len(table), dtype=bool)
    # A long name may itself hold a comma.
    for item in [text] if (spellings == text.casefold()).any() else _items(text):
        found = (spellings == item.casefold()).any(axis=0)
        if not found.any():
            alike = [any(item.casefold() in cell for cell in cells) for cells in spellings.T]
            choices = (table[alike] if any(alike) else table)["name"].unique()
            raise InputError(
                f"ROUTES: {feed.name} has no route '{item}'. Give ids or names, such as {some(choices, 20)}."
            )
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
