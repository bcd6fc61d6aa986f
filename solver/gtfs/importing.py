"""Build the rail layer and the station layer of one feed."""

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
from ..messages import tr, trn
from ..wording import some
from .clock import Window, clock, day_setting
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

# The share of the usual wait that applies at a change of line. It is below 1 because connections are often timed, and
# riders take whichever suitable train comes first.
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
    """Import a GTFS feed as a rail layer and a station layer.

    The settings are text as the user typed it. If all are blank, the rail routes of a normal weekday morning are
    imported.

    Parameters
    ----------
    path : str or Path
        A GTFS zip file or folder.
    feedback : Feedback
        Receives progress, log lines and warnings.
    date : str or datetime.date, optional
        The day to import. The default is a normal weekday of the feed.
    start, end : str, optional
        The time window in local time, such as "07:00" and "25:30". The default is 06:00 to 09:00.
    route_types : str, optional
        Modes or GTFS route type numbers, separated by commas. The default is "rail".
    routes : str, optional
        Route ids or names, separated by commas.

    Returns
    -------
    rail, stations : Layer
        The layers that `import_routes` describes.

    Raises
    ------
    InputError
        If the feed or a setting cannot be used, or no trip runs in the window.
    """
    day, window, feed = day_setting(date), Window.of(start, end), Feed(path)
    (chosen,) = choose_routes([feed], route_types, routes, feedback.part(0, 0.01))
    return import_routes(feed, chosen, day, window, feedback)


def import_routes(
    feed: Feed, chosen: pd.DataFrame, date: int | None, window: Window, feedback: Feedback
) -> tuple[Layer, Layer]:
    """Import the chosen routes of a feed.

    Parameters
    ----------
    feed : Feed
        The feed to read.
    chosen : pandas.DataFrame
        The feed's routes to import, as `choose_routes` returns them.
    date : int or None
        The ordinal of the day to import, or None for a normal weekday.
    window : Window
        The departures to import, in local time at each station.
    feedback : Feedback
        Receives progress, log lines and warnings.

    Returns
    -------
    rail : Layer
        A line string for each link of each line, in longitude and latitude. `minutes` and `headway` are in minutes.
    stations : Layer
        A point for each station at which a link starts or ends, in longitude and latitude.

    Raises
    ------
    InputError
        If the feed cannot be used, or no trip runs in the window.
    """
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
            tr(
                "{feed}: between {start} and {end}, no trip takes riders from one station to another. "
                "Widen the time window with {START} and {END}, or choose other routes.",
                feed=feed.name,
                start=clock(window.start),
                end=clock(window.end),
            )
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
    rail = Layer(tr("Rail"), features[fields], features["geometry"].to_numpy())
    return rail, _station_layer(features, trips, chosen, stations)


def _features(
    trips: list[Trip], service: Service, routes: pd.DataFrame, stations: Stations, tracks: Tracks, feedback: Feedback
) -> pd.DataFrame:
    """Design the lines of every route, busiest first, and return a row for each link."""
    # Routes are grouped by name, because feeds often split one route over several ids. They are also grouped by
    # direction, to keep the two directions of a ring apart.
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
    covered: dict[int, set[int]] = defaultdict(set)  # for each station, the stations that a line already reaches
    for position, key in enumerate(sorted(groups, key=lambda key: (-runs[key], key))):
        feedback.progress(position / len(groups))
        (route, mode, _), patterns = key, patterns_of(groups[key])
        rides = service.among(route, np.unique(np.concatenate([one.trip.stations for one in patterns])))
        missing = _not_covered(rides, patterns, covered, has_own_line=runs[key] > 1)
        for line in design_lines(rides, missing, feedback):
            # Translators: the name of an imported line, such as "Red to Alewife".
            title = tr("{route} to {destination}", route=route, destination=stations.names[line[0].destination])
            name = _unique_name(str(title), names)
            names.add(name)
            for link in line:
                vertices, on_shape = tracks.between(*_trip_for_link(link, route, named, service, tracks))
                drawn = {"geometry": shapely.LineString(vertices), "on_shape": on_shape}
                rows.append({"line": name, "route": route, "mode": mode, **_attributes(link, stations), **drawn})
    feedback.progress(1)
    return pd.DataFrame(sorted(rows, key=lambda row: (row["route"], row["mode"])))


