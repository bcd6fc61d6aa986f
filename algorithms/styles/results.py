"""The styles of the results."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsExpression, QgsProperty, QgsSingleSymbolRenderer, QgsSymbol, QgsVectorLayer

from ... import compat
from ...report.palette import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, SKY, VERMILION
from ...solver.decision.forecast import Forecast
from ...solver.messages import tr, trn
from ...solver.results.projects import EXTENSION, NEW, TODAY
from ...solver.results.reasons import Outcome
from .legend import FLOWS_SHOWN, Legend
from .symbols import SLOT, as_expression, categorise, label, largest, line, marker, place, scaled, stored_name

SMALLEST_SITE, LARGEST_SITE = 2.6, 10  # mm
MOST_LABELLED, MANY_SITES = 20, 300


def _by_area(field: str, most: float, smallest: float, biggest: float) -> str:
    return f'max({smallest}, {biggest} * sqrt(coalesce("{field}", 0) / {most!r}))'


def _name(layer: QgsVectorLayer, field: str = "name") -> str:
    """Return an expression for a site's name, or else its id."""
    field = stored_name(layer, field)
    if field not in layer.fields().names():
        return '"site_id"'
    return f"coalesce(nullif(trim({QgsExpression.quotedColumnRef(field)}), ''), \"site_id\")"


def _cars() -> str:
    """Return an expression for a site's cars, with a note if the lot is full or over its capacity."""
    none = as_expression(tr("no forecast"))
    cars = f'if("served", format_number("attraction", 0), {none})'
    over = as_expression(tr("{cars} (over capacity)", cars=SLOT), cars)
    full = as_expression(tr("{cars} (full)", cars=SLOT), cars)
    return f'CASE WHEN "status" = \'over capacity\' THEN {over} WHEN "occupancy" > 99.99 THEN {full} ELSE {cars} END'


def site_millimetres(attraction: np.ndarray) -> np.ndarray:
    """Return the diameters of the circles that `sites` draws."""
    return np.maximum(SMALLEST_SITE, LARGEST_SITE * np.sqrt(attraction / (attraction.max(initial=0) or 1)))


def site_heights(forecast: Forecast) -> np.ndarray:
    """Return the order in which `sites` draws its circles. One with a higher number lies on top."""
    order = np.lexsort((-forecast.plan.attraction, forecast.is_new & forecast.adds_to_today))
    return np.argsort(order)


def sites(layer: QgsVectorLayer, legend: Legend) -> None:
    """Draw each open site as a labelled circle whose area shows its cars."""
    size = _by_area("attraction", largest(layer, "attraction"), SMALLEST_SITE, LARGEST_SITE)

    def circle(colour: str, width: float) -> QgsSymbol:
        return scaled(marker(colour, 4, outline=INK, width=width), compat.SYMBOL_SIZE, size)

    coloured = [site for site, colour in legend.colours.items() if colour != PALE and layer.featureCount()]
    new, others = ([site for site in coloured if (site in legend.added) == is_new] for is_new in (True, False))
    categories: list[tuple[str, QgsSymbol, str]] = [
        (site, circle(legend.colours[site], 1.1), tr("{site} (new)", site=legend.names[site])) for site in new
    ]
    categories += [(site, circle(legend.colours[site], 0.4), legend.names[site]) for site in others]
    if PALE in legend.colours.values():
        categories.append(("", circle(PALE, 0.2), tr("Existing lots")))
    is_added = "\"status\" <> 'existing'"
    # Drawn from the largest down, and new sites last of all.
    order = f'"attraction" - if({is_added}, {largest(layer, "attraction") + 1!r}, 0)' if legend.added else "attraction"
    categorise(layer, "site_id", categories, order)
    name = _name(layer, legend.name_field)
    new_name = as_expression(tr("New: {site}", site=SLOT), name)
    title = f"if({is_added}, {new_name}, {name})" if legend.added else name
    text = f"concat({title}, '\\n', {_cars()})"
    if len(legend.colours) <= MOST_LABELLED:
        label(layer, text)
    elif 0 < len(legend.added) <= MOST_LABELLED:  # among many lots, only the new sites are labelled
        label(layer, f"if({is_added}, {text}, NULL)", always=True)
    else:
        label(layer, f"if(\"rank\" <= {MOST_LABELLED // 2} OR \"status\" IN ('chosen', 'required'), {text}, NULL)")
    layer.setDisplayExpression(name)


