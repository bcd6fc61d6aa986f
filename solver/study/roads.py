"""The roads that cars may use, with their speeds, tolls and directions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..tables import texts
from ..wording import counted, some
from . import osm
from .attributes import field_or, mention_unused, optional_field
from .line_values import BACKWARD, BOTH, CLOSED, FORWARD, UNSTATED, directions, link_minutes, speeds


@dataclass(frozen=True)
class RoadReading:
    """Which fields say what, and the values for the features that they leave out."""

    class_field: str | None
    time_field: str | None
    speed_field: str | None
    direction_field: str | None
    toll_field: str | None
    speed: float
    direction: str  # "both" or "forward"


@dataclass(frozen=True, eq=False)
class Roads:
    layer: Layer
    speed: np.ndarray
    minutes: np.ndarray  # NaN where the speed applies
    toll: np.ndarray
    direction: np.ndarray


def read_roads(layer: Layer, reading: RoadReading, feedback: Feedback) -> Roads:
    layer, classes = drivable(layer, reading.class_field, feedback)
    field = optional_field(layer, reading.time_field, "ROAD_TIME_FIELD", feedback)
    minutes = link_minutes(layer, field, feedback)
    toll = field_or(0, "no toll", layer, reading.toll_field, "ROAD_TOLL_FIELD", feedback)
    feedback.check()
    speed = _speeds(layer, classes, ~np.isnan(minutes), reading, feedback)
    feedback.check()
    return Roads(layer, speed, minutes, toll, _directions(layer, classes, reading, feedback))


def drivable(layer: Layer, class_field: str | None, feedback: Feedback) -> tuple[Layer, np.ndarray]:
    """The roads without footways, private roads and the like, and their classes ("" if unknown)."""
    field = optional_field(layer, class_field, "ROAD_CLASS_FIELD", feedback)
    if field is not None:
        classes = texts(layer, field)
    else:
        recognised = (
            found for found in (osm.tag(layer, "highway"), osm.tag(layer, "fclass")) if osm.are_classes(found[1])
        )
        field, classes = next(recognised, (None, np.full(len(layer), "", dtype=object)))
        if field is None:
            return layer, classes
        feedback.info(f"{layer.name}: took OpenStreetMap's '{field}' as ROAD_CLASS_FIELD.")
    classes = osm.lower(classes)
    why = np.where(osm.is_among(classes, osm.NOT_FOR_CARS), classes, "")
    if osm.holds_other_lines(layer):
        why[classes == ""] = "not a road"
    why[(why == "") & osm.closed_to_cars(layer)] = "private or closed"
    keep = why == ""
    if not keep.all():
        counts = ", ".join(f"{count:,} {word}" for word, count in Counter(why[~keep]).most_common())
        if not keep.any():
            raise InputError(f"The {layer.name} has no road for cars ({counts}). Choose another layer or class field.")
        feedback.warn(f"{layer.name}: cars are kept off {counted(int((~keep).sum()), 'feature')} ({counts}).")
    unknown = keep & ~osm.is_among(classes, {"", *osm.CLASS_SPEEDS})
    if unknown.any():
        feedback.warn(
            f"{layer.name}: {counted(int(unknown.sum()), 'feature')} with a class that is not OpenStreetMap's "
            f"({some(dict.fromkeys(classes[unknown]))}) count as ordinary roads."
        )
    return layer.take(keep), classes[keep]


def _values(
    layer: Layer, given: str | None, parameter: str, key: str, feedback: Feedback
) -> tuple[Hashable | None, np.ndarray]:
    """The field that the parameter names, or else OpenStreetMap's tag for it, and the values."""
    field = optional_field(layer, given, parameter, feedback)
    if field is not None:
        return field, texts(layer, field)
    field, values = osm.tag(layer, key)
    if field is not None:
        feedback.info(f"{layer.name}: took OpenStreetMap's '{field}' as {parameter}.")
    return field, values


def _speeds(
    layer: Layer, classes: np.ndarray, timed: np.ndarray, reading: RoadReading, feedback: Feedback
) -> np.ndarray:
    field, values = _values(layer, reading.speed_field, "ROAD_SPEED_FIELD", "maxspeed", feedback)
    own = speeds(layer, field, values, feedback)
    by_class = pd.Series(classes, dtype=object).map(osm.CLASS_SPEEDS).to_numpy(dtype=float)
    source = np.select([timed, ~np.isnan(own), ~np.isnan(by_class)], [0, 1, 2], 3)
    sources = (
        "the time field",
        "the speed field",
        "the speed of the class",
        f"FREE_SPEED ({reading.speed:g} km/h)",
    )
    counts = np.bincount(source, minlength=4)
    say = feedback.warn if counts[2:].any() else feedback.info
    say(
        f"{layer.name}: used "
        + "; ".join(f"{what} in {counted(n, 'feature')}" for n, what in zip(counts, sources) if n)
        + "."
    )
    if not counts[:2].any():
        mention_unused(layer, "ROAD_SPEED_FIELD", ("speed", "kmh", "speed_kmh", "speed_mph", "speed_limit"), feedback)
    return np.select([~np.isnan(own), ~np.isnan(by_class)], [own, by_class], float(reading.speed))


def _directions(layer: Layer, classes: np.ndarray, reading: RoadReading, feedback: Feedback) -> np.ndarray:
    field, values = _values(layer, reading.direction_field, "ROAD_DIRECTION_FIELD", "oneway", feedback)
    if field is None:
        mention_unused(layer, "ROAD_DIRECTION_FIELD", ("direction", "dir", "two_way"), feedback)
    direction = directions(layer, field, values, feedback)
    direction[(direction == UNSTATED) & osm.implies_one_way(layer, classes)] = FORWARD
    unstated = direction == UNSTATED
    direction[unstated] = BOTH if reading.direction == "both" else FORWARD
    counts = np.bincount(direction, minlength=4)
    feedback.info(
        f"{layer.name}: {counts[BOTH]:,} two-way, {counts[FORWARD] + counts[BACKWARD]:,} one-way and "
        f"{counts[CLOSED]:,} closed roads; {unstated.sum():,} of them by ROAD_DIRECTION ({reading.direction})."
    )
    return direction
