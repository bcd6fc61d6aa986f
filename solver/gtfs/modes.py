"""GTFS route types, and the modes to which they belong."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..messages import Message, tr, trn
from ..typed import typed_items
from .feed import floats

# The values of the output field `mode`. They are also keywords that users type, so they are not translated.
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
# The basic type of each block of a hundred extended route types.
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
_ROUTE_COUNTS: dict[str, Callable[[int], Message]] = {
    "tram": lambda count: trn("{count:,} tram route", "{count:,} tram routes", count),
    "metro": lambda count: trn("{count:,} metro route", "{count:,} metro routes", count),
    "train": lambda count: trn("{count:,} train route", "{count:,} train routes", count),
    "bus": lambda count: trn("{count:,} bus route", "{count:,} bus routes", count),
    "ferry": lambda count: trn("{count:,} ferry route", "{count:,} ferry routes", count),
    "cable tram": lambda count: trn("{count:,} cable tram route", "{count:,} cable tram routes", count),
    "aerial lift": lambda count: trn("{count:,} aerial lift route", "{count:,} aerial lift routes", count),
    "funicular": lambda count: trn("{count:,} funicular route", "{count:,} funicular routes", count),
    "trolleybus": lambda count: trn("{count:,} trolleybus route", "{count:,} trolleybus routes", count),
    "monorail": lambda count: trn("{count:,} monorail route", "{count:,} monorail routes", count),
}
_NAMES_BESIDE_RAIL = {
    "bus": tr("buses"),
    "trolleybus": tr("trolleybuses"),
    "ferry": tr("ferries"),
    "aerial lift": tr("aerial lifts"),
}


def name_of_mode(mode: str) -> Message:
    """Return a plural noun such as "buses" for a mode other than rail."""
    return _NAMES_BESIDE_RAIL.get(mode, tr("routes of other types"))


def modes_of(route_types: pd.Series) -> list[str]:
    """Return the mode of each GTFS route type. An unknown type gives a mode such as "type '1700'"."""
    return [_MODES.get(code, f"type '{text}'") for code, text in zip(_basic_types(floats(route_types)), route_types)]


def of_types(routes: pd.DataFrame, text: str) -> np.ndarray:
    """Return a mask of the routes whose type is listed in `text`. A basic type includes its extended types."""
    codes = floats(routes["route_type"])
    basic, chosen = _basic_types(codes), np.zeros(len(codes), dtype=bool)
    for word in typed_items(text.casefold()):
        if word == "all":
            chosen[:] = True
        elif word in _WORDS or re.fullmatch(r"[0-9]{1,4}", word):
            wanted = list(_WORDS.get(word) or {int(word)})
            chosen |= np.isin(codes, wanted) | np.isin(basic, wanted)
        else:
            # Translators: leave the quoted keywords in English.
            raise InputError(
                tr(
                    "{ROUTE_TYPES}: '{word}' is not a route type. Give GTFS route type numbers such as 0,1,2, or any "
                    "of the words 'rail', 'bus', 'tram', 'metro', 'train', 'ferry' and 'all', separated by commas.",
                    word=word,
                )
            )
    return chosen


def count_of_routes(routes: pd.DataFrame) -> Message:
    """Return a phrase such as "3 bus routes" for rows of `read_routes` that all have the same mode."""
    mode, route_type = routes[["mode", "route_type"]].iloc[0]
    if mode in _ROUTE_COUNTS:
        return _ROUTE_COUNTS[mode](len(routes))
    return trn("{count:,} route of type '{type}'", "{count:,} routes of type '{type}'", len(routes), type=route_type)


def _basic_types(codes: np.ndarray) -> np.ndarray:
    return np.array([_basic_type(code) for code in codes])


def _basic_type(code: float) -> float:
    if code == _MONORAIL:
        return 12
    return _EXTENDED.get(int(code // 100), code) if code >= 100 else code
