"""Reading QGIS's layers for the solver, with their selections, filters and unsaved edits."""

from __future__ import annotations

import codecs
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import shapely
from qgis.core import (
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .. import compat
from ..files.address import Address
from ..files.stamps import stamp_of
from ..solver.cache import StageCache
from ..solver.errors import InputError
from ..solver.feedback import Feedback
from ..solver.geometry.batches import in_batches
from ..solver.layer import Layer
from ..solver.messages import Message, parameter, tr
from ..solver.parameters.kinds import Source
from ..solver.tables import is_table_file, read_table_layer
from ..solver.tables.cells import text_of
from .locations import Location, layer_locations
from .properties import WARNINGS, text_property
from .recoding import Shapefile
from .values import is_file
from .versions import current_version

BATCH = 5000
_DTYPES = {compat.field("", kind).type(): dtype for kind, dtype in (("Double", "float64"), ("Bool", "boolean"))}


def _not_read_again(title: str) -> Message:
    return tr("The {layer} has not changed, so it is not read again.", layer=title)


NOT_READ_AGAIN = _not_read_again("").code  # identifies the log line for a layer that comes from the cache


@dataclass(frozen=True)
class OpenSource:
    """What a background thread needs to read a layer."""

    declaration: Source
    title: Message
    reference: str  # by which a dialog finds the layer again
    features: QgsProcessingFeatureSource | None
    address: Address | None
    whole_file: bool  # a table that is just what its file holds, which is read faster and better from there
    encoding: str | None = None
    wkt: str | None = None  # of its CRS
    version: tuple[object, ...] | None = None  # stays the same while the content does; None if only reading can tell
    shapefile: Shapefile | None = None  # whose text QGIS may have read in the wrong encoding
    locations: tuple[Location, ...] = ()  # all that it reads, which no output may replace
    warnings: tuple[str, ...] = ()  # of the run that made it

    @property
    def size(self) -> int:
        """The layer's weight in the progress bar."""
        return 1000 if self.features is None or self.whole_file else max(self.features.featureCount(), 1)

    def read(self, chosen_fields: list[str], part: str | None, cache: StageCache, feedback: Feedback) -> Layer:
        """Read the layer, or take it from the cache if it has not changed.

        `chosen_fields` are those that the user picked in it, and `part` names a matrix or a sheet in its file.
        """
        if self.version is None:
            return self._read(chosen_fields, part, feedback)

        def read(_: object, feedback: Feedback) -> Layer:
            return self._read(chosen_fields, part, feedback)

        key = (
            self.version,
            self.title,
            self.encoding,
            self.wkt,
            self.warnings,
            part,
            chosen_fields if self.whole_file or self.shapefile else None,
        )
        return cache.stage(f"read {self.declaration.name}", read, _not_read_again(self.title))(key, feedback)

    def _read(self, chosen_fields: list[str], part: str | None, feedback: Feedback) -> Layer:
        if self.address is not None and self.whole_file:
            path, part = self.address.path, part or self.address.layer
            layer = read_table_layer(path, self.title, part, self.declaration.part, feedback, self.encoding)
            return replace(layer, table=self._with_names_shown(layer.table, chosen_fields))
        layer, ids = self._from_features(feedback)
        layer = replace(layer, warnings=self.warnings)
        return layer if self.shapefile is None else self.shapefile.recoded(layer, ids, chosen_fields, feedback)

    def _with_names_shown(self, table: pd.DataFrame, chosen_fields: list[str]) -> pd.DataFrame:
        """Give the chosen fields the names that QGIS shows, such as field_2 where a title line hides the header."""
        shown = [] if self.features is None else self.features.fields().names()
        if len(shown) != table.shape[1]:
            return table
        own = list(map(text_of, table.columns))
        names = [
            name if name in chosen_fields and name not in own else label for name, label in zip(shown, table.columns)
        ]
        return table.set_axis(names, axis=1)

    def _from_features(self, feedback: Feedback) -> tuple[Layer, list[int]]:
        """Read the layer through QGIS. The features' ids are returned too, but only for a shapefile."""
        source: Any = self.features
        fields, spatial = source.fields(), bool(self.declaration.geometry)
        kind = source.wkbType()
        curved = QgsWkbTypes.isCurvedType(kind) or QgsWkbTypes.hasM(kind) or not QgsWkbTypes.coordDimensions(kind)
        tables, rows, wkb, ids = [], [], [], []
        for feature in source.getFeatures(QgsFeatureRequest(), compat.KEEP_INVALID_GEOMETRY):
            rows.append(feature.attributes())
            if self.shapefile is not None:
                ids.append(feature.id())
            if spatial:
                wkb.append((_plain(feature.geometry()) if curved else feature.geometry()).asWkb().data() or None)
            if len(rows) == BATCH:
                tables.append(_table(rows, fields))
                rows = []
                feedback.progress(len(tables) * BATCH / self.size)
        table = pd.concat([*tables, _table(rows, fields)], ignore_index=True)
        if not spatial:
            return Layer(self.title, table), ids
        shapes = in_batches(
            lambda some: shapely.from_wkb(some, on_invalid="ignore"), np.array(wkb, dtype=object), feedback
        )
        return Layer(self.title, table, shapes, self.wkt), ids


def open_source(
    algorithm: QgsProcessingAlgorithm, declaration: Source, parameters: dict[str, Any], context: QgsProcessingContext
) -> OpenSource | None:
    """Open an input layer for reading, or return None if it was not given. Call it in the main thread."""
    name, given = declaration.name, parameters.get(declaration.name)
    if compat.is_null(given) or (isinstance(given, str) and not given):
        return None
    features = algorithm.parameterAsSource(parameters, name, context)
    is_part = False
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        is_part = given.selectedFeaturesOnly or given.featureLimit >= 0 or bool(getattr(given, "filterExpression", ""))
        given = given.source
    layer = algorithm.parameterAsVectorLayer({name: given}, name, context)
    if features is None or layer is None:
        if not declaration.geometry and is_file(given):
            path = Path(str(given))
            title, stamp = declaration.title(path.name), stamp_of(path)
            file, known = Address(path), stamp and (path, stamp)
            return OpenSource(declaration, title, str(path), None, file, True, version=known, locations=(file,))
        raise InputError(
            tr(
                "{name}: QGIS cannot open '{source}' as a layer. Check the path, or choose the layer again.",
                name=parameter(name),
                source=str(given),
            )
        )
    on_disk = layer.providerType() in ("ogr", "delimitedtext") and Address.is_file(layer.source())
    address = Address.parse(layer.source()) if on_disk else None
    whole_file = bool(address and not declaration.geometry and not is_part and is_table_file(address.path))
    title = declaration.title(address.layer if address and address.layer and layer.project() is None else layer.name())
    reference = layer.source() if layer.project() is None else layer.id()
    whole_file, wkt = whole_file and _is_as_saved(layer), features.sourceCrs().toWkt(compat.FULL_WKT) or None
    version = None if address is None else current_version(layer, address.path, reload=not whole_file)
    return OpenSource(
        declaration,
        title,
        reference,
        features,
        address,
        whole_file,
        _encoding(layer),
        wkt,
        None if is_part else version,
        Shapefile.of(layer),
        tuple(layer_locations(layer)),
        tuple(text_property(layer, WARNINGS).splitlines()),
    )


def _is_as_saved(layer: QgsVectorLayer) -> bool:
    """Return whether the layer is just its file: no filter, edit, join, virtual field or special way of parsing."""
    options = parse_qs(urlsplit(layer.source()).query) if layer.providerType() == "delimitedtext" else {}
    custom = options.get("type") in (["regexp"], ["whitespace"]) or "decimalPoint" in options or "skipLines" in options
    same_fields = layer.fields().names() == layer.dataProvider().fields().names()
    return same_fields and not (layer.subsetString() or layer.isModified() or custom or "|layerid=" in layer.source())


def _encoding(layer: QgsVectorLayer) -> str | None:
    """Return the encoding that the user has set for the layer. UTF-8 gives None, because it is QGIS's default."""
    name = parse_qs(urlsplit(layer.source()).query).get("encoding", [layer.dataProvider().encoding()])[0]
    try:
        return None if codecs.lookup(name).name == "utf-8" else name
    except LookupError:
        return None


def _plain(geometry: QgsGeometry) -> QgsGeometry:
    """Return the geometry without curves and measures, which GEOS does not read."""
    if geometry.isNull():
        return geometry
    straight = geometry.constGet().segmentize()
    straight.dropMValue()
    return QgsGeometry(straight)


def _table(rows: list[list[Any]], fields: Any) -> pd.DataFrame:
    columns = zip(*rows) if rows else [()] * len(fields)
    series = {field.name(): _column(values, field) for field, values in zip(fields, columns)}
    return pd.DataFrame(series, index=range(len(rows)))


def _column(values: tuple[Any, ...], field: QgsField) -> pd.Series:
    plain = list(values)
    if not {str, int, float}.issuperset(map(type, values)):
        plain = [value if isinstance(value, (str, int, float)) else _python_value(value) for value in values]
    dtype = _DTYPES.get(field.type(), "Int64" if field.isNumeric() else object)
    try:
        return pd.Series(plain, dtype=dtype)
    except (TypeError, ValueError, OverflowError):  # an unsaved edit may be of another type than its field
        return pd.Series(plain, dtype=object)


def _python_value(value: Any) -> Any:
    if compat.is_null(value):
        return None
    if isinstance(value, (QDate, QDateTime, QTime)) and not value.isValid():
        return None
    if isinstance(value, QDate):
        return value.toPyDate()
    if isinstance(value, QDateTime):
        return value.toPyDateTime()
    return value.toString(Qt.DateFormat.ISODate) if isinstance(value, QTime) else str(value)
