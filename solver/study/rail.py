"""Reading the rail lines, with their times, headways and directions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..connections import FIELD, parse_connections
from ..feedback import Feedback
from ..layer import Layer
from ..messages import NOTHING, tr, trn
from ..tables import texts
from ..tables.fields import matching_fields
from ..tables.units import AUTO, RIDING, are_codes
from .attributes import field_or, field_taken, optional_field
from .directions import BOTH, CLOSED, UNSTATED, directions
from .hints import mention_status, mention_unused
from .line_values import Units, link_minutes, speeds
from .osm_rail import in_service

LONGEST_HEADWAY = 180  # minutes; the headway that the GTFS import gives to a single train


@dataclass(frozen=True)
class RailReading:
    """The user's settings for reading the rail lines: the fields, their units, and the defaults for blank values."""

    line_field: str | None
    time_field: str | None
    headway_field: str | None
    direction_field: str | None
    speed_field: str | None
    speed: float  # km/h
    wait: float  # minutes
    track: str = "passenger"  # the value of RAIL_TRACK
    time_unit: str = AUTO
    speed_unit: str = AUTO
    in_miles_country: bool = False


class Changes(NamedTuple):
    """The changes of line for which the timetable has a rule. Each attribute has shape (rules,).

    A change leads from the end of the feature `arriving` to the start of the feature `leaving`. Its `kind` and
    `minutes` are those that `parse_connections` returns.
    """

    arriving: np.ndarray
    leaving: np.ndarray
    kind: np.ndarray
    minutes: np.ndarray


@dataclass(frozen=True, eq=False)
class Rail:
    """The rail lines that are in service. Each array has shape (features,)."""

    layer: Layer
    line: np.ndarray  # a number for each named line; all unnamed features share one
    named: np.ndarray  # whether the feature has a line name
    speed: np.ndarray  # km/h
    minutes: np.ndarray  # NaN where the speed applies
    wait: np.ndarray  # minutes: half the headway
    change_share: np.ndarray  # the share of that wait that applies to a rider who changes to this feature
    direction: np.ndarray  # CLOSED, FORWARD, BACKWARD or BOTH
    changes: Changes


def read_rail(layer: Layer, reading: RailReading, feedback: Feedback) -> Rail:
    """Read the rail lines, and report how they were interpreted.

    Parameters
    ----------
    layer : Layer
        The rail lines, in the local frame.
    reading : RailReading
        The fields to read, and the defaults.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    Rail

    Raises
    ------
    InputError
        If no line is in service, or a chosen field is missing or cannot be used.
    """
    layer = in_service(layer, reading.track, feedback)
    mention_status(layer, feedback)
    units = Units("RAIL", RIDING, reading.time_unit, reading.speed_unit, reading.in_miles_country)
    reading = _with_imported_fields(layer, reading, feedback)
    if not reading.time_field and not reading.speed_field:
        mention_unused(layer, "RAIL_SPEED_FIELD", feedback.warn)

    def values(given: str | None, setting: str) -> np.ndarray:
        field = optional_field(layer, given, setting, feedback)
        return np.full(len(layer), "", dtype=object) if field is None else texts(layer, field)

    names = values(reading.line_field, "RAIL_LINE_FIELD")
    if reading.line_field and (names == "").any():
        feedback.warn(
            trn(
                "{layer}: {count:,} feature has no line name. Unnamed features that touch each other are treated as "
                "one line.",
                "{layer}: {count:,} features have no line name. Unnamed features that touch each other are treated as "
                "one line.",
                int((names == "").sum()),
                layer=layer.name,
            )
        )
    minutes = link_minutes(
        layer, optional_field(layer, reading.time_field, "RAIL_TIME_FIELD", feedback), units, feedback
    )
    speed = speeds(layer, reading.speed_field, values(reading.speed_field, "RAIL_SPEED_FIELD"), units, feedback)
    defaulted = int((np.isnan(speed) & np.isnan(minutes)).sum())
    if defaulted:
        say = feedback.warn if reading.time_field or reading.speed_field else feedback.info
        say(
            trn(
                "{layer}: {count:,} feature has no time or speed of its own, so {RAIL_SPEED} ({speed:g} km/h) applies "
                "to it.",
                "{layer}: {count:,} features have no time or speed of their own, so {RAIL_SPEED} ({speed:g} km/h) "
                "applies to them.",
                defaulted,
                layer=layer.name,
                speed=reading.speed,
            )
        )
    headway, is_idle = _headways(layer, reading, feedback)
    ways = values(reading.direction_field, "RAIL_DIRECTION_FIELD")
    direction = directions(layer, reading.direction_field, ways, feedback)
    return Rail(
        layer,
        line=pd.factorize(names)[0],
        named=names != "",
        speed=np.where(np.isnan(speed), reading.speed, speed),
        minutes=np.where(np.isinf(minutes), 0.0, minutes),
        wait=headway / 2,
        change_share=field_or(
            1, NOTHING, layer, "change_share" if "change_share" in layer.table else None, "", feedback
        ),
        direction=np.where(np.isinf(minutes) | is_idle, CLOSED, np.where(direction == UNSTATED, BOTH, direction)),
        changes=_changes(layer, feedback),
    )