def catchments(layer: QgsVectorLayer, legend: Legend) -> None:
    """Draw each zone in its main site's colour. The higher the zone's rate, the stronger the colour."""
    strength = QgsProperty.fromExpression(f'8 + 45 * sqrt(coalesce("rate", 0) / {largest(layer, "rate")!r})')
    categories = []
    for site, colour in legend.colours.items():
        symbol = place(layer, colour, 2.6)
        symbol.setDataDefinedProperty(compat.SYMBOL_OPACITY, strength)
        categories.append((site, symbol, legend.names[site]))
    unused = place(layer, PALE, 1.4)
    unused.setOpacity(0.5)
    categorise(layer, "main_site", [*categories, ("", unused, tr("No users"))])
    layer.setDisplayExpression('"zone_id"')


def flows(layer: QgsVectorLayer, legend: Legend) -> None:
    """Draw lines whose widths show their users. If there are many, only the largest are drawn, and more lightly."""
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
    """Draw each candidate by its outcome. The legend lists only the outcomes that occur."""
    kinds = [
        (Outcome.FEWER_USERS, marker("white", 2, outline=INK), tr("Would draw fewer cars")),
        (Outcome.SPACING, marker(ORANGE, 2.5, "diamond", INK, 0.2), tr("Too near another site")),
        (Outcome.CAPACITY, marker(VERMILION, 2.6, "triangle", INK, 0.2), tr("Held back by capacity")),
        (Outcome.BUDGET, marker(PURPLE, 2, "square", INK, 0.2), tr("Too expensive")),
        (Outcome.NO_ROOM, marker(SKY, 2, "square", INK, 0.2), tr("No room in the plan")),
        (Outcome.MISSED, marker(GREEN, 3, "star", INK, 0.2), tr("Missed by the search")),
        (Outcome.NO_USERS, marker(PALE, 1.6, outline=GREY), tr("No users")),
        (Outcome.OUT_OF_REACH, marker(GREY, 1.8, "cross2", GREY, 0.4), tr("Out of reach")),
        (Outcome.EXCLUDED, marker(INK, 1.8, "cross2", INK, 0.4), tr("Excluded")),
        (Outcome.CHOSEN, marker(INK, 1, outline=INK), tr("Chosen")),
    ]
    if layer.featureCount() > MANY_SITES:  # they would hide the plan
        for _, symbol, _ in kinds:
            symbol.setSize(0.55 * symbol.size())
            symbol.setOpacity(0.7)
    present = layer.uniqueValues(layer.fields().indexOf("outcome"))
    categorise(layer, "outcome", [(kind.value, symbol, text) for kind, symbol, text in kinds if kind.value in present])
    layer.setDisplayExpression(f"concat({_name(layer)}, ' ', \"reason\")")


def closed(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("white", 2.4, outline=INK)))
    layer.setDisplayExpression(_name(layer))


def stability(layer: QgsVectorLayer) -> None:
    """Draw each site by how often it is chosen. The article's "stable" may hold for a site that is in few plans."""
    size = _by_area("frequency", 100.0, 1.6, 5.5)
    kinds = [
        ("all", marker(GREEN, 3, "diamond", INK, 0.2), tr("In every plan")),
        ("most", marker(BLUE, 3, "square", INK, 0.2), tr("In most plans")),
        ("some", marker(GREY, 3, "circle", INK, 0.2), tr("In some plans")),
        ("none", marker("white", 3, "circle", INK, 0.2), tr("In no plan")),
    ]
    by = (
        "CASE WHEN \"frequency\" >= 100 THEN 'all' WHEN \"frequency\" > 50 THEN 'most' "
        "WHEN \"frequency\" > 0 THEN 'some' ELSE 'none' END"
    )
    categorise(layer, by, [(kind, scaled(symbol, compat.SYMBOL_SIZE, size), text) for kind, symbol, text in kinds])
    layer.setDisplayExpression(_name(layer))
    label(layer, f'if("frequency" > 50, {_name(layer)}, NULL)', 8, bold=False, always=True)


