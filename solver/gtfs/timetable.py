"""Read the trips of the chosen routes, with a time at every call. A call is a trip's stop at a station."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr, trn
from ..wording import sentences, some
from .clock import DAY, seconds
from .faults import TripFault, describe_bad_calls, describe_trip_fault
from .feed import MAX_ROWS, Feed, converted, floats
from .stations import Stations, metres_from

_SHORTEST_HEADWAY = 10  # seconds


@dataclass(frozen=True, eq=False)
class Trip:
    """A trip's calls in order, with times in seconds after it leaves its first station.

    `starts` holds the times at which it leaves that station, one for each run. A trip has one run, unless
    frequencies.txt repeats it.
    """

    route: str
    direction: str
    service: str
    shape: str
    block: str
    id: str
    stations: np.ndarray
    arrivals: np.ndarray
    departures: np.ndarray
    boards: np.ndarray
    alights: np.ndarray
    starts: np.ndarray
    stops: np.ndarray  # the stop_id of each call


def read_trips(feed: Feed, routes: pd.DataFrame, stations: Stations, feedback: Feedback) -> list[Trip]:
    """Read every usable trip of these routes, on all days, and warn of the trips that are faulty."""
    table = feed.table(
        "trips.txt",
        ["trip_id", "route_id", "service_id"],
        ["direction_id", "shape_id", "block_id"],
        feedback.part(0, 0.1),
        lambda rows: rows[rows["route_id"].isin(routes.index)],
    ).drop_duplicates("trip_id")
    if table.empty:
        raise InputError(
            tr(
                "{feed}: trips.txt has no trips on {routes}. Choose other routes.",
                feed=feed.name,
                routes=some(routes["name"].unique()),
            )
        )
    ids = pd.Index(table["trip_id"], dtype=object)
    calls = _read_calls(feed, ids, stations, feedback.part(0.1, 0.8))
    repeats = _read_frequencies(feed, ids, feedback.part(0.8, 0.8))

    described = table[["route_id", "direction_id", "service_id", "shape_id", "block_id", "trip_id"]].to_numpy(
        dtype=object
    )
    trips = []
    faulty: dict[TripFault, list[str]] = defaultdict(list)
    faulty[TripFault.NO_TIMES] = list(ids.delete(np.unique(calls["trip"])))
    for position, trip_calls in _by_trip(calls, feedback.part(0.8, 1)):
        fault, trip = _trip(described[position], trip_calls, repeats.get(position), stations)
        if fault:
            faulty[fault].append(ids[position])
        if trip:
            trips.append(trip)
    notes = [describe_trip_fault(fault, trip_ids, len(ids)) for fault, trip_ids in faulty.items() if trip_ids]
    if not trips:
        problem = tr("{feed} has no usable trip.", feed=feed.name)
        raise InputError(sentences(problem, *notes, tr("Check stop_times.txt and stops.txt.")))
    for note in notes:
        feedback.warn(tr("{feed}: {problem}", feed=feed.name, problem=note))
    return trips


def _read_calls(feed: Feed, trip_ids: pd.Index, stations: Stations, feedback: Feedback) -> pd.DataFrame:
    """Read the rows of stop_times.txt for these trips as numbers, sorted and without duplicates."""
    unreadable: dict[str, Counter[str]] = defaultdict(Counter)

    def keep(rows: pd.DataFrame) -> pd.DataFrame:
        trip = trip_ids.get_indexer(rows["trip_id"])
        rows = rows[trip >= 0]
        calls = pd.DataFrame(
            {
                "trip": trip[trip >= 0],
                "stop_sequence": floats(rows["stop_sequence"]),
                "stop_id": converted(rows["stop_id"], lambda stop: stations.of_stop.get(stop, np.nan)),
                "stop": rows["stop_id"].to_numpy(dtype=object),
                "arrival_time": converted(rows["arrival_time"], seconds),
                "departure_time": converted(rows["departure_time"], seconds),
                "distance": floats(rows["shape_dist_traveled"]),
                "boards": floats(rows["pickup_type"]) != 1,
                "alights": floats(rows["drop_off_type"]) != 1,
            }
        )
        for field in ("stop_sequence", "stop_id", "arrival_time", "departure_time"):
            texts = rows[field].to_numpy()[calls[field].isna().to_numpy()]
            unreadable[field].update(texts[texts != ""] if field.endswith("time") else texts)
        return calls.dropna(subset=["stop_sequence", "stop_id"])

    required = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"]
    calls = feed.table(
        "stop_times.txt", required, ["shape_dist_traveled", "pickup_type", "drop_off_type"], feedback, keep
    )
    for field, values in unreadable.items():
        if values:
            feedback.warn(tr("{feed}: {problem}", feed=feed.name, problem=describe_bad_calls(field, values)))
    feedback.check()
    keys = calls[["stop_id", "stop_sequence", "trip"]].to_numpy()
    order = np.lexsort(keys.T)
    feedback.check()
    is_new = np.diff(keys[order], axis=0, prepend=np.nan) != 0
    return calls.iloc[order[is_new.any(axis=1)]]


def _read_frequencies(feed: Feed, trip_ids: pd.Index, feedback: Feedback) -> dict[int, np.ndarray]:
    """Return the start times of each trip that frequencies.txt repeats, by the trip's position in `trip_ids`."""
    if not feed.has("frequencies.txt"):
        return {}
    fields = ["trip_id", "start_time", "end_time", "headway_secs"]
    table = feed.table("frequencies.txt", fields, [], feedback, lambda rows: rows[rows["trip_id"].isin(trip_ids)])
    firsts, lasts = (converted(table[field], seconds) for field in ("start_time", "end_time"))
    lasts = np.where(lasts < firsts, lasts + DAY, lasts)
    headways = floats(table["headway_secs"])
    good = (headways >= _SHORTEST_HEADWAY) & (lasts >= firsts) & (lasts - firsts <= 2 * DAY)
    if not good.all():
        feedback.warn(
            trn(
                "{feed}: {count:,} row of frequencies.txt has an unusable time or headway and was skipped. Its "
                "trip_id is {trips}.",
                "{feed}: {count:,} rows of frequencies.txt have unusable times or headways and were skipped. The "
                "trips affected are {trips}.",
                int((~good).sum()),
                feed=feed.name,
                trips=some(table["trip_id"][~good].unique()),
            )
        )
    runs = ((lasts - firsts)[good] / headways[good]).sum()
    if runs > MAX_ROWS:
        raise InputError(
            tr(
                "{feed}: frequencies.txt defines {runs:,.0f} trips, which is too many to hold in memory. Choose fewer "
                "routes with {ROUTES}.",
                feed=feed.name,
                runs=runs,
            )
        )
    trips = trip_ids.get_indexer(table["trip_id"])
    starts: dict[int, list[np.ndarray]] = {trip: [np.empty(0)] for trip in trips}
    for trip, first, last, headway in zip(trips[good], firsts[good], lasts[good], headways[good]):
        starts[trip].append(np.arange(first, max(last, first + 1), headway))
    return {trip: np.unique(np.concatenate(times)) for trip, times in starts.items()}


