"""What the timetable offers between each two stations without a change, whatever the route.

A rider comes at any moment of the window while the service runs, and takes the train that gets there first. The wait
and the ride are the means over all those moments.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from .clock import Window
from .timetable import Trip

FREQUENT = 30 * 60  # seconds between trains
MAX_RIDES = 300_000_000  # the runs times their pairs of stations
MAX_STATIONS = 2000  # of one route and direction


@dataclass(frozen=True, eq=False)
class Rides:
    """Matrices [from, to] over `stations`. NaN minutes: no train leaves "from" for "to" in the window."""

    stations: np.ndarray
    minutes: np.ndarray
    headway: np.ndarray  # twice the mean wait
    trains: np.ndarray
    hops: np.ndarray  # the most station-to-station moves that a train makes on the way


class Pattern(NamedTuple):
    """The runs that call alike. The times are [runs, calls], and the pairs are those of `call_pairs`."""

    trip: Trip
    departures: np.ndarray
    arrivals: np.ndarray
    boarding: np.ndarray
    alighting: np.ndarray


def patterns_of(trips: list[Trip]) -> list[Pattern]:
    alike = defaultdict(list)
    for trip in trips:
        alike[trip.stations.tobytes(), trip.boards.tobytes(), trip.alights.tobytes()].append(trip)
    return [
        Pattern(
            max(same, key=lambda trip: bool(trip.shape)),
            np.concatenate([trip.starts[:, None] + trip.departures for trip in same]),
            np.concatenate([trip.starts[:, None] + trip.arrivals for trip in same]),
            *call_pairs(same[0]),
        )
        for same in alike.values()
    ]


class Service:
    """The direct rides from every station. The trips must reach beyond the window on both sides.

    `ahead` holds the seconds by which each station's clock is ahead of the trips' times.
    """

    def __init__(self, trips: list[Trip], window: Window, ahead: np.ndarray, feedback: Feedback) -> None:
        count = sum(len(trip.starts) * len(trip.stations) ** 2 // 2 for trip in trips)
        if count > MAX_RIDES:
            raise InputError(
                f"The chosen routes have {count:,} rides from {window}, and the limit is {MAX_RIDES:,}. Shorten the "
                "window, or choose fewer ROUTES."
            )
        self.calls: dict[int, list[tuple[Pattern, int, np.ndarray]]] = defaultdict(list)  # with the calls to get off at
        for pattern in patterns_of(trips):
            feedback.check()
            calls, firsts = np.unique(pattern.boarding, return_index=True)
            for call, later in zip(calls, np.split(pattern.alighting, firsts[1:])):
                self.calls[pattern.trip.stations[call]].append((pattern, call, later))
        self._from = {}
        for done, (station, calling) in enumerate(self.calls.items()):
            feedback.progress(done / len(self.calls))
            self._from[station] = _from_station(calling, window.earlier(ahead[station]))

    def among(self, route: str, stations: np.ndarray) -> Rides:
        if len(stations) > MAX_STATIONS:
            raise InputError(
                f"The route '{route}' has {len(stations):,} stops, and the limit is {MAX_STATIONS:,}. Leave it out "
                "with ROUTES."
            )
        matrices = np.full((4, len(stations), len(stations)), np.nan)
        for row, station in enumerate(stations):
            if station in self._from:
                ends, values = self._from[station]
                at = np.minimum(np.searchsorted(stations, ends), len(stations) - 1)
                matrices[:, row, at[stations[at] == ends]] = values[:, stations[at] == ends]
        minutes, headway, trains, hops = matrices
        return Rides(stations, minutes, headway, np.nan_to_num(trains), hops)


def _from_station(calling: list[tuple[Pattern, int, np.ndarray]], window: Window) -> tuple[np.ndarray, np.ndarray]:
    """The stations that can be reached, and for each [minutes, headway, trains, hops]."""
    ends = np.unique(np.concatenate([pattern.trip.stations[later] for pattern, _, later in calling]))
    leaves = np.concatenate([pattern.departures[:, call] for pattern, call, _ in calling])
    arrives, hops, first = np.full((len(leaves), len(ends)), np.inf), np.zeros(len(ends)), 0
    for pattern, call, later in calling:
        at = np.searchsorted(ends, pattern.trip.stations[later])
        arrives[first : first + len(pattern.arrivals), at] = pattern.arrivals[:, later]
        hops[at], first = np.maximum(hops[at], later - call), first + len(pattern.arrivals)
    has_begun = np.isfinite(arrives[leaves < window.start]).any(axis=0)
    order = np.argsort(leaves, kind="stable")
    order = order[leaves[order] >= window.start]
    if not len(order):
        return ends[:0], np.empty((4, 0))
    # Trains that leave together, such as one that the feed lists twice, are one chance to travel.
    leaves, firsts = np.unique(leaves[order], return_index=True)
    arrives = np.minimum.reduceat(arrives[order], firsts, axis=0)
    trains = np.isfinite(arrives[leaves < window.end]).sum(axis=0)
    served = trains > 0
    length, count, arrives, has_begun = window.end - window.start, trains[served], arrives[:, served], has_begun[served]
    # Where a frequent service begins in the window, nobody comes more than the usual gap before its first train.
    times = np.where(np.isfinite(arrives), leaves[:, None], np.nan)
    first, gaps = np.nanmin(times, axis=0), np.isfinite(arrives).sum(axis=0) - 1
    gap = np.where(gaps > 0, (np.nanmax(times, axis=0) - first) / np.maximum(gaps, 1), np.inf)
    start = np.where(has_begun | (gap > FREQUENT), window.start, np.maximum(first - gap, window.start))
    wait, ride = _mean_wait_and_ride(leaves, arrives, start, window.end)
    # Where the service begins or ends in the window, a few trains close together count as spread over half of it.
    is_cut = np.isinf(arrives[leaves >= window.end]).all(axis=0) | (start > window.start)
    headway = np.maximum(2 * wait, is_cut * np.where(gaps > 0, length / 2 / count, length))
    return ends[served], np.array([ride / 60, headway / 60, count, hops[served]])


def _mean_wait_and_ride(
    leaves: np.ndarray, arrives: np.ndarray, start: np.ndarray, end: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each column of `arrives`, over the moments from its `start` at which a train is still to come."""
    soonest = np.minimum.accumulate(arrives[::-1], axis=0)[::-1]
    is_useful = arrives < np.vstack([soonest[1:], np.full(arrives.shape[1], np.inf)])
    # Each useful train takes those who have come since the last one.
    until = np.minimum(leaves, end)[:, None]
    since = np.maximum.accumulate(np.where(is_useful, until, start), axis=0)
    since = np.vstack([start, since[:-1]])
    riders = is_useful * (until - since + 1e-9 * (until < end))
    ride = np.where(is_useful, arrives - leaves[:, None], 0.0)
    total = riders.sum(axis=0)
    return (riders * (leaves[:, None] - (since + until) / 2)).sum(axis=0) / total, (riders * ride).sum(axis=0) / total


def call_pairs(trip: Trip) -> tuple[np.ndarray, np.ndarray]:
    """The calls at which riders can get on, and later off. On a loop nobody rides past either of their stations."""
    calls = np.arange(len(trip.stations))
    same, later = trip.stations[:, None] == trip.stations, calls[:, None] < calls
    next_visit = np.where(same & later & trip.boards, calls, len(calls)).min(axis=1)
    last_visit = np.where(same & later & trip.alights[:, None], calls[:, None], -1).max(axis=0)
    direct = (calls < next_visit[:, None]) & (calls[:, None] > last_visit)
    boarding, alighting = np.nonzero(later & ~same & direct & trip.boards[:, None] & trip.alights)
    return boarding, alighting
