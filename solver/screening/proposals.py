"""Propose sites at stations, or at intervals along the rail lines."""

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
from ..messages import tr, trn

SAME_STATION = 100.0  # metres; points that are closer together are platforms of one station
MOST_PROPOSALS = 200_000


def at_stations(stations: Layer, feedback: Feedback) -> Layer:
    """Propose a site at each station, but only one for platforms that are close together.

    Parameters
    ----------
    stations : Layer
        The stations, in the local frame.
    feedback : Feedback
        Is warned of the stations that were treated as platforms.

    Returns
    -------
    Layer
        A point for each site, with its station's fields.
    """
    xy = standing_points(stations.shapes)
    keep = _spread(xy, SAME_STATION)
    if not keep.all():
        feedback.warn(
            trn(
                "{layer}: {count:,} station is within {metres:g} m of another one. The two were treated as platforms "
                "of the same station, and share one site.",
                "{layer}: {count:,} stations are within {metres:g} m of another one. They were treated as platforms of "
                "that station, and get no site of their own.",
                (~keep).sum(),
                layer=stations.name,
                metres=SAME_STATION,
            )
        )
    return replace(stations, geometry=shapely.points(xy)).take(keep)


def along_lines(rail: Layer, interval: float) -> Layer:
    """Propose sites at intervals along the lines, but only one where lines run together.

    Parameters
    ----------
    rail : Layer
        The lines, in the local frame.
    interval : float
        The distance between sites along a line, in metres.

    Returns
    -------
    Layer
        A point for each site, with no fields.

    Raises
    ------
    InputError
        If the interval would give too many sites.
    """
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(rail.shapes))))
    lines = lines[np.argsort(-shapely.length(lines).round(), kind="stable")]
    counts = ((shapely.length(lines) + SLACK) // interval).astype(int) + 1
    if counts.sum() > MOST_PROPOSALS:
        raise InputError(
            tr(
                "A site every {interval:g} m would give {sites:,} sites, and the limit is {limit:,}. Raise {INTERVAL}.",
                interval=interval,
                sites=counts.sum(),
                limit=MOST_PROPOSALS,
            )
        )
    measures = np.concatenate([np.arange(count) * interval for count in counts])
    points = shapely.line_interpolate_point(np.repeat(lines, counts), measures)
    points = points[_spread(shapely.get_coordinates(points), interval / 2)]
    return Layer(rail.name, pd.DataFrame(index=range(len(points))), points)


def apart_from(proposed: Layer, lots: np.ndarray, interval: float, feedback: Feedback) -> Layer:
    """Keep the proposed sites that are far enough from today's lots and from each other.

    Parameters
    ----------
    proposed : Layer
        The proposed sites, in the local frame.
    lots : numpy.ndarray, shape (lots, 2)
        The positions of today's lots, in metres.
    interval : float
        The least distance, in metres.
    feedback : Feedback
        Is told how many sites were kept.

    Returns
    -------
    Layer
        The rows of `proposed` that were kept.

    Raises
    ------
    InputError
        If every site is too near a lot.
    """
    xy = standing_points(proposed.shapes)
    far = np.flatnonzero(cKDTree(lots).query(xy)[0] >= interval)
    if not len(far):
        raise InputError(
            tr(
                "Every proposed site is within {interval:g} m of one of today's lots. Lower {INTERVAL}.",
                interval=interval,
            )
        )
    kept = far[_spread(xy[far], interval)]
    feedback.info(
        trn(
            "Kept {count:,} proposed site out of {total:,}, which is at least {interval:g} m from today's lots.",
            "Kept {count:,} proposed sites out of {total:,}, which are at least {interval:g} m from today's lots and "
            "from each other.",
            len(kept),
            total=len(xy),
            interval=interval,
        )
    )
    return proposed.take(kept)


def _spread(xy: np.ndarray, distance: float) -> np.ndarray:
    """Return a mask that thins the points: each point that is kept removes the later ones within `distance`."""
    keep = np.ones(len(xy), dtype=bool)
    for first, later in sorted(cKDTree(xy).query_pairs(distance - SLACK)):
        keep[later] &= not keep[first]
    return keep
