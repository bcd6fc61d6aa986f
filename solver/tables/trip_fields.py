"""Finding the fields and rows that hold car trips, in an OD table with a row for each pair."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Optional

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr, trn
from ..typed import typed_items
from ..wording import sentences, some
from . import names
from .cells import column, distinct_texts
from .fields import COUNTERS, distinct_fields, find_field, holds_values, matching_fields, plain
from .header import is_automatic
from .modes import are_cars, is_plainly_car, spelt_as
from .numerals import is_number

Choices = list[Optional[Hashable]]  # the origin, destination and trips fields
_NO_AMOUNT = re.compile(r"(^|[\W_])(id|no|nr|year|date|period|purpose)$|time|minutes|duration|dist|km$", re.IGNORECASE)


def long_fields(layer: Layer, given: Choices, feedback: Feedback) -> Choices:
    """Find the origin, destination and trips fields. The last is None if each row is one trip."""
    fields = list(layer.table.columns)
    if given == [None] * 3 and len(fields) == 3 and all(map(is_automatic, fields)):
        feedback.warn(
            tr(
                "{layer} has no field names, so its columns were read as origin, destination and trips.",
                layer=layer.name,
            )
        )
        return fields
    ends = [
        find_field(layer, given[0], names.ORIGIN, parameter="OD_ORIGIN_FIELD", feedback=feedback),
        find_field(layer, given[1], names.DESTINATION, parameter="OD_DESTINATION_FIELD", feedback=feedback),
    ]
    if given[2] is not None:
        return [*ends, find_field(layer, given[2], (), parameter="OD_TRIPS_FIELD", feedback=feedback)]
    serial = [field for field in matching_fields(layer, names.TRIP_NUMBERS) if _holds_trip_ids(layer, field)]
    rest = [field for field in fields if field not in (*ends, *serial) and plain(field) not in (*COUNTERS, "id")]
    rest = [field for field in rest if field not in matching_fields(layer, names.MODE)]
    # In a survey with a row for each trip, a field called "cars" counts the household's cars.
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
                tr(
                    "{layer}: the car trips were read from '{field}', and not from {others}. Set {OD_TRIPS_FIELD} to "
                    "choose the field.",
                    layer=layer.name,
                    field=amount,
                    others=some(rivals),
                )
            )
        return [*ends, amount]
    if len(rest) == 1 and not serial and not _NO_AMOUNT.search(str(rest[0])):
        feedback.warn(
            tr(
                "{layer}: the car trips were read from '{field}', its only other field. If that is wrong, set "
                "{OD_TRIPS_FIELD}.",
                layer=layer.name,
                field=rest[0],
            )
        )
        return [*ends, rest[0]]
    if serial or not rest:
        if serial:
            reading = tr(
                "{layer}: the field '{field}' seems to hold trip ids, so each row counts as one trip.",
                layer=layer.name,
                field=serial[0],
            )
        else:
            reading = tr("{layer}: no field holds a number of trips, so each row counts as one trip.", layer=layer.name)
        feedback.warn(sentences(reading, tr("If that is wrong, set {OD_TRIPS_FIELD}.")))
        return [*ends, None]
    return [*ends, find_field(layer, None, names.TRIPS[2:3], parameter="OD_TRIPS_FIELD", feedback=feedback)]


def _holds_trip_ids(layer: Layer, field: Hashable) -> bool:
    """Return whether a field that is named like a trip id holds ids. One called just "trip" may hold amounts."""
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
    """Find a field of modes by its values: a few distinct words, with both a car and another mode among them."""
    fields: list[Hashable] = list(layer.table.columns[:30])
    for at, field in enumerate(fields):
        labels = distinct_texts(layer.table.iloc[:: len(layer) // 2000 + 1, at])[1]
        has_others = any(plain(label) in ("bus", "walk", "transit", "rail", "bike", "pt") for label in labels[:30])
        if len(labels) <= 30 and has_others and are_cars(labels, "").any():
            return field
    return None


def car_rows(layer: Layer, given: Hashable | None, car_modes: str, feedback: Feedback) -> Layer:
    """Keep only the rows whose mode is a car, if the table has a field of modes."""
    field = find_field(layer, given, names.MODE, parameter="OD_MODE_FIELD", feedback=feedback, required=bool(car_modes))
    field = field or _field_of_modes(layer)
    if field is None or car_modes.casefold() == "all" or not (car_modes or holds_values(layer, field)):
        return layer
    codes, labels = distinct_texts(column(layer, field))
    is_car = are_cars(labels, car_modes)
    if car_modes and not is_car.any():
        raise InputError(
            tr(
                "{layer}: the field '{field}' holds none of the modes in {OD_CAR_MODES} ('{stated}'). Choose among "
                "{modes}.",
                layer=layer.name,
                field=field,
                stated=car_modes,
                modes=some(labels, 20),
            )
        )
    if not is_car.any():
        feedback.warn(
            tr(
                "{layer}: none of the modes in the field '{field}' ({modes}) was recognised as a car, so all of them "
                "were counted as cars. Set {OD_CAR_MODES} to the modes that are cars, or to 'all'.",
                layer=layer.name,
                field=field,
                modes=some(labels, 12),
            )
        )
        return layer
    if absent := [item for item in typed_items(car_modes, labels) if not spelt_as(item, labels).any()]:
        feedback.warn(
            tr(
                "{layer}: {OD_CAR_MODES} lists {absent}, which the field '{field}' does not hold. Its modes are "
                "{modes}.",
                layer=layer.name,
                absent=some(absent),
                field=field,
                modes=some(labels, 20),
            )
        )
    if not car_modes and (uncertain := [label for label in labels[is_car] if not is_plainly_car(label)]):
        feedback.warn(
            tr(
                "{layer}: the trips whose '{field}' is {modes} were counted as car trips. If that is wrong, list the "
                "modes that are cars in {OD_CAR_MODES}.",
                layer=layer.name,
                field=field,
                modes=some(uncertain, 12),
            )
        )
    if not is_car.all():
        (feedback.info if car_modes else feedback.warn)(
            trn(
                "{layer}: only the trips whose '{field}' is {cars} count as car trips. {count:,} row with another "
                "mode ({others}) was left out. To change that, set {OD_CAR_MODES}.",
                "{layer}: only the trips whose '{field}' is {cars} count as car trips. {count:,} rows with other "
                "modes ({others}) were left out. To change that, set {OD_CAR_MODES}.",
                (~is_car[codes]).sum(),
                layer=layer.name,
                field=field,
                cars=some(labels[is_car], 12),
                others=some(labels[~is_car], 12),
            )
        )
    return layer.take(is_car[codes])
