"""The wait and the ride time between each pair of stations without a change, on trains of any route.

A rider may arrive at any moment of the window while the service runs, and takes the train that reaches the destination
first. The wait and the ride time are the means over all those moments.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr
from .clock import Window, clock
from .timetable import Trip

FREQUENT = 30 * 60  # seconds; the longest mean gap between the trains of a frequent service
MAX_RIDES = 300_000_000  # pairs of stations, summed over all runs
MAX_STATIONS = 2000  # of one route and direction


@dataclass(frozen=True, eq=False)
class Rides:
    """The direct rides among `stations`, as matrices of shape (from, to).

    `minutes` and `headway` are in minutes, and are NaN where no train makes the ride in the window.
    """

    stations: np.ndarray
    minutes: np.ndarray
    headway: np.ndarray  # twice the mean wait
    trains: np.ndarray
    hops: np.ndarray  # the most stops that any train makes on the ride, including the last


class Pattern(NamedTuple):
    """The runs that share a stopping pattern.

    `departures` and `arrivals` are in seconds, with shape (runs, calls). `boarding` and `alighting` are the pairs of
    calls that `call_pairs` returns.
    """

    trip: Trip
    departures: np.ndarray
    arrivals: np.ndarray
    boarding: np.ndarray
    alighting: np.ndarray


def patterns_of(trips: list[Trip]) -> list[Pattern]:
    """Group trips that call at the same stations with the same rules for boarding and alighting."""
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
    """The direct rides from every station.

    The trips must extend beyond the window on both sides. `ahead` holds the seconds by which local time at each station
    is ahead of the feed's times.
    """

    def __init__(self, trips: list[Trip], window: Window, ahead: np.ndarray, feedback: Feedback) -> None:
        count = sum(len(trip.starts) * len(trip.stations) ** 2 // 2 for trip in trips)
        if count > MAX_RIDES:
            raise InputError(
                tr(
                    "The timetable is too large: between {start} and {end}, the chosen routes offer {rides:,} rides "
                    "from one stop to another, and the limit is {limit:,}. Shorten the time window, or choose fewer "
                    "routes with {ROUTES}.",
                    start=clock(window.start),
                    end=clock(window.end),
                    rides=count,
                    limit=MAX_RIDES,
                )
            )
        # For each station: a pattern, its call there, and the later calls at which riders can alight.
        self.calls: dict[int, list[tuple[Pattern, int, np.ndarray]]] = defaultdict(list)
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
        """Return the rides among these stations, which must be sorted. `route` names them in an error."""
        if len(stations) > MAX_STATIONS:
            raise InputError(
                tr(
                    "The route '{route}' has {stops:,} stops, and the limit is {limit:,}. To leave it out, list only "
                    "the other routes in {ROUTES}.",
                    route=route,
                    stops=len(stations),
                    limit=MAX_STATIONS,
                )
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
    """Return the stations that can be reached, and their minutes, headway, trains and hops as four rows."""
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
    # Trains that leave together, such as one that the feed lists twice, count as one departure.
    leaves, firsts = np.unique(leaves[order], return_index=True)
    arrives = np.minimum.reduceat(arrives[order], firsts, axis=0)
    trains = np.isfinite(arrives[leaves < window.end]).sum(axis=0)
    served = trains > 0
    length, count, arrives, has_begun = window.end - window.start, trains[served], arrives[:, served], has_begun[served]
    # If a frequent service begins in the window, riders arrive at most one mean gap before its first train.
    times = np.where(np.isfinite(arrives), leaves[:, None], np.nan)
    first, gaps = np.nanmin(times, axis=0), np.isfinite(arrives).sum(axis=0) - 1
    gap = np.where(gaps > 0, (np.nanmax(times, axis=0) - first) / np.maximum(gaps, 1), np.inf)
    start = np.where(has_begun | (gap > FREQUENT), window.start, np.maximum(first - gap, window.start))
    wait, ride = _mean_wait_and_ride(leaves, arrives, start, window.end)
    # If the service begins or ends in the window, its trains count as spread over at least half of the window.
    is_cut = np.isinf(arrives[leaves >= window.end]).all(axis=0) | (start > window.start)
    headway = np.maximum(2 * wait, is_cut * np.where(gaps > 0, length / 2 / count, length))
    return ends[served], np.array([ride / 60, headway / 60, count, hops[served]])


def _mean_wait_and_ride(
    leaves: np.ndarray, arrives: np.ndarray, start: np.ndarray, end: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean wait and ride time, in seconds, for each column of `arrives`.

    The means are over the moments from the column's `start` to `end` at which a train is still to come.
    """
    soonest = np.minimum.accumulate(arrives[::-1], axis=0)[::-1]
    is_useful = arrives < np.vstack([soonest[1:], np.full(arrives.shape[1], np.inf)])
    # A train is useful if no later one arrives as soon. It takes the riders who came since the previous useful train.
    until = np.minimum(leaves, end)[:, None]
    since = np.maximum.accumulate(np.where(is_useful, until, start), axis=0)
    since = np.vstack([start, since[:-1]])
    riders = is_useful * (until - since + 1e-9 * (until < end))
    ride = np.where(is_useful, arrives - leaves[:, None], 0.0)
    total = riders.sum(axis=0)
    return (riders * (leaves[:, None] - (since + until) / 2)).sum(axis=0) / total, (riders * ride).sum(axis=0) / total


def call_pairs(trip: Trip) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of calls at which a rider can board and later alight, as two arrays.

    On a loop, a ride that passes its own first or last station on the way is excluded.
    """
    calls = np.arange(len(trip.stations))
    same, later = trip.stations[:, None] == trip.stations, calls[:, None] < calls
    next_visit = np.where(same & later & trip.boards, calls, len(calls)).min(axis=1)
    last_visit = np.where(same & later & trip.alights[:, None], calls[:, None], -1).max(axis=0)
    direct = (calls < next_visit[:, None]) & (calls[:, None] > last_visit)
    boarding, alighting = np.nonzero(later & ~same & direct & trip.boards[:, None] & trip.alights)
    return boarding, alighting
