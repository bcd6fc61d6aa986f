"""Sites proposed at stations, or at intervals along the rail lines."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.shapes import SLACK, standing_points
from ..layer import Layer
from ..wording import counted

SAME_STATION = 100.0  # metres between two platforms
MOST_PROPOSALS = 200_000


def at_stations(stations: Layer, feedback: Feedback) -> Layer:
    xy = standing_points(stations.shapes)
    keep = _spread(xy, SAME_STATION)
    if not keep.all():
        feedback.warn(
            f"{stations.name}: {counted(int((~keep).sum()), 'station')} within {SAME_STATION:g} m of an earlier one "
            "were taken as its platforms, and get no site of their own."
        )
    return replace(stations, geometry=shapely.points(xy)).take(keep)


def along_lines(rail: Layer, interval: float) -> Layer:
    """A site every `interval` metres, but only one where lines run together."""
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(rail.shapes))))
    lines = lines[np.argsort(-shapely.length(lines).round(), kind="stable")]
    counts = ((shapely.length(lines) + SLACK) // interval).astype(int) + 1
    if counts.sum() > MOST_PROPOSALS:
        raise InputError(
            f"INTERVAL {interval:g} m would give {counts.sum():,} sites; the limit is {MOST_PROPOSALS:,}. Raise it."
        )
    measures = np.concatenate([np.arange(count) * interval for count in counts])
    points = shapely.line_interpolate_point(np.repeat(lines, counts), measures)
    points = points[_spread(shapely.get_coordinates(points), interval / 2)]
    return Layer(rail.name, pd.DataFrame(index=range(len(points))), points)


def apart_from(proposed: Layer, lots: np.ndarray, interval: float, feedback: Feedback) -> Layer:
    """Those that are at least `interval` from these positions, and from each other."""
    xy = standing_points(proposed.shapes)
    far = np.flatnonzero(cKDTree(lots).query(xy)[0] >= interval)
    if not len(far):
        raise InputError(f"Every proposed site is within INTERVAL ({interval:g} m) of one of today's lots. Lower it.")
    kept = far[_spread(xy[far], interval)]
    feedback.info(
        f"{len(kept):,} of {counted(len(xy), 'proposed site')} are {interval:g} m from the lots and each other."
    )
    return proposed.take(kept)


def _spread(xy: np.ndarray, distance: float) -> np.ndarray:
    """Which points stay if each, in turn, removes the later ones near it."""
    keep = np.ones(len(xy), dtype=bool)
    for first, later in sorted(cKDTree(xy).query_pairs(distance - SLACK)):
        keep[later] &= not keep[first]
    return keep
