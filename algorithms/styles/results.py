"""The styles of the results."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsExpression, QgsProperty, QgsSingleSymbolRenderer, QgsSymbol, QgsVectorLayer

from ... import compat
from ...report.palette import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, SKY, VERMILION
from ...solver.decision.forecast import Forecast
from ...solver.results.projects import EXTENSION, NEW, TODAY
from .legend import FLOWS_SHOWN, Legend
from .symbols import categorise, label, largest, line, marker, place, scaled, stored_name

SMALLEST_SITE, LARGEST_SITE = 2.6, 10  # mm
MOST_LABELLED, MANY_SITES = 20, 300


def _by_area(field: str, most: float, smallest: float, biggest: float) -> str:
    return f'max({smallest}, {biggest} * sqrt(coalesce("{field}", 0) / {most!r}))'


def _name(layer: QgsVectorLayer, field: str = "name") -> str:
    """An expression for a site's name, or else its id."""
    field = stored_name(layer, field)
    if field not in layer.fields().names():
        return '"site_id"'
    return f"coalesce(nullif(trim({QgsExpression.quotedColumnRef(field)}), ''), \"site_id\")"


def site_millimetres(attraction: np.ndarray) -> np.ndarray:
    """How wide the circles of `sites` are."""
    return np.maximum(SMALLEST_SITE, LARGEST_SITE * np.sqrt(attraction / (attraction.max(initial=0) or 1)))


def site_heights(forecast: Forecast) -> np.ndarray:
    """The order in which `sites` draws its circles: one with a higher number lies on top."""
    order = np.lexsort((-forecast.plan.attraction, forecast.is_new & forecast.adds_to_today))
    return np.argsort(order)


def sites(layer: QgsVectorLayer, legend: Legend) -> None:
    size = _by_area("attraction", largest(layer, "attraction"), SMALLEST_SITE, LARGEST_SITE)

    def circle(colour: str, width: float) -> QgsSymbol:
        return scaled(marker(colour, 4, outline=INK, width=width), compat.SYMBOL_SIZE, size)

    coloured = [site for site, colour in legend.colours.items() if colour != PALE and layer.featureCount()]
    new, others = ([site for site in coloured if (site in legend.added) == is_new] for is_new in (True, False))
    categories = [(site, circle(legend.colours[site], 1.1), f"{legend.names[site]} (new)") for site in new]
    categories += [(site, circle(legend.colours[site], 0.4), legend.names[site]) for site in others]
    if PALE in legend.colours.values():
        categories.append(("", circle(PALE, 0.2), "Today's lots"))
    is_added = "\"status\" <> 'existing'"
    # Drawn from the largest down, and new sites last of all.
    order = f'"attraction" - if({is_added}, {largest(layer, "attraction") + 1!r}, 0)' if legend.added else "attraction"
    categorise(layer, "site_id", categories, order)
    warning = "if(\"status\" = 'over capacity', ' (over capacity)', if(\"occupancy\" > 99.99, ' (full)', ''))"
    name = _name(layer, legend.name_field)
    text = f"concat({name}, '\\n', if(\"served\", format_number(\"attraction\", 0), 'no forecast'), {warning})"
    if legend.added:
        text = f"concat(if({is_added}, 'New: ', ''), {text})"
    if len(legend.colours) <= MOST_LABELLED:
        label(layer, text)
    elif 0 < len(legend.added) <= MOST_LABELLED:  # among many lots, only these are the news
        label(layer, f"if({is_added}, {text}, NULL)", always=True)
    else:
        label(layer, f"if(\"rank\" <= {MOST_LABELLED // 2} OR \"status\" IN ('chosen', 'required'), {text}, NULL)")
    layer.setDisplayExpression(name)


def catchments(layer: QgsVectorLayer, legend: Legend) -> None:
    """The higher a zone's rate, the stronger its colour."""
    strength = QgsProperty.fromExpression(f'8 + 45 * sqrt(coalesce("rate", 0) / {largest(layer, "rate")!r})')
    categories = []
    for site, colour in legend.colours.items():
        symbol = place(layer, colour, 2.6)
        symbol.setDataDefinedProperty(compat.SYMBOL_OPACITY, strength)
        categories.append((site, symbol, legend.names[site]))
    unused = place(layer, PALE, 1.4)
    unused.setOpacity(0.5)
    categorise(layer, "main_site", [*categories, ("", unused, "No users")])
    layer.setDisplayExpression('"zone_id"')


