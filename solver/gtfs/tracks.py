"""The path of a train between two stations, cut from shapes.txt if the feed has that file."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from .feed import Feed, floats, warn_of_unusable_file
from .stations import Stations, metres_from, on_earth
from .timetable import Trip

_MAX_OFFSET = 500  # metres; a shape that passes further from a station is not used for the links there
_MAX_MATCH_CELLS = 20_000_000


class Tracks:
    """Draws links in longitude and latitude. Each link begins and ends exactly at its stations."""

    def __init__(self, feed: Feed, trips: list[Trip], stations: Stations, feedback: Feedback) -> None:
        self._points = stations.points
        self._shapes = _read_shapes(feed, {trip.shape for trip in trips}, feedback)
        self._matches: dict[tuple[str, bytes], tuple[np.ndarray, np.ndarray]] = {}

    def has_shape(self, trip: Trip) -> bool:
        """Return whether shapes.txt has a usable shape for this trip."""
        return trip.shape in self._shapes

    def between(self, trip: Trip, first: int, last: int) -> tuple[np.ndarray, bool]:
        """Return the vertices from one call of a trip to a later one, and whether they follow a shape."""
        stops = self._points[trip.stations]
        if self.has_shape(trip):
            key = trip.shape, trip.stations.tobytes()
            if key not in self._matches:
                self._matches[key] = _match_either_way(self._shapes[trip.shape], stops)
            shape, places = self._matches[key]
            if places[first] < places[last]:
                inner = shape[int(places[first]) + 1 : int(np.ceil(places[last]))]
                return np.vstack([stops[first], inner, stops[last]]), True
        return stops[first : last + 1], False


def _read_shapes(feed: Feed, wanted: set[str], feedback: Feedback) -> dict[str, np.ndarray]:
    if not feed.has("shapes.txt"):
        return {}
    fields = ["shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"]

    def keep(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[rows["shape_id"].isin(wanted - {""})]
        return rows.assign(**{field: floats(rows[field]) for field in fields})

    try:
        table = feed.table("shapes.txt", ["shape_id", *fields], [], feedback, keep).dropna()
    except InputError as error:  # the times and headways do not depend on shapes
        warn_of_unusable_file("shapes.txt", error, feedback)
        return {}
    table = table[on_earth(table[fields[:2]].to_numpy())].sort_values("shape_pt_sequence", kind="stable")
    return {shape: points[fields[:2]].to_numpy() for shape, points in table.groupby("shape_id") if len(points) > 1}


def _match_either_way(shape: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the shape in the direction of travel, and each stop's position on it, or NaN if the stop is too far away.

    The shape may need reversing, because some feeds use one shape for both directions.
    """
    step = len(shape) * len(stops) // _MAX_MATCH_CELLS + 1
    shape = np.vstack([shape[:-1:step], shape[-1]])
    places, offsets = _match(shape, stops)
    if offsets.max() > _MAX_OFFSET / 5:
        back_places, back_offsets = _match(shape[::-1], stops)
        if back_offsets.sum() < offsets.sum():
            shape, places, offsets = shape[::-1], back_places, back_offsets
    return shape, np.where(offsets <= _MAX_OFFSET, places, np.nan)


def _match(shape: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each stop's position on the shape, and its distance from that position in metres.

    Position 2.5 is halfway from vertex 2 to vertex 3. Taking the nearest point for each stop fails on a loop, so this
    finds the positions that are in order and have the least total distance.
    """
    vertices = metres_from(stops[0], shape)
    segments = np.diff(vertices, axis=0)
    squares = np.maximum((segments**2).sum(axis=1), 1e-9)
    shares, offsets, totals = (np.empty((len(stops), len(segments))) for _ in range(3))
    best_before = np.zeros(len(segments))
    for at, stop in enumerate(metres_from(stops[0], stops)):
        to_stop = stop - vertices[:-1]
        shares[at] = np.clip((to_stop * segments).sum(axis=1) / squares, 0, 1)
        offsets[at] = np.linalg.norm(to_stop - shares[at, :, None] * segments, axis=1)
        totals[at] = offsets[at] + best_before
        best_before = np.minimum.accumulate(totals[at])

    chosen = np.empty(len(stops), dtype=int)
    latest = len(segments) - 1
    for at in reversed(range(len(stops))):
        chosen[at] = latest = int(np.argmin(totals[at, : latest + 1]))
    each = np.arange(len(stops))
    return chosen + shares[each, chosen], offsets[each, chosen]
