"""Reading the roads that cars may use, with their speeds, tolls and directions."""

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
from ..messages import NOTHING, Message, parameter, tr, trn
from ..tables import numbers, texts
from ..tables.fields import plain
from ..tables.units import AUTO, DRIVING
from ..wording import listed, sentences
from . import osm
from .attributes import optional_field, tag_taken
from .directions import BACKWARD, BOTH, CLOSED, FORWARD, UNSTATED, directions
from .hints import mention_status, mention_unused
from .line_values import Units, link_minutes, speeds
from .road_access import are_motorways, drivable, open_ways
from .road_grades import FieldPair, read_grades
from .road_layouts import field_of, layout_of, twins

MOTORWAY_KMH = 95  # a one-way road without a class is taken to be a motorway from this speed


@dataclass(frozen=True)
class RoadReading:
    """The user's settings for reading the roads: the fields, their units, and the defaults for blank values."""

    class_field: str | None
    time_field: str | None
    speed_field: str | None
    direction_field: str | None
    toll_field: str | None
    speed: float  # km/h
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
    """The roads that cars may use.

    `speed`, `minutes` and `toll` have shape (2, features): along each line, and against it. `direction` and
    `is_motorway` have shape (features,).
    """

    layer: Layer
    speed: np.ndarray  # km/h
    minutes: np.ndarray  # NaN where the speed applies
    toll: np.ndarray
    direction: np.ndarray  # CLOSED, FORWARD, BACKWARD or BOTH
    is_motorway: np.ndarray
    grades: Grades | None  # None where every shared vertex is a junction


def read_roads(layer: Layer, reading: RoadReading, feedback: Feedback) -> Roads:
    """Read the roads, and report how they were interpreted.

    Parameters
    ----------
    layer : Layer
        The roads, in the local frame.
    reading : RoadReading
        The fields to read, and the defaults.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    Roads

    Raises
    ------
    InputError
        If cars may use no road, or a chosen field is missing or cannot be used.
    """
    layer, classes = drivable(layer, reading.class_field, reading.modes_field, reading.car_modes, feedback)
    mention_status(layer, feedback)
    units = Units("ROAD", DRIVING, reading.time_unit, reading.speed_unit, reading.in_miles_country)
    may_detect_time = not (reading.time_field or reading.speed_field)
    time_field = _field(layer, reading.time_field, "TIME", layout_of(layer).time * may_detect_time, feedback)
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
    toll = _filled_from_reverse(toll)
    if toll_field is not None and (blank := int(np.isnan(toll[0]).sum())):
        feedback.warn(
            trn(
                "{layer}: the field '{field}' is NULL in {count:,} row, which was taken to mean no toll.",
                "{layer}: the field '{field}' is NULL in {count:,} rows, which was taken to mean no toll.",
                blank,
                layer=layer.name,
                field=toll_field,
            )
        )
    for name, field in (("TIME", time_field), ("TOLL", toll_field)):
        if field is None:
            mention_unused(layer, f"ROAD_{name}_FIELD", feedback.warn)
    feedback.check()
    speed, has_speed = _speeds(layer, classes, ~np.isnan(minutes).all(axis=0), reading, units, feedback)
    minutes = np.where(has_speed, minutes, _filled_from_reverse(minutes))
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
    """Return the field that the user chose, or else the one with a `usual` name in the layer's layout."""
    setting = f"ROAD_{name}_FIELD"
    field = optional_field(layer, given, setting, feedback)
    if field is None and (field := field_of(layer, usual, may_be_zero=name == "DIRECTION")) is not None:
        values = {"layer": layer.name, "field": field, "setting": parameter(setting)}
        if tool := layout_of(layer).tool:
            feedback.info(
                tr(
                    "{layer}: took the field '{field}' as {setting}, because that is its name in {tool}.",
                    tool=tool,
                    **values,
                )
            )
        else:
            feedback.info(
                tr(
                    "{layer}: took the field '{field}' as {setting}, because that is its usual name in travel models.",
                    **values,
                )
            )
    return field


def _both_ways(
    layer: Layer,
    field: Hashable | None,
    given_back: str | None,
    name: str,
    read: Callable[[Hashable], np.ndarray],
    feedback: Feedback,
) -> np.ndarray:
    """Read a field and its counterpart for the reverse direction. The shape is (2, features), with NaN for blanks."""
    back = optional_field(layer, given_back, f"ROAD_{name}_BACK_FIELD", feedback)
    if field is not None and back is None:
        field, back = twins(layer, field)
        if back is not None:
            feedback.info(
                tr(
                    "{layer}: the field '{field}' applies in the direction in which each line is drawn, and '{back}' "
                    "in the opposite direction.",
                    layer=layer.name,
                    field=field,
                    back=back,
                )
            )
    along = np.full(len(layer), np.nan) if field is None else read(field)
    against = along if back is None or back == field else read(back)
    return np.array([along, against])


def _filled_from_reverse(values: np.ndarray) -> np.ndarray:
    """Give a direction without a value the value of the opposite direction, unless that one is closed."""
    return np.where(np.isnan(values) & np.isfinite(values[::-1]), values[::-1], values)


