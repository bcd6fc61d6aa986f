"""The entries of a table of times, whichever its layout."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from ..layer import Layer, Matrix
from ..wording import some
from . import names
from .cells import column, distinct_texts, row_name
from .durations import read_durations
from .fields import Tiers, distinct_fields, find_field, holds_values, matching_fields, plain
from .header import is_automatic
from .ids import Ids
from .pairs import End, column_positions, is_square, long_ends, matrix_ends, square_pairs
from .units import AUTO, Units


@dataclass(frozen=True)
class TimeReading:
    """What the user has said of a table. `table` is its parameter's name, with which those of its settings begin."""

    table: str = "DRIVE_TIMES"
    from_field: str | None = None
    to_field: str | None = None
    time_field: str | None = None
    distance_field: str | None = None
    time_unit: str = AUTO
    distance_unit: str = AUTO
    mapping: str = ""


class Entries(NamedTuple):
    """The times and distances are in the table's own units."""

    starts: End
    finishes: End
    times: np.ndarray
    time_field: Hashable | None = None
    distances: np.ndarray | None = None
    distance_field: Hashable | None = None
    other_fields: tuple[Hashable, ...] = ()


def end_names(ends: tuple[str, str]) -> list[Tiers]:
    """The usual names of the two ends. Where one is a zone and one a site, fields may be named after that."""
    usual: list[Tiers] = [names.ORIGIN, names.DESTINATION]
    if ends[0] == ends[1]:
        return usual
    by_kind = {"zone": names.ZONE, "site": names.SITE}
    return [(*by_kind[end][:1], *tiers, *by_kind[end][1:]) for end, tiers in zip(ends, usual)]


def time_entries(
    layer: Layer, from_ids: Ids, to_ids: Ids, ends: tuple[str, str], reading: TimeReading, feedback: Feedback
) -> Entries:
    if layer.matrix is not None:
        return _matrix_entries(layer.name, layer.matrix, from_ids, to_ids, reading.mapping, feedback)
    usual = end_names(ends)
    has_long_names = all(matching_fields(layer, tiers) for tiers in usual)
    if reading.to_field or reading.time_field:
        return _long_entries(layer, from_ids, to_ids, usual, reading, feedback)
    if (
        ends[0] != ends[1]
        and _is_transposed(layer, from_ids, to_ids, ends)
        and is_square(layer, from_ids, has_long_names)
    ):
        feedback.info(f"{layer.name}: the matrix has a row for each {ends[1]} and a column for each {ends[0]}.")
        finishes, starts, times = square_pairs(layer, to_ids, from_ids, feedback, read_durations)
        return Entries(starts, finishes, times)
    if is_square(layer, to_ids, has_long_names):
        return Entries(*square_pairs(layer, from_ids, to_ids, feedback, read_durations))
    return _long_entries(layer, from_ids, to_ids, usual, reading, feedback)


def _matrix_entries(name: str, matrix: Matrix, from_ids: Ids, to_ids: Ids, mapping: str, feedback: Feedback) -> Entries:
    """A model's skim is often far larger than the study, so only the known rows and columns are taken."""
    if re.search(r"(?i)dist|km|mile|fare|toll|trips|demand", matrix.name) and "time" not in matrix.name.casefold():
        feedback.warn(f"{name}: the matrix '{matrix.name}' was taken as times, though its name says otherwise.")
    rows, columns = matrix_ends(name, matrix, from_ids, to_ids, mapping, feedback)
    row, at = (np.flatnonzero(end.positions >= 0) for end in (rows, columns))
    if not (len(row) and len(at)):
        row, at = (np.arange(min(size, 5)) for size in matrix.values.shape)  # enough for the message
    times = matrix.values[np.ix_(row, at)].ravel()
    return Entries(rows.take(np.repeat(row, len(at))), columns.take(np.tile(at, len(row))), times, matrix.name or None)


