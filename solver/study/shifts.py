"""Detecting layers that are shifted against each other, as China's web maps (GCJ-02, BD-09) are against GPS."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..feedback import Feedback
from ..geometry.shapes import standing_points
from ..layer import Layer
from ..messages import Message, tr
from ..wording import sentences

_POINTS = 150  # the size of the sample from each layer
_FARTHEST = 1800.0  # metres; Baidu's BD-09 adds a shift of its own to that of GCJ-02
_LEAST = 200.0  # metres east or west; the shift is at least this everywhere in China
# Each layer, the layer that it should lie on, and how closely in metres.
_ANYWHERE = (("STATIONS", "RAIL", 40.0), ("CANDIDATES", "STATIONS", 150.0))
_IN_CHINA = (
    *((name, other) for name, other, _ in _ANYWHERE),
    ("CANDIDATES", "RAIL"),
    *((name, "ROADS") for name in ("ZONES", "CANDIDATES", "STATIONS", "RAIL", "CONGESTION")),
)


def warn_of_shifts(layers: Mapping[str, Layer], centre: tuple[float, float], feedback: Feedback) -> None:
    """Warn about each layer that would fit another much better if it were moved.

    Parameters
    ----------
    layers : mapping of str to Layer
        The layers by parameter name, in the local frame.
    centre : tuple of float
        The longitude and latitude of the frame's origin. More pairs of layers are compared in China.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.
    """
    shifts = {}
    if 73 < centre[0] < 135 and 18 < centre[1] < 54:
        trees: dict[str, shapely.STRtree] = {}
        for name, other in (pair for pair in _IN_CHINA if set(pair) <= set(layers)):
            feedback.check()
            tree = trees[other] = trees.get(other) or shapely.STRtree(layers[other].shapes)
            shifts[name, other] = _chinese_shift(_sample_points(layers[name], name), tree, centre)
    for name, other, reach in _ANYWHERE:
        if {name, other} <= set(layers) and shifts.get((name, other)) is None:
            feedback.check()
            shifts[name, other] = _common_shift(_sample_points(layers[name], name), layers[other].shapes, reach)
    for (name, other), shift in shifts.items():
        if shift is not None:
            cause = tr(
                "Coordinates from Amap and Tencent (GCJ-02) and from Baidu (BD-09) are shifted like this against GPS "
                "and OpenStreetMap. If one of the two layers comes from such a map, convert its coordinates to WGS 84. "
                "Changing its CRS does not remove the shift."
            )
            feedback.warn(sentences(_described(layers[name], layers[other], *shift), cause))


def _described(layer: Layer, other: Layer, east: float, north: float) -> Message:
    """Say how far a layer is shifted from another, given the metres east and north."""
    values = {"layer": layer.name, "other": other.name, "x": abs(east), "y": abs(north)}
    if east > 0 and north > 0:
        return tr("The {layer} lies about {x:,.0f} m east and {y:,.0f} m north of the {other}.", **values)
    if east > 0:
        return tr("The {layer} lies about {x:,.0f} m east and {y:,.0f} m south of the {other}.", **values)
    if north > 0:
        return tr("The {layer} lies about {x:,.0f} m west and {y:,.0f} m north of the {other}.", **values)
    return tr("The {layer} lies about {x:,.0f} m west and {y:,.0f} m south of the {other}.", **values)


def gcj02_shift(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return the metres east and north, shape (n, 2), by which GCJ-02's published series moves these places."""
    x, y = lon - 105, lat - 35

    def waves(at: np.ndarray, *terms: tuple[float, float]) -> np.ndarray:
        return np.asarray(np.sum([size * np.sin(np.pi * at * frequency) for size, frequency in terms], axis=0) * 2 / 3)

    ripple = waves(x, (20, 6), (20, 2))
    east = 300 + x + 2 * y + 0.1 * (x * x + x * y + np.sqrt(np.abs(x)))
    north = -100 + 2 * x + 3 * y + 0.1 * (2 * y * y + x * y + 2 * np.sqrt(np.abs(x)))
    east += ripple + waves(x, (20, 1), (40, 1 / 3), (150, 1 / 12), (300, 1 / 30))
    north += ripple + waves(y, (20, 1), (40, 1 / 3), (160, 1 / 12), (320, 1 / 30))
    return np.column_stack([east, north])


