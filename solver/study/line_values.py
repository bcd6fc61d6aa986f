"""Speeds and times, as road and rail layers spell them, checked against what is possible."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.links import end_points
from ..layer import Layer
from ..tables.cells import column, distinct_texts, row_name
from ..tables.durations import read_durations
from ..tables.fields import matching_fields, plain
from ..tables.names import TIME_UNITS
from ..tables.units import AUTO, IMPOSSIBLE_KMH, Speeds, are_codes, are_too_slow, time_factor, unit_in_name
from ..wording import counted, some
from .lists import parts

KMH = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6, "knots": 1.852}
_SPEED = re.compile(r"(\d{1,9}(?:[.,]\d{1,20})?)\s*(mph|knots|km/h|kmh|kph|m/s|)")
HIGHEST_MPH = 85  # of any speed limit
SLOWEST_KMH = 0.5
DRAWING_KM = 2.0  # a model's links are drawn roughly
CONNECTOR_KM, JUNCTION_KM = 10.0, 0.3  # so far, a connector or any other link may take no time


@dataclass(frozen=True)
class Units:
    """As the user has stated them. `prefix` begins the parameters' names."""

    prefix: str
    possible: Speeds
    time: str = AUTO
    speed: str = AUTO
    in_miles_country: bool = False


def speeds(layer: Layer, field: Hashable, values: np.ndarray, units: Units, feedback: Feedback) -> np.ndarray:
    """km/h by these values of a field; NaN where they give none."""
    codes, labels = distinct_texts(values)
    bare = np.array([_kmh(label, "km/h") if not re.search("[a-zA-Z]", label) else np.nan for label in labels])[codes]
    bare = bare[(bare > 0) & (bare < 900)]
    unit = _speed_unit(layer, field, bare, units, feedback) if len(bare) else "km/h"
    kmh = np.array([_kmh(label, unit) for label in labels])
    impossible = (kmh > units.possible.fastest) | ((kmh > 0) & (kmh < SLOWEST_KMH))
    for which, fault in ((np.isnan(kmh) & (labels != ""), "gives no speed"), (impossible, "cannot be a true speed")):
        if which.any():
            feedback.warn(
                f"{layer.name}: '{field}' {fault} in {counted(int(which[codes].sum()), 'feature')} "
                f"({some(labels[which])}), so the default applies there."
            )
    return np.where((kmh > 0) & ~impossible, kmh, np.nan)[codes]


def _speed_unit(layer: Layer, field: Hashable, bare: np.ndarray, units: Units, feedback: Feedback) -> str:
    """Of the numbers that are written without one."""
    name, setting = plain(field), f"{units.prefix}_SPEED_UNIT"
    named = "mph" if "mph" in name else "m/s" if re.search(r"(?i)[\W_](mps|m[/_]?s)\W?$", str(field)) else None
    if named is None and re.search(r"kmh|kph|kmph|maxspeed", name):
        named = "km/h"
    if units.speed != AUTO or named:
        unit = named if units.speed == AUTO and named else units.speed
        feedback.info(f"{layer.name}: '{field}' was read as {unit}.")
        return unit
    subject, kmh = f"{layer.name}: '{field}'", bare * KMH["m/s"]
    if bare.max() <= 40 and np.mean((np.abs(kmh - 5 * np.round(kmh / 5)) < 0.1) & (bare % 1 != 0)) > 0.7:
        feedback.warn(f"{subject} was read as m/s, since that makes round km/h. If that is wrong, set {setting}.")
        return "m/s"
    if bare.max() <= HIGHEST_MPH and (length := _field_in_miles(layer)):
        feedback.warn(f"{subject} was read as mph, since '{length}' is in miles. If that is wrong, set {setting}.")
        return "mph"
    if bare.max() <= HIGHEST_MPH and (units.in_miles_country or np.mean(bare % 10 == 5) > 0.2):
        feedback.warn(
            f"{subject} was read as km/h, but its values, up to {bare.max():g}, look like mph. Set {setting}."
        )
    else:
        feedback.info(f"{subject} was read as km/h. {setting} changes that.")
    return "km/h"


