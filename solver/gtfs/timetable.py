"""The trips of the chosen routes, with a time at every call."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..wording import counted, some
from .clock import DAY, seconds
from .feed import MAX_ROWS, Feed, converted, floats
from .stations import Stations, metres_from

_SHORTEST_HEADWAY = 10  # seconds


@dataclass(frozen=True, eq=False)
class Trip:
    """A trip's calls in order, with times in seconds after it leaves its first station.

    `starts` are the times at which it does so: one, or many if frequencies.txt lists it.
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
    """Every usable trip of these routes, on whatever day it runs."""
    table = feed.table(
        "trips.txt",
        ["trip_id", "route_id", "service_id"],
        ["direction_id", "shape_id", "block_id"],
        feedback.part(0, 0.1),
        lambda rows: rows[rows["route_id"].isin(routes.index)],
    ).drop_duplicates("trip_id")
    if table.empty:
        raise InputError(
            f"{feed.name}: trips.txt has no trips on {some(routes['name'].unique())}. Choose other routes."
        )
    ids = pd.Index(table["trip_id"], dtype=object)
    calls = _read_calls(feed, ids, stations, feedback.part(0.1, 0.8))
    repeats = _read_frequencies(feed, ids, feedback.part(0.8, 0.8))

    described = table[["route_id", "direction_id", "service_id", "shape_id", "block_id", "trip_id"]].to_numpy(
        dtype=object
    )
    trips = []
    problems = defaultdict(list)
    problems["have no stop times and were left out"] = list(ids.delete(np.unique(calls["trip"])))
    for position, trip_calls in _by_trip(calls, feedback.part(0.8, 1)):
        problem, trip = _trip(described[position], trip_calls, repeats.get(position), stations)
        if problem:
            problems[problem].append(ids[position])
        if trip:
            trips.append(trip)
    notes = [
        f"{len(some_ids):,} of {counted(len(ids), 'trip')} {problem}: {some(some_ids, 3)}."
        for problem, some_ids in problems.items()
        if some_ids
    ]
    if not trips:
        raise InputError(f"{feed.name} has no usable trip. {' '.join(notes)} Check stop_times.txt and stops.txt.")
    for note in notes:
        feedback.warn(f"{feed.name}: {note}")
    return trips


def _read_calls(feed: Feed, trip_ids: pd.Index, stations: Stations, feedback: Feedback) -> pd.DataFrame:
    """The rows of stop_times.txt for these trips, as numbers, in order and without repeats."""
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
            problem = "has no place in stops.txt" if field == "stop_id" else "cannot be read"
            forecast = "ignored the time of" if field.endswith("time") else "skipped"
            rows = counted(sum(values.values()), "row")
            feedback.warn(f"{feed.name}: {forecast} {rows} of stop_times.txt whose {field} {problem}: {some(values)}.")
    feedback.check()
    keys = calls[["stop_id", "stop_sequence", "trip"]].to_numpy()
    order = np.lexsort(keys.T)
    feedback.check()
    is_new = np.diff(keys[order], axis=0, prepend=np.nan) != 0
    return calls.iloc[order[is_new.any(axis=1)]]


def _read_frequencies(feed: Feed, trip_ids: pd.Index, feedback: Feedback) -> dict[int, np.ndarray]:
    """The start times of each trip that frequencies.txt repeats."""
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
            f"{feed.name}: skipped {counted(int((~good).sum()), 'row')} of frequencies.txt with unusable times or "
            f"headways, for the trips {some(table['trip_id'][~good].unique())}."
        )
    runs = ((lasts - firsts)[good] / headways[good]).sum()
    if runs > MAX_ROWS:
        raise InputError(
            f"{feed.name}: frequencies.txt makes {runs:,.0f} trips, too many to hold. Choose fewer ROUTES."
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
) -> tuple[str, Trip | None]:
    """What is wrong with a trip, if anything, and the trip if it can be used."""
    times = np.column_stack([calls["arrival_time"], calls["departure_time"]])
    times = np.where(np.isnan(times), times[:, ::-1], times)
    timed = np.flatnonzero(~np.isnan(times[:, 0]))
    if len(timed) < 2:
        return "have under two timed stops and were left out", None
    steps = np.diff(times[timed].ravel(), prepend=times[timed[0], 0])
    midnights = steps < -DAY / 2  # against the rules, some feeds go from 23:59 to 00:01
    if (steps + DAY * midnights < 0).any():
        return "go back in time and were left out", None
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
    return "lack a time at their first or last stop, and were cut short" if len(trip.stations) < len(at) else "", trip


def _interpolate(times: np.ndarray, timed: np.ndarray, distances: np.ndarray, points: np.ndarray) -> None:
    """Fill in the blank times between timed stops, in proportion to the distance."""
    if not (np.diff(distances) > 0).all():
        hops = np.linalg.norm(metres_from(points[:-1], points[1:]), axis=1)
        distances = np.concatenate([[0], np.cumsum(hops + 1)])  # the extra metre keeps the stops in order
    for before, after in zip(timed[:-1], timed[1:]):
        between = slice(before + 1, after)
        ends = times[before, 1], times[after, 0]
        times[between] = np.interp(distances[between], distances[[before, after]], ends)[:, None]
