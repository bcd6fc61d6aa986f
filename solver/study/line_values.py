"""Reading the speeds and travel times of roads and rail lines, and checking that they are plausible."""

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
from ..messages import parameter, tr, trn
from ..tables.cells import column, distinct_texts, row_name
from ..tables.durations import read_durations
from ..tables.fields import matching_fields, plain
from ..tables.names import TIME_UNITS
from ..tables.units import AUTO, IMPOSSIBLE_KMH, Speeds, are_codes, are_too_slow, time_factor, unit_in_name
from ..wording import some
from .lists import parts

KMH = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6, "knots": 1.852}
_SPEED = re.compile(r"(\d{1,9}(?:[.,]\d{1,20})?)\s*(mph|knots|km/h|kmh|kph|m/s|)")
HIGHEST_MPH = 85  # the highest speed limit that is signed in mph
SLOWEST_KMH = 0.5
DRAWING_KM = 2.0  # the allowed error in length, since a travel model's links are drawn roughly
CONNECTOR_KM, JUNCTION_KM = 10.0, 0.3  # the longest connector, and other link, that may have a time of 0


@dataclass(frozen=True)
class Units:
    """What is known about the units of a network's times and speeds.

    Attributes
    ----------
    prefix : str
        "ROAD" or "RAIL", with which the names of the network's parameters begin.
    possible : Speeds
        The range of plausible speeds, in km/h.
    time, speed : str
        The units that the user chose, or AUTO.
    in_miles_country : bool
        Whether the study lies where roads are signed in mph.
    """

    prefix: str
    possible: Speeds
    time: str = AUTO
    speed: str = AUTO
    in_miles_country: bool = False


def speeds(layer: Layer, field: Hashable, values: np.ndarray, units: Units, feedback: Feedback) -> np.ndarray:
    """Convert the text `values` of a speed field to km/h, shape (features,). NaN marks no usable speed."""
    codes, labels = distinct_texts(values)
    unitless = np.array([_kmh(label, "km/h") if not re.search("[a-zA-Z]", label) else np.nan for label in labels])[
        codes
    ]
    unitless = unitless[(unitless > 0) & (unitless < 900)]
    unit = _speed_unit(layer, field, unitless, units, feedback) if len(unitless) else "km/h"
    kmh = np.array([_kmh(label, unit) for label in labels])
    impossible = (kmh > units.possible.fastest) | ((kmh > 0) & (kmh < SLOWEST_KMH))
    if (unreadable := np.isnan(kmh) & (labels != "")).any():
        feedback.warn(
            trn(
                "{layer}: the field '{field}' cannot be read as a speed in {count:,} feature ({values}), so the "
                "default speed applies there.",
                "{layer}: the field '{field}' cannot be read as a speed in {count:,} features ({values}), so the "
                "default speed applies there.",
                int(unreadable[codes].sum()),
                layer=layer.name,
                field=field,
                values=some(labels[unreadable]),
            )
        )
    if impossible.any():
        feedback.warn(
            trn(
                "{layer}: the field '{field}' has an impossible speed in {count:,} feature ({values}), so the default "
                "speed applies there.",
                "{layer}: the field '{field}' has an impossible speed in {count:,} features ({values}), so the default "
                "speed applies there.",
                int(impossible[codes].sum()),
                layer=layer.name,
                field=field,
                values=some(labels[impossible]),
            )
        )
    return np.asarray(np.where((kmh > 0) & ~impossible, kmh, np.nan)[codes])


def _speed_unit(layer: Layer, field: Hashable, unitless: np.ndarray, units: Units, feedback: Feedback) -> str:
    """Decide the unit of the speeds that are written without one, and report it."""
    name, setting = plain(field), f"{units.prefix}_SPEED_UNIT"
    named = "mph" if "mph" in name else "m/s" if re.search(r"(?i)[\W_](mps|m[/_]?s)\W?$", str(field)) else None
    if named is None and re.search(r"kmh|kph|kmph|maxspeed", name):
        named = "km/h"
    if units.speed != AUTO or named:
        unit = named if units.speed == AUTO and named else units.speed
        feedback.info(tr("{layer}: the field '{field}' was read as {unit}.", layer=layer.name, field=field, unit=unit))
        return unit
    values = {"layer": layer.name, "field": field, "setting": parameter(setting)}
    kmh = unitless * KMH["m/s"]
    if unitless.max() <= 40 and np.mean((np.abs(kmh - 5 * np.round(kmh / 5)) < 0.1) & (unitless % 1 != 0)) > 0.7:
        feedback.warn(
            tr(
                "{layer}: the field '{field}' was read as m/s, because its values then become round numbers of km/h. "
                "If that is wrong, set {setting}.",
                **values,
            )
        )
        return "m/s"
    if unitless.max() <= HIGHEST_MPH and (length := _field_in_miles(layer)):
        feedback.warn(
            tr(
                "{layer}: the field '{field}' was read as mph, because the field '{length}' is in miles. If that is "
                "wrong, set {setting}.",
                length=length,
                **values,
            )
        )
        return "mph"
    if unitless.max() <= HIGHEST_MPH and (units.in_miles_country or np.mean(unitless % 10 == 5) > 0.2):
        feedback.warn(
            tr(
                "{layer}: the field '{field}' was read as km/h, but its values (at most {highest:g}) look like mph. "
                "Choose the right unit in {setting}.",
                highest=unitless.max(),
                **values,
            )
        )
    else:
        feedback.info(tr("{layer}: the field '{field}' was read as km/h. For another unit, set {setting}.", **values))
    return "km/h"


