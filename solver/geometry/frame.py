"""The local frame: an azimuthal equidistant projection centred on the city, in which lengths are ground metres."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from ..errors import InputError, ParkRideError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr, trn, verbatim
from ..wording import listed
from .batches import in_batches
from .crs_errors import crs_error, missing_crs_error
from .grids import shared_grid
from .noding import clusters

Transform = Callable[[np.ndarray, Any, Any], np.ndarray]
"""Transforms coordinates of shape (n, 2) from one CRS to another. GDAL and pyproj each supply one.

It returns inf for coordinates that are invalid in either CRS, and raises NoTransformation if it cannot relate the two.
"""

DEGREES = "EPSG:4326"
FAR_KM = 50.0  # layers that are farther apart than this do not belong to one city
TINY_KM = 0.01  # a study that is smaller than this is probably in degrees


class NoTransformation(Exception):
    """PROJ cannot transform coordinates from one CRS to the other."""


@dataclass(frozen=True)
class Frame:
    """The coordinate system in which a run works.

    It holds no CRS object, only text and numbers, so that it can outlive the thread that made it.

    Attributes
    ----------
    crs : str
        The PROJ string of the projection, or "" if the layers are on a local grid that is not georeferenced.
    grid_metres : float
        The metres in one unit of that local grid, or 0 if there is none.
    grid_origin : tuple of float
        The point of the local grid that is the frame's origin, in the grid's units.
    """

    crs: str
    grid_metres: float = 0.0
    grid_origin: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def around(cls, places: Sequence[Layer], others: Sequence[Layer], transform: Transform) -> Frame:
        """Choose the frame for some layers, after checking that they all lie in one region.

        Parameters
        ----------
        places : sequence of Layer
            The zones and the sites, each in its own CRS. The frame is centred on them.
        others : sequence of Layer
            The remaining layers. The frame is centred on these if there are no places.
        transform : Transform
            The function that reprojects coordinates.

        Returns
        -------
        Frame

        Raises
        ------
        InputError
            If a layer has no CRS, or its CRS is evidently wrong.
        ParkRideError
            If reprojection does not work on this computer.
        """
        if grid := shared_grid([*places, *others]):
            return cls("", *grid)
        samples = {layer: _sample_in_degrees(layer, transform) for layer in (*places, *others)}
        middle = [samples[layer] for layer in places or others]
        lon, lat = _centre(np.concatenate(middle))
        _check_together(samples)
        if len(middle) > 1 and 0 < np.ptp(_on_globe(np.concatenate(middle)), axis=0).max() < TINY_KM:
            raise _tiny_extent_error(places)
        return cls(f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m +no_defs")

    def enter(self, layer: Layer, transform: Transform, feedback: Feedback) -> Layer:
        """Return a layer with its geometry transformed into this frame, in metres, and with no `crs`."""

        def inward(xy: np.ndarray) -> np.ndarray:
            if self.grid_metres:
                return (xy - self.grid_origin) * self.grid_metres
            try:
                return _transform_all(xy, layer.crs, self.crs, transform)
            except NoTransformation as error:
                _in_degrees(xy, layer, transform)  # raises InputError if the layer is the cause
                raise _reprojection_error(error) from error

        return replace(layer, geometry=_transform_vertices(layer.shapes, inward, feedback), crs=None)

    def leave(self, layer: Layer, crs: Any, transform: Transform, feedback: Feedback) -> Layer:
        """Return a layer with its geometry transformed from this frame into `crs`."""
        if self.grid_metres:
            shapes = _transform_vertices(layer.shapes, lambda xy: xy / self.grid_metres + self.grid_origin, feedback)
            return replace(layer, geometry=shapes, crs=crs)
        try:
            shapes = _transform_vertices(
                layer.shapes, lambda xy: _transform_all(xy, self.crs, crs, transform), feedback
            )
        except NoTransformation as error:
            raise _reprojection_error(error) from error
        return replace(layer, geometry=shapes, crs=crs)

    def degrees(self, xy: np.ndarray, transform: Transform) -> np.ndarray:
        """Convert positions in this frame, of shape (n, 2), to longitude and latitude.

        On a local grid the result is fictitious: only the distances between the positions are true.
        """
        if self.grid_metres:
            return xy / 111_195
        points = Layer(verbatim("points"), pd.DataFrame(), shapely.points(xy))
        return np.asarray(shapely.get_coordinates(self.leave(points, DEGREES, transform, Feedback()).shapes))


def km_between(degrees: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the distances in km, of shape (n, m), between two sets of (longitude, latitude) positions.

    They are chords through the globe, which within a region hardly differ from great-circle distances.
    """
    return np.asarray(cdist(_on_globe(degrees), _on_globe(others)))


def _transform_vertices(shapes: np.ndarray, move: Callable[[np.ndarray], np.ndarray], feedback: Feedback) -> np.ndarray:
    def moved(some: np.ndarray) -> np.ndarray:
        return np.asarray(shapely.transform(some, lambda xy: in_batches(move, xy, feedback) if len(xy) else xy))

    return in_batches(moved, shapes, feedback)