def flows(layer: QgsVectorLayer, legend: Legend) -> None:
    """Widths are in proportion to the users. Of many flows only the largest are drawn, and lightly."""
    users = sorted(layer.uniqueValues(layer.fields().indexOf("users"))) if legend.has_many_flows else []
    share, (width, opacity) = f'"users" / {largest(layer, "users")!r}', (0.5, 60) if users else (1.7, 85)
    present, categories = layer.uniqueValues(layer.fields().indexOf("site_id")), []
    for site in filter(present.__contains__, legend.colours):
        symbol = scaled(line(legend.colours[site], 0.8), compat.SYMBOL_WIDTH, f"0.1 + {width} * {share}")
        symbol.setDataDefinedProperty(
            compat.SYMBOL_OPACITY, QgsProperty.fromExpression(f"min({opacity}, 900 * {share})")
        )
        categories.append((site, symbol, legend.names[site]))
    by = f'if("users" >= {users[-FLOWS_SHOWN:][0]!r}, "site_id", NULL)' if users else "site_id"
    categorise(layer, by, categories, "users")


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
    if layer.featureCount() > MANY_SITES:  # they would bury the plan
        for symbol in kinds.values():
            symbol.setSize(0.55 * symbol.size())
            symbol.setOpacity(0.7)
    words = {
        "Fewer users": "Would draw fewer cars",
        "Spacing": "Too near another site",
        "Capacity": "Held back by capacity",
    }
    present = {
        "Chosen" if compat.is_null(reason) or not reason else reason.split(":")[0]
        for reason in layer.uniqueValues(layer.fields().indexOf("reason"))
    }
    categorise(
        layer, kind, [(name, symbol, words.get(name, name)) for name, symbol in kinds.items() if name in present]
    )
    layer.setDisplayExpression(f"concat({_name(layer)}, ' ', \"reason\")")


def closed(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("white", 2.4, outline=INK)))
    layer.setDisplayExpression(_name(layer))


def stability(layer: QgsVectorLayer) -> None:
    """By how often a site is chosen. The article's "stable" may hold for a site that is in few plans."""
    size = _by_area("frequency", 100.0, 1.6, 5.5)
    kinds = {
        "In every plan": (GREEN, "diamond"),
        "In most plans": (BLUE, "square"),
        "In some plans": (GREY, "circle"),
        "In no plan": ("white", "circle"),
    }
    kind = (
        "CASE WHEN \"frequency\" >= 100 THEN 'In every plan' WHEN \"frequency\" > 50 THEN 'In most plans' "
        "WHEN \"frequency\" > 0 THEN 'In some plans' ELSE 'In no plan' END"
    )
    symbols = {name: marker(colour, 3, shape, INK, 0.2) for name, (colour, shape) in kinds.items()}
    categorise(
        layer, kind, [(name, scaled(symbol, compat.SYMBOL_SIZE, size), name) for name, symbol in symbols.items()]
    )
    layer.setDisplayExpression(_name(layer))
    label(layer, f'if("frequency" > 50, {_name(layer)}, NULL)', 8, bold=False, always=True)


def calibration(layer: QgsVectorLayer) -> None:
    size = _by_area("observed", largest(layer, "observed"), 2, 8)
    kinds = {
        "Modelled too high": (ORANGE, "triangle"),
        "Within 20 %": (GREY, "circle"),
        "Modelled too low": (BLUE, "square"),
        "Not counted": (PALE, "circle"),
        "No forecast": ("white", "circle"),
    }
    kind = (
        "CASE WHEN \"modelled\" IS NULL THEN 'No forecast' WHEN \"observed\" IS NULL THEN 'Not counted' "
        'WHEN abs("residual") <= 0.2 * "observed" THEN \'Within 20 %\' '
        "WHEN \"residual\" > 0 THEN 'Modelled too low' ELSE 'Modelled too high' END"
    )
    symbols = {
        name: scaled(marker(colour, 3, shape, GREY if colour == "white" else "white"), compat.SYMBOL_SIZE, size)
        for name, (colour, shape) in kinds.items()
    }
    categorise(layer, kind, [(name, symbol, name) for name, symbol in symbols.items()], "observed")
    label(layer, _name(layer), 8, bold=False)


def _by_kind(layer: QgsVectorLayer, kinds: dict[str, QgsSymbol], field: str, smallest: float, biggest: float) -> None:
    field = stored_name(layer, field)
    size = _by_area(field, largest(layer, field), smallest, biggest)
    names = {TODAY: "Lot of today", EXTENSION: "Extension", NEW: "New lot"}
    categories = [(kind, scaled(symbol, compat.SYMBOL_SIZE, size), names[kind]) for kind, symbol in kinds.items()]
    present = layer.uniqueValues(layer.fields().indexOf("kind"))
    categorise(layer, "kind", [category for category in categories if category[0] in present], field)


def projects(layer: QgsVectorLayer, legend: Legend) -> None:
    kinds = {NEW: marker(VERMILION, 5, "diamond", INK, 0.4), EXTENSION: marker(BLUE, 4, "square", INK, 0.4)}
    _by_kind(layer, kinds, "stalls_added", 3.6, 7)
    name = _name(layer, legend.name_field)
    label(
        layer,
        f"concat(\"rank\", '. ', {name}, '\\n+', \"{stored_name(layer, 'stalls_added')}\", ' stalls')",
        always=True,
    )
    layer.setDisplayExpression(name)


def lots(layer: QgsVectorLayer) -> None:
    kinds = {
        TODAY: marker(PALE, 3, outline=GREY),
        EXTENSION: marker(BLUE, 3, "square"),
        NEW: marker(VERMILION, 3, "diamond"),
    }
    _by_kind(layer, kinds, "users_after", 1.4, 5)
    layer.setDisplayExpression(_name(layer))
