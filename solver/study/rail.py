"""The rail lines, with their times, headways and directions."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..tables import texts
from ..tables.fields import matching_fields
from ..wording import counted
from . import osm
from .attributes import field_or, mention_unused, optional_field
from .line_values import BOTH, UNSTATED, directions, link_minutes, speeds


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


@dataclass(frozen=True, eq=False)
class Rail:
    layer: Layer
    line: np.ndarray  # a number for each named line; all unnamed features share one
    named: np.ndarray
    speed: np.ndarray
    minutes: np.ndarray  # NaN where the speed applies
    wait: np.ndarray
    direction: np.ndarray


def read_rail(layer: Layer, reading: RailReading, feedback: Feedback) -> Rail:
    layer = in_service(layer, feedback)
    reading = _with_imported_fields(layer, reading, feedback)
    if not reading.time_field and not reading.speed_field:
        mention_unused(layer, "RAIL_SPEED_FIELD", ["speed"], feedback)

    def values(given: str | None, parameter: str) -> np.ndarray:
        field = optional_field(layer, given, parameter, feedback)
        return np.full(len(layer), "", dtype=object) if field is None else texts(layer, field)

    names = values(reading.line_field, "RAIL_LINE_FIELD")
    if reading.line_field and (names == "").any():
        unnamed = counted(int((names == "").sum()), "feature")
        feedback.warn(f"{layer.name}: {unnamed} without a line. Those that touch each other are taken as one line.")
    minutes = link_minutes(layer, optional_field(layer, reading.time_field, "RAIL_TIME_FIELD", feedback), feedback)
    speed = speeds(layer, reading.speed_field, values(reading.speed_field, "RAIL_SPEED_FIELD"), feedback)
    defaulted = int((np.isnan(speed) & np.isnan(minutes)).sum())
    if defaulted:
        say = feedback.warn if reading.time_field or reading.speed_field else feedback.info
        say(f"{layer.name}: RAIL_SPEED, {reading.speed:g} km/h, applies to {counted(defaulted, 'feature')}.")
    headway = field_or(2 * reading.wait, "a wait of WAIT", layer, reading.headway_field, "RAIL_HEADWAY_FIELD", feedback)
    ways = values(reading.direction_field, "RAIL_DIRECTION_FIELD")
    direction = directions(layer, reading.direction_field, ways, feedback)
    return Rail(
        layer,
        line=pd.factorize(names)[0],
        named=names != "",
        speed=np.where(np.isnan(speed), reading.speed, speed),
        minutes=minutes,
        wait=headway / 2,
        direction=np.where(direction == UNSTATED, BOTH, direction),
    )


def _with_imported_fields(layer: Layer, reading: RailReading, feedback: Feedback) -> RailReading:
    """A layer with the fields of the GTFS import needs no settings. In any other, such fields are only pointed out."""
    imported = all(matching_fields(layer, [[name]]) for name in ("line", "minutes", "headway"))

    def chosen(given: str | None, name: str, parameter: str) -> str | None:
        if not given and imported and matching_fields(layer, [[name]]):
            feedback.info(f"{layer.name}: took the field '{name}' as {parameter}.")
            return name
        if not given:
            mention_unused(layer, parameter, [name], feedback)
        return given

    return replace(
        reading,
        line_field=chosen(reading.line_field, "line", "RAIL_LINE_FIELD"),
        time_field=chosen(reading.time_field, "minutes", "RAIL_TIME_FIELD"),
        headway_field=chosen(reading.headway_field, "headway", "RAIL_HEADWAY_FIELD"),
        direction_field=chosen(reading.direction_field, "direction", "RAIL_DIRECTION_FIELD"),
    )


def in_service(layer: Layer, feedback: Feedback) -> Layer:
    """Without what OpenStreetMap tags as disused track or as a platform."""
    idle = osm.is_among(osm.tag(layer, "railway")[1], osm.NO_TRAINS)
    if idle.all():
        raise InputError(f"The {layer.name} has only disused track and platforms. Clear its 'railway' field to use it.")
    if idle.any():
        feedback.warn(f"{layer.name}: left out {counted(int(idle.sum()), 'feature')} of disused track or platform.")
    return layer.take(~idle)
