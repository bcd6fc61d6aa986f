"""The local frame: an azimuthal equidistant projection on the city, in which lengths are ground metres."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from ..errors import InputError, ParkRideError
from ..feedback import Feedback
from ..layer import Layer
from .batches import in_batches
from .grids import shared_grid

Transform = Callable[[np.ndarray, Any, Any], np.ndarray]
"""Moves [n, 2] coordinates from one CRS to another; GDAL and pyproj each supply one.

It gives inf for coordinates that the CRSs do not allow, and raises NoTransformation if it cannot relate the two.
"""

DEGREES = "EPSG:4326"
FAR_KM = 50.0
TINY_KM = 0.01
SET_CRS = "Set the CRS that its coordinates are really in (in QGIS: Layer Properties, Source)."


class NoTransformation(Exception):
    """PROJ knows no way from one CRS to the other."""


@dataclass(frozen=True)
class Frame:
    """Only text, so that it may outlive the thread that made it."""

    crs: str
    grid_metres: float = 0.0  # in a unit of the layers' own grid, where that is not tied to the earth
    grid_origin: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def around(cls, places: Sequence[Layer], others: Sequence[Layer], transform: Transform) -> Frame:
        """The frame for these layers, after checking that they lie in one place. It centres on the places, if any."""
        if grid := shared_grid([*places, *others]):
            return cls("", *grid)
        samples = {layer.name: _sample_in_degrees(layer, transform) for layer in (*places, *others)}
        middle = [samples[layer.name] for layer in places or others]
        lon, lat = _centre(np.concatenate(middle))
        _check_together(samples)
        if len(middle) > 1 and 0 < np.ptp(_on_globe(np.concatenate(middle)), axis=0).max() < TINY_KM:
            raise InputError(
                f"The {places[0].name if places else 'study'} is under {1000 * TINY_KM:g} m across, "
                f"so its coordinates are probably degrees taken for metres. {SET_CRS}"
            )
        return cls(f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m +no_defs")

    def enter(self, layer: Layer, transform: Transform, feedback: Feedback) -> Layer:
        """The layer in this frame."""

        def inward(xy: np.ndarray) -> np.ndarray:
            if self.grid_metres:
                return (xy - self.grid_origin) * self.grid_metres
            try:
                return _moved(xy, layer.crs, self.crs, transform)
            except NoTransformation as error:
                _in_degrees(xy, layer, transform)  # refuses the layer, if it is at fault
                raise _our_fault(error) from error

        return replace(layer, geometry=_each_point(layer.shapes, inward, feedback), crs=None)

    def leave(self, layer: Layer, crs: Any, transform: Transform, feedback: Feedback) -> Layer:
        """A layer of this frame in another CRS."""
        if self.grid_metres:
            shapes = _each_point(layer.shapes, lambda xy: xy / self.grid_metres + self.grid_origin, feedback)
            return replace(layer, geometry=shapes, crs=crs)
        try:
            shapes = _each_point(layer.shapes, lambda xy: _moved(xy, self.crs, crs, transform), feedback)
        except NoTransformation as error:
            raise _our_fault(error) from error
        return replace(layer, geometry=shapes, crs=crs)

    def degrees(self, xy: np.ndarray, transform: Transform) -> np.ndarray:
        """On a local grid these are made up, and only the distances between them hold."""
        if self.grid_metres:
            return xy / 111_195
        points = Layer("points", pd.DataFrame(), shapely.points(xy))
        return shapely.get_coordinates(self.leave(points, DEGREES, transform, Feedback()).shapes)


def km_between(degrees: np.ndarray, others: np.ndarray) -> np.ndarray:
    """[n, m]: straight through the globe, which within a region is as good as along it."""
    return cdist(_on_globe(degrees), _on_globe(others))


def _each_point(shapes: np.ndarray, move: Callable[[np.ndarray], np.ndarray], feedback: Feedback) -> np.ndarray:
    def moved(some: np.ndarray) -> np.ndarray:
        return shapely.transform(some, lambda xy: in_batches(move, xy, feedback) if len(xy) else xy)

    return in_batches(moved, shapes, feedback)


def _moved(xy: np.ndarray, source: Any, target: Any, transform: Transform) -> np.ndarray:
    moved = transform(xy, source, target)
    if not np.isfinite(moved).all():
        raise NoTransformation("some points have no place in the other CRS")
    return moved


def _our_fault(cause: NoTransformation) -> ParkRideError:
    return ParkRideError(
        f"Reprojection failed ({cause}). The fault is not in your layers, but in Park & Ride Planner or in the PROJ "
        "library on this computer. Start the program again, and if that does not help, report it."
    )


def _sample_in_degrees(layer: Layer, transform: Transform) -> np.ndarray:
    if layer.crs is None:
        raise InputError(f"The {layer.name} has no CRS, so its distances are unknown. {SET_CRS}")
    xy = shapely.get_coordinates(layer.shapes[:: len(layer) // 5000 + 1])
    return _in_degrees(xy[:: len(xy) // 5000 + 1], layer, transform)


def _in_degrees(xy: np.ndarray, layer: Layer, transform: Transform) -> np.ndarray:
    try:
        degrees = transform(xy, layer.crs, DEGREES)
    except NoTransformation as error:
        _check_proj(transform)
        raise InputError(f"The CRS of the {layer.name} does not say where on Earth it lies. {SET_CRS}") from error
    wrong = ~((np.abs(degrees[:, 0]) <= 360) & (np.abs(degrees[:, 1]) <= 90))
    if wrong.any():
        _check_proj(transform)
        x, y = xy[wrong][0]
        raise InputError(
            f"The {layer.name} has coordinates, such as {x:.6g}, {y:.6g}, that its CRS does not allow. {SET_CRS}"
        )
    return degrees


def _check_proj(transform: Transform) -> None:
    """Before a layer is blamed, see that reprojection works at all."""
    try:
        _moved(np.zeros((1, 2)), "EPSG:3857", DEGREES, transform)
    except NoTransformation as error:
        raise _our_fault(error) from error


def _on_globe(degrees: np.ndarray) -> np.ndarray:
    """Positions in km from the earth's centre, which know no antimeridian."""
    lon, lat = np.radians(degrees).T
    return 6371.0 * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _centre(degrees: np.ndarray) -> tuple[float, float]:
    # The median is not pulled away by a stray feature.
    x, y, z = np.median(_on_globe(degrees), axis=0)
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def _check_together(samples: Mapping[str, np.ndarray]) -> None:
    boxes = {name: (_on_globe(sample).min(axis=0), _on_globe(sample).max(axis=0)) for name, sample in samples.items()}

    def gap(a: str, b: str) -> float:
        return float(np.linalg.norm(np.maximum(0, np.maximum(boxes[a][0] - boxes[b][1], boxes[b][0] - boxes[a][1]))))

    near = nx.Graph((a, b) for a in boxes for b in boxes if gap(a, b) <= FAR_KM)
    city, *others = sorted(nx.connected_components(near), key=len, reverse=True)
    if others:
        strays = [name for name in boxes if name not in city]
        anchor = next(name for name in boxes if name in city)
        chord = min(gap(stray, name) for stray in strays for name in city)
        km = 2 * 6371.0 * np.arcsin(min(1.0, chord / (2 * 6371.0)))
        doubt = "One of them" if len(city) == len(others[0]) else "It"
        raise InputError(
            f"The {' and the '.join(strays)} {'lies' if len(strays) == 1 else 'lie'} {km:,.0f} km from the {anchor}. "
            f"{doubt} probably has the wrong CRS. {SET_CRS}"
        )
