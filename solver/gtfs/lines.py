"""Represent a route's rides as a few lines that a shortest-path router can use.

The router charges half of the headway of the first link, and nothing for staying on the line. A single line for a whole
route would therefore combine the fastest hops of different trains. A line for each stopping pattern would divide the
trains among lines with long waits. Instead, each line leads to one destination and has one link out of each station:

- The link's headway is twice the mean wait for the first useful train, of any route, to the destination.
- The minutes of the links add up to the mean ride time on those trains.
- The link goes to the nearest station for which the rest of the line is no better than the timetable. On a simple metro
  that is the next station. From a station that is mostly served by expresses, it is their next stop.

Lines to more destinations are added until every ride in the timetable is on some line, within the tolerances below.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..feedback import Feedback
from .rides import Rides

# How much a line may differ from the timetable, as (minutes, share of the true time). The larger of the two applies.
_FASTER = (1.0, 0.05)
_SLOWER = (2.0, 0.08)  # wider, because a ride to an intermediate station includes the dwell time there
_TOTAL = (1.5, 0.04)  # for the wait and the ride together


@dataclass(frozen=True)
class Link:
    """One feature of a line. `start`, `end` and `destination` are indices into the feed's `Stations`."""

    start: int
    end: int
    destination: int
    minutes: float
    headway: float
    trains: int


def design_lines(rides: Rides, missing: np.ndarray, feedback: Feedback) -> list[list[Link]]:
    """Design lines that cover the rides in the mask `missing`, and clear those rides in the mask.

    The longest line comes first. The links of each line are in order from its far end to its destination.
    """
    lines = []
    while missing.any():
        feedback.check()
        # The line for the longest ride that is still missing is likely to carry many of the shorter ones.
        destination = int(np.argmax(np.where(missing, rides.hops, 0).max(axis=0)))
        origins = np.flatnonzero(missing[:, destination])
        to_go = rides.minutes[:, destination].copy()
        to_go[destination] = 0
        paths = _paths(rides, destination, to_go)
        needed = {station for origin in origins for station in (origin, *paths[origin][:-1])}
        line = []
        for station in reversed(paths):
            if station in needed:
                path = paths[station]
                minutes, headway = to_go[station] - to_go[path], rides.headway[station, destination]
                missing[station, path[_not_worse(rides, station, path, minutes, headway)]] = False
                start, end, last = rides.stations[[station, path[0], destination]]
                line.append(Link(start, end, last, minutes[0], headway, int(rides.trains[station, destination])))
        lines.append(line)
    return lines


def _paths(rides: Rides, destination: int, to_go: np.ndarray) -> dict[int, np.ndarray]:
    """Map each station with trains to the destination to the line's later stops. Nearer stations come first."""
    origins = np.flatnonzero(rides.trains[:, destination])
    paths = {destination: np.empty(0, dtype=int)}
    for station in origins[np.lexsort((rides.hops[origins, destination], to_go[origins]))]:
        headway = rides.headway[station, destination]
        onward = np.array(list(paths))
        actual = rides.minutes[station, onward]
        fitting = onward[to_go[station] - to_go[onward] <= actual + _allowance(_SLOWER, actual)]
        # The destination itself always fits, so this finds a path.
        for following in fitting[np.lexsort((rides.hops[station, fitting], rides.minutes[station, fitting]))]:
            path = np.concatenate([[following], paths[following]])
            if _not_better(rides, station, path, to_go[station] - to_go[path], headway).all():
                paths[station] = path
                break
    return paths


def _not_better(rides: Rides, start: int, ends: np.ndarray, minutes: np.ndarray, headway: float) -> np.ndarray:
    """Return which ends have real trains that are at least about as fast and frequent as the line."""
    actual = rides.minutes[start, ends]
    total = actual + rides.headway[start, ends] / 2
    return np.asarray(
        (minutes >= actual - _allowance(_FASTER, actual)) & (minutes + headway / 2 >= total - _allowance(_TOTAL, total))
    )


def _not_worse(rides: Rides, start: int, ends: np.ndarray, minutes: np.ndarray, headway: float) -> np.ndarray:
    """Return the ends for which the line is at least about as fast and frequent as the real trains, as a mask."""
    actual = rides.minutes[start, ends]
    total = actual + rides.headway[start, ends] / 2
    return np.asarray(
        (minutes <= actual + _allowance(_SLOWER, actual)) & (minutes + headway / 2 <= total + _allowance(_TOTAL, total))
    )


def _allowance(tolerance: tuple[float, float], actual: np.ndarray) -> np.ndarray:
    return np.maximum(tolerance[0], tolerance[1] * actual)