def _by_trip(calls: pd.DataFrame, feedback: Feedback) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
    columns = {field: calls[field].to_numpy() for field in calls}
    trips, firsts = np.unique(columns["trip"], return_index=True)
    for trip, first, end in zip(trips, firsts, [*firsts[1:], len(calls)]):
        feedback.progress(first / len(calls))
        yield trip, {field: values[first:end] for field, values in columns.items()}


def _trip(
    described: np.ndarray, calls: dict[str, np.ndarray], starts: np.ndarray | None, stations: Stations
) -> tuple[TripFault | None, Trip | None]:
    """Build a trip from its calls. Return its fault, if any, and the trip, if it is usable."""
    times = np.column_stack([calls["arrival_time"], calls["departure_time"]])
    times = np.where(np.isnan(times), times[:, ::-1], times)
    timed = np.flatnonzero(~np.isnan(times[:, 0]))
    if len(timed) < 2:
        return TripFault.TOO_FEW_TIMES, None
    steps = np.diff(times[timed].ravel(), prepend=times[timed[0], 0])
    midnights = steps < -DAY / 2  # some feeds go from 23:59 to 00:01, although GTFS requires 24:01
    if (steps + DAY * midnights < 0).any():
        return TripFault.DECREASING_TIMES, None
    times[timed] += DAY * np.cumsum(midnights).reshape(-1, 2)

    at = calls["stop_id"].astype(int)
    if len(timed) < len(times):
        _interpolate(times, timed, calls["distance"], stations.points[at])
    kept = slice(timed[0], timed[-1] + 1)
    start = times[timed[0], 1]
    route, direction, service, shape, block, name = described
    trip = Trip(
        route,
        direction,
        service,
        shape,
        block,
        name,
        at[kept],
        times[kept, 0] - start,
        times[kept, 1] - start,
        calls["boards"][kept],
        calls["alights"][kept],
        np.array([start]) if starts is None else starts,
        calls["stop"][kept],
    )
    return (TripFault.UNTIMED_END if len(trip.stations) < len(at) else None), trip


def _interpolate(times: np.ndarray, timed: np.ndarray, distances: np.ndarray, points: np.ndarray) -> None:
    """Fill in the blank times between timed stops, in proportion to the distance."""
    if not (np.diff(distances) > 0).all():
        hops = np.linalg.norm(metres_from(points[:-1], points[1:]), axis=1)
        distances = np.concatenate([[0], np.cumsum(hops + 1)])  # the extra metre keeps the stops in order
    for before, after in zip(timed[:-1], timed[1:]):
        between = slice(before + 1, after)
        ends = times[before, 1], times[after, 0]
        times[between] = np.interp(distances[between], distances[[before, after]], ends)[:, None]
