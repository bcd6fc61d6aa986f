"""Read and check the survey table."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, parameter, tr, trn
from ..tables import find_field, numbers, row_name, texts, with_header
from ..wording import listed, some

BASE_DENSITY = 1.0  # passengers/m²
MAX_DENSITY = 12.0  # no more people can stand in a square metre
_MAX_MINUTES = 600

_OTHER_NAMES = {
    "minutes": ("ride_minutes", "ride_time", "travel_time", "time", "乘车时间"),
    "density": ("current_density", "crowding", "拥挤度"),
    "offered": ("offered_density", "offer", "new_density"),
    "bid1": ("first_bid",),
    "yes1": ("answer1", "first_answer", "accept1"),
    "bid2": ("second_bid",),
    "yes2": ("answer2", "second_answer", "accept2"),
}
SURVEY_COLUMNS = tuple(_OTHER_NAMES)
_ANSWERS = {
    **dict.fromkeys(("1", "1.0", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "sim", "是", "愿意"), 1.0),
    **dict.fromkeys(("0", "0.0", "no", "n", "false", "f", "nein", "non", "não", "否", "不愿意"), 0.0),
    **dict.fromkeys(("", "na", "nan", "null"), np.nan),
}


@dataclass(frozen=True, eq=False)
class Survey:
    """The usable answers, with a row for each rider.

    `bids` and `yes` have a column for each of the two rounds. The second column is NaN where there is no second answer.
    """

    minutes: np.ndarray
    density: np.ndarray
    offered: np.ndarray
    bids: np.ndarray
    yes: np.ndarray


def check_density(density: float) -> None:
    """Raise InputError unless the density, in passengers/m², is physically possible."""
    if not 0 <= density <= MAX_DENSITY:
        raise InputError(
            tr(
                "{DENSITY} is {density:g}. Give the number of standing passengers per m², from 0 to {most:g}.",
                density=density,
                most=MAX_DENSITY,
            )
        )


def describe_levels(levels: np.ndarray) -> Message:
    """List crowding levels with their unit, such as "2, 4 and 6 passengers/m²"."""
    return tr("{levels} passengers/m²", levels=listed(f"{level:g}" for level in levels))


def read_survey(layer: Layer, fields: Mapping[str, Hashable | None], feedback: Feedback) -> Survey:
    """Read the usable rows, and warn of the others. `fields` holds the user's names for any of SURVEY_COLUMNS."""
    layer = with_header(layer, feedback)
    found = _find_fields(layer, fields, feedback)
    in_minutes, in_passengers = tr("Give the time in minutes."), tr("Give the crowding in passengers per m².")
    minutes, bid1, bid2 = (
        _at_most(layer, found[name], _MAX_MINUTES, in_minutes, feedback) for name in ("minutes", "bid1", "bid2")
    )
    density, offered = (
        _at_most(layer, found[name], MAX_DENSITY, in_passengers, feedback) for name in ("density", "offered")
    )
    yes1, yes2 = _answers(layer, found["yes1"]), _answers(layer, found["yes2"])

    complete = ~np.isnan(minutes + density + offered + bid1 + yes1)
    if not complete.any():
        raise InputError(
            tr(
                "{layer} has no row in which all of {fields} are filled in.",
                layer=layer.name,
                fields=some(list(found.values())[:5]),
            )
        )
    worse = complete & (offered > density)
    if worse.sum() > complete.sum() / 2:
        raise InputError(
            tr(
                "{layer}: in most rows '{offered}' is more crowded than '{density}'. Riders should be offered a less "
                "crowded train, so swap the two fields.",
                layer=layer.name,
                offered=found["offered"],
                density=found["density"],
            )
        )
    used = complete & ~worse
    single = np.isnan(bid2 + yes2)
    misordered = used & ~single & np.where(yes1 == 1, bid2 <= bid1, bid2 >= bid1)
    _warn_of_rows(layer, ~complete, worse, used & single, misordered, feedback)
    bids = np.column_stack([bid1, np.where(single, np.nan, bid2)])
    yes = np.column_stack([yes1, np.where(single, np.nan, yes2)])
    return Survey(minutes[used], density[used].round(3), offered[used].round(3), bids[used], yes[used])


