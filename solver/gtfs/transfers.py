"""Turn the rules of transfers.txt into connections between the imported lines."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..connections import FORBIDDEN, MINIMUM, TIMED, Connection
from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr
from .day import ServiceDay
from .feed import Feed, floats, warn_of_unusable_file
from .stations import Stations

_KINDS = {"": "", "0": "", "1": TIMED, "2": MINIMUM, "3": FORBIDDEN}
_ENDS = [f"{end}_{what}_id" for end in ("from", "to") for what in ("stop", "route", "trip")]
_USUAL = "", 0.0
USUAL_CHANGE = 180  # seconds that riders need to change trains where no rule applies

Key = tuple[str, str, str]  # a stop, a route and a trip; in a rule, the last two may be blank


class _Call(NamedTuple):
    """A trip's call at a station, with the times of all its runs."""

    key: Key
    arrivals: np.ndarray
    departures: np.ndarray
    before: frozenset[int]  # the trip's earlier stations; empty if riders may not alight here
    after: frozenset[int]  # the trip's later stations; empty if riders may not board here


def connections(
    feed: Feed,
    links: pd.DataFrame,
    stations: Stations,
    day: ServiceDay,
    feedback: Feedback,
) -> list[list[Connection]]:
    """Return, for each row of `links`, the changes of line at its end for which the feed has a rule."""
    rules = _Rules(feed, stations, feedback)
    found: list[list[Connection]] = [[] for _ in range(len(links))]
    calls = _calls_at({station for pair in rules.station_pairs for station in pair}, day)
    rows = list(links.itertuples())
    arriving, leaving = (links.groupby(end).indices for end in ("end", "start"))
    for here, there in sorted(rules.station_pairs):
        feedback.check()
        interchange = _Interchange(calls[here], calls[there], rules)
        for at in arriving.get(here, ()):
            link = rows[at]
            coming = [link.start in call.before and link.destination in (here, *call.after) for call in calls[here]]
            for onward in (rows[other] for other in leaving.get(there, ())):
                going = [onward.destination in call.after for call in calls[there]]
                kind, minutes = interchange.connection(tuple(coming), tuple(going))
                if kind and (onward.line, there) != (link.line, here):
                    found[at].append(Connection(onward.line, onward.from_stop, kind, round(minutes, 2)))
    if rules.station_pairs:
        kinds = [one.kind for some in found for one in some]
        feedback.info(
            tr(
                "{feed}: transfers.txt sets rules for changes between lines (forbidden: {forbidden:,}, timed: "
                "{timed:,}, with a minimum time: {minimum:,}).",
                feed=feed.name,
                forbidden=kinds.count(FORBIDDEN),
                timed=kinds.count(TIMED),
                minimum=kinds.count(MINIMUM),
            )
        )
    return found


class _Rules:
    """The rules of transfers.txt, and the pairs of stations that they affect."""

    def __init__(self, feed: Feed, stations: Stations, feedback: Feedback) -> None:
        self._parent_of = stations.parent_of
        self._rules: dict[tuple[Key, Key], tuple[str, float]] = {}
        self._found: dict[tuple[Key, Key], tuple[str, float]] = {}
        self.station_pairs: set[tuple[int, int]] = set()
        table = _read(feed, feedback)
        station_of = {**{stations.parent_of[stop]: at for stop, at in stations.of_stop.items()}, **stations.of_stop}
        seconds = np.maximum(np.nan_to_num(floats(table["min_transfer_time"])), 0)
        for ends, kind, least in zip(table[_ENDS].to_numpy(dtype=object), table["transfer_type"], seconds):
            if ends[0] in station_of and ends[3] in station_of:
                # A rule that names a trip does not need the trip's route.
                one, other = ((stop, "" if trip else route, trip) for stop, route, trip in (ends[:3], ends[3:]))
                self._rules[one, other] = _KINDS[kind], least * (kind == "2")
                if _KINDS[kind]:
                    self.station_pairs.add((station_of[ends[0]], station_of[ends[3]]))
        self._trips = {key[2] for pair in self._rules for key in pair}

    def between(self, one: Key, other: Key) -> tuple[str, float]:
        """Return the kind and minimum seconds of the most specific rule: for trips, then routes, then stops."""
        one, other = ((stop, route, trip * (trip in self._trips)) for stop, route, trip in (one, other))
        if (one, other) not in self._found:
            pairs = [(a, b) for a in self._rule_keys(one) for b in self._rule_keys(other) if (a, b) in self._rules]
            best = max(pairs, key=lambda pair: [sum(bool(key[part]) for key in pair) for part in (2, 1)], default=None)
            self._found[one, other] = _USUAL if best is None else self._rules[best]
        return self._found[one, other]

    def _rule_keys(self, key: Key) -> list[Key]:
        """Return every key under which a rule could apply to this call."""
        stop, route, trip = key
        return [
            (place, *rest) for place in (stop, self._parent_of[stop]) for rest in (("", trip), (route, ""), ("", ""))
        ]


