"""Which links cars may use, and which are motorways."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable
from enum import Enum, auto

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, tr, trn
from ..tables import texts
from ..tables.cells import distinct_texts
from ..tables.fields import matching_fields, plain
from ..tables.modes import are_cars, is_negated
from ..typed import typed_items
from ..wording import sentences, some, with_commas
from . import osm
from .attributes import optional_field, tag_taken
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


class _Exclusion(Enum):
    """Why cars may not use a feature, where the reason is not its OpenStreetMap class."""

    NOT_A_ROAD = auto()
    NO_ACCESS = auto()
    PATH = auto()
    OTHER_MODES = auto()


def drivable(
    layer: Layer, class_field: str | None, modes_field: str | None, car_modes: str, feedback: Feedback
) -> tuple[Layer, np.ndarray]:
    """Keep the roads that cars may use, and drop footways, private roads and the like.

    Parameters
    ----------
    layer : Layer
        The roads, or a whole OpenStreetMap extract of lines.
    class_field, modes_field : str or None
        The fields that the user chose for the OpenStreetMap class and for the permitted modes. Where one is None, a
        field with a usual name is looked for.
    car_modes : str
        The user's list of the modes that are cars, or "" to recognise them by their names.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    roads : Layer
        The features that remain.
    classes : ndarray of str, shape (roads,)
        Their OpenStreetMap classes, with "" where unknown.

    Raises
    ------
    InputError
        If no road remains, or no value of a chosen field of modes names cars.
    """
    classes, is_classed = _classes(layer, class_field, feedback)
    # For each feature: "" if cars may use it, or else the class or the _Exclusion that bars them.
    why = np.where(osm.is_among(classes, osm.NOT_FOR_CARS), classes, "")
    if is_classed and osm.holds_other_lines(layer):
        why[(classes == "") & ~osm.are_drawn_in(layer)] = _Exclusion.NOT_A_ROAD
    access = osm.car_access(layer)
    why[(why == "") & osm.is_among(access, osm.NO_ACCESS)] = _Exclusion.NO_ACCESS
    if (unknown_access := (why == "") & ~osm.is_among(access, osm.ACCESS)).any():
        feedback.warn(
            trn(
                "{layer}: cars were allowed on {count:,} feature whose access tag is not recognised ({values}). If "
                "they may not drive there, filter the layer.",
                "{layer}: cars were allowed on {count:,} features whose access tag is not recognised ({values}). If "
                "they may not drive there, filter the layer.",
                int(unknown_access.sum()),
                layer=layer.name,
                values=some(dict.fromkeys(access[unknown_access])),
            )
        )
    why[(why == "") & _of_type(layer, _NOT_ROADS)] = _Exclusion.PATH
    field, allowed = _by_modes(layer, modes_field, car_modes, feedback)
    why[(why == "") & ~allowed] = _Exclusion.OTHER_MODES
    keep = why == ""
    if not keep.all():
        counts = Counter(why[~keep]).most_common()
        reasons = with_commas(_excluded_features(reason, count, field) for reason, count in counts)
        if not keep.any():
            raise InputError(
                tr(
                    "The {layer} has no road that cars may use ({reasons}). Choose another layer, or change "
                    "{ROAD_CLASS_FIELD}.",
                    layer=layer.name,
                    reasons=reasons,
                )
            )
        feedback.warn(
            trn(
                "{layer}: cars are kept off {count:,} feature ({reasons}).",
                "{layer}: cars are kept off {count:,} features ({reasons}).",
                int((~keep).sum()),
                layer=layer.name,
                reasons=reasons,
            )
        )
    unknown = keep & ~osm.is_among(classes, {"", "centroid_connector", *osm.CLASS_SPEEDS})
    if unknown.any():
        feedback.warn(
            trn(
                "{layer}: {count:,} feature has a class that is not one of OpenStreetMap's ({values}), and is treated "
                "as an ordinary road.",
                "{layer}: {count:,} features have a class that is not one of OpenStreetMap's ({values}), and are "
                "treated as ordinary roads.",
                int(unknown.sum()),
                layer=layer.name,
                values=some(dict.fromkeys(classes[unknown])),
            )
        )
    return layer.take(keep), classes[keep]


def _excluded_features(reason: _Exclusion | str, count: int, modes_field: Hashable) -> Message:
    if isinstance(reason, str):
        # Translators: a number of roads and their OpenStreetMap class, as in "413 footway".
        return tr("{count:,} {road_class}", count=count, road_class=reason)
    return {
        _Exclusion.NOT_A_ROAD: trn("{count:,} line that is not a road", "{count:,} lines that are not roads", count),
        _Exclusion.NO_ACCESS: trn("{count:,} private or closed road", "{count:,} private or closed roads", count),
        _Exclusion.PATH: trn("{count:,} path or track", "{count:,} paths or tracks", count),
        _Exclusion.OTHER_MODES: trn(
            "{count:,} road that the field '{field}' closes to cars",
            "{count:,} roads that the field '{field}' closes to cars",
            count,
            field=modes_field,
        ),
    }[reason]


def are_motorways(layer: Layer, classes: np.ndarray) -> np.ndarray:
    """Return a mask of the roads that, according to any field, can be entered only at junctions."""
    found = osm.is_among(classes, osm.MOTORWAYS) | _of_type(layer, osm.MOTORWAYS)
    for key in ("motorroad", "contracc", "ramp"):  # the last two are HERE's
        found |= osm.is_among(osm.tag(layer, key)[1], _YES)
    return np.asarray(found)


def _of_type(layer: Layer, words: set[str]) -> np.ndarray:
    """Return a mask of the features that have one of these words in any text field for the type of road."""
    found = np.zeros(len(layer), dtype=bool)
    for at, field in enumerate(layer.table.columns):
        if _KIND.search(plain(field)) and layer.table.dtypes.iloc[at].kind not in "biuf":
            found |= osm.is_among(layer.table.iloc[:, at], words)
    return found


def open_ways(layer: Layer, modes_field: str | None, car_modes: str, feedback: Feedback) -> np.ndarray:
    """Return the directions that are left open by the fields of modes and of lanes for each direction, as bit flags."""
    ways = np.full(len(layer), BOTH)
    field = optional_field(layer, modes_field, "ROAD_MODES_FIELD", feedback.quiet())
    if field is not None and (pair := twins(layer, field))[1] is not None:
        along, against = (_allowed(layer, one, car_modes, blank=False)[0] for one in pair)
        ways &= FORWARD * along + BACKWARD * against
    for field in matching_fields(layer, [["ab_lanes", "lanes_ab", "ablane"]])[:1]:
        if (pair := twins(layer, field))[1] is not None:
            no_lanes = np.array([texts(layer, one) == "0" for one in pair])
            no_lanes &= ~no_lanes[::-1]  # 0 both ways means unknown
            ways &= FORWARD * ~no_lanes[0] + BACKWARD * ~no_lanes[1]
            if no_lanes.any():
                feedback.info(
                    trn(
                        "{layer}: {count:,} link has 0 lanes in one direction, and is closed in that direction.",
                        "{layer}: {count:,} links have 0 lanes in one direction, and are closed in that direction.",
                        int(no_lanes.sum()),
                        layer=layer.name,
                    )
                )
    return ways


def _classes(layer: Layer, given: str | None, feedback: Feedback) -> tuple[np.ndarray, bool]:
    """Return each feature's OpenStreetMap class, and whether the layer has a field of classes at all."""
    field = optional_field(layer, given, "ROAD_CLASS_FIELD", feedback)
    if field is not None:
        return osm.least_class(texts(layer, field)), True
    for field, values in (osm.tag(layer, key) for key in _CLASS_FIELDS):
        if field is not None and osm.are_classes(values):
            feedback.info(tag_taken(layer, field, "ROAD_CLASS_FIELD"))
            return osm.least_class(values), True
    return np.full(len(layer), "", dtype=object), False


