"""The styles of the results."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsProperty, QgsSingleSymbolRenderer, QgsSymbol, QgsVectorLayer

from ... import compat
from ...report.palette import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, SKY, VERMILION
from ...solver.results.projects import EXTENSION, NEW, TODAY
from .symbols import categorise, label, largest, line, marker, place, scaled, stored_name


def _by_area(field: str, most: float, smallest: float, biggest: float) -> str:
    return f'max({smallest}, {biggest} * sqrt("{field}" / {most!r}))'


def sites(layer: QgsVectorLayer, colours: Mapping[str, str]) -> None:
    size = _by_area("attraction", largest(layer, "attraction"), 2.6, 10)
    categories = [
        (site, scaled(marker(colour, 4, outline=INK, width=0.4), compat.SYMBOL_SIZE, size), site)
        for site, colour in colours.items()
    ]
    categorise(layer, "site_id", categories, "attraction")
    warning = "if(\"status\" = 'over capacity', ' (over capacity)', if(\"occupancy\" > 99.99, ' (full)', ''))"
    label(layer, f'concat("site_id", \'\\n\', format_number("attraction", 0), {warning})')
    layer.setDisplayExpression('"site_id"')


def catchments(layer: QgsVectorLayer, colours: Mapping[str, str]) -> None:
    """The higher a zone's rate, the stronger its colour."""
    strength = QgsProperty.fromExpression(f'12 + 58 * sqrt(coalesce("rate", 0) / {largest(layer, "rate")!r})')
    categories = []
    for site, colour in colours.items():
        symbol = place(layer, colour, 2.6)
        symbol.setDataDefinedProperty(compat.SYMBOL_OPACITY, strength)
        categories.append((site, symbol, site))
    unused = place(layer, PALE, 1.4)
    unused.setOpacity(0.5)
    categorise(layer, "main_site", [*categories, ("", unused, "No users")])
    layer.setDisplayExpression('"zone_id"')


def flows(layer: QgsVectorLayer, colours: Mapping[str, str]) -> None:
    """Widths are in proportion to the users, and the faintest lines fade out, so that a region stays legible."""
    share = f'"users" / {largest(layer, "users")!r}'
    categories = []
    for site, colour in colours.items():
        symbol = scaled(line(colour, 0.8), compat.SYMBOL_WIDTH, f"0.1 + 1.7 * {share}")
        symbol.setDataDefinedProperty(compat.SYMBOL_OPACITY, QgsProperty.fromExpression(f"min(85, 900 * {share})"))
        categories.append((site, symbol, site))
    categorise(layer, "site_id", categories, "users")


def candidates(layer: QgsVectorLayer) -> None:
    kinds = {
        "Fewer users": marker("white", 2, outline=INK),
        "Spacing": marker(ORANGE, 2.5, "diamond", INK, 0.2),
        "Capacity": marker(VERMILION, 2.6, "triangle", INK, 0.2),
        "Budget": marker(PURPLE, 2, "square", INK, 0.2),
        "No room": marker(SKY, 2, "square", INK, 0.2),
        "Missed by the search": marker(GREEN, 3, "star", INK, 0.2),
        "No users": marker(PALE, 1.6, outline=GREY),
        "Out of reach": marker(GREY, 1.8, "cross2", GREY, 0.4),
        "Excluded": marker(INK, 1.8, "cross2", INK, 0.4),
        "Chosen": marker(INK, 1, outline=INK),
    }
    kind = "if(coalesce(\"reason\", '') = '', 'Chosen', regexp_substr(\"reason\", '^([^:]+)'))"
    present = {
        "Chosen" if compat.is_null(reason) or not reason else reason.split(":")[0]
        for reason in layer.uniqueValues(layer.fields().indexOf("reason"))
    }
    categorise(layer, kind, [(name, symbol, name) for name, symbol in kinds.items() if name in present])
    layer.setDisplayExpression('concat("site_id", \' \', "reason")')


def closed(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("white", 2.4, outline=INK)))
    layer.setDisplayExpression('"site_id"')


def stability(layer: QgsVectorLayer) -> None:
    size = _by_area("frequency", 100.0, 1.6, 5.5)
    kinds = {
        "Stable and growing": (GREEN, "diamond"),
        "Stable": (BLUE, "square"),
        "Growing": (ORANGE, "triangle"),
        "In some plans": (GREY, "circle"),
        "In no plan": ("white", "circle"),
    }
    kind = (
        'CASE WHEN "stable" AND "growing" THEN \'Stable and growing\' WHEN "stable" THEN \'Stable\' '
        "WHEN \"growing\" THEN 'Growing' WHEN \"frequency\" > 0 THEN 'In some plans' ELSE 'In no plan' END"
    )
    symbols = {name: marker(colour, 3, shape, INK, 0.2) for name, (colour, shape) in kinds.items()}
    categorise(
        layer, kind, [(name, scaled(symbol, compat.SYMBOL_SIZE, size), name) for name, symbol in symbols.items()]
    )
    layer.setDisplayExpression('"site_id"')
    label(layer, 'if("stable" OR "growing", "site_id", NULL)', 8, bold=False)


def calibration(layer: QgsVectorLayer) -> None:
    size = _by_area("observed", largest(layer, "observed"), 2, 8)
    kinds = {
        "Modelled too high": (ORANGE, "triangle"),
        "Within 20 %": (GREY, "circle"),
        "Modelled too low": (BLUE, "square"),
    }
    kind = (
        'CASE WHEN abs("residual") <= 0.2 * "observed" THEN \'Within 20 %\' '
        "WHEN \"residual\" > 0 THEN 'Modelled too low' ELSE 'Modelled too high' END"
    )
    symbols = {
        name: scaled(marker(colour, 3, shape), compat.SYMBOL_SIZE, size) for name, (colour, shape) in kinds.items()
    }
    categorise(layer, kind, [(name, symbol, name) for name, symbol in symbols.items()], "observed")
    label(layer, '"site_id"', 8, bold=False)


def _by_kind(layer: QgsVectorLayer, kinds: dict[str, QgsSymbol], field: str, smallest: float, biggest: float) -> None:
    field = stored_name(layer, field)
    size = _by_area(field, largest(layer, field), smallest, biggest)
    names = {TODAY: "Lot of today", EXTENSION: "Extension", NEW: "New lot"}
    categories = [(kind, scaled(symbol, compat.SYMBOL_SIZE, size), names[kind]) for kind, symbol in kinds.items()]
    categorise(layer, "kind", categories, field)
    layer.setDisplayExpression('"site_id"')


def projects(layer: QgsVectorLayer) -> None:
    kinds = {NEW: marker(VERMILION, 5, "diamond", INK, 0.4), EXTENSION: marker(BLUE, 4, "square", INK, 0.4)}
    _by_kind(layer, kinds, "stalls_added", 3.6, 7)
    label(layer, f"concat(\"rank\", '. ', \"site_id\", '\\n+', \"{stored_name(layer, 'stalls_added')}\", ' stalls')")


def lots(layer: QgsVectorLayer) -> None:
    kinds = {
        TODAY: marker(PALE, 3, outline=GREY),
        EXTENSION: marker(BLUE, 3, "square"),
        NEW: marker(VERMILION, 3, "diamond"),
    }
    _by_kind(layer, kinds, "users_after", 1.4, 5)
