"""Which of OpenStreetMap's lines carry passengers, and which of its points are stations."""

from __future__ import annotations

from collections import Counter
from enum import IntEnum

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, tr, trn
from ..wording import sentences, with_commas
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


class _Exclusion(IntEnum):
    """Why a feature is left out. Arrays of these have 0 for a feature that is kept."""

    NOT_FOR_PASSENGERS = 1
    DISUSED = 2
    NOT_YET_OPEN = 3
    NOT_TRACK = 4
    NOT_RAIL = 5
    NOT_STATION = 6


def in_service(layer: Layer, wanted: str, feedback: Feedback) -> Layer:
    """Keep the lines that count as rail, according to OpenStreetMap's tags. Features without such tags are kept.

    Parameters
    ----------
    layer : Layer
        The rail lines, or a whole extract of lines.
    wanted : {"passenger", "planned", "track", "all"}
        The value of RAIL_TRACK. Each option includes more than the one before.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    Layer

    Raises
    ------
    InputError
        If no line remains.
    """
    if wanted == "all":
        return layer
    kind = _kinds(layer)
    why = np.zeros(len(layer), dtype=int)
    if wanted != "track":
        for key, words in _NOT_FOR_PASSENGERS.items():
            why[is_among(tag(layer, key)[1], words) & (kind != "")] = _Exclusion.NOT_FOR_PASSENGERS
        why[is_among(kind, _IDLE)] = _Exclusion.DISUSED
    if wanted == "passenger":
        why[is_among(kind, _PLANNED) & ~are_drawn_in(layer)] = _Exclusion.NOT_YET_OPEN
    why[is_among(kind, _NO_TRACK)] = _Exclusion.NOT_TRACK
    is_route = is_among(tag(layer, "route")[1], {"train", "subway", "light_rail", "tram", "monorail", "bus"})
    why[(kind == "") & ~is_route & _are_other_things(layer, kind)] = _Exclusion.NOT_RAIL
    why[is_among(kind, {*CLASS_SPEEDS, *NOT_FOR_CARS} - _PLANNED - _IDLE - _NO_TRACK)] = _Exclusion.NOT_RAIL
    remedy = tr("To include more features, change {RAIL_TRACK}.")
    if why.all():
        cause = tr(
            "According to its OpenStreetMap tags, the {layer} has no track that carries passengers ({reasons}).",
            layer=layer.name,
            reasons=_reasons(why),
        )
        raise InputError(sentences(cause, remedy))
    return _without(layer, why, remedy, feedback)


def open_stations(layer: Layer, wanted: str, feedback: Feedback) -> Layer:
    """Keep the points that are stations, and drop the signals, crossings and shops of an OpenStreetMap extract.

    The arguments, result and errors are as for `in_service`.
    """
    kind = _kinds(layer)
    is_station = is_among(kind, _STATIONS) | (is_among(tag(layer, "public_transport")[1], {"station"}) & (kind == ""))
    for key, words in _NO_TRAIN_STOPS.items():
        is_station &= ~is_among(tag(layer, key)[1], words) | (is_among(kind, _STATIONS) & (key in ("amenity", "bus")))
    is_planned = is_among(kind, _PLANNED) & (are_drawn_in(layer) | (wanted != "passenger"))
    is_tagged = (kind != "") | _are_other_things(layer, kind)
    if wanted == "all" or not (is_among(kind, _STATIONS).any() or tag(layer, "other_tags")[0]):
        return layer
    is_stop = is_among(tag(layer, "highway")[1], {"bus_stop"})
    if is_stop.mean() > 0.9:  # the user chose these stops for a bus line
        return layer
    why = np.where(is_tagged & ~is_station & ~is_planned & ~are_drawn_in(layer), _Exclusion.NOT_STATION, 0)
    remedy = tr("To use every feature, set {RAIL_TRACK} to {RAIL_TRACK:all}.")
    if why.all():
        cause = tr(
            "According to its OpenStreetMap tags, the {layer} has no station ({reasons}).",
            layer=layer.name,
            reasons=_reasons(why),
        )
        raise InputError(sentences(cause, remedy))
    return _without(layer, why, remedy, feedback)


def _kinds(layer: Layer) -> np.ndarray:
    """Return each feature's ``railway`` tag, which Geofabrik's files keep in ``fclass``."""
    field, kinds = tag(layer, "railway")
    return kinds if field is not None else tag(layer, "fclass")[1]


def _are_other_things(layer: Layer, kinds: np.ndarray) -> np.ndarray:
    """Return a mask of the features that OpenStreetMap describes, which without a railway tag are not rail."""
    tags = [tag(layer, key)[1] for key in _OTHER_THINGS] if tag(layer, "osm_id")[0] or tag(layer, "railway")[0] else []
    if not tags:  # without OpenStreetMap's ids, only its road classes are evidence
        return is_among(tag(layer, "highway")[1], {*CLASS_SPEEDS, *NOT_FOR_CARS} - {"no", "busway", "bus_guideway"})
    found = np.any([values != "" for values in tags], axis=0)
    is_extract = found.any() or (kinds != "").any()
    return np.asarray((found | (is_extract & (tag(layer, "osm_id")[1] != ""))) & ~are_drawn_in(layer))


def _without(layer: Layer, why: np.ndarray, remedy: Message, feedback: Feedback) -> Layer:
    """Drop the features that have an `_Exclusion`, with a warning."""
    if why.any():
        left_out = trn(
            "{layer}: left out {count:,} feature ({reasons}).",
            "{layer}: left out {count:,} features ({reasons}).",
            int(np.count_nonzero(why)),
            layer=layer.name,
            reasons=_reasons(why),
        )
        feedback.warn(sentences(left_out, remedy))
    return layer.take(why == 0)


def _reasons(why: np.ndarray) -> Message:
    """List how many features have each `_Exclusion`, the commonest first."""
    counts = Counter(why[why != 0].tolist()).most_common()
    return with_commas(_excluded_features(_Exclusion(reason), count) for reason, count in counts)


def _excluded_features(reason: _Exclusion, count: int) -> Message:
    return {
        _Exclusion.NOT_FOR_PASSENGERS: trn(
            "{count:,} line not for passengers", "{count:,} lines not for passengers", count
        ),
        _Exclusion.DISUSED: trn("{count:,} disused line", "{count:,} disused lines", count),
        _Exclusion.NOT_YET_OPEN: trn("{count:,} line not yet open", "{count:,} lines not yet open", count),
        _Exclusion.NOT_TRACK: trn("{count:,} platform or the like", "{count:,} platforms and the like", count),
        _Exclusion.NOT_RAIL: trn("{count:,} road, river or the like", "{count:,} roads, rivers and the like", count),
        _Exclusion.NOT_STATION: trn(
            "{count:,} point that is not a station", "{count:,} points that are not stations", count
        ),
    }[reason]
