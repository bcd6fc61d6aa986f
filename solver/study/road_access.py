"""Which links cars may use, and which are motorways."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..tables import texts
from ..tables.cells import distinct_texts
from ..tables.fields import matching_fields, plain
from ..tables.modes import are_cars, is_negated
from ..typed import typed_items
from ..wording import counted, some
from . import osm
from .attributes import optional_field
from .directions import BACKWARD, BOTH, FORWARD
from .hints import mention_unused
from .road_layouts import field_of, layout_of, twins

_CLASS_FIELDS = ("highway", "fclass", "link_type_name", "facility_type", "link_type")
_KIND = re.compile(r"type|class|^fac|^func|^ft$|mtfcc|等级|类型")
_NOT_ROADS = {"bikeway", "bike path", "bikepath", "sidewalk", "walkway", "crosswalk", "trail", "rail", "railway"}
_YES, _NO = {"y", "yes", "t", "true", "1"}, {"n", "no", "f", "false", "0"}
_ANY_MODE = {"all", "c", "any", "机动车"}
_MENTIONS_CARS = re.compile(r"car|auto|motor(?!cy|bi)|vehic|pkw|汽车|机动车", re.IGNORECASE)
_MODE_WORD = re.compile(
    r"cycl|truck|coach|bus|walk|bike|transit|rail|ped|foot|taxi|tram|scoot|clos|block", re.IGNORECASE
)


def drivable(
    layer: Layer, class_field: str | None, modes_field: str | None, car_modes: str, feedback: Feedback
) -> tuple[Layer, np.ndarray]:
    """The roads without footways, private roads and the like, and their classes ("" if unknown)."""
    classes, is_classed = _classes(layer, class_field, feedback)
    why = np.where(osm.is_among(classes, osm.NOT_FOR_CARS), classes, "")
    if is_classed and osm.holds_other_lines(layer):
        why[(classes == "") & ~osm.are_drawn_in(layer)] = "not a road"
    access = osm.car_access(layer)
    why[(why == "") & osm.is_among(access, osm.NO_ACCESS)] = "private or closed"
    if (unsure := (why == "") & ~osm.is_among(access, osm.ACCESS)).any():
        feedback.warn(
            f"{layer.name}: cars were allowed on {counted(int(unsure.sum()), 'feature')} whose access is "
            f"{some(dict.fromkeys(access[unsure]))}. If they may not drive there, filter the layer."
        )
    why[(why == "") & _of_type(layer, _NOT_ROADS)] = "path or track"
    field, allowed = _by_modes(layer, modes_field, car_modes, feedback)
    why[(why == "") & ~allowed] = f"by '{field}'"
    keep = why == ""
    if not keep.all():
        counts = ", ".join(f"{count:,} {word}" for word, count in Counter(why[~keep]).most_common())
        if not keep.any():
            raise InputError(f"The {layer.name} has no road for cars ({counts}). Choose another layer or class field.")
        feedback.warn(f"{layer.name}: cars are kept off {counted(int((~keep).sum()), 'feature')} ({counts}).")
    unknown = keep & ~osm.is_among(classes, {"", "centroid_connector", *osm.CLASS_SPEEDS})
    if unknown.any():
        feedback.warn(
            f"{layer.name}: {counted(int(unknown.sum()), 'feature')} with a class that is not OpenStreetMap's "
            f"({some(dict.fromkeys(classes[unknown]))}) count as ordinary roads."
        )
    return layer.take(keep), classes[keep]


def are_motorways(layer: Layer, classes: np.ndarray) -> np.ndarray:
    """The roads that can be entered only at junctions, as far as any field says."""
    found = osm.is_among(classes, osm.MOTORWAYS) | _of_type(layer, osm.MOTORWAYS)
    for key in ("motorroad", "contracc", "ramp"):  # the last two are HERE's
        found |= osm.is_among(osm.tag(layer, key)[1], _YES)
    return found


def _of_type(layer: Layer, words: set[str]) -> np.ndarray:
    """By any field of text that tells a kind of road."""
    found = np.zeros(len(layer), dtype=bool)
    for at, field in enumerate(layer.table.columns):
        if _KIND.search(plain(field)) and layer.table.dtypes.iloc[at].kind not in "biuf":
            found |= osm.is_among(layer.table.iloc[:, at], words)
    return found


def open_ways(layer: Layer, modes_field: str | None, car_modes: str, feedback: Feedback) -> np.ndarray:
    """The bits of the ways that a field for each direction leaves open: by its modes, or by having lanes."""
    ways = np.full(len(layer), BOTH)
    field = optional_field(layer, modes_field, "ROAD_MODES_FIELD", feedback.quiet())
    if field is not None and (pair := twins(layer, field))[1] is not None:
        along, against = (_allowed(layer, one, car_modes, blank=False)[0] for one in pair)
        ways &= FORWARD * along + BACKWARD * against
    for field in matching_fields(layer, [["ab_lanes", "lanes_ab", "ablane"]])[:1]:
        if (pair := twins(layer, field))[1] is not None:
            none = np.array([texts(layer, one) == "0" for one in pair])
            none &= ~none[::-1]  # 0 both ways means unknown
            ways &= FORWARD * ~none[0] + BACKWARD * ~none[1]
            if none.any():
                feedback.info(
                    f"{layer.name}: {counted(int(none.sum()), 'link')} with 0 lanes one way are closed that way."
                )
    return ways


def _classes(layer: Layer, given: str | None, feedback: Feedback) -> tuple[np.ndarray, bool]:
    field = optional_field(layer, given, "ROAD_CLASS_FIELD", feedback)
    if field is not None:
        return osm.least_class(texts(layer, field)), True
    for field, values in (osm.tag(layer, key) for key in _CLASS_FIELDS):
        if field is not None and osm.are_classes(values):
            feedback.info(f"{layer.name}: took OpenStreetMap's '{field}' as ROAD_CLASS_FIELD.")
            return osm.least_class(values), True
    return np.full(len(layer), "", dtype=object), False


def _by_modes(layer: Layer, given: str | None, car_modes: str, feedback: Feedback) -> tuple[Hashable, np.ndarray]:
    field = optional_field(layer, given, "ROAD_MODES_FIELD", feedback) or field_of(layer, layout_of(layer).modes)
    everyone = np.ones(len(layer), dtype=bool)
    if field is None:
        mention_unused(layer, "ROAD_MODES_FIELD", feedback.warn)
        return None, everyone
    along, against = twins(layer, field)
    allowed, labels, for_cars = _allowed(layer, along, car_modes, blank=against is None)
    if against is not None:
        allowed = allowed | _allowed(layer, against, car_modes, blank=False)[0]
    if not for_cars.any():
        problem = f"{layer.name}: no value of '{field}' ({some(labels)}) names cars. Set ROAD_CAR_MODES to their mode"
        if given or car_modes:
            raise InputError(f"{problem}.")
        feedback.warn(f"{problem}; until then they may use every link.")
        return field, everyone
    barred = labels[~for_cars & (labels != "")]
    say = feedback.warn if not car_modes and (len(barred) or any(map(is_negated, labels))) else feedback.info
    others = f", but not {some(barred, 8)}" if len(barred) else ""
    say(f"{layer.name}: by '{field}', cars may use {some(labels[for_cars], 8)}{others}. ROAD_CAR_MODES changes that.")
    return field, allowed


def _allowed(layer: Layer, field: Hashable, car_modes: str, blank: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Whether cars may use each feature; the field's values, and which of them name cars."""
    codes, labels = distinct_texts(texts(layer, field))
    if not car_modes and {label.casefold() for label in labels} <= {"", *_YES, *_NO}:
        open_if = _NO if is_negated(str(field)) else _YES  # as in a field called no_cars
        for_cars = np.array([label.casefold() in open_if for label in labels], dtype=bool)
    elif car_modes:
        items = typed_items(car_modes, labels)
        for_cars = are_cars(labels, car_modes) | np.array([_lists_any(label, items) for label in labels], dtype=bool)
    else:
        for_cars = np.array([_names_cars(label, plain(field) in ("mode", "modes")) for label in labels], dtype=bool)
    return (for_cars | ((labels == "") & blank))[codes], labels, for_cars