def _warn_of_rows(
    layer: Layer,
    incomplete: np.ndarray,
    worse: np.ndarray,
    single: np.ndarray,
    misordered: np.ndarray,
    feedback: Feedback,
) -> None:
    """Warn of the rows that were left out, or that were used despite a fault. Each argument is a mask of rows."""

    def first(rows: np.ndarray) -> str:
        return row_name(layer, int(rows.argmax()))

    if incomplete.any():
        feedback.warn(
            trn(
                "{layer}: {count:,} row was left out, because its ride time, a crowding level, the first bid or the "
                "first answer is blank ({row}).",
                "{layer}: {count:,} rows were left out, because their ride time, a crowding level, the first bid or "
                "the first answer is blank (the first is {row}).",
                incomplete.sum(),
                layer=layer.name,
                row=first(incomplete),
            )
        )
    if worse.any():
        feedback.warn(
            trn(
                "{layer}: {count:,} row was left out, because it offers a more crowded train ({row}).",
                "{layer}: {count:,} rows were left out, because they offer a more crowded train (the first is {row}).",
                worse.sum(),
                layer=layer.name,
                row=first(worse),
            )
        )
    if single.any():
        feedback.warn(
            trn(
                "{layer}: {count:,} row has no second answer, so only its first answer was used ({row}).",
                "{layer}: {count:,} rows have no second answer, so only their first answers were used (the first is "
                "{row}).",
                single.sum(),
                layer=layer.name,
                row=first(single),
            )
        )
    if misordered.any():
        feedback.warn(
            trn(
                "{layer}: {count:,} row was used although its second bid is not larger after a yes, or not smaller "
                "after a no ({row}).",
                "{layer}: {count:,} rows were used although their second bid is not larger after a yes, or not smaller "
                "after a no (the first is {row}).",
                misordered.sum(),
                layer=layer.name,
                row=first(misordered),
            )
        )


def field_parameter(column: str) -> str:
    """Return the name of the parameter that chooses the field for one of SURVEY_COLUMNS."""
    return f"SURVEY_{column.upper()}_FIELD"


def _find_fields(layer: Layer, fields: Mapping[str, Hashable | None], feedback: Feedback) -> dict[str, Hashable]:
    """Return the layer's field for each of SURVEY_COLUMNS."""
    if unknown := sorted(set(fields) - set(SURVEY_COLUMNS)):
        raise InputError(
            tr(
                "A survey has no column {unknown}. Its columns are {columns}.",
                unknown=some(unknown),
                columns=some(SURVEY_COLUMNS, 7),
            )
        )
    found = {
        name: find_field(
            layer,
            fields.get(name),
            ((name,), others),
            parameter=field_parameter(name),
            feedback=feedback,
            required=False,
        )
        for name, others in _OTHER_NAMES.items()
    }
    missing = [name for name, field in found.items() if field is None]
    if missing:
        raise InputError(
            trn(
                "{layer} has no field {missing}. Its fields are {fields}. Rename the right one, or choose it with "
                "{parameters}.",
                "{layer} lacks the fields {missing}. Its fields are {fields}. Rename the right ones, or choose them "
                "with {parameters}.",
                len(missing),
                layer=layer.name,
                missing=some(missing, 7),
                fields=some(layer.table.columns, 30),
                parameters=listed(parameter(field_parameter(name)) for name in missing),
            )
        )
    return found


def _at_most(layer: Layer, field: Hashable, most: float, remedy: Message, feedback: Feedback) -> np.ndarray:
    """Read a field of numbers. If one exceeds `most`, raise an error that includes the sentence `remedy`."""
    values = numbers(layer, field, feedback)
    if (values > most).any():
        at = int((values > most).argmax())
        raise InputError(
            tr(
                "{layer}, field '{field}': {value:g} in {row} is over the limit of {most:g}. {remedy} Leave the cell "
                "blank where there is no answer.",
                layer=layer.name,
                field=field,
                value=values[at],
                row=row_name(layer, at),
                most=most,
                remedy=remedy,
            )
        )
    return values


def _answers(layer: Layer, field: Hashable) -> np.ndarray:
    """Read a field of answers as 1 for yes, 0 for no and NaN for a blank."""
    words = [text.casefold().rstrip(".") for text in texts(layer, field)]
    unknown = [at for at, word in enumerate(words) if word not in _ANSWERS]
    if unknown:
        distinct = dict.fromkeys(words[at] for at in unknown)
        raise InputError(
            trn(
                "{layer}, field '{field}': {answers} is neither yes nor no (first found in {row}). Write 1 or yes, 0 "
                "or no, or leave the cell blank.",
                "{layer}, field '{field}': {answers} are neither yes nor no (first found in {row}). Write 1 or yes, 0 "
                "or no, or leave the cell blank.",
                len(distinct),
                layer=layer.name,
                field=field,
                answers=some(distinct),
                row=row_name(layer, unknown[0]),
            )
        )
    return np.array([_ANSWERS[word] for word in words], dtype=float)
