"""A route's rides as a few lines that a shortest-path router can use.

The router lets a rider stay on a line for free, and charges half of the first link's headway. One line for a whole
route would therefore join the fastest hops of different trains, and one for each stopping pattern would split the
trains among lines with long waits. So each line here leads to one destination, with one link out of each station:

- The link's headway is twice the wait for the first useful train from there to the destination, of whatever route.
- The links' minutes add up to the mean ride on those trains.
- A link goes to the nearest station from which the rest of the line is no better than the timetable allows. On a plain
  metro that is the next station; for one that is mostly served by expresses, it is where they next stop.

Lines to further destinations are added until every ride in the timetable is on some line, within the tolerances below.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..feedback import Feedback
from .rides import Rides

# How far a line may be from the timetable: (minutes, share), whichever is more.
_FASTER = (1.0, 0.05)
_SLOWER = (2.0, 0.08)  # wider, because getting off on the way includes the train's dwell there
_IN_ALL = (1.5, 0.04)  # of the wait and the ride together


@dataclass(frozen=True)
class Link:
    """One feature of a line. `start`, `end` and `destination` are numbers of the feed's stations."""

    start: int
    end: int
    destination: int
    minutes: float
    headway: float
    trains: int


def design_lines(rides: Rides, missing: np.ndarray, feedback: Feedback) -> list[list[Link]]:
    """Lines for the rides in the mask `missing`, the longest first, each from its far end to its destination.

    Every ride that they stand for is cleared in the mask.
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
    """Where the line stops after each station that has trains to the destination. Nearer stations come first."""
    origins = np.flatnonzero(rides.trains[:, destination])
    paths = {destination: np.empty(0, dtype=int)}
    for station in origins[np.lexsort((rides.hops[origins, destination], to_go[origins]))]:
        headway = rides.headway[station, destination]
        onward = np.array(list(paths))
        actual = rides.minutes[station, onward]
        fitting = onward[to_go[station] - to_go[onward] <= actual + _slack(_SLOWER, actual)]
        # The destination itself always fits, so this finds a path.
        for following in fitting[np.lexsort((rides.hops[station, fitting], rides.minutes[station, fitting]))]:
            path = np.concatenate([[following], paths[following]])
            if _not_better(rides, station, path, to_go[station] - to_go[path], headway).all():
                paths[station] = path
                break
    return paths


def _not_better(rides: Rides, start: int, ends: np.ndarray, minutes: np.ndarray, headway: float) -> np.ndarray:
    """For which ends real trains exist, and are about as fast and as frequent as this."""
    actual = rides.minutes[start, ends]
    total = actual + rides.headway[start, ends] / 2
    return (minutes >= actual - _slack(_FASTER, actual)) & (minutes + headway / 2 >= total - _slack(_IN_ALL, total))


def _not_worse(rides: Rides, start: int, ends: np.ndarray, minutes: np.ndarray, headway: float) -> np.ndarray:
    """For which ends this is about as fast and as frequent as the real trains."""
    actual = rides.minutes[start, ends]
    total = actual + rides.headway[start, ends] / 2
    return (minutes <= actual + _slack(_SLOWER, actual)) & (minutes + headway / 2 <= total + _slack(_IN_ALL, total))


def _slack(tolerance: tuple[float, float], actual: np.ndarray) -> np.ndarray:
    return np.maximum(tolerance[0], tolerance[1] * actual)