def _names_cars(label: str, may_be_letters: bool) -> bool:
    """A value is a list of modes or, in AequilibraE and EMME, a letter for each mode."""
    words = np.array(_words(label), dtype=object)
    if may_be_letters and _is_letters(label) and "c" in label:
        return True
    if not is_negated(label):
        return bool(
            are_cars(words, "").any() or are_cars(np.array([label]), "")[0] or _ANY_MODE & set(map(plain, words))
        )
    # "car, no trucks" and "all except buses" leave cars in; "no cars" and "all except cars, trucks" do not.
    first = next((at for at in range(len(words)) if is_negated(" ".join(words[: at + 1]))), 0)
    is_barred = first + 1 == len(words) or _MENTIONS_CARS.search(" ".join(words[first:]))
    return not is_barred and (first == 0 or _names_cars(" ".join(words[:first]), False))


def _lists_any(label: str, items: list[str]) -> bool:
    words = set(map(plain, _words(label)))
    by_letter = _is_letters(label) and any(len(item) == 1 and item.isalpha() and item in label for item in items)
    return not is_negated(label) and (by_letter or not words.isdisjoint(map(plain, items)))


def _words(label: str) -> list[str]:
    return re.findall(r"[^\s,;|/'\"\[\]，、]+", label)


def _is_letters(label: str) -> bool:
    """Whether it could be a letter for each mode, and is no word."""
    return label.isalpha() and len(set(label)) == len(label) and not _MODE_WORD.search(label)
