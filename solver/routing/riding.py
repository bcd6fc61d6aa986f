"""Rides on the rail network: walks, waits, changes of line and time on board."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..feedback import Feedback
from ..geometry.shapes import SLACK, standing_points
from ..layer import Layer
from ..study.places import names_in
from ..study.problems import InputProblem
from ..study.rail import Rail
from ..wording import counted
from .journeys import Journeys, Walks
from .options import Riding
from .skims import Rides
from .track import STATION_REACH, Track, add_stops, lay_track, meeting_points, nearest_on_lines

TRANSFER_REACH = 400.0  # metres between two stations


def rail_rides(
    rail: Rail, station_layer: Layer | None, sites: np.ndarray, zones: np.ndarray, riding: Riding, feedback: Feedback
) -> tuple[Rides, list[InputProblem]]:
    """The least-cost ride from each site to each zone, both given by their positions."""
    stations = None if station_layer is None else standing_points(station_layer.shapes)
    track = lay_track(rail, stations, riding.join_tolerance, feedback.part(0, 0.2))
    gaps = int(track.links.closes_gap.sum())
    places = np.r_[sites, zones]
    problems = []
    if station_layer is None or stations is None:
        meetings = meeting_points(track, riding.join_tolerance, feedback)
        place, line, feet, metres = nearest_on_lines(track, places, riding.max_walk)
        track, stop, node = add_stops(track, meetings, riding.join_tolerance)
        track, own_stop, own_node = add_stops(track, feet, STATION_REACH, line)
        stop, node = np.r_[stop, own_stop + len(meetings)], np.r_[node, own_node]
        walks = Walks(place, len(meetings) + np.arange(len(place)), metres)
        transfers = Walks(np.arange(len(meetings)), np.arange(len(meetings)), np.zeros(len(meetings)))
    else:
        track, stop, node = add_stops(track, stations, STATION_REACH)
        feedback.check()
        problems = _unserved(rail, track, station_layer, stop, node, feedback)
        walks = _within(places, stations, riding.max_walk)
        transfers = _within(stations, stations, TRANSFER_REACH)
    feedback.info(
        f"Rail network: {counted(track.line.max() + 1, 'connected line')}, with "
        f"{counted(gaps, 'gap')} closed. "
        + (
            "People board at each line's nearest point."
            if stations is None
            else f"{len(set(stop)):,} stations are served."
        )
    )
    feedback.progress(0.3)

    access, egress = walks.take(walks.place < len(sites)), walks.take(walks.place >= len(sites), len(sites))
    journeys = Journeys(track, rail, stop, node, riding)
    return journeys.rides((len(sites), len(zones)), access, transfers, egress, feedback.part(0.3, 1)), problems


def _within(xy: np.ndarray, stations: np.ndarray, reach: float) -> Walks:
    pairs = cKDTree(xy).sparse_distance_matrix(cKDTree(stations), reach + SLACK, output_type="ndarray")
    return Walks(pairs["i"], pairs["j"], pairs["v"])


def _unserved(
    rail: Rail, track: Track, layer: Layer, stop: np.ndarray, node: np.ndarray, feedback: Feedback
) -> list[InputProblem]:
    names, xy = names_in(layer), standing_points(layer.shapes)
    names = np.where(names == "", [f"row {row + 1}" for row in layer.table.index], names)
    idle = np.setdiff1d(np.arange(len(xy)), stop)
    effect = "They are not used. Move them to their line; a feature with its own time stops only at its ends."
    problem = InputProblem("station", names[idle], xy[idle], f"No line stops within {STATION_REACH:g} m")
    problems = [problem.reported(effect, feedback)]

    stops_on_line = np.bincount(
        np.unique(np.c_[track.line_of_node[node], stop], axis=0)[:, 0], minlength=track.line.max() + 1
    )
    stranded = track.links.take((stops_on_line < 2)[track.line] & ~track.links.closes_gap)
    if len(stranded):
        rows = rail.layer.table.index.to_numpy()[stranded.feature]
        reason = "On a piece of line with fewer than two stations"
        problems.append(InputProblem.on_lines("rail", rows, stranded.shapes, reason))
        feedback.warn(
            f"{rail.layer.name}: nobody can ride {counted(len(set(rows)), 'feature')} on pieces of line with fewer "
            "than two stations. Add stations, raise JOIN_TOLERANCE, or check RAIL_LINE_FIELD."
        )
    return problems