def _not_covered(rides: Rides, patterns: list[Pattern], covered: dict[int, set[int]], has_own_line: bool) -> np.ndarray:
    """Return a mask of these patterns' rides that no earlier route covers, and add the rides to `covered`."""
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
    if has_own_line and own.any():  # keep its longest ride even on shared track, so that the map shows the route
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


def _unique_name(name: str, names: set[str]) -> str:
    """Add a number to a name that is taken, because the router treats links of the same name as one line."""
    candidate, number = name, 1
    while candidate in names:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def _trip_for_link(
    link: Link, route: str, named: dict[str, tuple[str, str]], service: Service, tracks: Tracks
) -> tuple[Trip, int, int]:
    """Find a trip that travels this link, and its calls at both ends. Prefer one with a shape, then one of `route`."""
    rides = [
        (pattern, call, last)
        for pattern, call, later in service.calls[link.start]
        for last in later[pattern.trip.stations[later] == link.end]
    ]
    seconds = [pattern.trip.arrivals[last] - pattern.trip.departures[call] for pattern, call, last in rides]
    # On a ring, exclude the trains of the other direction, which arrive the long way round.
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
    return Layer(tr("Stations"), table, shapely.points(stations.points[used]))


def _report(feed: Feed, features: pd.DataFrame, routes: pd.DataFrame, trips: list[Trip], feedback: Feedback) -> None:
    """Log what was imported, and warn of routes without trips and links without shapes."""
    running = set(routes["name"][list({trip.route for trip in trips})])
    if merged := sorted(running - set(features["route"])):
        feedback.info(
            trn(
                "{feed}: the route {routes} has no line of its own. Its trains are counted in the lines of other "
                "routes on the same track.",
                "{feed}: the routes {routes} have no lines of their own. Their trains are counted in the lines of "
                "other routes on the same track.",
                len(merged),
                feed=feed.name,
                routes=some(merged),
            )
        )
    if idle := sorted(set(routes["name"]) - running):
        # Where each train is a route of its own, idle routes are to be expected.
        log = feedback.info if 2 * len(merged) > len(running) else feedback.warn
        log(
            trn(
                "{feed}: {count:,} route has no trips in the time window and was left out: {routes}.",
                "{feed}: {count:,} routes have no trips in the time window and were left out: {routes}.",
                len(idle),
                feed=feed.name,
                routes=some(idle, 10),
            )
        )
    straight = features["route"][~features["on_shape"]]
    if len(straight):
        feedback.warn(
            trn(
                "{feed}: {count:,} link out of {total:,} has no usable shape and is drawn straight from stop to stop, "
                "on {routes}. Its travel time is correct, but its length may be too short.",
                "{feed}: {count:,} links out of {total:,} have no usable shape and are drawn straight from stop to "
                "stop, on {routes}. Their travel times are correct, but their lengths may be too short.",
                len(straight),
                feed=feed.name,
                total=len(features),
                routes=some(straight.unique()),
            )
        )
    feedback.info(
        tr(
            "{feed}: imported {routes} as {lines}, with {links} and {stations}.",
            feed=feed.name,
            routes=trn("{count:,} route", "{count:,} routes", features["route"].nunique()),
            lines=trn("{count:,} line", "{count:,} lines", features["line"].nunique()),
            links=trn("{count:,} link", "{count:,} links", len(features)),
            stations=trn("{count:,} station", "{count:,} stations", len({*features["start"], *features["end"]})),
        )
    )