def _speeds(
    layer: Layer, classes: np.ndarray, timed: np.ndarray, reading: RoadReading, units: Units, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Return the speeds in km/h, and a mask of those that come from a field. Both have shape (2, features)."""

    def read(field: Hashable) -> np.ndarray:
        return speeds(layer, field, texts(layer, field), units, feedback)

    field = _field(layer, reading.speed_field, "SPEED", layout_of(layer).speed, feedback)
    own = _both_ways(layer, field, reading.speed_back_field, "SPEED", read, feedback)
    if field is None:
        used = []
        for ways, key in (([0], "maxspeed:forward"), ([1], "maxspeed:backward"), ([0, 1], "maxspeed")):
            tag, values = osm.tag(layer, key)
            if tag is not None:
                feedback.info(tag_taken(layer, tag, "ROAD_SPEED_FIELD"))
                own[ways] = np.where(np.isnan(own[ways]), speeds(layer, tag, values, units, feedback), own[ways])
                used.append(tag)
        if not timed.all():
            mention_unused(layer, "ROAD_SPEED_FIELD", feedback.warn, used)
    has_own, own = ~np.isnan(own), own if field is None else _filled_from_reverse(own)
    by_class = pd.Series(classes, dtype=object).map(osm.CLASS_SPEEDS).to_numpy(dtype=float)
    source = np.select([timed, ~np.isnan(own).all(axis=0), ~np.isnan(by_class)], [0, 1, 2], 3)
    _report_time_sources(layer, np.bincount(source, minlength=4), reading.speed, feedback)
    return np.where(np.isnan(own), np.where(np.isnan(by_class), float(reading.speed), by_class), own), has_own


def _report_time_sources(layer: Layer, counts: np.ndarray, default_speed: float, feedback: Feedback) -> None:
    """Say how many features take their time from the time field, the speed field, their class and the default speed."""
    sources = (
        trn("the time field in {count:,} feature", "the time field in {count:,} features", counts[0]),
        trn("the speed field in {count:,} feature", "the speed field in {count:,} features", counts[1]),
        trn(
            "the assumed speed of the road class in {count:,} feature",
            "the assumed speed of the road class in {count:,} features",
            counts[2],
        ),
        trn(
            "{FREE_SPEED} ({speed:g} km/h) in {count:,} feature",
            "{FREE_SPEED} ({speed:g} km/h) in {count:,} features",
            counts[3],
            speed=default_speed,
        ),
    )
    used = listed(source for source, count in zip(sources, counts) if count)
    say = feedback.warn if counts[2:].any() else feedback.info
    say(tr("{layer}: driving times are based on {sources}.", layer=layer.name, sources=used))


def _drawn_each_way(shapes: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Find the features of the mask `among` for which another has the same length and ends, but is reversed."""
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
    """Return the direction in which each road is open, and report how that was decided."""
    field = _field(layer, reading.direction_field, "DIRECTION", layout_of(layer).direction, feedback)
    if field is not None:
        values = texts(layer, field)
    else:
        field, values = osm.tag(layer, "oneway")
        if field is None:
            mention_unused(layer, "ROAD_DIRECTION_FIELD", feedback.warn)
        else:
            feedback.info(tag_taken(layer, field, "ROAD_DIRECTION_FIELD"))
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
            trn(
                "{layer}: {count:,} feature has a copy that is drawn in the opposite direction, so it runs only as "
                "drawn.",
                "{layer}: {count:,} features have a copy that is drawn in the opposite direction, so each runs only as "
                "drawn.",
                int(doubled.sum()),
                layer=layer.name,
            )
        )
    if doubled.mean() > 0.5 and (single := int((unstated & (direction == BOTH)).sum())):
        feedback.warn(
            trn(
                "{layer}: most roads have a feature for each direction, but {count:,} feature has no opposite one and "
                "was taken to run both ways. If it is one-way, set {ROAD_DIRECTION} to {ROAD_DIRECTION:forward}.",
                "{layer}: most roads have a feature for each direction, but {count:,} features have no opposite one "
                "and were taken to run both ways. If they are one-way, set {ROAD_DIRECTION} to "
                "{ROAD_DIRECTION:forward}.",
                single,
                layer=layer.name,
            )
        )
    feedback.info(_direction_summary(layer, direction, int(unstated.sum()), reading.direction))
    return direction


def _direction_summary(layer: Layer, direction: np.ndarray, unstated: int, default: str) -> Message:
    counts = np.bincount(direction, minlength=4)
    totals = tr(
        "{layer}: found {two_way}, {one_way} and {closed}.",
        layer=layer.name,
        two_way=trn("{count:,} two-way road", "{count:,} two-way roads", counts[BOTH]),
        one_way=trn("{count:,} one-way road", "{count:,} one-way roads", counts[FORWARD] + counts[BACKWARD]),
        closed=trn("{count:,} closed road", "{count:,} closed roads", counts[CLOSED]),
    )
    defaulted = trn(
        "No direction is given for {count:,} road, so it follows {ROAD_DIRECTION} ({default}).",
        "No direction is given for {count:,} roads, so they follow {ROAD_DIRECTION} ({default}).",
        unstated,
        default=parameter("ROAD_DIRECTION", default),
    )
    return sentences(totals, defaulted if unstated else NOTHING)