def _headways(layer: Layer, reading: RailReading, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """Return each feature's headway in minutes, and a mask of those whose headway is a code for no service."""
    default_name = tr("the waiting time in {WAIT}")
    headway = field_or(2 * reading.wait, default_name, layer, reading.headway_field, "RAIL_HEADWAY_FIELD", feedback)
    is_idle, is_zero = are_codes(headway), (headway == 0) & bool(reading.headway_field)
    if is_idle.any():
        feedback.warn(
            trn(
                "{layer}: a headway of {headway:g} was taken to mean no service, so {count:,} feature is not used.",
                "{layer}: a headway of {headway:g} was taken to mean no service, so {count:,} features are not used.",
                int(is_idle.sum()),
                layer=layer.name,
                headway=headway[is_idle].min(),
            )
        )
    if is_zero.any():
        feedback.warn(
            trn(
                "{layer}: the headway is 0 on {count:,} feature, so nobody waits there. If 0 means no service, remove "
                "that feature. If the headway is unknown, leave it NULL.",
                "{layer}: the headway is 0 on {count:,} features, so nobody waits there. If 0 means no service, remove "
                "those features. If the headway is unknown, leave it NULL.",
                int(is_zero.sum()),
                layer=layer.name,
            )
        )
    if (~is_idle).any() and (typical := np.median(headway[~is_idle])) > LONGEST_HEADWAY:
        feedback.warn(
            tr(
                "{layer}: the typical headway is {headway:,.0f} minutes, which is very long. Check that the headways "
                "are in minutes and not in seconds.",
                layer=layer.name,
                headway=typical,
            )
        )
    return headway, is_idle


def _changes(layer: Layer, feedback: Feedback) -> Changes:
    """Read the rules for changing lines that the GTFS import writes. Rules for links that were deleted are ignored."""
    fields = [matching_fields(layer, [[name], [name[:10]]]) for name in (FIELD, "line", "from_stop")]
    rules, damaged = [], 0
    if all(fields) and ((stated := texts(layer, fields[0][0])) != "").any():
        lines, stops = (texts(layer, found[0]) for found in fields[1:])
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
            trn(
                "{layer}: the field '{field}' cannot be read in {count:,} feature, so the timetable's rules for "
                "changing lines are not applied there. A shapefile cuts this field short, so import the timetable into "
                "a GeoPackage.",
                "{layer}: the field '{field}' cannot be read in {count:,} features, so the timetable's rules for "
                "changing lines are not applied there. A shapefile cuts this field short, so import the timetable into "
                "a GeoPackage.",
                damaged,
                layer=layer.name,
                field=fields[0][0],
            )
        )
    arriving, onward, kind, minutes = np.array(rules, dtype=object).reshape(-1, 4).T
    return Changes(arriving.astype(int), onward.astype(int), kind, minutes.astype(float))


def _with_imported_fields(layer: Layer, reading: RailReading, feedback: Feedback) -> RailReading:
    """Fill in blank settings if the layer has the GTFS import's fields. Otherwise only point out likely fields."""
    imported = all(matching_fields(layer, [[name]]) for name in ("line", "minutes", "headway"))

    def chosen(given: str | None, name: str, setting: str) -> str | None:
        if not given and imported and matching_fields(layer, [[name]]):
            feedback.info(field_taken(layer, name, setting))
            return name
        if not given:
            mention_unused(layer, setting, feedback.warn)
        return given

    return replace(
        reading,
        line_field=chosen(reading.line_field, "line", "RAIL_LINE_FIELD"),
        time_field=chosen(reading.time_field, "minutes", "RAIL_TIME_FIELD"),
        headway_field=chosen(reading.headway_field, "headway", "RAIL_HEADWAY_FIELD"),
        direction_field=chosen(reading.direction_field, "direction", "RAIL_DIRECTION_FIELD"),
    )