def _is_transposed(layer: Layer, from_ids: Ids, to_ids: Ids, ends: tuple[str, str]) -> bool:
    """Whether a matrix between zones and sites fits the ids better with its rows as the ends of the trips."""

    def fit(rows: Ids, columns: Ids) -> int:
        named = int((column_positions(layer, columns) >= 0).sum())
        return named and named * int((rows.find(layer.table.iloc[:, 0]) >= 0).sum())

    upright, transposed = fit(from_ids, to_ids), fit(to_ids, from_ids)
    if upright == transposed > 0:  # zones and sites are both numbered from 1, so only the corner can tell
        return plain(layer.table.columns[0]).startswith(ends[1])
    return transposed > upright


def _long_entries(
    layer: Layer, from_ids: Ids, to_ids: Ids, usual: list[Tiers], reading: TimeReading, feedback: Feedback
) -> Entries:
    given = [reading.from_field, reading.to_field, reading.time_field, reading.distance_field]
    if layer.table.shape[1] in (3, 4) and all(map(is_automatic, layer.table.columns)) and not any(given):
        headings = ["from", "to", "time", "distance"][: layer.table.shape[1]]
        feedback.warn(f"{layer.name} has no field names; its columns were read as {some(headings)}.")
        layer = Layer(layer.name, layer.table.rename(columns=dict(zip(layer.table.columns, headings))))

    def field(at: int, tiers: Tiers, role: str, required: bool = True) -> Hashable | None:
        setting = f"{reading.table}_{role}_FIELD"
        return find_field(layer, given[at], tiers, parameter=setting, feedback=feedback, required=required)

    def values(of: Hashable) -> np.ndarray:
        return read_durations(column(layer, of), layer, f"field '{of}'", lambda at: row_name(layer, at), feedback)

    fields = field(0, usual[0], "FROM"), field(1, usual[1], "TO")
    starts, finishes = long_ends(layer, fields, from_ids, to_ids, feedback)
    if not any(given[:2]):
        starts, finishes = _by_line_names(layer, from_ids, to_ids, feedback) or (starts, finishes)
    time_names = _spellings(names.TIME_WORDS, names.TIME_UNITS)
    time = field(2, [*time_names, *([word] for word in names.COST_WORDS)], "TIME")
    distance = field(3, _spellings(names.LENGTH_WORDS, names.LENGTH_UNITS), "DISTANCE", required=False)
    others = [name for name in layer.table.columns if name not in (*fields, time, distance)]
    rivals = [name for name in others if any(word in plain(name) for word in ("time", "minutes", "duration"))]
    if not reading.time_field and (rivals := distinct_fields(layer, [time, *rivals])[1:]):
        feedback.warn(f"{layer.name}: took '{time}', and not {some(rivals)}. Set {reading.table}_TIME_FIELD to choose.")
    priced = [name for name in others if plain(name).endswith(("toll", "tolls", "fare", "wait", "transfers"))]
    if priced := [name for name in priced if holds_values(layer, name)]:
        feedback.warn(f"{layer.name}: only times and distances are taken from it, so {some(priced)} is not used.")
    return Entries(
        starts, finishes, values(time), time, None if distance is None else values(distance), distance, tuple(others)
    )


def _by_line_names(layer: Layer, from_ids: Ids, to_ids: Ids, feedback: Feedback) -> tuple[End, End] | None:
    """ArcGIS's OriginID only counts the origins. Their own ids are in Name, as "101 - 205"."""
    if not all(name in layer.table.columns for name in ("Name", "OriginID", "DestinationID")):
        return None
    codes, labels = distinct_texts(column(layer, "Name"))
    parts = np.array([label.partition(" - ") for label in labels], dtype=object)
    ends = End.of(parts[:, 0], from_ids).take(codes), End.of(parts[:, 2], to_ids).take(codes)
    if not all((end.found >= 0).any() for end in ends):
        return None
    feedback.info(f"{layer.name}: took both ends from 'Name', since ArcGIS's own ids only count the rows.")
    return ends


def _spellings(words: Sequence[str], units: Units) -> Tiers:
    """A tier of field names for each unit ("km", "distance_km"), then one of the names that tell no unit."""
    tiers = []
    for _, spellings in units.values():
        alone = [unit for unit in spellings.split() if len(unit) > 1]
        tiers.append(alone + [word + unit for word in (*words, "total", "travel") for unit in spellings.split()])
    return [*tiers, words]
