"""Proposing the project's layers and fields for the parts of a study, by their names and contents."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import pandas as pd
from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ... import compat
from ...algorithms.properties import ROLE, text_property
from ...algorithms.styles import PLAN_STYLES, STYLE_PROPERTY
from ...solver.layer import Layer
from ...solver.parameters.kinds import Field, Source
from ...solver.study.hints import likely_fields
from ...solver.tables import names
from ...solver.tables.fields import matching_fields
from .exchange import is_available
from .placing import NEAR, in_degrees
from .settings import PARAMETERS, TRIP_ENDS, StudySettings
from .storage import vector_layer

NAMED = 2.0  # the score for a fitting name
SAMPLE = 2000  # features


class Signs(NamedTuple):
    """Patterns that suggest a part: in a layer's name, for a field's whole name, and against it in the layer's name."""

    name: str
    fields: str
    against: str = "$^"


# A layer gets the first of these parts that it fits best.
SIGNS = {
    "ZONES": Signs(
        r"zon[ae]|\btaz|tract|census|hex|grid|bezirk|[lm]soa|小区|分区|街道|网格",
        "zone(_?id)?|taz|geoid.*|population|jobs|.*人口|.*岗位",
        "congest|拥堵",
    ),
    "CONGESTION": Signs("congest|拥堵", ""),
    "OD": Signs(r"\bod\b|trip|flow|matrix|demand|commut|出行|通勤|矩阵", "", "time|skim|时间"),
    "CANDIDATES": Signs(
        r"candidat|\b(sites?|lots?|parcels?|pnr)\b|park(ing|.*ride)|候选|备选|停车|地块",
        "stalls|spaces|停?[车泊]位数?",
        "rejected|today",
    ),
    "STATIONS": Signs(r"station|\bstops?\b|esta[cç]|haltest|车站|站点|[铁轨道交]站", "stop_id|站名|[车站][站点]名称"),
    "RAIL": Signs(
        "rail|metro|subway|train|tram|transit|bahn|地铁|轨道|轻轨|铁路|号线|线路", "headway|route_id|线路(名称)?", "osm"
    ),
    "ROADS": Signs(r"road|street|highway|\blinks?\b|stra(ss|ß)e|道路|路网|公路|路段", "highway|fclass|maxspeed"),
}
PROPOSED_FIELDS = (
    *TRIP_ENDS,
    "ZONE_FEE_FIELD",
    *(f"SITE_{what}_FIELD" for what in ("STATUS", "CAPACITY", "COUNT", "FEE", "COST", "STALL_COST", "MAX_STALLS")),
    *(f"RAIL_{what}_FIELD" for what in ("LINE", "TIME", "HEADWAY")),
    "ROAD_TIME_FIELD",
)


def kind_of(layer: QgsVectorLayer) -> str:
    """Return "point", "line" or "polygon", "unknown" for any other geometry, or "" for a table."""
    kinds = (name for name, kind in compat.GEOMETRY_TYPES.items() if layer.geometryType() == kind)
    return next(kinds, "unknown") if layer.isSpatial() else ""


def layers_for(source: Source, project: QgsProject) -> list[QgsVectorLayer]:
    """Return the layers that a parameter could take, in the order of the layer tree. Any layer can be a table."""
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    return [
        layer
        for layer in dict.fromkeys(layers)
        if isinstance(layer, QgsVectorLayer)
        and layer.isValid()
        and kind_of(layer) in (source.geometry or [kind_of(layer)])
    ]


def propose(study: StudySettings, project: QgsProject, added: Collection[QgsVectorLayer] = ()) -> None:
    """Propose the layers and fields that the user has not chosen.

    Earlier proposals stay, unless the layers that have just been `added` include other zones.
    """
    if any(_score("ZONES", layer) >= 0.9 * NAMED for layer in _layers("ZONES", project) if layer in added):
        if study.from_dialog:
            study.restore({})
        if study.is_open("ZONES"):
            study.forget_proposals()
    if study.from_dialog:
        return
    for name in SIGNS:
        # A layer that was removed is replaced only when the user adds files.
        is_free = not study.get(name) or (added and not is_available(study.get(name), project))
        if study.is_open(name) and is_free:
            taken, foreign = {study.get(other) for other in SIGNS}, _other_cities(study, project)
            free = [
                layer for layer in _layers(name, project) if layer.id() not in taken and _file(layer) not in foreign
            ]
            free = [layer for layer in free if _is_near(layer, vector_layer(project, study.get("ZONES")), project)]
            if best := _best(name, [layer for layer in free if layer in added]) or _best(name, free):
                study.propose({name: best})
    study.propose(_fields(study, project))
    study.propose({"ALL_EXISTING": _are_all_counted(study, project)})


