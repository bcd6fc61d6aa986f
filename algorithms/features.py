"""Converting the solver's layers to QGIS's fields and features."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime

from .. import compat
from ..solver.layer import Layer

BATCH = 5000
_KINDS = {"b": "Bool", "i": "LongLong", "u": "LongLong", "f": "Double", "M": "DateTime"}


def fields_of(table: pd.DataFrame, text_length: int = 0) -> QgsFields:
    """Return a field for each column. A `text_length` of 0 means no limit."""
    fields = QgsFields()
    for name, column in table.items():
        field = compat.field(str(name), _kind(column))
        field.setLength(text_length if _kind(column) == "String" else 0)
        fields.append(field)
    return fields


def _kind(column: pd.Series) -> str:
    if column.dtype.kind in _KINDS:
        return _KINDS[column.dtype.kind]
    first = next((value for value in column if value is not None), None)
    return {datetime.date: "Date", datetime.datetime: "DateTime"}.get(type(first), "String")


def geometry_type(layer: Layer, declared: str) -> Any:
    """Return the WKB type that holds all of the layer's shapes, or the declared type if the layer is empty."""
    if layer.geometry is None:
        return compat.WKB_TYPES["NoGeometry"]
    dimension = shapely.get_dimensions(layer.geometry).max(initial=-1)
    name = ("Point", "LineString", "Polygon")[
        {"line": 1, "polygon": 2}.get(declared, 0) if dimension < 0 else dimension
    ]
    is_multi = (shapely.get_type_id(layer.geometry) >= shapely.GeometryType.MULTILINESTRING).any()
    return compat.WKB_TYPES[f"Multi{name}" if is_multi else name]


def feature_batches(layer: Layer, fields: QgsFields, kind: Any) -> Iterator[tuple[float, list[QgsFeature]]]:
    """Yield the features in batches, each with the share of the layer that came before it."""
    is_multi = QgsWkbTypes.isMultiType(kind)
    for start in range(0, len(layer), BATCH):
        batch = layer.take(np.arange(start, min(start + BATCH, len(layer))))
        rows = zip(*(attribute_values(column) for _, column in batch.table.items()))
        features = []
        # On Linux, a Shapely wheel runs on QGIS's older GEOS, which refuses the default of four dimensions.
        for attributes, wkb in zip(rows, shapely.to_wkb(batch.shapes, output_dimension=2)):
            feature = QgsFeature(fields)
            feature.setAttributes(list(attributes))
            if wkb is not None:
                geometry = QgsGeometry()
                geometry.fromWkb(wkb)
                if is_multi:
                    geometry.convertToMultiType()
                feature.setGeometry(geometry)
            features.append(feature)
        yield start / len(layer), features


def attribute_values(column: pd.Series) -> list[Any]:
    """Convert a column to values that QGIS accepts as attributes, with None for those that are missing."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":  # the usual case, far quicker without pandas
        numbers = column.to_numpy()
        return list(np.where(np.isnan(numbers), np.array(None), numbers.astype(object)))
    values = column.astype(object).where(column.notna(), None).tolist()
    convert = {"Date": QDate, "DateTime": QDateTime}.get(_kind(column))
    if convert is None:
        return [value.item() if isinstance(value, np.generic) else value for value in values]
    return [None if value is None else convert(value) for value in values]


def memory_layer(name: str, layer: Layer, declared: str, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    """Copy a layer into a new memory layer. Call it in the main thread."""
    fields, kind = fields_of(layer.table), geometry_type(layer, declared)
    made = QgsMemoryProviderUtils.createMemoryLayer(name, fields, kind, crs)
    for _, features in feature_batches(layer, fields, kind):
        made.dataProvider().addFeatures(features)
    made.updateExtents()
    return made
