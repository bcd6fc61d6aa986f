"""Local grids, as from CAD or a Chinese city's survey: true lengths, but no place on the earth."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import shapely

from ..errors import InputError
from ..layer import Layer

_LOCAL = re.compile(r'\s*(?:LOCAL_CS|ENGCRS|ENGINEERINGCRS)\s*\[\s*"([^"]*)".*?UNIT\s*\["[^"]*",\s*([\d.]+)', re.DOTALL)
FAR_METRES = 50_000


def shared_grid(layers: Sequence[Layer]) -> tuple[float, tuple[float, float]] | None:
    """If the layers are on one: the metres in its unit, and a round point among them."""
    grids = [_grid(layer) for layer in layers]
    first = next((layer for layer, grid in zip(layers, grids) if grid), None)
    if first is None:
        return None
    name, metres = next(filter(None, grids))
    for layer, grid in zip(layers, grids):
        if grid is None or not np.isclose(grid[1], metres):
            raise InputError(
                f"The {first.name} is on a local grid ('{name}'), which is not tied to the earth, and the {layer.name} "
                "is not on it. Put all layers on that grid, or georeference it (in QGIS: Affine Transform)."
            )
    boxes = [shapely.total_bounds(layer.shapes) * metres for layer in layers]
    for layer, box in zip(layers, boxes):
        if (apart := np.maximum(box[:2] - boxes[0][2:], boxes[0][:2] - box[2:]).max()) > FAR_METRES:
            raise InputError(
                f"The {layer.name} lies {apart / 1000:,.0f} km from the {layers[0].name}, so they are on different "
                "local grids. Put all layers on one."
            )
    x, y = np.median(shapely.get_coordinates(layers[0].shapes), axis=0).round(-5).tolist()
    return metres, (x, y)


def _grid(layer: Layer) -> tuple[str, float] | None:
    found = _LOCAL.match(layer.crs.to_wkt() if hasattr(layer.crs, "to_wkt") else str(layer.crs))
    if found and re.match(r"(?i)undefined", found[1]):  # how a GeoPackage says that it has none
        raise InputError(
            f"The {layer.name} has no CRS, so its distances are unknown. Set the CRS that its coordinates are really "
            "in."
        )
    return (found[1], float(found[2])) if found and float(found[2]) > 0 else None
