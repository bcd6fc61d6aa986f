"""Outputs written to files, outside QGIS."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..solver.errors import InputError
from ..solver.parameters.kinds import Algorithm, TextOutput
from ..solver.wording import some
from .address import Address
from .destinations import fitted, is_ascii, unwritable
from .frames import HAS_PYOGRIO, geopandas

DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".json": "GeoJSON", ".shp": "ESRI Shapefile"}


def with_layer_names(algorithm: Algorithm, paths: Mapping[str, Address]) -> dict[str, Address]:
    """The destinations, checked.

    In a GeoPackage a layer is named after the file, or after its output if they share it.
    """
    uses = Counter(address.path.resolve() for address in paths.values())
    texts = {output.name: output.suffixes for output in algorithm.outputs if isinstance(output, TextOutput)}
    named = {}
    for name, address in paths.items():
        allowed = texts.get(name, (*DRIVERS, ".csv"))
        if address.suffix not in allowed:
            raise InputError(f"{name} cannot be written as '{address.path.name}'. End the name with {some(allowed)}.")
        if address.suffix == ".gpkg" and not address.layer:
            address = replace(address, layer=name.lower() if uses[address.path.resolve()] > 1 else address.path.stem)
        named[name] = address
    return named


def write(output: pd.DataFrame | str, address: Address) -> None:
    """Write a layer, a table or a text. Other layers of a GeoPackage stay."""
    try:
        if isinstance(output, str):
            address.path.write_text(output, encoding="utf-8")
        elif address.suffix == ".csv":
            table = output.to_wkt(rounding_precision=-1) if isinstance(output, geopandas.GeoDataFrame) else output
            # Excel reads UTF-8 only after a byte-order mark, which plain ASCII is better without.
            fitted(table, ".csv").to_csv(
                address.path, index=False, encoding="utf-8" if is_ascii(table) else "utf-8-sig"
            )
        else:
            _write_layer(
                _storable(output, address.suffix), address.path, address.layer if address.suffix == ".gpkg" else None
            )
    except Exception as error:  # each binding of GDAL has error classes of its own
        raise unwritable(f"'{address.path}'", error) from error


def _storable(frame: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """Lists, maps and dates become text where GDAL's bindings would refuse them."""
    frame = fitted(frame, suffix).copy()
    for name, column in frame.items():
        if column.dtype == object or (column.dtype.kind == "M" and suffix == ".shp"):
            frame[name] = pd.Series(
                [None if gone else str(value) for value, gone in zip(column, column.isna())], frame.index, object
            )
    return frame


def _write_layer(frame: pd.DataFrame, path: Path, layer: str | None) -> None:
    options: dict[str, Any] = {"driver": DRIVERS[path.suffix.lower()], "layer": layer, "encoding": "utf-8"}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(empty DataFrame|'crs' was not provided|Normalized/laundered)")
        if isinstance(frame, geopandas.GeoDataFrame):
            frame.to_file(path, index=False, **options)
        elif HAS_PYOGRIO:
            import pyogrio

            pyogrio.write_dataframe(frame, path, **options)
        else:
            frame = geopandas.GeoDataFrame(frame, geometry=[None] * len(frame))
            schema = {**geopandas.io.file.infer_schema(frame), "geometry": "None"}
            frame.to_file(path, index=False, schema=schema, **options)
