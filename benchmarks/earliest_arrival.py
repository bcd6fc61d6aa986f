"""Reference journey times: earliest arrivals in the timetable, by the connection scan of Dibbelt et al. (2013).

It reads the feed on its own, and shares no code with the import but the stations.
"""

from __future__ import annotations

import bisect
import datetime as dt
import math
import zipfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

Call = tuple[str, str, str]  # a stop, a route and a trip
# Departure time, arrival time, from station, to station, vehicle, may board, may alight, first call, second call.
Connection = tuple[float, float, str, str, int, bool, bool, Call, Call]
Walks = dict[str, list[tuple[str, float]]]  # the stations near each, with itself, and the minutes to them


def _table(feed: zipfile.ZipFile, name: str) -> pd.DataFrame | None:
    member = next((one for one in feed.namelist() if one.split("/")[-1] == f"{name}.txt"), None)
    if member is None:
        return None
    table = pd.read_csv(
        feed.open(member), dtype=str, skipinitialspace=True, keep_default_na=False, encoding_errors="replace"
    )
    return table.rename(columns=str.strip).drop_duplicates()


def _minutes(text: str) -> float:
    return float(np.dot([int(part) for part in text.split(":")], [60, 1, 1 / 60])) if text.strip() else math.nan


def _services(feed: zipfile.ZipFile, day: dt.date) -> set[str]:
    weeks, changes, date, found = _table(feed, "calendar"), _table(feed, "calendar_dates"), f"{day:%Y%m%d}", set()
    if weeks is not None:
        runs = (weeks[f"{day:%A}".lower()] == "1") & (weeks["start_date"] <= date) & (weeks["end_date"] >= date)
        found = set(weeks["service_id"][runs])
    for service, kind in (
        () if changes is None else changes[changes["date"] == date][["service_id", "exception_type"]].to_numpy()
    ):
        (found.add if kind == "1" else found.discard)(service)
    return found


def connections(path: Path, day: dt.date, station_of: dict[str, str], start: float, end: float) -> list[Connection]:
    """Return the connections that leave from `start` to `end`, latest first. A block's trips share one vehicle."""
    with zipfile.ZipFile(path) as feed:
        trips, calls, repeats = (_table(feed, name) for name in ("trips", "stop_times", "frequencies"))
        if trips is None or calls is None:
            raise SystemExit(f"{path} is no feed.")
        trips = trips[trips["service_id"].isin(_services(feed, day))]
    blocks = dict(zip(trips["trip_id"], trips.get("block_id", [""] * len(trips))))
    routes = dict(zip(trips["trip_id"], trips["route_id"]))
    calls = calls[calls["trip_id"].isin(blocks) & calls["stop_id"].isin(station_of)]
    calls = calls.assign(order=calls["stop_sequence"].astype(float)).sort_values(["trip_id", "order"])
    starts: dict[str, list[float]] = defaultdict(list)
    for row in () if repeats is None else repeats.itertuples():
        starts[row.trip_id] += list(
            np.arange(_minutes(row.start_time), _minutes(row.end_time), int(row.headway_secs) / 60)
        )
    found: list[Connection] = []
    vehicles: dict[object, int] = {}
    for trip, rows in calls.groupby("trip_id"):
        arrives, leaves = (
            rows[name].map(_minutes).interpolate().to_numpy() for name in ("arrival_time", "departure_time")
        )
        boards, alights = (
            np.asarray(rows.get(name, [""] * len(rows))) != "1" for name in ("pickup_type", "drop_off_type")
        )
        stops = rows["stop_id"].map(station_of).tolist()
        keys = [(stop, routes[trip], trip) for stop in rows["stop_id"]]
        for shift in np.array(starts[trip]) - leaves[0] if trip in starts else [0.0]:
            vehicle = vehicles.setdefault(
                (trip, shift) if trip in starts or not blocks[trip] else blocks[trip], len(vehicles)
            )
            found += [
                (
                    leaves[at] + shift,
                    arrives[at + 1] + shift,
                    stops[at],
                    stops[at + 1],
                    vehicle,
                    boards[at],
                    alights[at + 1],
                    keys[at],
                    keys[at + 1],
                )
                for at in range(len(stops) - 1)
                if start <= leaves[at] + shift <= end
            ]
    return sorted(found, key=lambda one: one[:2])[::-1]  # which keeps a trip's hops of no duration in order


