"""The roads that cars may use, with their speeds, tolls and directions."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Callable

import numpy as np
import pandas as pd
import shapely

from ..feedback import Feedback
from ..geometry.grades import Grades
from ..geometry.links import end_points
from ..layer import Layer
from ..tables import numbers, texts
from ..tables.fields import plain
from ..tables.units import AUTO, DRIVING
from ..wording import counted
from . import osm
from .attributes import optional_field
from .directions import BACKWARD, BOTH, CLOSED, FORWARD, UNSTATED, directions
from .hints import mention_status, mention_unused
from .line_values import Units, link_minutes, speeds
from .road_access import are_motorways, drivable, open_ways
from .road_grades import FieldPair, read_grades
from .road_layouts import field_of, layout_of, twins

MOTORWAY_KMH = 95  # a one-way road without a class that is so fast is taken for one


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
    time_back_field: str | None = None
    speed_back_field: str | None = None
    toll_back_field: str | None = None
    time_unit: str = AUTO
    speed_unit: str = AUTO
    direction_codes: str = ""
    modes_field: str | None = None
    car_modes: str = ""
    in_miles_country: bool = False
    node_fields: FieldPair = (None, None)
    level_fields: FieldPair = (None, None)


@dataclass(frozen=True, eq=False)
class Roads:
    """The speeds, minutes and tolls are [2, features]: along each line, and against it."""

    layer: Layer
    speed: np.ndarray
    minutes: np.ndarray  # NaN where the speed applies
    toll: np.ndarray
    direction: np.ndarray
    is_motorway: np.ndarray
    grades: Grades | None  # None where every shared vertex is a junction


def read_roads(layer: Layer, reading: RoadReading, feedback: Feedback) -> Roads:
    layer, classes = drivable(layer, reading.class_field, reading.modes_field, reading.car_modes, feedback)
    mention_status(layer, feedback)
    units = Units("ROAD", DRIVING, reading.time_unit, reading.speed_unit, reading.in_miles_country)
    is_left_to_us = not (reading.time_field or reading.speed_field)
    time_field = _field(layer, reading.time_field, "TIME", layout_of(layer).time * is_left_to_us, feedback)
    minutes = _both_ways(
        layer,
        time_field,
        reading.time_back_field,
        "TIME",
        lambda field: link_minutes(layer, field, units, feedback),
        feedback,
    )
    toll_field = _field(layer, reading.toll_field, "TOLL", (), feedback)
    toll = _both_ways(
        layer, toll_field, reading.toll_back_field, "TOLL", lambda field: numbers(layer, field, feedback), feedback
    )
    toll = _either(toll)
    if toll_field is not None and (blank := int(np.isnan(toll[0]).sum())):
        feedback.warn(f"{layer.name}: '{toll_field}' is NULL in {counted(blank, 'row')}, taken as no toll.")
    for name, field in (("TIME", time_field), ("TOLL", toll_field)):
        if field is None:
            mention_unused(layer, f"ROAD_{name}_FIELD", feedback.warn)
    feedback.check()
    speed, has_speed = _speeds(layer, classes, ~np.isnan(minutes).all(axis=0), reading, units, feedback)
    minutes = np.where(has_speed, minutes, _either(minutes))
    feedback.check()
    direction = _directions(layer, classes, reading, feedback)
    direction &= FORWARD * ~np.isinf(minutes[0]) + BACKWARD * ~np.isinf(minutes[1])
    direction &= open_ways(layer, reading.modes_field, reading.car_modes, feedback)
    is_motorway = are_motorways(layer, classes) | ((classes == "") & (direction != BOTH) & (speed[0] >= MOTORWAY_KMH))
    grades = read_grades(layer, reading.node_fields, reading.level_fields, feedback)
    return Roads(
        layer, speed, np.where(np.isinf(minutes), 0.0, minutes), np.nan_to_num(toll), direction, is_motorway, grades
    )


def _field(layer: Layer, given: str | None, name: str, usual: tuple[str, ...], feedback: Feedback) -> Hashable | None:
    """The field that the user chose, or else the one in which the layer's tool keeps this."""
    field = optional_field(layer, given, f"ROAD_{name}_FIELD", feedback)
    if field is None and (field := field_of(layer, usual, may_be_zero=name == "DIRECTION")) is not None:
        feedback.info(f"{layer.name}: took '{field}' as ROAD_{name}_FIELD, as {layout_of(layer).tool} writes it.")
    return field


def _both_ways(
    layer: Layer,
    field: Hashable | None,
    given_back: str | None,
    name: str,
    read: Callable[[Hashable], np.ndarray],
    feedback: Feedback,
) -> np.ndarray:
    """[2, features]; NaN where a way has no value."""
    back = optional_field(layer, given_back, f"ROAD_{name}_BACK_FIELD", feedback)
    if field is not None and back is None:
        field, back = twins(layer, field)
        if back is not None:
            feedback.info(f"{layer.name}: took '{field}' along each line and '{back}' against it.")
    along = np.full(len(layer), np.nan) if field is None else read(field)
    against = along if back is None or back == field else read(back)
    return np.array([along, against])


