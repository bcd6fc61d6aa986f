"""Cleaning the geometry of input layers, and small helpers for shapes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, tr, trn
from ..wording import alternatives, sentences, some
from .batches import in_batches

KINDS = ("point", "line", "polygon")  # by dimension

SLACK = 0.05
"""A tolerance in metres. A length this close to a limit counts as equal, so that the CRS cannot change the outcome."""


def usable(layer: Layer, kinds: tuple[str, ...], feedback: Feedback) -> Layer:
    """Keep the features whose geometry is of the wanted kinds, and warn about the others.

    Parameters
    ----------
    layer : Layer
        An input layer, in any CRS.
    kinds : tuple of str
        One or more of "point", "line" and "polygon".
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    Layer
        The features that remain, without Z coordinates. A collection is reduced to its parts of the highest dimension.

    Raises
    ------
    InputError
        If no feature remains.
    """
    if not len(layer):
        raise InputError(
            tr(
                "The {layer} has no features. Check its filter and its selection, or choose another layer.",
                layer=layer.name,
            )
        )
    shapes = in_batches(_flat, layer.shapes, feedback)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        shapes[row] = _largest_kind(shapes[row])
    dimension = shapely.get_dimensions(shapes)
    keep = np.isin(dimension, [KINDS.index(kind) for kind in kinds]) & ~shapely.is_empty(shapes)
    keep &= (dimension != 1) | (shapely.length(shapes) > 0)
    if not keep.any():
        if "point" in kinds and (dimension < 0).all():
            remedy = tr("Make points from its coordinates with QGIS's 'Create points layer from table'.")
        else:
            remedy = tr("Choose a layer of {kinds}.", kinds=_kind_names(kinds))
        raise InputError(
            sentences(tr("The {layer} has no {kinds}.", layer=layer.name, kinds=_kind_names(kinds)), remedy)
        )
    if not keep.all():
        feedback.warn(
            trn(
                "Skipped {count:,} feature of the {layer} (row {rows}), because its geometry is empty or of the wrong "
                "type. Only {kinds} can be used.",
                "Skipped {count:,} features of the {layer} (rows {rows}), because their geometry is empty or of the "
                "wrong type. Only {kinds} can be used.",
                int((~keep).sum()),
                layer=layer.name,
                rows=some(layer.table.index[~keep] + 1),
                kinds=_kind_names(kinds),
            )
        )
    return replace(layer, geometry=shapes).take(keep)


def repaired(layer: Layer, kinds: tuple[str, ...], feedback: Feedback) -> Layer:
    """Repair a layer's invalid polygons, and then filter it as `usable` does, with the same arguments.

    The layer must be in the local frame, because in degrees a valid polygon across the antimeridian looks invalid.
    """
    shapes = layer.shapes.copy()
    polygons = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    invalid = polygons[~in_batches(shapely.is_valid, shapes[polygons], feedback, 2000)]
    if not len(invalid):
        return layer
    feedback.warn(
        trn(
            "Repaired {count:,} invalid polygon in the {layer}.",
            "Repaired {count:,} invalid polygons in the {layer}.",
            len(invalid),
            layer=layer.name,
        )
    )
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    if "point" in kinds:
        collapsed = invalid[shapely.get_dimensions(shapes[invalid]) == 1]
        shapes[collapsed] = shapely.centroid(shapes[collapsed])
    return usable(replace(layer, geometry=shapes), kinds, feedback)


def _kind_names(kinds: tuple[str, ...]) -> Message:
    names = {"point": tr("points"), "line": tr("lines"), "polygon": tr("polygons")}
    return alternatives(names[kind] for kind in kinds)


def _flat(shapes: np.ndarray) -> np.ndarray:
    """Drop Z coordinates, and replace each shape that has a non-finite coordinate by None."""
    shapes = shapes.copy()
    raised = shapely.has_z(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~np.isfinite(xy).all(axis=1)]] = None
    return shapes


def _largest_kind(collection: shapely.Geometry) -> shapely.Geometry | None:
    """Return the union of a collection's parts of the highest dimension."""
    parts = shapely.get_parts(shapely.get_parts(collection))
    dimension = shapely.get_dimensions(parts)
    return shapely.union_all(parts[dimension == dimension.max()]) if len(parts) else None


def standing_points(shapes: np.ndarray) -> np.ndarray:
    """Return a point for each shape, as (n, 2): its centroid, or a point on it if the centroid falls outside."""
    points = shapely.centroid(shapes)
    outside = ~shapely.intersects(shapes, points)
    points[outside] = shapely.point_on_surface(shapes[outside])
    return np.asarray(shapely.get_coordinates(points))


def of_one_kind(shapes: np.ndarray) -> np.ndarray:
    """Return the shapes if all are polygons, or else their `standing_points`, since a layer has one geometry type."""
    return shapes if (shapely.get_dimensions(shapes) == 2).all() else shapely.points(standing_points(shapes))


def rings(area: shapely.Geometry) -> list[np.ndarray]:
    """Return the coordinates of each ring of an area, oriented so that the area is on the left."""
    # Avoid `orient`: in a Shapely 2.1 wheel it crashes a QGIS whose GEOS is older than 3.12.
    return [
        shapely.get_coordinates(ring)[::-1] for ring in shapely.get_rings(shapely.get_parts(shapely.normalize(area)))
    ]


def pairs_within(tree: shapely.STRtree, shapes: np.ndarray, reach: np.ndarray | float) -> tuple[np.ndarray, ...]:
    """Find the pairs of a shape and an item of the tree that are within a distance of each other.

    Parameters
    ----------
    tree : STRtree
        The items to search.
    shapes : ndarray of Geometry, shape (n,)
        The shapes to search from.
    reach : float or ndarray, shape (n,)
        The greatest distance in metres, for all shapes or for each.

    Returns
    -------
    shape, item, distance : ndarray, shape (pairs,)
        The index of the shape, the index of the item, and the metres between them.
    """
    reach = np.broadcast_to(reach, len(shapes))
    boxes = shapely.bounds(shapes).reshape(-1, 4) + reach[:, None] * [-1, -1, 1, 1]
    shape, item = tree.query(shapely.box(*boxes.T))
    distance = shapely.distance(shapes[shape], tree.geometries[item])
    near = distance <= reach[shape]
    return shape[near], item[near], distance[near]
