"""Writes outputs to files without QGIS."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..solver.errors import InputError
from ..solver.messages import parameter, tr
from ..solver.parameters.kinds import Algorithm, TextOutput
from ..solver.wording import alternatives
from .address import Address
from .destinations import fitted, is_ascii, unwritable
from .frames import HAS_PYOGRIO, geopandas

DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".json": "GeoJSON", ".shp": "ESRI Shapefile"}


def with_layer_names(algorithm: Algorithm, paths: Mapping[str, Address]) -> dict[str, Address]:
    """Check the format of each destination, and name the GeoPackage layers that have no name yet.

    Such a layer is named after its file, or after its output if several outputs share the file.

    Parameters
    ----------
    algorithm : Algorithm
        The algorithm whose outputs these are.
    paths : mapping of str to Address
        The destinations as the user gave them, by the output's name.

    Returns
    -------
    dict of str to Address
        The same destinations, with a layer name for each one in a GeoPackage.

    Raises
    ------
    InputError
        If an output cannot be written in the format that its suffix asks for.
    """
    uses = Counter(address.path.resolve() for address in paths.values())
    texts = {output.name: output.suffixes for output in algorithm.outputs if isinstance(output, TextOutput)}
    named = {}
    for name, address in paths.items():
        allowed = texts.get(name, (*DRIVERS, ".csv"))
        if address.suffix not in allowed:
            raise InputError(
                tr(
                    "{output} cannot be written as '{file}'. End the name with {suffixes}.",
                    output=parameter(name),
                    file=address.path.name,
                    suffixes=alternatives(f"'{suffix}'" for suffix in allowed),
                )
            )
        if address.suffix == ".gpkg" and not address.layer:
            address = replace(address, layer=name.lower() if uses[address.path.resolve()] > 1 else address.path.stem)
        named[name] = address
    return named


def write(output: pd.DataFrame | str, address: Address) -> None:
    """Write one output. The other layers of a GeoPackage are kept.

    Parameters
    ----------
    output : GeoDataFrame, DataFrame or str
        A layer, a table or a text.
    address : Address
        The destination, as `with_layer_names` returns it. Its suffix selects the format.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    try:
        if isinstance(output, str):
            address.path.write_text(output, encoding="utf-8")
        elif address.suffix == ".csv":
            table = output.to_wkt(rounding_precision=-1) if isinstance(output, geopandas.GeoDataFrame) else output
            # Excel reads UTF-8 only after a byte-order mark, which plain ASCII does not need.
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
    """Convert lists, dictionaries and dates to text where GDAL's bindings would refuse them."""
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