def _either(values: np.ndarray) -> np.ndarray:
    """A way that has no value takes the other's, unless that one is closed."""
    return np.where(np.isnan(values) & np.isfinite(values[::-1]), values[::-1], values)


def _speeds(
    layer: Layer, classes: np.ndarray, timed: np.ndarray, reading: RoadReading, units: Units, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """And where a way has a speed of its own."""

    def read(field: Hashable) -> np.ndarray:
        return speeds(layer, field, texts(layer, field), units, feedback)

    field = _field(layer, reading.speed_field, "SPEED", layout_of(layer).speed, feedback)
    own = _both_ways(layer, field, reading.speed_back_field, "SPEED", read, feedback)
    if field is None:
        used = []
        for ways, key in (([0], "maxspeed:forward"), ([1], "maxspeed:backward"), ([0, 1], "maxspeed")):
            tag, values = osm.tag(layer, key)
            if tag is not None:
                feedback.info(f"{layer.name}: took OpenStreetMap's '{tag}' as ROAD_SPEED_FIELD.")
                own[ways] = np.where(np.isnan(own[ways]), speeds(layer, tag, values, units, feedback), own[ways])
                used.append(tag)
        if not timed.all():
            mention_unused(layer, "ROAD_SPEED_FIELD", feedback.warn, used)
    has_own, own = ~np.isnan(own), own if field is None else _either(own)
    by_class = pd.Series(classes, dtype=object).map(osm.CLASS_SPEEDS).to_numpy(dtype=float)
    source = np.select([timed, ~np.isnan(own).all(axis=0), ~np.isnan(by_class)], [0, 1, 2], 3)
    sources = ("the time field", "the speed field", "the speed of the class", f"FREE_SPEED ({reading.speed:g} km/h)")
    counts = np.bincount(source, minlength=4)
    say = feedback.warn if counts[2:].any() else feedback.info
    say(
        f"{layer.name}: used "
        + "; ".join(f"{what} in {counted(n, 'feature')}" for n, what in zip(counts, sources) if n)
        + "."
    )
    return np.where(np.isnan(own), np.where(np.isnan(by_class), float(reading.speed), by_class), own), has_own


def _drawn_each_way(shapes: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Those that have a twin among these, as long and between the same ends, but the other way."""
    rows, found = np.flatnonzero(among), np.zeros(len(shapes), dtype=bool)
    xy = end_points(shapes[rows]).round(1)
    start, end = pd.factorize((xy[..., 0] + 1j * xy[..., 1]).ravel())[0].astype(np.int64).reshape(2, -1)
    metres = shapely.length(shapes[rows]).round()
    along, against = (
        pd.Series(one * 2 * len(rows) + other + 1j * metres) for one, other in ((start, end), (end, start))
    )
    found[rows] = along.isin(against).to_numpy() & (start != end)
    return found


def _directions(layer: Layer, classes: np.ndarray, reading: RoadReading, feedback: Feedback) -> np.ndarray:
    field = _field(layer, reading.direction_field, "DIRECTION", layout_of(layer).direction, feedback)
    if field is not None:
        values = texts(layer, field)
    else:
        field, values = osm.tag(layer, "oneway")
        if field is None:
            mention_unused(layer, "ROAD_DIRECTION_FIELD", feedback.warn)
        else:
            feedback.info(f"{layer.name}: took OpenStreetMap's '{field}' as ROAD_DIRECTION_FIELD.")
    direction = directions(layer, field, values, feedback, reading.direction_codes, "ROAD_DIRECTION_CODES")
    if plain(field) == "directed":  # GMNS may draw a link from its end to its start
        direction[(direction == FORWARD) & (osm.tag(layer, "dir_flag")[1] == "-1")] = BACKWARD
    direction[(direction == UNSTATED) & osm.implies_one_way(layer, classes)] = FORWARD
    unstated = direction == UNSTATED
    direction[unstated] = BOTH if reading.direction == "both" else FORWARD
    doubled = _drawn_each_way(layer.shapes, direction == BOTH)
    direction[doubled] = FORWARD
    if doubled.any():
        feedback.info(
            f"{layer.name}: {doubled.sum():,} features have a twin drawn the other way, so each runs as drawn."
        )
    if doubled.mean() > 0.5 and (single := int((unstated & (direction == BOTH)).sum())):
        feedback.warn(
            f"{layer.name}: most roads have a feature for each direction, but the {counted(single, 'feature')} without "
            "a twin run both ways. If they are one-way, set ROAD_DIRECTION to forward."
        )
    counts = np.bincount(direction, minlength=4)
    feedback.info(
        f"{layer.name}: {counts[BOTH]:,} two-way, {counts[FORWARD] + counts[BACKWARD]:,} one-way and "
        f"{counts[CLOSED]:,} closed roads; {unstated.sum():,} of them by ROAD_DIRECTION ({reading.direction})."
    )
    return direction
