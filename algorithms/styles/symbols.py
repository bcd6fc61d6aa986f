"""The pieces that styles are made of.

Users' text goes in only as values and as plain legend labels, never into an expression. Translated text
goes into an expression only through `as_expression`, which quotes it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ... import compat
from ...report.palette import INK
from ...solver.messages import Message
from ..properties import as_plain_text

MANY_OBSTACLES = 40
SLOT = "{}"  # the value of a message's field that `as_expression` fills in for each feature


def as_expression(message: Message, value: str = "") -> str:
    """Return a QGIS expression for a message's text, with the expression `value` in place of `SLOT`."""
    text = QgsExpression.quotedString(message)
    return f"replace({text}, '{SLOT}', {value})" if value else str(text)


def marker(colour: str, size: float, shape: str = "circle", outline: str = "white", width: float = 0.3) -> QgsSymbol:
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "size": str(size), "outline_color": outline, "outline_width": str(width)}
    )


def line(colour: str, width: float) -> QgsSymbol:
    return QgsLineSymbol.createSimple(
        {"line_color": colour, "line_width": str(width), "capstyle": "round", "joinstyle": "round"}
    )


def fill(colour: str, outline: str = "white", width: float = 0.15) -> QgsSymbol:
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": outline, "outline_width": str(width)})


def place(layer: QgsVectorLayer, colour: str, size: float, shape: str = "circle") -> QgsSymbol:
    """Return a fill or a marker, for a layer that may hold polygons or points."""
    return fill(colour) if layer.geometryType() == compat.POLYGON else marker(colour, size, shape)


def scaled(symbol: QgsSymbol, what: Any, expression: str) -> QgsSymbol:
    symbol.symbolLayer(0).setDataDefinedProperty(what, QgsProperty.fromExpression(expression))
    return symbol


def stored_name(layer: QgsVectorLayer, field: str) -> str:
    """Return a field's name in this layer. A shapefile cuts names to ten letters."""
    return field if field in layer.fields().names() else field[:10]


def largest(layer: QgsVectorLayer, field: str) -> float:
    """Return the field's largest value, or 1 if none is above 0."""
    value = layer.maximumValue(layer.fields().indexOf(field))
    return 1.0 if compat.is_null(value) or float(value) <= 0 else float(value)


def categorise(
    layer: QgsVectorLayer, by: str, categories: Iterable[tuple[Any, QgsSymbol, str]], largest_first: str = ""
) -> None:
    """Draw by the value of a field or expression. With `largest_first`, small symbols come out on top of large ones."""
    renderer = QgsCategorizedSymbolRenderer(
        by, [QgsRendererCategory(value, symbol, as_plain_text(text)) for value, symbol, text in categories]
    )
    if largest_first:
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(largest_first, False)]))
        renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)


def label(layer: QgsVectorLayer, expression: str, size: float = 9, bold: bool = True, always: bool = False) -> None:
    """Label the features by an expression. With `always`, labels are drawn even where they overlap."""
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.9)
    halo.setColor(QColor("white"))
    text = QgsTextFormat()
    font = text.font()
    font.setBold(bold)
    text.setFont(font)
    text.setSize(size)
    text.setColor(QColor(INK))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.placement, settings.offsetType, settings.dist = compat.LABEL_AROUND_POINT, compat.LABEL_FROM_SYMBOL, 0.3
    settings.priority = 9 if bold else 3
    settings.displayAll, settings.autoWrapLength = always, 24
    if always and layer.featureCount() > MANY_OBSTACLES:  # or labels would cover each other to avoid the lots
        obstacles = settings.obstacleSettings()
        obstacles.setIsObstacle(False)
        settings.setObstacleSettings(obstacles)
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