def _by_modes(layer: Layer, given: str | None, car_modes: str, feedback: Feedback) -> tuple[Hashable, np.ndarray]:
    """Return the field of permitted modes, or None, and a mask of the features on which it allows cars."""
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
        problem = tr(
            "{layer}: no value of the field '{field}' ({values}) was recognised as cars. Set {ROAD_CAR_MODES} to the "
            "value that means cars.",
            layer=layer.name,
            field=field,
            values=some(labels),
        )
        if given or car_modes:
            raise InputError(problem)
        feedback.warn(sentences(problem, tr("Until then, cars may use every link.")))
        return field, everyone
    barred = labels[~for_cars & (labels != "")]
    say = feedback.warn if not car_modes and (len(barred) or any(map(is_negated, labels))) else feedback.info
    values = {"layer": layer.name, "field": field, "allowed": some(labels[for_cars], 8)}
    if len(barred):
        reading = tr(
            "{layer}: cars may use the links whose field '{field}' is {allowed}, but not {barred}.",
            barred=some(barred, 8),
            **values,
        )
    else:
        reading = tr("{layer}: cars may use the links whose field '{field}' is {allowed}.", **values)
    say(sentences(reading, tr("To change that, set {ROAD_CAR_MODES}.")))
    return field, allowed


def _allowed(layer: Layer, field: Hashable, car_modes: str, blank: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a mask of the features open to cars, the field's distinct values, and a mask of those that name cars.

    `blank` says whether a blank value allows cars.
    """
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
    """Return whether a value allows cars. It is a list of modes or, in AequilibraE and EMME, a letter for each."""
    words = np.array(_words(label), dtype=object)
    if may_be_letters and _is_letters(label) and "c" in label:
        return True
    if not is_negated(label):
        return bool(
            are_cars(words, "").any() or are_cars(np.array([label]), "")[0] or _ANY_MODE & set(map(plain, words))
        )
    # "car, no trucks" and "all except buses" allow cars; "no cars" and "all except cars, trucks" do not.
    first = next((at for at in range(len(words)) if is_negated(" ".join(words[: at + 1]))), 0)
    is_barred = first + 1 == len(words) or _MENTIONS_CARS.search(" ".join(words[first:]))
    return not is_barred and (first == 0 or _names_cars(" ".join(words[:first]), False))


def _lists_any(label: str, items: list[str]) -> bool:
    """Return whether a value lists one of the user's modes, as a word or as a letter."""
    words = set(map(plain, _words(label)))
    by_letter = _is_letters(label) and any(len(item) == 1 and item.isalpha() and item in label for item in items)
    return not is_negated(label) and (by_letter or not words.isdisjoint(map(plain, items)))


def _words(label: str) -> list[str]:
    return re.findall(r"[^\s,;|/'\"\[\]，、]+", label)


def _is_letters(label: str) -> bool:
    """Return whether a value could be a letter for each mode rather than a word."""
    return label.isalpha() and len(set(label)) == len(label) and not _MODE_WORD.search(label)