def _field_in_miles(layer: Layer) -> Hashable | None:
    """Return a field that holds the features' lengths in miles, if there is one."""
    few = slice(None, None, len(layer) // 2000 + 1)
    for field in matching_fields(layer, [["length", "distance", "dist", "len", "miles", "length_mi", "length_miles"]]):
        lengths = pd.to_numeric(column(layer, field).iloc[few].astype(object), errors="coerce").to_numpy(dtype=float)
        miles = shapely.length(layer.shapes[few]) / 1609.344
        if (lengths > 0).any() and 0.9 < np.median((lengths / miles)[lengths > 0]) < 1.25:
            return field
    return None


def _kmh(text: str, unit: str) -> float:
    """Parse a speed as km/h. If the text lists several, such as one for each lane, return the lowest."""
    found = [_SPEED.fullmatch(part) for part in parts(text)]
    unit = next((match[2] for match in found if match and match[2]), unit)
    values = [float(match[1].replace(",", ".")) * KMH.get(match[2] or unit, 1) for match in found if match]
    return min(values, default=np.nan)


def link_minutes(layer: Layer, field: Hashable | None, units: Units, feedback: Feedback) -> np.ndarray:
    """Read each feature's travel time, and check it against the feature's length.

    Parameters
    ----------
    layer : Layer
        The roads or the rail lines, in the local frame.
    field : hashable or None
        The time field, if there is one.
    units : Units
        What is known about its unit.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    ndarray, shape (features,)
        Minutes. NaN marks a time that is missing or impossibly short, and inf a closed feature.

    Raises
    ------
    InputError
        If the values are not times, do not fit the unit, or would close every feature.
    """
    if field is None:
        return np.full(len(layer), np.nan)
    subject = tr("{layer}, field '{field}'", layer=layer.name, field=field)
    km = shapely.length(layer.shapes) / 1000
    cells_name = tr("field '{field}'", field=field)
    written = read_durations(column(layer, field), layer, cells_name, lambda at: row_name(layer, at), feedback)
    times = np.where(are_codes(written), np.inf, written)
    named, setting = unit_in_name(field, TIME_UNITS), f"{units.prefix}_TIME_UNIT"
    minutes = times * time_factor(times, km, units.possible, subject, units.time, named, setting, feedback)
    closed = are_too_slow(minutes, km)
    too_short = minutes * IMPOSSIBLE_KMH / 60 < km - DRAWING_KM
    if units.prefix == "ROAD":
        is_zero = minutes == 0
        too_short = np.where(is_zero, (km > JUNCTION_KM) & ~_are_connectors(layer.shapes, is_zero, km), too_short)
    if closed.all():
        raise InputError(
            tr(
                "{layer}: the field '{field}' holds no plausible travel time. Choose another field.",
                layer=layer.name,
                field=field,
            )
        )

    def details(which: np.ndarray) -> dict[str, object]:
        return {
            "layer": layer.name,
            "field": field,
            "values": some(f"{value:g}" for value in np.unique(written[which])),
            "row": row_name(layer, int(np.argmax(np.where(which, km, -1)))),
        }

    if closed.any():
        feedback.warn(
            trn(
                "{layer}: the field '{field}' is {values} in {count:,} feature ({row}). That is a code for no path, or "
                "far too long a time for its length, so the feature is treated as closed.",
                "{layer}: the field '{field}' is {values} in {count:,} features, such as {row}. That is a code for no "
                "path, or far too long a time for their length, so they are treated as closed.",
                int(closed.sum()),
                **details(closed),
            )
        )
    if too_short.any():
        feedback.warn(
            trn(
                "{layer}: the field '{field}' is {values} in {count:,} feature ({row}). That time is impossibly short "
                "for its length, so its speed is used instead.",
                "{layer}: the field '{field}' is {values} in {count:,} features, such as {row}. That time is "
                "impossibly short for their length, so their speed is used instead.",
                int(too_short.sum()),
                **details(too_short),
            )
        )
    if (fast := (minutes > 0) & ~too_short & (minutes * units.possible.fastest / 60 < km - DRAWING_KM)).any():
        feedback.warn(
            trn(
                "{layer}: the field '{field}' implies a speed of over {speed:g} km/h in {count:,} feature ({row}). "
                "That time was used anyway, so check it.",
                "{layer}: the field '{field}' implies a speed of over {speed:g} km/h in {count:,} features, such as "
                "{row}. Those times were used anyway, so check them.",
                int(fast.sum()),
                layer=layer.name,
                field=field,
                speed=units.possible.fastest,
                row=row_name(layer, int(np.argmax(fast))),
            )
        )
    return np.where(closed, np.inf, np.where(too_short, np.nan, minutes))


def _are_connectors(shapes: np.ndarray, is_zero: np.ndarray, km: np.ndarray) -> np.ndarray:
    """Find the centroid connectors: short links with an end at which every link has a time of 0."""
    if not (is_zero & (km > JUNCTION_KM)).any():
        return is_zero
    ends = end_points(shapes).reshape(-1, 2).round(1)
    node = pd.factorize(ends[:, 0] + 1j * ends[:, 1])[0]
    is_centroid = np.bincount(node, np.tile(~is_zero, 2)) == 0
    return np.asarray(is_centroid[node].reshape(2, -1).any(axis=0) & (km <= CONNECTOR_KM))