def _layers(name: str, project: QgsProject) -> list[QgsVectorLayer]:
    source = PARAMETERS[name]
    return layers_for(source, project) if isinstance(source, Source) else []


def _file(layer: QgsVectorLayer) -> str:
    return str(layer.source().partition("|")[0])


def _is_near(layer: QgsVectorLayer, zones: QgsVectorLayer | None, project: QgsProject) -> bool:
    here, there = in_degrees(zones, project), in_degrees(layer, project)
    return here is None or there is None or bool(here.buffered(NEAR).intersects(there))


def _other_cities(study: StudySettings, project: QgsProject) -> set[str]:
    """Return the files that have zones of their own, which the study does not use."""
    zones = vector_layer(project, study.get("ZONES"))
    files = {_file(layer) for layer in _layers("ZONES", project) if _score("ZONES", layer) >= 0.9 * NAMED}
    return set() if zones is None else files - {_file(zones)}


def _best(name: str, layers: Iterable[QgsVectorLayer]) -> str:
    """Return the id of the layer that best fits a part, or "" if none fits."""
    results = (*PLAN_STYLES, "calibration", "problems", "rejected")
    scores = {layer: _score(name, layer) for layer in layers if layer.customProperty(STYLE_PROPERTY) not in results}
    best = max(scores, key=scores.__getitem__, default=None)
    return best.id() if best is not None and scores[best] > 0 else ""


def _words_of(layer: QgsVectorLayer) -> str:
    """Return the words of a layer's name. Our own outputs have translated names, so their role is used instead."""
    if role := text_property(layer, ROLE):
        return role.casefold() if role in SIGNS else ""
    return re.sub(r"[\W_]+", " ", layer.name()).casefold()


def _score(name: str, layer: QgsVectorLayer) -> float:
    signs, words = SIGNS[name], _words_of(layer)
    fields = [field.casefold() for field in layer.fields().names()]
    score = NAMED * bool(re.search(signs.name, words)) + any(re.fullmatch(signs.fields, field) for field in fields)
    if name == "OD":
        heading = Layer("", pd.DataFrame(columns=fields))
        ends = all(matching_fields(heading, usual) for usual in (names.ORIGIN, names.DESTINATION))
        is_times = re.search(signs.against, words)
        return 0 if layer.isSpatial() or is_times else score + ends
    if (
        name == "ZONES"
        and kind_of(layer) == "polygon"
        and not any(re.search(other.name, words) for other in SIGNS.values())
    ):
        score += 0.5 * (layer.featureCount() > 5)
    score *= 1 - 0.001 * len(words)  # of equals, zones come before zones_regional
    return score / 4 if re.search(signs.against, words) else score


def _fields(study: StudySettings, project: QgsProject) -> dict[str, Any]:
    """Return the fields to propose, where one clearly fits. The check tells the user about the others."""
    samples: dict[str, Layer] = {}
    found = {}
    for name in PROPOSED_FIELDS:
        field = PARAMETERS[name]
        layer = vector_layer(project, study.get(field.of)) if isinstance(field, Field) else None
        if layer is None or not layer.isValid() or name in study.values:
            continue
        if layer.id() not in samples:
            samples[layer.id()] = _sample(layer)
        fitting = likely_fields(samples[layer.id()], name)
        # Of stalls, stalls_2016 and other_stalls, the plain one is meant.
        plainest = [one for one in fitting if all(str(one) in str(other) for other in fitting)]
        at_peak = [
            one for one in fitting if name == "ROAD_TIME_FIELD" and re.search("(?i)congest|peak|loaded", str(one))
        ]
        if choice := plainest or at_peak or fitting * (name in TRIP_ENDS):
            found[name] = choice[0]
    return found


def _are_all_counted(study: StudySettings, project: QgsProject) -> bool:
    """Return whether every site has a count, and so must exist. A count of 0 may mean that there is none."""
    layer, field = vector_layer(project, study.get("CANDIDATES")), study.get("SITE_COUNT_FIELD")
    if layer is None or field not in layer.fields().names() or study.get("SITE_STATUS_FIELD"):
        return False
    counts = layer.uniqueValues(layer.fields().indexOf(field))
    return not any(compat.is_null(count) or str(count).strip("0., ") == "" for count in counts)


def _sample(layer: QgsVectorLayer) -> Layer:
    features = layer.getFeatures(QgsFeatureRequest().setLimit(SAMPLE))
    rows = [[None if compat.is_null(cell) else cell for cell in feature.attributes()] for feature in features]
    return Layer(layer.name(), pd.DataFrame(rows, columns=layer.fields().names(), dtype=object))
