"""Which of OpenStreetMap's lines carry passengers, and which of its points are stations."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..wording import counted
from .osm import CLASS_SPEEDS, NOT_FOR_CARS, are_drawn_in, is_among, tag

_PLANNED = {"proposed", "planned", "construction"}
_IDLE = {"disused", "abandoned", "razed", "dismantled", "demolished", "removed", "historic", "preserved", "no"}
_NO_TRACK = {
    "platform", "platform_edge", "station", "halt", "turntable", "traverser", "roundhouse", "workshop", "wash",
    "loading_ramp", "signal_box", "ventilation_shaft", "subway_entrance", "miniature", "miniature_railway", "drag_lift",
    "chair_lift", "t-bar", "j-bar", "platter", "rope_tow", "magic_carpet", "goods",
}  # fmt: skip
_NOT_FOR_PASSENGERS = {
    "service": {"yard", "siding", "spur", "crossover"},
    "usage": {"industrial", "military", "test", "tourism", "scientific", "freight", "leisure"},
    "railway:traffic_mode": {"freight"},
    "passenger": {"no"},
    "disused": {"yes"},
    "abandoned": {"yes"},
    "railway:preserved": {"yes"},
}
_OTHER_THINGS = ("highway", "waterway", "barrier", "aerialway", "man_made", "power", "natural", "boundary", "amenity")
_NO_TRAIN_STOPS = {
    **{key: _NOT_FOR_PASSENGERS[key] for key in ("usage", "disused", "abandoned", "railway:traffic_mode")},
    "station": {"miniature", "freight", "disused", "abandoned"},
    "amenity": {"bus_station", "ferry_terminal"},
    "bus": {"yes"},
    "ferry": {"yes"},
    "aerialway": {"station"},
}
_STATIONS = {"station", "halt", "tram_stop", "stop", "stop_position", "railway_station", "railway_halt"}


def in_service(layer: Layer, wanted: str, feedback: Feedback) -> Layer:
    """The lines that count, by RAIL_TRACK. A feature that OpenStreetMap's tags say nothing of does."""
    if wanted == "all":
        return layer
    kind = _kinds(layer)
    why = np.full(len(layer), "", dtype=object)
    if wanted != "track":
        for key, words in _NOT_FOR_PASSENGERS.items():
            why[is_among(tag(layer, key)[1], words) & (kind != "")] = "not for passengers"
        why[is_among(kind, _IDLE)] = "disused"
    if wanted == "passenger":
        why[is_among(kind, _PLANNED) & ~are_drawn_in(layer)] = "not yet open"
    why[is_among(kind, _NO_TRACK)] = "platforms and the like"
    is_route = is_among(tag(layer, "route")[1], {"train", "subway", "light_rail", "tram", "monorail", "bus"})
    why[(kind == "") & ~is_route & _are_other_things(layer, kind)] = "roads, rivers and the like"
    why[is_among(kind, {*CLASS_SPEEDS, *NOT_FOR_CARS} - _PLANNED - _IDLE - _NO_TRACK)] = "roads, rivers and the like"
    return _without(layer, why, "no track that carries passengers", "RAIL_TRACK takes more", feedback)


def open_stations(layer: Layer, wanted: str, feedback: Feedback) -> Layer:
    """Without the signals, crossings and shops of an extract of all points."""
    kind = _kinds(layer)
    is_station = is_among(kind, _STATIONS) | (is_among(tag(layer, "public_transport")[1], {"station"}) & (kind == ""))
    for key, words in _NO_TRAIN_STOPS.items():
        is_station &= ~is_among(tag(layer, key)[1], words) | (is_among(kind, _STATIONS) & (key in ("amenity", "bus")))
    is_planned = is_among(kind, _PLANNED) & (are_drawn_in(layer) | (wanted != "passenger"))
    is_tagged = (kind != "") | _are_other_things(layer, kind)
    if wanted == "all" or not (is_among(kind, _STATIONS).any() or tag(layer, "other_tags")[0]):
        return layer
    is_stop = is_among(tag(layer, "highway")[1], {"bus_stop"})
    if is_stop.mean() > 0.9:  # chosen for a bus line
        return layer
    why = np.where(is_tagged & ~is_station & ~is_planned & ~are_drawn_in(layer), "not stations", "")
    return _without(layer, why, "no station", "RAIL_TRACK 'all' takes every one", feedback)


def _kinds(layer: Layer) -> np.ndarray:
    """Geofabrik's files have the tag in fclass."""
    field, kinds = tag(layer, "railway")
    return kinds if field is not None else tag(layer, "fclass")[1]


def _are_other_things(layer: Layer, kinds: np.ndarray) -> np.ndarray:
    tags = [tag(layer, key)[1] for key in _OTHER_THINGS] if tag(layer, "osm_id")[0] or tag(layer, "railway")[0] else []
    if not tags:  # without OpenStreetMap's ids, only its own classes tell
        return is_among(tag(layer, "highway")[1], {*CLASS_SPEEDS, *NOT_FOR_CARS} - {"no", "busway", "bus_guideway"})
    found = np.any([values != "" for values in tags], axis=0)
    is_extract = found.any() or (kinds != "").any()
    return np.asarray((found | (is_extract & (tag(layer, "osm_id")[1] != ""))) & ~are_drawn_in(layer))


def _without(layer: Layer, why: np.ndarray, lacks: str, mend: str, feedback: Feedback) -> Layer:
    keep = why == ""
    counts = ", ".join(f"{count:,} {word}" for word, count in Counter(why[~keep]).most_common())
    if not keep.any():
        raise InputError(f"By OpenStreetMap's tags, the {layer.name} has {lacks} ({counts}). {mend}.")
    if not keep.all():
        feedback.warn(f"{layer.name}: left out {counted(int((~keep).sum()), 'feature')} ({counts}). {mend}.")
    return layer.take(keep)
