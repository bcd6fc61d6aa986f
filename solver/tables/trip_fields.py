"""Which fields and rows of a long OD table are car trips."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Optional

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..typed import typed_items
from ..wording import counted, some
from . import names
from .cells import column, distinct_texts
from .fields import COUNTERS, distinct_fields, find_field, holds_values, matching_fields, plain
from .header import is_automatic
from .modes import are_cars, is_plainly_car, spelt_as
from .numerals import is_number

Choices = list[Optional[Hashable]]  # the origin, destination and trips fields
_NO_AMOUNT = re.compile(r"(^|[\W_])(id|no|nr|year|date|period|purpose)$|time|minutes|duration|dist|km$", re.IGNORECASE)


def long_fields(layer: Layer, given: Choices, feedback: Feedback) -> Choices:
    """The origin, destination and trips fields. The last is None where each row is one trip."""
    fields = list(layer.table.columns)
    if given == [None] * 3 and len(fields) == 3 and all(map(is_automatic, fields)):
        feedback.warn(f"{layer.name} has no field names; its columns were read as origin, destination and trips.")
        return fields
    ends = [
        find_field(layer, given[0], names.ORIGIN, parameter="OD_ORIGIN_FIELD", feedback=feedback),
        find_field(layer, given[1], names.DESTINATION, parameter="OD_DESTINATION_FIELD", feedback=feedback),
    ]
    if given[2] is not None:
        return [*ends, find_field(layer, given[2], (), parameter="OD_TRIPS_FIELD", feedback=feedback)]
    serial = [field for field in matching_fields(layer, names.TRIP_NUMBERS) if _numbers_the_rows(layer, field)]
    rest = [field for field in fields if field not in (*ends, *serial) and plain(field) not in (*COUNTERS, "id")]
    rest = [field for field in rest if field not in matching_fields(layer, names.MODE)]
    # Beside a trip's number, "cars" are its household's.
    tiers = [*names.TRIPS[2:3], *names.TRIPS[-1:]] if serial else names.TRIPS
    usual = [[field for field in matching_fields(layer, [tier]) if field in rest] for tier in tiers]
    named = [field for tier in usual for field in tier]
    if named:
        filled = [field for field in named if len(named) == 1 or holds_values(layer, field)] or named
        amounts = [[str(field) for field in tier if field in filled] for tier in usual]
        amount = find_field(layer, None, amounts, parameter="OD_TRIPS_FIELD", feedback=feedback)
        of_cars = [field for field, is_car in zip(rest, are_cars(np.array(list(map(str, rest))), "")) if is_car]
        if rivals := [
            field
            for field in distinct_fields(layer, list(dict.fromkeys([amount, *filled, *of_cars])))
            if field != amount
        ]:
            feedback.warn(
                f"{layer.name}: took '{amount}' as the car trips, and not {some(rivals)}. Set OD_TRIPS_FIELD to choose."
            )
        return [*ends, amount]
    if len(rest) == 1 and not serial and not _NO_AMOUNT.search(str(rest[0])):
        feedback.warn(f"{layer.name}: took '{rest[0]}', its only other field, as OD_TRIPS_FIELD.")
        return [*ends, rest[0]]
    if serial or not rest:
        why = f"'{serial[0]}' numbers the trips" if serial else "no field holds trips"
        feedback.warn(f"{layer.name}: {why}, so each row counts as one. If that is wrong, set OD_TRIPS_FIELD.")
        return [*ends, None]
    return [*ends, find_field(layer, None, names.TRIPS[2:3], parameter="OD_TRIPS_FIELD", feedback=feedback)]


def _numbers_the_rows(layer: Layer, field: Hashable) -> bool:
    """A field called "trip" may hold an amount too."""
    if plain(field) != "trip":
        return True
    codes, labels = distinct_texts(column(layer, field).iloc[:10_000])
    digits = [re.sub(r"\.0+$|[, ]", "", label) for label in labels if label]
    if len(labels) < max(0.9 * len(codes), 2) or not any(map(is_number, labels)):
        return len(labels) == len(codes) > 1
    values = pd.to_numeric(pd.Series(digits), errors="coerce").dropna().to_numpy()
    return bool(
        len(values) > 1 and (values % 1 == 0).all() and (len(values) > 200 or np.median(np.abs(np.diff(values))) == 1)
    )


def _field_of_modes(layer: Layer) -> Hashable | None:
    """One of any name, that holds a few words among which are a car and a bus or a walk."""
    for at, field in enumerate(layer.table.columns[:30]):
        labels = distinct_texts(layer.table.iloc[:: len(layer) // 2000 + 1, at])[1]
        has_others = any(plain(label) in ("bus", "walk", "transit", "rail", "bike", "pt") for label in labels[:30])
        if len(labels) <= 30 and has_others and are_cars(labels, "").any():
            return field
    return None


def car_rows(layer: Layer, given: Hashable | None, car_modes: str, feedback: Feedback) -> Layer:
    """The rows of the modes that are cars, where a field tells the mode."""
    field = find_field(layer, given, names.MODE, parameter="OD_MODE_FIELD", feedback=feedback, required=bool(car_modes))
    field = field or _field_of_modes(layer)
    if field is None or car_modes.casefold() == "all" or not (car_modes or holds_values(layer, field)):
        return layer
    codes, labels = distinct_texts(column(layer, field))
    is_car = are_cars(labels, car_modes)
    if car_modes and not is_car.any():
        raise InputError(
            f"{layer.name}: '{field}' holds none of OD_CAR_MODES, '{car_modes}'. Choose among {some(labels, 20)}."
        )
    if not is_car.any():
        feedback.warn(
            f"{layer.name}: '{field}' holds the modes {some(labels, 12)}, and all were counted as cars. Set "
            "OD_CAR_MODES to those that are, or to 'all'."
        )
        return layer
    if absent := [item for item in typed_items(car_modes, labels) if not spelt_as(item, labels).any()]:
        feedback.warn(
            f"{layer.name}: OD_CAR_MODES lists {some(absent)}, which '{field}' does not hold. Its modes are "
            f"{some(labels, 20)}."
        )
    if not car_modes and (unsure := [label for label in labels[is_car] if not is_plainly_car(label)]):
        feedback.warn(
            f"{layer.name}: the trips whose '{field}' is {some(unsure, 12)} were counted as cars. If they are not, "
            "list those that are in OD_CAR_MODES."
        )
    if not is_car.all():
        (feedback.info if car_modes else feedback.warn)(
            f"{layer.name}: by '{field}', only {some(labels[is_car], 12)} count as cars. Left out "
            f"{counted(int((~is_car[codes]).sum()), 'row')} of {some(labels[~is_car], 12)}. OD_CAR_MODES changes that."
        )
    return layer.take(is_car[codes])