class Transfers:
    """The minutes that transfers.txt asks for a change: 0 for a timed one, and inf for a forbidden one."""

    def __init__(self, path: Path) -> None:
        with zipfile.ZipFile(path) as feed:
            table = _table(feed, "transfers")
        self._rules: dict[tuple[str, str], list[dict[str, str]]] = defaultdict(list)
        for rule in [] if table is None else table.to_dict("records"):
            self._rules[rule["from_stop_id"], rule["to_stop_id"]].append(rule)
        self.stops = {stop for stop, _ in self._rules}

    def minutes(self, one: Call, other: Call, usual: float) -> float:
        ids = dict(
            zip(("from_trip_id", "to_trip_id", "from_route_id", "to_route_id"), (one[2], other[2], one[1], other[1]))
        )
        fitting = [
            rule for rule in self._rules[one[0], other[0]] if all(rule.get(name, "") in ("", ids[name]) for name in ids)
        ]
        rule = max(
            fitting, key=lambda rule: sum(3 if "trip" in name else 1 for name in ids if rule.get(name)), default={}
        )
        least = max(usual, float(rule.get("min_transfer_time") or 0) / 60)
        return {"1": 0.0, "2": least, "3": math.inf}.get(rule.get("transfer_type", ""), usual)


def mean_journeys(
    scanned: list[Connection], target: str, walks: Walks, change: float, moments: np.ndarray, transfers: Transfers
) -> dict[str, float]:
    """Return the mean minutes from each station to `target`, over the starting times `moments`.

    A change takes `change` minutes, unless transfers.txt has a rule for it. A station is left out unless it has a
    journey for at least 90 % of the starting times.
    """
    seated: dict[int, tuple[float, float, str]] = {}  # the arrival, and when and where the vehicle next leaves
    profiles: dict[str, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))  # -leaves, arrival
    departures: dict[str, list[tuple[float, float, Call]]] = defaultdict(list)  # all, with their arrivals
    last_walk = dict(walks[target])
    for leaves, arrives, start, end, vehicle, boards, alights, first_call, last_call in scanned:
        best, goes_on, at = seated.get(vehicle, (math.inf, 0.0, ""))
        best = best if at == end and goes_on - arrives <= 20 else math.inf
        if alights:
            best = min(best, arrives + last_walk.get(end, math.inf))
        for other, walk in walks.get(end, ()) if alights and change < math.inf else ():
            if last_call[0] in transfers.stops:
                for later, arrival, call in departures[other]:
                    if (
                        arrival < best
                        and later - arrives >= transfers.minutes(last_call, call, max(walk, change)) - 1e-9
                    ):
                        best = arrival
            elif place := bisect.bisect_right(profiles[other][0], 1e-9 - arrives - max(walk, change)):
                best = min(best, profiles[other][1][place - 1])
        seated[vehicle] = best, leaves, start
        departures[start] += [(leaves, best, first_call)] if boards and transfers.stops else []
        times, arrivals = profiles[start]
        if boards and best < (arrivals[-1] if arrivals else math.inf):
            times.append(-leaves)
            arrivals.append(best)
    means = {}
    for station, near in walks.items():
        soonest = np.full(len(moments), math.inf)
        for other, walk in near:
            times, arrivals = profiles[other]
            soonest = np.minimum(
                soonest, np.array([math.inf, *arrivals])[np.searchsorted(times, -moments - walk, "right")]
            )
        if np.mean(soonest < math.inf) >= 0.9:
            means[station] = float(np.mean((soonest - moments)[soonest < math.inf]))
    return means