def _transform_all(xy: np.ndarray, source: Any, target: Any, transform: Transform) -> np.ndarray:
    """Transform coordinates, and raise NoTransformation unless all of them succeed."""
    moved = transform(xy, source, target)
    if not np.isfinite(moved).all():
        raise NoTransformation(tr("some points lie outside the area that the other CRS covers"))
    return moved


def _reprojection_error(cause: NoTransformation) -> ParkRideError:
    """Build the error for a failure that the user's layers did not cause."""
    return ParkRideError(
        tr(
            "Reprojection failed ({cause}). The fault is not in your layers, but in Park & Ride Planner or in the PROJ "
            "library on this computer. Start the program again, and if that does not help, report it.",
            cause=verbatim(cause.args[0] if len(cause.args) == 1 else cause),
        )
    )


def _tiny_extent_error(places: Sequence[Layer]) -> InputError:
    metres = 1000 * TINY_KM
    if places:
        return crs_error(
            tr(
                "The {layer} is less than {metres:g} m across, so its coordinates are probably degrees that were read "
                "as metres.",
                layer=places[0].name,
                metres=metres,
            )
        )
    return crs_error(
        tr(
            "The study area is less than {metres:g} m across, so its coordinates are probably degrees that were read "
            "as metres.",
            metres=metres,
        )
    )


def _sample_in_degrees(layer: Layer, transform: Transform) -> np.ndarray:
    if layer.crs is None:
        raise missing_crs_error(layer)
    xy = shapely.get_coordinates(layer.shapes[:: len(layer) // 5000 + 1])
    return _in_degrees(xy[:: len(xy) // 5000 + 1], layer, transform)


def _in_degrees(xy: np.ndarray, layer: Layer, transform: Transform) -> np.ndarray:
    try:
        degrees = transform(xy, layer.crs, DEGREES)
    except NoTransformation as error:
        _check_proj(transform)
        raise crs_error(tr("The CRS of the {layer} does not say where on Earth it lies.", layer=layer.name)) from error
    wrong = ~((np.abs(degrees[:, 0]) <= 360) & (np.abs(degrees[:, 1]) <= 90))
    if wrong.any():
        _check_proj(transform)
        x, y = xy[wrong][0]
        raise crs_error(
            tr(
                "The {layer} has coordinates, such as {x:.6g}, {y:.6g}, that its CRS does not allow.",
                layer=layer.name,
                x=x,
                y=y,
            )
        )
    return degrees


def _check_proj(transform: Transform) -> None:
    """Check that reprojection works at all, before a failure is attributed to a layer."""
    try:
        _transform_all(np.zeros((1, 2)), "EPSG:3857", DEGREES, transform)
    except NoTransformation as error:
        raise _reprojection_error(error) from error


def _on_globe(degrees: np.ndarray) -> np.ndarray:
    """Convert degrees to Cartesian km from the Earth's centre, which are continuous across the antimeridian."""
    lon, lat = np.radians(degrees).T
    return 6371.0 * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _centre(degrees: np.ndarray) -> tuple[float, float]:
    # The median is not pulled away by a stray feature.
    x, y, z = np.median(_on_globe(degrees), axis=0)
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def _check_together(samples: Mapping[Layer, np.ndarray]) -> None:
    """Raise InputError if some layers are far from the rest, judged by a sample of each layer in degrees."""
    boxes = {layer: (_on_globe(sample).min(axis=0), _on_globe(sample).max(axis=0)) for layer, sample in samples.items()}

    def gap(a: Layer, b: Layer) -> float:
        return float(np.linalg.norm(np.maximum(0, np.maximum(boxes[a][0] - boxes[b][1], boxes[b][0] - boxes[a][1]))))

    layers = list(boxes)
    group = clusters(len(layers), *np.nonzero([[gap(a, b) <= FAR_KM for b in layers] for a in layers]))
    groups = [[layer for layer, own in zip(layers, group) if own == one] for one in dict.fromkeys(group)]
    city, *others = sorted(groups, key=len, reverse=True)
    if not others:
        return
    strays = [layer for layer in boxes if layer not in city]
    anchor = next(layer for layer in boxes if layer in city)
    chord = min(gap(stray, layer) for stray in strays for layer in city)
    km = 2 * 6371.0 * np.arcsin(min(1.0, chord / (2 * 6371.0)))
    values = {"layers": listed(layer.name for layer in strays), "km": km, "other": anchor.name}
    if len(city) == len(others[0]):  # no majority shows which side is wrong
        cause = trn(
            "The {layers} lies {km:,.0f} km from the {other}, so one of the two probably has the wrong CRS.",
            "The {layers} lie {km:,.0f} km from the {other}, so one of these layers probably has the wrong CRS.",
            len(strays),
            **values,
        )
    else:
        cause = trn(
            "The {layers} lies {km:,.0f} km from the {other}, so it probably has the wrong CRS.",
            "The {layers} lie {km:,.0f} km from the {other}, so they probably have the wrong CRS.",
            len(strays),
            **values,
        )
    raise crs_error(cause)
