"""Local grids, as from CAD or a Chinese city survey, which have true lengths but are not georeferenced."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import shapely

from ..errors import InputError
from ..layer import Layer
from ..messages import tr
from .crs_errors import missing_crs_error

_LOCAL = re.compile(r'\s*(?:LOCAL_CS|ENGCRS|ENGINEERINGCRS)\s*\[\s*"([^"]*)".*?UNIT\s*\["[^"]*",\s*([\d.]+)', re.DOTALL)
FAR_METRES = 50_000


def shared_grid(layers: Sequence[Layer]) -> tuple[float, tuple[float, float]] | None:
    """Find the local grid that all the layers are on, if any.

    Returns
    -------
    tuple or None
        The metres in one unit of the grid, and a rounded point near the first layer, in the grid's units, to serve as
        the origin. None if no layer is on a local grid.

    Raises
    ------
    InputError
        If only some of the layers are on a local grid, or they are on different grids.
    """
    grids = [_grid(layer) for layer in layers]
    first = next((layer for layer, grid in zip(layers, grids) if grid), None)
    if first is None:
        return None
    name, metres = next(filter(None, grids))
    for layer, grid in zip(layers, grids):
        if grid is None or not np.isclose(grid[1], metres):
            raise InputError(
                tr(
                    "The {layer} is on a local grid ('{grid}'), which is not tied to the earth, and the {other} is not "
                    "on that grid. Put all layers on the same grid, or georeference those on the local grid (in QGIS: "
                    "Affine Transform).",
                    layer=first.name,
                    grid=name,
                    other=layer.name,
                )
            )
    boxes = [shapely.total_bounds(layer.shapes) * metres for layer in layers]
    for layer, box in zip(layers, boxes):
        if (apart := np.maximum(box[:2] - boxes[0][2:], boxes[0][:2] - box[2:]).max()) > FAR_METRES:
            raise InputError(
                tr(
                    "The {layer} lies {km:,.0f} km from the {other}, so they are on different local grids. Put all "
                    "layers on the same grid.",
                    layer=layer.name,
                    km=apart / 1000,
                    other=layers[0].name,
                )
            )
    x, y = np.median(shapely.get_coordinates(layers[0].shapes), axis=0).round(-5).tolist()
    return metres, (x, y)


def _grid(layer: Layer) -> tuple[str, float] | None:
    """Return the name of the layer's local grid and the metres in its unit, or None for any other CRS."""
    found = _LOCAL.match(layer.crs.to_wkt() if hasattr(layer.crs, "to_wkt") else str(layer.crs))
    if found and re.match(r"(?i)undefined", found[1]):  # how a GeoPackage records a missing CRS
        raise missing_crs_error(layer)
    return (found[1], float(found[2])) if found and float(found[2]) > 0 else None