def calibration(layer: QgsVectorLayer) -> None:
    """Draw each lot by how its modelled use compares with its count."""
    size = _by_area("observed", largest(layer, "observed"), 2, 8)
    kinds = [
        ("high", marker(ORANGE, 3, "triangle"), tr("Modelled too high")),
        ("close", marker(GREY, 3), tr("Within 20 %")),
        ("low", marker(BLUE, 3, "square"), tr("Modelled too low")),
        ("uncounted", marker(PALE, 3), tr("Not counted")),
        ("unserved", marker("white", 3, outline=GREY), tr("No forecast")),
    ]
    by = (
        "CASE WHEN \"modelled\" IS NULL THEN 'unserved' WHEN \"observed\" IS NULL THEN 'uncounted' "
        "WHEN abs(\"residual\") <= 0.2 * \"observed\" THEN 'close' WHEN \"residual\" > 0 THEN 'low' ELSE 'high' END"
    )
    categories = [(kind, scaled(symbol, compat.SYMBOL_SIZE, size), text) for kind, symbol, text in kinds]
    categorise(layer, by, categories, "observed")
    label(layer, _name(layer), 8, bold=False)


def _by_kind(layer: QgsVectorLayer, kinds: dict[str, QgsSymbol], field: str, smallest: float, biggest: float) -> None:
    field = stored_name(layer, field)
    size = _by_area(field, largest(layer, field), smallest, biggest)
    names = {TODAY: tr("Existing lot"), EXTENSION: tr("Extension"), NEW: tr("New lot")}
    categories = [(kind, scaled(symbol, compat.SYMBOL_SIZE, size), names[kind]) for kind, symbol in kinds.items()]
    present = layer.uniqueValues(layer.fields().indexOf("kind"))
    categorise(layer, "kind", [category for category in categories if category[0] in present], field)


def _stalls_added(layer: QgsVectorLayer) -> str:
    """Return an expression such as "+500 stalls". Each number is worded here, since QGIS knows no plural forms."""
    field = stored_name(layer, "stalls_added")
    counts = sorted(one for one in layer.uniqueValues(layer.fields().indexOf(field)) if not compat.is_null(one))
    words = {count: as_expression(trn("+{count:,} stall", "+{count:,} stalls", round(count))) for count in counts}
    cases = " ".join(f'WHEN "{field}" = {count!r} THEN {text}' for count, text in words.items())
    return f'CASE {cases} ELSE "{field}" END' if cases else f'"{field}"'


def projects(layer: QgsVectorLayer, legend: Legend) -> None:
    kinds = {NEW: marker(VERMILION, 5, "diamond", INK, 0.4), EXTENSION: marker(BLUE, 4, "square", INK, 0.4)}
    _by_kind(layer, kinds, "stalls_added", 3.6, 7)
    name = _name(layer, legend.name_field)
    label(layer, f"concat(\"rank\", '. ', {name}, '\\n', {_stalls_added(layer)})", always=True)
    layer.setDisplayExpression(name)


def lots(layer: QgsVectorLayer) -> None:
    kinds = {
        TODAY: marker(PALE, 3, outline=GREY),
        EXTENSION: marker(BLUE, 3, "square"),
        NEW: marker(VERMILION, 3, "diamond"),
    }
    _by_kind(layer, kinds, "users_after", 1.4, 5)
    layer.setDisplayExpression(_name(layer))
