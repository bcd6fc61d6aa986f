"""The styles of layers that a study is made of. They stay in the background of the results."""

from __future__ import annotations

from qgis.core import QgsSingleSymbolRenderer, QgsSymbol, QgsVectorLayer

from ... import compat
from ...report.palette import BLUE, GREY, INK, ORANGE, PALE, PURPLE, VERMILION
from ...solver.messages import tr
from ...solver.study.problems import Cause
from .symbols import categorise, fill, line, marker, place


def _single(layer: QgsVectorLayer, symbol: QgsSymbol) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def zones(layer: QgsVectorLayer) -> None:
    is_polygon = layer.geometryType() == compat.POLYGON
    _single(layer, fill("240,242,244,120", PALE) if is_polygon else marker(PALE, 1.4, outline=GREY, width=0.1))


def congestion(layer: QgsVectorLayer) -> None:
    _single(layer, fill("213,94,0,22", "213,94,0,110", 0.3))


def roads(layer: QgsVectorLayer) -> None:
    _single(layer, line("#c3c9d0", 0.2))


def rail(layer: QgsVectorLayer) -> None:
    at = layer.fields().indexOf("mode")
    if at < 0 or "bus" not in layer.uniqueValues(at):
        _single(layer, line(GREY, 0.45))
        return
    kinds = [("rail", line(INK, 0.45), tr("Rail and ferry")), ("bus", line("111,147,181,110", 0.15), tr("Bus"))]
    categorise(layer, "if(\"mode\" LIKE '%bus', 'bus', 'rail')", kinds)


def stations(layer: QgsVectorLayer) -> None:
    _single(layer, fill(GREY) if layer.geometryType() == compat.POLYGON else marker(GREY, 1.2, width=0.15))


def proposed(layer: QgsVectorLayer) -> None:
    _single(layer, place(layer, BLUE, 2))


def today(layer: QgsVectorLayer) -> None:
    kinds = [
        ("existing", marker(INK, 3, "square"), tr("Existing lot")),
        ("candidate", marker(BLUE, 2), tr("Site for a new lot")),
    ]
    categorise(layer, "status", kinds)


def rejected(layer: QgsVectorLayer) -> None:
    _single(layer, place(layer, ORANGE, 2.2, "diamond"))
    layer.setDisplayExpression('concat("site_id", \' \', "reason")')


def problems(layer: QgsVectorLayer) -> None:
    kinds = [
        ("site", marker(VERMILION, 3.4, "triangle"), tr("Site")),
        ("zone", marker(ORANGE, 2.8, "square"), tr("Zone")),
        ("station", marker(PURPLE, 2.8, "diamond"), tr("Station")),
        ("rail", marker(BLUE, 2.2, "cross", BLUE, 0.5), tr("Rail link")),
        ("road", marker(INK, 1.6, "cross2", INK), tr("Road")),
        ("unreached", marker("123,135,148,90", 1, "square", "transparent"), tr("Zone that no ride reaches")),
    ]
    is_unreached = f"\"kind\" = 'zone' AND \"cause\" = '{Cause.NO_RIDE.value}'"
    categorise(layer, f"if({is_unreached}, 'unreached', \"kind\")", kinds)
    layer.setDisplayExpression('concat("id", \': \', "reason")')