def _field_in_miles(layer: Layer) -> Hashable | None:
    few = slice(None, None, len(layer) // 2000 + 1)
    for field in matching_fields(layer, [["length", "distance", "dist", "len", "miles", "length_mi", "length_miles"]]):
        lengths = pd.to_numeric(column(layer, field).iloc[few].astype(object), errors="coerce").to_numpy(dtype=float)
        miles = shapely.length(layer.shapes[few]) / 1609.344
        if (lengths > 0).any() and 0.9 < np.median((lengths / miles)[lengths > 0]) < 1.25:
            return field
    return None


def _kmh(text: str, unit: str) -> float:
    """Of several speeds, such as one for each lane, the lowest."""
    found = [_SPEED.fullmatch(part) for part in parts(text)]
    unit = next((match[2] for match in found if match and match[2]), unit)
    values = [float(match[1].replace(",", ".")) * KMH.get(match[2] or unit, 1) for match in found if match]
    return min(values, default=np.nan)


def link_minutes(layer: Layer, field: Hashable | None, units: Units, feedback: Feedback) -> np.ndarray:
    """Each feature's time from this field: NaN where there is none that could be true, and inf where it is closed."""
    if field is None:
        return np.full(len(layer), np.nan)
    subject, km = f"{layer.name}: '{field}'", shapely.length(layer.shapes) / 1000
    written = read_durations(column(layer, field), layer, f"field '{field}'", lambda at: row_name(layer, at), feedback)
    times = np.where(are_codes(written), np.inf, written)
    named, setting = unit_in_name(field, TIME_UNITS), f"{units.prefix}_TIME_UNIT"
    minutes = times * time_factor(times, km, units.possible, subject, units.time, named, setting, feedback)
    closed = are_too_slow(minutes, km)
    untrue = minutes * IMPOSSIBLE_KMH / 60 < km - DRAWING_KM
    if units.prefix == "ROAD":
        timeless = minutes == 0
        untrue = np.where(timeless, (km > JUNCTION_KM) & ~_are_connectors(layer.shapes, timeless, km), untrue)
    if closed.all():
        raise InputError(f"{subject} has no time that could be true. Choose another field.")
    for which, fault in ((closed, "means no way, so they are closed"), (untrue, "cannot be true, so a speed applies")):
        if which.any():
            values = some(f"{value:g}" for value in np.unique(written[which]))
            feedback.warn(
                f"{subject} is {values} in {counted(int(which.sum()), 'feature')}, such as "
                f"{row_name(layer, int(np.argmax(np.where(which, km, -1))))}. For their length that {fault}."
            )
    if (fast := (minutes > 0) & ~untrue & (minutes * units.possible.fastest / 60 < km - DRAWING_KM)).any():
        feedback.warn(
            f"{subject} would need over {units.possible.fastest:g} km/h in {counted(int(fast.sum()), 'feature')}, such "
            f"as {row_name(layer, int(np.argmax(fast)))}. It was used all the same: check it."
        )
    return np.where(closed, np.inf, np.where(untrue, np.nan, minutes))


def _are_connectors(shapes: np.ndarray, timeless: np.ndarray, km: np.ndarray) -> np.ndarray:
    """A centroid connector is short, and has an end at which every link takes no time."""
    if not (timeless & (km > JUNCTION_KM)).any():
        return timeless
    ends = end_points(shapes).reshape(-1, 2).round(1)
    node = pd.factorize(ends[:, 0] + 1j * ends[:, 1])[0]
    is_centroid = np.bincount(node, np.tile(~timeless, 2)) == 0
    return np.asarray(is_centroid[node].reshape(2, -1).any(axis=0) & (km <= CONNECTOR_KM))
