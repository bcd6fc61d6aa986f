"""From a feed to its two layers."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..connections import FIELD, connections_text
from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..wording import counted, some
from .clock import Window, day_setting
from .day import trips_in_window
from .feed import Feed
from .lines import Link, design_lines
from .rides import Pattern, Rides, Service, patterns_of
from .routes import choose_routes
from .stations import Stations, read_stations
from .through import through_trips
from .time_zones import Clocks
from .timetable import Trip, read_trips
from .tracks import Tracks
from .transfers import connections

# Of the usual wait, at a change: connections are timed, and riders take whichever way comes first.
CHANGE_SHARE = 0.8


def import_feed(
    path: str | Path,
    feedback: Feedback,
    *,
    date: str | dt.date | None = None,
    start: str | None = None,
    end: str | None = None,
    route_types: str | None = None,
    routes: str | None = None,
) -> tuple[Layer, Layer]:
    """(rail, stations) in longitude and latitude, from a GTFS zip or folder.

    The settings are text as the user typed it. Left blank, they give the rail routes on a normal weekday morning.
    """
    day, window, feed = day_setting(date), Window.of(start, end), Feed(path)
    (chosen,) = choose_routes([feed], route_types, routes, feedback.part(0, 0.01))
    return import_routes(feed, chosen, day, window, feedback)


def import_routes(
    feed: Feed, chosen: pd.DataFrame, date: int | None, window: Window, feedback: Feedback
) -> tuple[Layer, Layer]:
    """The two layers of these routes, as `choose_routes` gives them."""
    stations = read_stations(feed, feedback.part(0.01, 0.05))
    trips = read_trips(feed, chosen, stations, feedback.part(0.05, 0.6))
    day = trips_in_window(feed, trips, date, window, Clocks(feed, stations, feedback), feedback.part(0.6, 0.6))
    trips, tracks = day.trips, Tracks(feed, day.around, stations, feedback.part(0.6, 0.75))

    through = through_trips(feed, day.around, feedback.part(0.75, 0.75))
    service = Service(day.around + through, window, day.ahead, feedback.part(0.75, 0.85))
    starts = [trip.starts[0] + day.ahead[trip.stations[0]] for trip in through]
    through = [
        trip for trip, start in zip(through, starts) if start < window.end and start + trip.arrivals[-1] > window.start
    ]
    features = _features(trips + through, service, chosen, stations, tracks, feedback.part(0.85, 0.97))
    if features.empty:
        raise InputError(
            f"{feed.name}: from {window} no trip takes riders from one station to another. "
            "Widen the window with START and END, or choose other routes."
        )
    _report(feed, features, chosen, trips, feedback)
    changes = connections(feed, features, stations, day, feedback.part(0.97, 1))
    features[FIELD] = pd.Series(map(connections_text, changes), dtype=object)
    fields = [
        "line",
        "minutes",
        "headway",
        "direction",
        "route",
        "mode",
        "from_stop",
        "to_stop",
        "from_name",
        "to_name",
        "trains",
        "change_share",
        FIELD,
    ]
    feedback.progress(1)
    rail = Layer("Rail", features[fields], features["geometry"].to_numpy())
    return rail, _station_layer(features, trips, chosen, stations)


def _features(
    trips: list[Trip], service: Service, routes: pd.DataFrame, stations: Stations, tracks: Tracks, feedback: Feedback
) -> pd.DataFrame:
    # Feeds often split one route over several ids, so routes go by name. The two ways round a ring must stay apart.
    named = dict(zip(routes.index, zip(routes["name"], routes["mode"])))
    groups = defaultdict(list)
    for trip in trips:
        groups[(*named[trip.route], trip.direction)].append(trip)
    runs = {
        key: sum(len(trip.starts) for trip in {trip.id: trip for trip in group}.values())
        for key, group in groups.items()
    }

    rows: list[dict[str, Any]] = []
    names: set[str] = set()
    covered: dict[int, set[int]] = defaultdict(set)  # by station: those to which some line leads as the trains do
    for position, key in enumerate(sorted(groups, key=lambda key: (-runs[key], key))):
        feedback.progress(position / len(groups))
        (route, mode, _), patterns = key, patterns_of(groups[key])
        rides = service.among(route, np.unique(np.concatenate([one.trip.stations for one in patterns])))
        missing = _not_covered(rides, patterns, covered, has_own_line=runs[key] > 1)
        for line in design_lines(rides, missing, feedback):
            name = _unused(f"{route} to {stations.names[line[0].destination]}", names)
            names.add(name)
            for link in line:
                vertices, on_shape = tracks.between(*_calls(link, route, named, service, tracks))
                drawn = {"geometry": shapely.LineString(vertices), "on_shape": on_shape}
                rows.append({"line": name, "route": route, "mode": mode, **_attributes(link, stations), **drawn})
    feedback.progress(1)
    return pd.DataFrame(sorted(rows, key=lambda row: (row["route"], row["mode"])))


def _not_covered(rides: Rides, patterns: list[Pattern], covered: dict[int, set[int]], has_own_line: bool) -> np.ndarray:
    """The rides of these patterns that earlier routes have left; they now count as covered."""
    own = np.zeros(rides.trains.shape, dtype=bool)
    for pattern in patterns:
        places = np.searchsorted(rides.stations, pattern.trip.stations)
        own[places[pattern.boarding], places[pattern.alighting]] = True
    own &= rides.trains > 0
    missing = own.copy()
    for row, station in enumerate(rides.stations.tolist()):
        ends = rides.stations[own[row]].tolist()
        missing[row, own[row]] = [end not in covered[station] for end in ends]
        covered[station].update(ends)
    if has_own_line and own.any():  # even on a shared trunk, so that the map shows the route
        missing.flat[np.argmax(np.where(own, rides.hops, 0))] = True
    return missing


def _attributes(link: Link, stations: Stations) -> dict[str, Any]:
    return {
        "minutes": round(link.minutes, 2),
        "headway": round(link.headway, 2),
        "change_share": CHANGE_SHARE,
        "direction": "forward",
        "trains": link.trains,
        "start": link.start,
        "end": link.end,
        "destination": link.destination,
        "from_stop": stations.ids[link.start],
        "to_stop": stations.ids[link.end],
        "from_name": stations.names[link.start],
        "to_name": stations.names[link.end],
    }


def _unused(name: str, names: set[str]) -> str:
    """Two lines of one name would be one line to the router."""
    candidate, number = name, 1
    while candidate in names:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def _calls(
    link: Link, route: str, named: dict[str, tuple[str, str]], service: Service, tracks: Tracks
) -> tuple[Trip, int, int]:
    """A trip that makes this link, and its two calls: if it can, with a shape, and of this route."""
    rides = [
        (pattern, call, last)
        for pattern, call, later in service.calls[link.start]
        for last in later[pattern.trip.stations[later] == link.end]
    ]
    seconds = [pattern.trip.arrivals[last] - pattern.trip.departures[call] for pattern, call, last in rides]
    # On a ring, the trains of the other direction get there too, but the long way round.
    direct = [ride for ride, time in zip(rides, seconds) if time <= max(min(seconds), 60 * link.minutes) * 2 + 120]
    pattern, call, last = min(
        direct,
        key=lambda one: (
            not tracks.has_shape(one[0].trip),
            named[one[0].trip.route][0] != route,
            -len(one[0].arrivals),
        ),
    )
    return pattern.trip, call, last


def _station_layer(features: pd.DataFrame, trips: list[Trip], chosen: pd.DataFrame, stations: Stations) -> Layer:
    routes, names = defaultdict(set), chosen["name"].to_dict()
    for route, calls in {(trip.route, trip.stations.tobytes()): (trip.route, trip.stations) for trip in trips}.values():
        for station in calls.tolist():
            routes[station].add(names[route])
    used = sorted({*features["start"], *features["end"]})
    lines = [", ".join(sorted(routes[station])) for station in used]
    table = pd.DataFrame({"stop_id": stations.ids[used], "name": stations.names[used], "lines": lines})
    return Layer("Stations", table, shapely.points(stations.points[used]))


def _report(feed: Feed, features: pd.DataFrame, routes: pd.DataFrame, trips: list[Trip], feedback: Feedback) -> None:
    running = set(routes["name"][list({trip.route for trip in trips})])
    if merged := sorted(running - set(features["route"])):
        feedback.info(f"{feed.name}: the trains of {some(merged)} count in the lines of other routes on their track.")
    idle = sorted(set(routes["name"]) - running)
    if idle:
        say = feedback.info if 2 * len(merged) > len(running) else feedback.warn  # each train may be a route
        say(f"{feed.name}: left out {counted(len(idle), 'route')} with no trips then: {some(idle, 10)}.")
    straight = features["route"][~features["on_shape"]]
    if len(straight):
        feedback.warn(
            f"{feed.name}: {len(straight):,} of {counted(len(features), 'link')} have no usable shape and run straight "
            f"from stop to stop, on {some(straight.unique())}. Their times are right, but their km may be short."
        )
    routes_used, lines = features["route"].nunique(), features["line"].nunique()
    stops = len({*features["start"], *features["end"]})
    feedback.info(
        f"{feed.name}: {counted(routes_used, 'route')} as {counted(lines, 'line')}, "
        f"with {counted(len(features), 'link')} and {counted(stops, 'station')}."
    )
