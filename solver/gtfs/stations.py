"""Read a feed's stops, and group them into stations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr
from .feed import Feed, floats

_METRES_PER_DEGREE = 111_195
_WIDEST_STATION = 1000  # metres; a stop that is further than this from its parent station is a station of its own
_PLATFORMS_APART = 150  # metres, about the length of a train


@dataclass(frozen=True, eq=False)
class Stations:
    """The stations of a feed. Each array has a row for each station.

    `points` holds longitudes and latitudes. `of_stop` maps the id of each stop with a location to its station's row.
    """

    ids: np.ndarray
    names: np.ndarray
    points: np.ndarray
    of_stop: dict[str, int]
    parent_of: dict[str, str]  # the id of each stop's parent station, or its own
    time_zones: np.ndarray  # "" for a station in the agency's time zone


def metres_from(origin: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return the metres east and north from an origin, or from one origin for each point, to points in degrees.

    The approximation is good enough to compare short distances.
    """
    east = ((points[..., 0] - origin[..., 0] + 180) % 360 - 180) * np.cos(np.radians(origin[..., 1]))
    return np.stack([east, points[..., 1] - origin[..., 1]], axis=-1) * _METRES_PER_DEGREE


def on_earth(points: np.ndarray) -> np.ndarray:
    """Return which points are valid longitudes and latitudes. Feeds write (0, 0) for "unknown"."""
    return np.asarray((np.abs(points) <= (180, 90)).all(axis=1) & points.any(axis=1))


def read_stations(feed: Feed, feedback: Feedback) -> Stations:
    """Read stops.txt, and group the platforms of each station.

    Parameters
    ----------
    feed : Feed
        The feed to read.
    feedback : Feedback
        Receives progress and warnings.

    Returns
    -------
    Stations

    Raises
    ------
    InputError
        If the file cannot be read, or no stop has valid coordinates.
    """
    table = feed.table(
        "stops.txt", ["stop_id", "stop_lon", "stop_lat"], ["stop_name", "parent_station", "stop_timezone"], feedback
    )
    table = table[table["stop_id"] != ""].drop_duplicates("stop_id")
    ids, names, parents = (table[field].to_numpy(dtype=object) for field in ("stop_id", "stop_name", "parent_station"))
    points = np.column_stack([floats(table["stop_lon"]), floats(table["stop_lat"])])
    placed = on_earth(points)
    if not placed.any():
        raise InputError(
            tr(
                "{feed}: no stop in stops.txt has valid coordinates. The fields stop_lon and stop_lat must be in "
                "degrees.",
                feed=feed.name,
            )
        )

    row_of = {stop: row for row, stop in enumerate(ids)}
    families: dict[str, list[int]] = {}
    for row, (stop, parent) in enumerate(zip(ids, parents)):
        grandparent = parents[row_of[parent]] if parent in row_of else ""  # a boarding area's parent is a platform
        families.setdefault(grandparent or parent or stop, []).append(row)

    register = _Register()
    of_stop = {}
    for head, rows in families.items():
        feedback.check()
        members = [row for row in rows if placed[row]]
        if not members:
            continue
        # An extract of a larger feed may lack the parent station's own row.
        own = row_of.get(head, members[0])
        centre = points[own if placed[own] else members[0]]
        for row in rows:
            if placed[row] and _metres_apart(centre, points[row]) > _WIDEST_STATION:
                of_stop[ids[row]] = register.number(ids[row], names[row], points[row])
            else:
                of_stop[ids[row]] = register.number(head, names[own], centre)
    # The parent station's time zone overrides those of its stops.
    own_zones = table["stop_timezone"].to_numpy(dtype=object)
    time_zones = np.array([own_zones[row_of[stop]] if stop in row_of else "" for stop in register.ids], dtype=object)
    parent_of = {ids[row]: head for head, rows in families.items() for row in rows}
    station_ids, station_names = np.array(register.ids, object), np.array(register.names, object)
    return Stations(station_ids, station_names, np.array(register.points), of_stop, parent_of, time_zones)


class _Register:
    """Assigns station numbers. Stops at the same point, or close together with the same name, share a number."""

    def __init__(self) -> None:
        self.ids: list[str] = []
        self.names: list[str] = []
        self.points: list[np.ndarray] = []
        self._at_point: dict[bytes, int] = {}
        self._of_name: dict[str, list[int]] = {}

    def number(self, stop: str, name: str, point: np.ndarray) -> int:
        key, name = point.tobytes(), name or stop
        if key not in self._at_point:
            namesakes = self._of_name.setdefault(name, [])
            distances = _metres_apart(point, np.array([self.points[at] for at in namesakes]).reshape(-1, 2))
            if (distances <= _PLATFORMS_APART).any():
                self._at_point[key] = namesakes[int(distances.argmin())]
            else:
                self._at_point[key] = len(self.ids)
                namesakes.append(len(self.ids))
                self.ids.append(stop)
                self.names.append(name)
                self.points.append(point)
        return self._at_point[key]


def _metres_apart(origin: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(metres_from(origin, points), axis=-1))
