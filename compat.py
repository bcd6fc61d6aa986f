"""Everything that differs between QGIS 3.22, 3.40 and 4 (Qt6)."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsLegendStyle,
    QgsPalLayerSettings,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTask,
    QgsTextFormat,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore, QtGui, QtWidgets

VERSION = Qgis.QGIS_VERSION_INT

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction


def _member(new_enum: str, new_name: str, old_home: Any, old_name: str) -> Any:
    """An enum member by its present name in the class Qgis, or by the name that it had before it moved there."""
    enum = getattr(Qgis, new_enum, None)
    return getattr(old_home, old_name) if enum is None else getattr(enum, new_name)


SOURCE_TYPES = {
    kind: _member("ProcessingSourceType", name, QgsProcessing, f"Type{name}")
    for kind, name in {
        "point": "VectorPoint",
        "line": "VectorLine",
        "polygon": "VectorPolygon",
        "any": "VectorAnyGeometry",
        "": "Vector",
    }.items()
}
WKB_TYPES = {
    name: _member("WkbType", name, QgsWkbTypes, name)
    for name in ("Point", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "NoGeometry")
}
POLYGON = _member("GeometryType", "Polygon", QgsWkbTypes, "PolygonGeometry")
KILOMETRES = _member("DistanceUnit", "Kilometers", QgsUnitTypes, "DistanceKilometers")
ADVANCED = _member("ProcessingParameterFlag", "Advanced", QgsProcessingParameterDefinition, "FlagAdvanced")
INTEGER = _member("ProcessingNumberParameterType", "Integer", QgsProcessingParameterNumber, "Integer")
DOUBLE = _member("ProcessingNumberParameterType", "Double", QgsProcessingParameterNumber, "Double")
KEEP_INVALID_GEOMETRY = _member(
    "ProcessingFeatureSourceFlag",
    "SkipGeometryValidityChecks",
    QgsProcessingFeatureSource,
    "FlagSkipGeometryValidityChecks",
)
FULL_WKT = _member("CrsWktVariant", "Preferred", QgsCoordinateReferenceSystem, "WKT_PREFERRED")
LABEL_AROUND_POINT = _member(
    "LabelPlacement", "OrderedPositionsAroundPoint", QgsPalLayerSettings, "OrderedPositionsAroundPoint"
)
LABEL_FROM_SYMBOL = _member("LabelOffsetType", "FromSymbolBounds", QgsPalLayerSettings, "FromSymbolBounds")


def _property(home: Any, name: str) -> Any:
    return getattr(home.Property, name if hasattr(home.Property, name) else f"Property{name}")


SYMBOL_SIZE = _property(QgsSymbolLayer, "Size")
SYMBOL_WIDTH = _property(QgsSymbolLayer, "StrokeWidth")
SYMBOL_OPACITY = _property(QgsSymbol, "Opacity")

# Before 3.26, QGIS announces the end of every long task.
QUIET_TASK = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
QUIET_TASK |= getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel)

_META_TYPES = {
    "Bool": "Bool",
    "LongLong": "LongLong",
    "Double": "Double",
    "String": "QString",
    "Date": "QDate",
    "DateTime": "QDateTime",
}


def field(name: str, kind: str) -> QgsField:
    """A field of one of the kinds Bool, LongLong, Double, String, Date and DateTime."""
    if VERSION >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, _META_TYPES[kind]))
    return QgsField(name, getattr(QtCore.QVariant, kind))


def is_null(value: Any) -> bool:
    """NULL is a null QVariant on Qt5, and None on Qt6."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def set_label_text(label: Any, style: QgsTextFormat) -> None:
    """Of a layout's label, which had only a font before 3.24."""
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(style)
    else:
        label.setFont(style.toQFont())
        label.setFontColor(style.color())


def set_legend_text(legend: Any, points: float) -> None:
    for name in ("Subgroup", "SymbolLabel"):
        style, text = legend.rstyle(_member("LegendComponent", name, QgsLegendStyle, name)), QgsTextFormat()
        text.setSize(points + (name == "Subgroup"))
        if hasattr(style, "setTextFormat"):  # from 3.30
            style.setTextFormat(text)
        else:
            style.setFont(text.toQFont())


def save_style_in_database(layer: Any, name: str) -> str:
    """As the layer's default style, in place of an earlier one of this name. Returns what went wrong, or ""."""
    # QGIS 3.22 would ask before replacing a style, with a dialog that no background run can answer.
    count, ids, names, *_ = layer.listStylesInDatabase()
    for earlier in (ids[at] for at in range(count) if names[at] == name):
        deleted, problem = layer.deleteStyleFromDatabase(earlier)
        if not deleted:
            return str(problem)
    if hasattr(layer, "saveStyleToDatabaseV2"):  # from 4.0
        return str(layer.saveStyleToDatabaseV2(name, "", True, "")[1])
    return layer.saveStyleToDatabase(name, "", True, "") or ""
