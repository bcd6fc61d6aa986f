"""The rail lines, with their times, headways and directions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..connections import FIELD, parse_connections
from ..feedback import Feedback
from ..layer import Layer
from ..tables import texts
from ..tables.fields import matching_fields
from ..tables.units import AUTO, RIDING, are_codes
from ..wording import counted
from .attributes import field_or, optional_field
from .directions import BOTH, CLOSED, UNSTATED, directions
from .hints import mention_status, mention_unused
from .line_values import Units, link_minutes, speeds
from .osm_rail import in_service

LONGEST_HEADWAY = 180  # minutes; as the GTFS import gives a single train


@dataclass(frozen=True)
class RailReading:
    """Which fields say what, and the values for the features that they leave out."""

    line_field: str | None
    time_field: str | None
    headway_field: str | None
    direction_field: str | None
    speed_field: str | None
    speed: float
    wait: float
    track: str = "passenger"
    time_unit: str = AUTO
    speed_unit: str = AUTO
    in_miles_country: bool = False


class Changes(NamedTuple):
    """The changes of line for which the timetable has a rule: from the end of one feature to the start of another."""

    arriving: np.ndarray
    leaving: np.ndarray
    kind: np.ndarray
    minutes: np.ndarray


@dataclass(frozen=True, eq=False)
class Rail:
    layer: Layer
    line: np.ndarray  # a number for each named line; all unnamed features share one
    named: np.ndarray
    speed: np.ndarray
    minutes: np.ndarray  # NaN where the speed applies
    wait: np.ndarray
    change_share: np.ndarray  # of that wait, for a rider who changes to it
    direction: np.ndarray
    changes: Changes


def read_rail(layer: Layer, reading: RailReading, feedback: Feedback) -> Rail:
    layer = in_service(layer, reading.track, feedback)
    mention_status(layer, feedback)
    units = Units("RAIL", RIDING, reading.time_unit, reading.speed_unit, reading.in_miles_country)
    reading = _with_imported_fields(layer, reading, feedback)
    if not reading.time_field and not reading.speed_field:
        mention_unused(layer, "RAIL_SPEED_FIELD", feedback.warn)

    def values(given: str | None, parameter: str) -> np.ndarray:
        field = optional_field(layer, given, parameter, feedback)
        return np.full(len(layer), "", dtype=object) if field is None else texts(layer, field)

    names = values(reading.line_field, "RAIL_LINE_FIELD")
    if reading.line_field and (names == "").any():
        unnamed = counted(int((names == "").sum()), "feature")
        feedback.warn(f"{layer.name}: {unnamed} without a line. Those that touch each other are taken as one line.")
    minutes = link_minutes(
        layer, optional_field(layer, reading.time_field, "RAIL_TIME_FIELD", feedback), units, feedback
    )
    speed = speeds(layer, reading.speed_field, values(reading.speed_field, "RAIL_SPEED_FIELD"), units, feedback)
    defaulted = int((np.isnan(speed) & np.isnan(minutes)).sum())
    if defaulted:
        say = feedback.warn if reading.time_field or reading.speed_field else feedback.info
        say(f"{layer.name}: RAIL_SPEED, {reading.speed:g} km/h, applies to {counted(defaulted, 'feature')}.")
    headway = field_or(2 * reading.wait, "a wait of WAIT", layer, reading.headway_field, "RAIL_HEADWAY_FIELD", feedback)
    is_idle, is_zero = are_codes(headway), (headway == 0) & bool(reading.headway_field)
    if is_idle.any():
        idle = counted(int(is_idle.sum()), "feature")
        feedback.warn(f"{layer.name}: a headway of {headway[is_idle].min():g} means no service, on {idle}.")
    if is_zero.any():
        feedback.warn(
            f"{layer.name}: the headway is 0 on {counted(int(is_zero.sum()), 'feature')}, so nobody waits there. If "
            "that means no service, remove them; if it is unknown, leave it NULL."
        )
    if (~is_idle).any() and np.median(headway[~is_idle]) > LONGEST_HEADWAY:
        feedback.warn(
            f"{layer.name}: a typical headway is {np.median(headway):,.0f} minutes. It must not be in seconds."
        )
    ways = values(reading.direction_field, "RAIL_DIRECTION_FIELD")
    direction = directions(layer, reading.direction_field, ways, feedback)
    return Rail(
        layer,
        line=pd.factorize(names)[0],
        named=names != "",
        speed=np.where(np.isnan(speed), reading.speed, speed),
        minutes=np.where(np.isinf(minutes), 0.0, minutes),
        wait=headway / 2,
        change_share=field_or(1, "", layer, "change_share" if "change_share" in layer.table else None, "", feedback),
        direction=np.where(np.isinf(minutes) | is_idle, CLOSED, np.where(direction == UNSTATED, BOTH, direction)),
        changes=_changes(layer, feedback),
    )


def _changes(layer: Layer, feedback: Feedback) -> Changes:
    """From the field that the GTFS import writes. A rule for a link that the layer no longer has is void."""
    fields = [matching_fields(layer, [[name], [name[:10]]]) for name in (FIELD, "line", "from_stop")]
    rules, damaged = [], 0
    if all(fields):
        stated, lines, stops = (texts(layer, found[0]) for found in fields)
        leaving = {link: row for row, link in enumerate(zip(lines, stops))}
        for row in np.flatnonzero(stated != ""):
            try:
                rules += [
                    (row, leaving[one[:2]], *one[2:]) for one in parse_connections(stated[row]) if one[:2] in leaving
                ]
            except ValueError:
                damaged += 1
    if damaged:
        feedback.warn(
            f"{layer.name}: '{fields[0][0]}' cannot be read in {counted(damaged, 'feature')}, so the timetable's rules "
            "for changing lines are not applied there. A shapefile cuts it short: import into a GeoPackage."
        )
    arriving, onward, kind, minutes = np.array(rules, dtype=object).reshape(-1, 4).T
    return Changes(arriving.astype(int), onward.astype(int), kind, minutes.astype(float))


def _with_imported_fields(layer: Layer, reading: RailReading, feedback: Feedback) -> RailReading:
    """A layer with the fields of the GTFS import needs no settings. In any other, such fields are only pointed out."""
    imported = all(matching_fields(layer, [[name]]) for name in ("line", "minutes", "headway"))

    def chosen(given: str | None, name: str, parameter: str) -> str | None:
        if not given and imported and matching_fields(layer, [[name]]):
            feedback.info(f"{layer.name}: took the field '{name}' as {parameter}.")
            return name
        if not given:
            mention_unused(layer, parameter, feedback.warn)
        return given

    return replace(
        reading,
        line_field=chosen(reading.line_field, "line", "RAIL_LINE_FIELD"),
        time_field=chosen(reading.time_field, "minutes", "RAIL_TIME_FIELD"),
        headway_field=chosen(reading.headway_field, "headway", "RAIL_HEADWAY_FIELD"),
        direction_field=chosen(reading.direction_field, "direction", "RAIL_DIRECTION_FIELD"),
    )