def bd09_shift(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return the metres east and north by which Baidu's BD-09 moves these places beyond GCJ-02.

    The shape is (2, n, 2): first the whole shift, and then only its constant part.
    """
    wave, place = np.pi * 3000 / 180, lon + 1j * lat
    turned = place * (1 + 2e-5 * np.sin(lat * wave) / np.abs(place)) * np.exp(3e-6j * np.cos(lon * wave))
    degrees = np.array([turned, place]) + (0.0065 + 0.006j) - place
    return np.stack([degrees.real * 111_320 * np.cos(np.radians(lat)), degrees.imag * 111_000], axis=-1)


def _sample_points(layer: Layer, name: str) -> np.ndarray:
    """Sample the positions of sites and stations, or the vertices of other layers (zone borders follow streets)."""
    shapes = layer.shapes[:: len(layer) // (4 * _POINTS) + 1]
    xy = standing_points(shapes) if name in ("CANDIDATES", "STATIONS") else shapely.get_coordinates(shapes)
    return xy[:: len(xy) // _POINTS + 1]


def _chinese_shift(xy: np.ndarray, tree: shapely.STRtree, centre: tuple[float, float]) -> np.ndarray | None:
    """Return the mean GCJ-02 or BD-09 shift, in either direction, that puts the points on the tree's shapes, if any."""
    lat = centre[1] + xy[:, 1] / 111_000
    lon = centre[0] + xy[:, 0] / (111_320 * np.cos(np.radians(lat)))
    gcj02, baidu = gcj02_shift(lon, lat), bd09_shift(lon, lat)

    def metres_after(shift: np.ndarray | float) -> np.ndarray:
        return np.asarray(tree.query_nearest(shapely.points(xy - shift), return_distance=True, all_matches=False)[1])

    # Try each pair of WGS 84, GCJ-02 and BD-09. Some converters apply only the constant part of BD-09. The more shifts
    # are tried, the likelier one fits by chance, so with BD-09 three quarters of the points must fit rather than half.
    shifts = [(gcj02, 0.5), *((shift, 0.75) for part in baidu for shift in (part, gcj02 + part))]
    as_given = metres_after(0)
    for shift, share in ((sign * shift, share) for shift, share in shifts for sign in (1, -1) if len(xy) >= 5):
        metres = metres_after(shift)
        if np.quantile(as_given, share) > 3 * np.quantile(metres, share) + 10 and np.mean(metres < as_given) >= 0.75:
            return np.asarray(shift.mean(axis=0))
    return None


def _common_shift(xy: np.ndarray, shapes: np.ndarray, reach: float) -> np.ndarray | None:
    """Return the translation that puts most of these points on the shapes, if there is one and few are on them now."""
    tree = shapely.STRtree(shapes)
    nearest = tree.query_nearest(shapely.points(xy), return_distance=True, all_matches=False)[1]
    xy = xy[nearest <= _FARTHEST][:60]
    if not len(xy) or np.mean(nearest[nearest <= _FARTHEST] <= max(reach, 100)) > 0.5:
        return None
    near = shapes[np.unique(tree.query(shapely.box(*(xy - _FARTHEST).T, *(xy + _FARTHEST).T))[1])]
    is_line = shapely.get_dimensions(near) == 1
    targets = np.r_[
        shapely.get_coordinates(shapely.segmentize(near[is_line], reach / 2)), standing_points(near[~is_line])
    ]
    steps = np.arange(-_FARTHEST, _FARTHEST + 1, reach if is_line.any() else reach / 5)
    moves = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    metres = cKDTree(targets).query(xy - moves[:, None], distance_upper_bound=reach)[0]
    best = int(np.argmin(np.minimum(metres, 1.5 * reach).mean(axis=1) + 1e-3 * np.hypot(*moves.T)))
    move, on = moves[best], np.isfinite(metres[best])
    if len(nearest) < 4:  # so few points may fit by chance: all must fit, with a shift typical of China
        is_clear = on.all() and len(xy) == len(nearest) and 250 < abs(move[0]) < 750 and 75 < abs(move[1]) < 450
    else:
        is_clear = on.sum() >= max(0.7 * len(xy), 4) and abs(move[0]) >= _LEAST
    return move if is_clear else None
