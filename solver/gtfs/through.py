"""Through running: trains that continue as another trip while riders stay on board."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from .feed import Feed, warn_of_unusable_file
from .timetable import Trip

LONGEST_PAUSE = 20 * 60  # seconds; riders are assumed to leave a train that waits longer between two trips
MOST_TRIPS = 3  # the most consecutive trips for which a rider stays on board


def through_trips(feed: Feed, trips: list[Trip], feedback: Feedback) -> list[Trip]:
    """Join each trip to those that its train continues as, and return the joined trips. `trips` are of one day."""
    stated = _in_seat_transfers(feed, feedback)
    single = [trip for trip in trips if len(trip.starts) == 1]
    leaving = defaultdict(list)
    for trip in single:
        leaving[trip.block, trip.stations[0]].append(trip)
        leaving[trip.id, None].append(trip)
    onward: dict[str, list[Trip]] = defaultdict(list)
    for (one, other), may_stay in stated.items():
        onward[one] += leaving[other, None] * may_stay

    def following(trip: Trip) -> list[Trip]:
        end = trip.starts[0] + trip.arrivals[-1]
        same_train = leaving[trip.block, trip.stations[-1]] if trip.block else []
        soon = [other for other in same_train if other is not trip and 0 <= other.starts[0] - end <= LONGEST_PAUSE]
        soon = sorted(soon, key=lambda other: other.starts[0])[:1]
        soon = [other for other in soon if (trip.id, other.id) not in stated and not _turns_back(trip, other)]
        return soon + [other for other in onward[trip.id] if 0 <= other.starts[0] - end <= 3 * LONGEST_PAUSE][:4]

    found = []
    for trip in single:
        feedback.check()
        chains = [(trip, trip)]
        for _ in range(MOST_TRIPS - 1):
            chains = [(_joined(whole, other), other) for whole, last in chains for other in following(last)]
            found += [whole for whole, _ in chains]
    return found


def _turns_back(trip: Trip, other: Trip) -> bool:
    """Return whether `other` goes back the way that `trip` came."""
    if trip.stations[0] == trip.stations[-1]:  # a ring
        return bool(other.stations[1] == trip.stations[-2])
    is_return = other.route == trip.route and "" not in (trip.direction, other.direction)
    return (is_return and other.direction != trip.direction) or bool(other.stations[1] in trip.stations[1:])


def _joined(trip: Trip, other: Trip) -> Trip:
    later = other.starts[0] - trip.starts[0]
    meet = int(trip.stations[-1] == other.stations[0])  # 1 if the trips share a call, which is then kept once
    return replace(
        trip,
        shape="",
        stations=np.r_[trip.stations, other.stations[meet:]],
        stops=np.r_[trip.stops, other.stops[meet:]],
        arrivals=np.r_[trip.arrivals, other.arrivals[meet:] + later],
        alights=np.r_[trip.alights, other.alights[meet:]],
        departures=np.r_[trip.departures[: len(trip.departures) - meet], other.departures + later],
        boards=np.r_[trip.boards[: len(trip.boards) - meet], other.boards],
    )


def _in_seat_transfers(feed: Feed, feedback: Feedback) -> dict[tuple[str, str], bool]:
    """Read from transfers.txt whether riders may stay on board, for each pair of trips that it lists."""
    if not feed.has("transfers.txt"):
        return {}
    fields = ["from_trip_id", "to_trip_id", "transfer_type"]
    try:
        table = feed.table("transfers.txt", [], fields, feedback, lambda rows: rows[rows[fields[2]].isin(["4", "5"])])
    except InputError as error:
        warn_of_unusable_file("transfers.txt", error, feedback)
        return {}
    return {(one, other): kind == "4" for one, other, kind in table[fields].to_numpy(dtype=object)}
