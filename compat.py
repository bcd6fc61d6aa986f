"""Everything that differs between QGIS 3.22, 3.40 and 4 (Qt6)."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsLegendStyle,
    QgsPalLayerSettings,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsSettings,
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
    """Return an enum member from the class Qgis or, in older versions, from the class where it used to be."""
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
GEOMETRY_TYPES = {
    name.lower(): _member("GeometryType", name, QgsWkbTypes, f"{name}Geometry") for name in ("Point", "Line", "Polygon")
}
POLYGON = GEOMETRY_TYPES["polygon"]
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


def language() -> str:
    """Return the language of the running QGIS, such as "de", "pt_BR" or "zh-Hans".

    The desktop records the one that it chose from --lang, the user's options or the system. qgis_process records none,
    so the options and the system are asked in that order. `QgsApplication.locale` would cut "pt_BR" to "pt".
    """
    application, settings = QgsApplication.instance(), QgsSettings()
    recorded = application.translation() if isinstance(application, QgsApplication) else ""
    chosen = settings.value("locale/userLocale", "") if settings.value("locale/overrideFlag", False, type=bool) else ""
    return str(recorded or chosen or QtCore.QLocale().name())


def field(name: str, kind: str) -> QgsField:
    """Create a field of one of the kinds Bool, LongLong, Double, String, Date and DateTime."""
    if VERSION >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, _META_TYPES[kind]))
    return QgsField(name, getattr(QtCore.QVariant, kind))


def is_null(value: Any) -> bool:
    """Return whether a value is NULL, which is a null QVariant on Qt5 and None on Qt6."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def set_label_text(label: Any, style: QgsTextFormat) -> None:
    """Set the text format of a layout's label. Before QGIS 3.24, a label had only a font and a colour."""
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(style)
    else:
        label.setFont(style.toQFont())
        label.setFontColor(style.color())


def set_legend_text(legend: Any, points: float) -> None:
    """Set the size of the text in a layout's legend."""
    for name in ("Subgroup", "SymbolLabel"):
        style, text = legend.rstyle(_member("LegendComponent", name, QgsLegendStyle, name)), QgsTextFormat()
        text.setSize(points + (name == "Subgroup"))
        if hasattr(style, "setTextFormat"):  # from 3.30
            style.setTextFormat(text)
        else:
            style.setFont(text.toQFont())


def save_style_in_database(layer: Any, name: str) -> str:
    """Save the layer's style as its default, replacing any of this name. Return QGIS's error text, or ""."""
    # QGIS 3.22 would ask before replacing a style, with a dialog that no background run can answer.
    count, ids, names, *_ = layer.listStylesInDatabase()
    for earlier in (ids[at] for at in range(count) if names[at] == name):
        deleted, problem = layer.deleteStyleFromDatabase(earlier)
        if not deleted:
            return str(problem)
    if hasattr(layer, "saveStyleToDatabaseV2"):  # from 4.0
        return str(layer.saveStyleToDatabaseV2(name, "", True, "")[1])
    return layer.saveStyleToDatabase(name, "", True, "") or ""