def _read(feed: Feed, feedback: Feedback) -> pd.DataFrame:
    fields = [*_ENDS, "transfer_type", "min_transfer_time"]
    try:
        if feed.has("transfers.txt"):
            return feed.table(
                "transfers.txt", [], fields, feedback, lambda rows: rows[rows["transfer_type"].isin(_KINDS)]
            )
    except InputError as error:
        warn_of_unusable_file("transfers.txt", error, feedback)
    return pd.DataFrame(columns=fields, dtype=object)


def _calls_at(wanted: set[int], day: ServiceDay) -> dict[int, list[_Call]]:
    calls = defaultdict(list)
    for trip in day.around if wanted else ():
        stations = trip.stations.tolist()
        for at, station in enumerate(stations):
            if station in wanted:
                before, after = stations[:at] * bool(trip.alights[at]), stations[at + 1 :] * bool(trip.boards[at])
                times = trip.starts + trip.arrivals[at], trip.starts + trip.departures[at]
                calls[station].append(
                    _Call((trip.stops[at], trip.route, trip.id), *times, frozenset(before), frozenset(after))
                )
    return calls


class _Interchange:
    """The arrivals at one station and the departures from another, with the rule for each pair of them."""

    def __init__(self, coming: list[_Call], going: list[_Call], rules: _Rules) -> None:
        table = np.array([[rules.between(one.key, other.key) for other in going] for one in coming], dtype=object)
        table = table.reshape(len(coming), len(going), 2)
        self._kinds, self._least = table[..., 0], table[..., 1].astype(float)
        self._is_same_trip = np.array([[one.key[2] == other.key[2] for other in going] for one in coming], dtype=bool)
        self._coming, self._going = coming, going
        self.connection = cache(self._connection)

    def _connection(self, coming: tuple[bool, ...], going: tuple[bool, ...]) -> tuple[str, float]:
        """Return the kind and minutes of the change between the trains in these masks. An ordinary one has kind ""."""
        pairs = np.ix_(np.flatnonzero(coming), np.flatnonzero(going))
        kinds, least = self._kinds[pairs], self._least[pairs]
        if (kinds == FORBIDDEN).all():
            return (FORBIDDEN, 0.0) if kinds.size else _USUAL
        # Staying on the same train is not a timed change: the lines already represent it.
        is_timed = (kinds == TIMED).any() and not self._is_same_trip[pairs].any()
        if is_timed and (seconds := self._timed_change(pairs[0].ravel(), pairs[1].ravel())) is not None:
            return TIMED, seconds / 60
        seconds = float(least[kinds != FORBIDDEN].mean())
        return (MINIMUM, seconds / 60) if seconds else _USUAL

    def _timed_change(self, coming: np.ndarray, going: np.ndarray) -> float | None:
        """Return the mean seconds from an arrival to the first permitted departure, or None if under half are timed."""
        arrivals, departures = (
            [self._coming[at].arrivals for at in coming],
            [self._going[at].departures for at in going],
        )
        runs = np.ix_(
            *(np.repeat(calls, list(map(len, times))) for calls, times in ((coming, arrivals), (going, departures)))
        )
        kinds, seconds = self._kinds[runs], np.concatenate(departures) - np.concatenate(arrivals)[:, None]
        seconds[(seconds < np.where(kinds == "", USUAL_CHANGE, self._least[runs])) | (kinds == FORBIDDEN)] = np.inf
        first, gaps = seconds.argmin(axis=1), seconds.min(axis=1)
        is_made = np.isfinite(gaps)
        are_timed = kinds[np.arange(len(first)), first][is_made] == TIMED
        return float(gaps[is_made].mean()) if is_made.any() and are_timed.mean() >= 0.5 else None
