"""How much of a line lies inside an area."""

from __future__ import annotations

import numpy as np
import shapely

from ..feedback import Feedback
from .batches import in_batches, ranges
from .shapes import rings


def length_inside(lines: np.ndarray, area: shapely.Geometry, feedback: Feedback) -> np.ndarray:
    """Return the length in metres of each line that lies inside the area, as an array of shape (lines,)."""
    shapely.prepare(area)

    def measure(some: np.ndarray) -> np.ndarray:
        inside = shapely.contains_properly(area, some)
        crossing = ~inside & shapely.intersects(area, some)
        length = np.where(inside, shapely.length(some), 0.0)
        length[crossing] = shapely.length(shapely.intersection(some[crossing], area))
        return length

    return in_batches(measure, lines, feedback, 2000)


def straight_length_inside(
    starts: np.ndarray, ends: np.ndarray, area: shapely.Geometry, feedback: Feedback
) -> np.ndarray:
    """Measure how much of the straight line between each pair of points lies inside an area.

    Seen from a start, the area is a signed sum of triangles, one for each edge. A line meets only the triangles whose
    angle contains it, so millions of lines take seconds, whereas clipping each one would take minutes.

    Parameters
    ----------
    starts, ends : ndarray, shapes (n, 2) and (m, 2)
        Positions in metres.
    area : Geometry
        A polygon or multipolygon.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    ndarray, shape (n, m)
        Lengths in metres.
    """
    edge_starts = np.concatenate([ring[:-1] for ring in rings(area)]) @ [1, 1j]
    edge_ends = np.concatenate([ring[1:] for ring in rings(area)]) @ [1, 1j]
    targets = ends @ [1, 1j]
    lengths = np.empty((len(starts), len(ends)))
    for row, start in enumerate(starts @ [1, 1j]):
        feedback.progress(row / len(starts))
        lengths[row] = _lengths_from_origin(edge_starts - start, edge_ends - start, targets - start)
    return lengths


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.asarray(a.real * b.imag - a.imag * b.real)


def _lengths_from_origin(a: np.ndarray, b: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Return the inside lengths of lines from 0 to the targets. Points are complex, and edges run from a to b."""
    doubled_area = _cross(a, b)
    real = np.abs(doubled_area) > 1e-6
    a, b, doubled_area = a[real], b[real], doubled_area[real]
    order = np.argsort(np.angle(targets))
    angles = np.angle(targets)[order]
    low, high = np.angle(np.where(doubled_area > 0, a, b)), np.angle(np.where(doubled_area > 0, b, a))
    first = np.searchsorted(angles, low)
    count = np.maximum(np.searchsorted(angles, high) - first + np.where(low > high + 1, len(targets), 0), 0)
    edge = np.repeat(np.arange(len(a)), count)
    target = order[ranges(first, count) % len(targets)]
    with np.errstate(divide="ignore"):
        share = np.minimum(np.abs(doubled_area[edge] / _cross(targets[target], (b - a)[edge])), 1.0)
    inside = np.bincount(target, np.sign(doubled_area[edge]) * share, len(targets))
    return np.asarray(np.clip(inside, 0, 1) * np.abs(targets))
