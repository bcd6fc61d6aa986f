"""The layout of the rail network: its track, its stops, and the walks to them. No time or penalty affects it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..feedback import Feedback
from ..geometry.batches import distinct_pairs
from ..geometry.shapes import SLACK, standing_points
from ..layer import Layer
from ..messages import tr, trn
from ..study.places import names_in
from ..study.problems import Cause, InputProblem
from ..study.rail import Rail
from ..wording import sentences
from .journeys import Walks
from .track import STATION_REACH, Track, add_stops, lay_track, meeting_points, nearest_on_lines

TRANSFER_REACH = 400.0  # the longest walk between two stations, in metres


class RailLayout(NamedTuple):
    """The rail lines with their stops, and the walks to and from those.

    Attributes
    ----------
    track : Track
    stops : ndarray, shape (stops, 2)
        The positions of the stations or, without stations, of the points at which riders board and change.
    stop, node : ndarray of int
        The pairs of a stop and a node of the track at which trains call there.
    shape : tuple of int
        The numbers of sites and of zones.
    access, transfers, egress : Walks
        The walks that join the stops to the sites, to each other and to the zones.
    problems : list of InputProblem
        The stations and lines that nobody can use.
    """

    track: Track
    stops: np.ndarray
    stop: np.ndarray
    node: np.ndarray
    shape: tuple[int, int]
    access: Walks
    transfers: Walks
    egress: Walks
    problems: list[InputProblem]


def lay_out(
    rail: Rail,
    station_layer: Layer | None,
    sites: np.ndarray,
    zones: np.ndarray,
    tolerance: float,
    max_walk: float,
    feedback: Feedback,
) -> RailLayout:
    """Join the lines, place the stops, and connect the sites and zones to them by walks.

    Parameters
    ----------
    rail : Rail
        The lines.
    station_layer : Layer or None
        The stations. Without them, people board at each line's nearest point and change where lines meet.
    sites, zones : ndarray, shape (n, 2)
        Their positions, in metres.
    tolerance : float
        The widest gap in the track that is closed, in metres.
    max_walk : float
        The longest walk between a stop and a site or zone, in metres.
    feedback : Feedback

    Returns
    -------
    RailLayout
    """
    stations = None if station_layer is None else standing_points(station_layer.shapes)
    track = lay_track(rail, stations, tolerance, feedback.part(0, 0.7))
    gaps = int(track.links.closes_gap.sum())
    places = np.r_[sites, zones]
    problems = []
    if station_layer is None or stations is None:
        meetings = meeting_points(track, tolerance, feedback)
        place, line, feet, metres = nearest_on_lines(track, places, max_walk)
        track, stop, node = add_stops(track, meetings, tolerance)
        track, own_stop, own_node = add_stops(track, feet, STATION_REACH, line)
        stop, node = np.r_[stop, own_stop + len(meetings)], np.r_[node, own_node]
        walks = Walks(place, len(meetings) + np.arange(len(place)), metres)
        transfers = Walks(np.arange(len(meetings)), np.arange(len(meetings)), np.zeros(len(meetings)))
        stops, boarding = np.r_[meetings, feet], tr("People board at each line's nearest point.")
    else:
        track, stop, node = add_stops(track, stations, STATION_REACH)
        feedback.check()
        problems = _unserved(rail, track, station_layer, stop, node, feedback)
        walks = _within(places, stations, max_walk)
        transfers = _within(stations, stations, TRANSFER_REACH)
        stops, boarding = (
            stations,
            trn("{count:,} station is served.", "{count:,} stations are served.", len(set(stop))),
        )
    lines = int(track.line.max()) + 1
    feedback.info(
        sentences(
            trn("Rail network: {count:,} connected line.", "Rail network: {count:,} connected lines.", lines),
            trn("{count:,} gap in the track was closed.", "{count:,} gaps in the track were closed.", gaps),
            boarding,
        )
    )
    feedback.progress(1)
    access, egress = walks.take(walks.place < len(sites)), walks.take(walks.place >= len(sites), len(sites))
    return RailLayout(track, stops, stop, node, (len(sites), len(zones)), access, transfers, egress, problems)


def _within(xy: np.ndarray, stations: np.ndarray, reach: float) -> Walks:
    """Return the walks from each position to each station within so many metres."""
    pairs = cKDTree(xy).sparse_distance_matrix(cKDTree(stations), reach + SLACK, output_type="ndarray")
    return Walks(pairs["i"], pairs["j"], pairs["v"])


def _unserved(
    rail: Rail, track: Track, layer: Layer, stop: np.ndarray, node: np.ndarray, feedback: Feedback
) -> list[InputProblem]:
    """Report the stations at which no line stops, and the pieces of line that have fewer than two stations."""
    names, xy = names_in(layer), standing_points(layer.shapes)
    idle = np.setdiff1d(np.arange(len(xy)), stop)
    labels = np.array([names[at] or str(tr("row {number}", number=layer.table.index[at] + 1)) for at in idle], object)
    reason = tr("No line stops within {metres:g} m", metres=STATION_REACH)
    effect = tr(
        "These stations are not used. Move them onto their lines. If a rail feature has its own ride time, trains stop "
        "only at its ends."
    )
    problem = InputProblem("station", labels, xy[idle], Cause.NO_SERVICE, reason)
    problems = [problem.reported(effect, feedback)]

    stops_on_line = np.bincount(distinct_pairs(track.line_of_node[node], stop)[0], minlength=track.line.max() + 1)
    stranded = track.links.take((stops_on_line < 2)[track.line] & ~track.links.closes_gap)
    if len(stranded):
        rows = rail.layer.table.index.to_numpy()[stranded.feature]
        reason = tr("On a piece of line with fewer than two stations")
        problems.append(InputProblem.on_lines("rail", rows, stranded.shapes, Cause.CUT_OFF, reason))
        feedback.warn(
            trn(
                "{layer}: nobody can ride {count:,} feature, because it is on a piece of line with fewer than two "
                "stations. Add stations, raise {JOIN_TOLERANCE}, or check {RAIL_LINE_FIELD}.",
                "{layer}: nobody can ride {count:,} features, because they are on pieces of line with fewer than two "
                "stations. Add stations, raise {JOIN_TOLERANCE}, or check {RAIL_LINE_FIELD}.",
                len(set(rows)),
                layer=rail.layer.name,
            )
        )
    return problems
