"""Finding the ends, times and distances in a table of times, whatever its layout."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from ..layer import Layer, Matrix
from ..messages import parameter, tr, trn
from ..wording import some
from . import names
from .cells import column, distinct_texts, row_name
from .durations import read_durations
from .fields import Tiers, distinct_fields, find_field, holds_values, matching_fields, plain
from .header import is_automatic
from .ids import Ids
from .mappings import matrix_ends
from .pairs import End, column_positions, is_square, long_ends, square_pairs
from .units import AUTO, Units


@dataclass(frozen=True)
class TimeReading:
    """The user's settings for reading a table of times.

    Attributes
    ----------
    table : str
        The name of the table's parameter. The names of its settings begin with it, as in DRIVE_TIMES_TIME_UNIT.
    from_field, to_field, time_field, distance_field : str or None
        The chosen fields. None means that the field is found by its usual names.
    time_unit, distance_unit : str
        A key of `TIME_UNITS` or of `LENGTH_UNITS`, or `AUTO` to detect the unit.
    mapping : str
        The mapping that holds the ids of an OMX matrix, or "" for the one that fits best.
    """

    table: str = "DRIVE_TIMES"
    from_field: str | None = None
    to_field: str | None = None
    time_field: str | None = None
    distance_field: str | None = None
    time_unit: str = AUTO
    distance_unit: str = AUTO
    mapping: str = ""


class Entries(NamedTuple):
    """The entries of a table of times, with one item for each pair. Times and distances are in the table's units."""

    starts: End
    finishes: End
    times: np.ndarray
    time_field: Hashable | None = None
    distances: np.ndarray | None = None
    distance_field: Hashable | None = None
    other_fields: tuple[Hashable, ...] = ()


def end_names(ends: tuple[str, str]) -> list[Tiers]:
    """Return the usual field names of the two ends of a table, each of which is a "zone" or a "site".

    Between zones and sites, the fields may also be named after the kind of place, as "zone" and "lot" are.
    """
    usual: list[Tiers] = [names.ORIGIN, names.DESTINATION]
    if ends[0] == ends[1]:
        return usual
    by_kind = {"zone": names.ZONE, "site": names.SITE}
    return [(*by_kind[end][:1], *tiers, *by_kind[end][1:]) for end, tiers in zip(ends, usual)]


def time_entries(
    layer: Layer, from_ids: Ids, to_ids: Ids, ends: tuple[str, str], reading: TimeReading, feedback: Feedback
) -> Entries:
    """Detect a table's layout and read its entries. See `read_times` for the arguments."""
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
        if ends[0] == "zone":
            feedback.info(
                tr("{layer}: the matrix has a row for each site and a column for each zone.", layer=layer.name)
            )
        else:
            feedback.info(
                tr("{layer}: the matrix has a row for each zone and a column for each site.", layer=layer.name)
            )
        finishes, starts, times = square_pairs(layer, to_ids, from_ids, feedback, read_durations)
        return Entries(starts, finishes, times)
    if is_square(layer, to_ids, has_long_names):
        return Entries(*square_pairs(layer, from_ids, to_ids, feedback, read_durations))
    return _long_entries(layer, from_ids, to_ids, usual, reading, feedback)


def _matrix_entries(name: str, matrix: Matrix, from_ids: Ids, to_ids: Ids, mapping: str, feedback: Feedback) -> Entries:
    """Read only the known rows and columns of a model's skim, which is often far larger than the study area."""
    if re.search(r"(?i)dist|km|mile|fare|toll|trips|demand", matrix.name) and "time" not in matrix.name.casefold():
        feedback.warn(
            tr(
                "{layer}: the matrix '{matrix}' was read as travel times, but its name suggests something else. "
                "Check that it is the right matrix.",
                layer=name,
                matrix=matrix.name,
            )
        )
    rows, columns = matrix_ends(name, matrix, from_ids, to_ids, mapping, feedback)
    row, at = (np.flatnonzero(end.positions >= 0) for end in (rows, columns))
    if not (len(row) and len(at)):
        row, at = (np.arange(min(size, 5)) for size in matrix.values.shape)  # examples for the error message
    times = matrix.values[np.ix_(row, at)].ravel()
    return Entries(rows.take(np.repeat(row, len(at))), columns.take(np.tile(at, len(row))), times, matrix.name or None)


def _is_transposed(layer: Layer, from_ids: Ids, to_ids: Ids, ends: tuple[str, str]) -> bool:
    """Return whether a matrix between zones and sites fits the ids better if its rows are where trips end."""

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
    """Read a table that has a row for each pair."""
    given = [reading.from_field, reading.to_field, reading.time_field, reading.distance_field]
    if layer.table.shape[1] in (3, 4) and all(map(is_automatic, layer.table.columns)) and not any(given):
        headings = ["from", "to", "time", "distance"][: layer.table.shape[1]]
        if len(headings) == 3:
            feedback.warn(
                tr("{layer} has no field names, so its columns were read as from, to and time.", layer=layer.name)
            )
        else:
            feedback.warn(
                tr(
                    "{layer} has no field names, so its columns were read as from, to, time and distance.",
                    layer=layer.name,
                )
            )
        layer = Layer(layer.name, layer.table.rename(columns=dict(zip(layer.table.columns, headings))))

    def field(at: int, tiers: Tiers, role: str, required: bool = True) -> Hashable | None:
        setting = f"{reading.table}_{role}_FIELD"
        return find_field(layer, given[at], tiers, parameter=setting, feedback=feedback, required=required)

    def values(of: Hashable) -> np.ndarray:
        what = tr("field '{field}'", field=of)
        return read_durations(column(layer, of), layer, what, lambda at: row_name(layer, at), feedback)

    fields = field(0, usual[0], "FROM"), field(1, usual[1], "TO")
    starts, finishes = long_ends(layer, fields, from_ids, to_ids, feedback)
    if not any(given[:2]):
        starts, finishes = _arcgis_ends(layer, from_ids, to_ids, feedback) or (starts, finishes)
    time_names = _spellings(names.TIME_WORDS, names.TIME_UNITS)
    time = field(2, [*time_names, *([word] for word in names.COST_WORDS)], "TIME")
    distance = field(3, _spellings(names.LENGTH_WORDS, names.LENGTH_UNITS), "DISTANCE", required=False)
    others = [name for name in layer.table.columns if name not in (*fields, time, distance)]
    rivals = [name for name in others if any(word in plain(name) for word in ("time", "minutes", "duration"))]
    if not reading.time_field and (rivals := distinct_fields(layer, [time, *rivals])[1:]):
        feedback.warn(
            tr(
                "{layer}: the times were read from '{field}', and not from {others}. Set {setting} to choose "
                "the field.",
                layer=layer.name,
                field=time,
                others=some(rivals),
                setting=parameter(f"{reading.table}_TIME_FIELD"),
            )
        )
    priced = [name for name in others if plain(name).endswith(("toll", "tolls", "fare", "wait", "transfers"))]
    if priced := [name for name in priced if holds_values(layer, name)]:
        feedback.warn(
            trn(
                "{layer}: only times and distances are read from this table, so the field {fields} is not used.",
                "{layer}: only times and distances are read from this table, so the fields {fields} are not used.",
                len(priced),
                layer=layer.name,
                fields=some(priced),
            )
        )
    return Entries(
        starts, finishes, values(time), time, None if distance is None else values(distance), distance, tuple(others)
    )


def _arcgis_ends(layer: Layer, from_ids: Ids, to_ids: Ids, feedback: Feedback) -> tuple[End, End] | None:
    """Read both ids from the field Name of an ArcGIS table, as in "101 - 205". Its OriginID is only a counter."""
    if not all(name in layer.table.columns for name in ("Name", "OriginID", "DestinationID")):
        return None
    codes, labels = distinct_texts(column(layer, "Name"))
    parts = np.array([label.partition(" - ") for label in labels], dtype=object)
    ends = End.of(parts[:, 0], from_ids).take(codes), End.of(parts[:, 2], to_ids).take(codes)
    if not all((end.found >= 0).any() for end in ends):
        return None
    feedback.info(
        tr(
            "{layer}: the ids of both ends were read from the field 'Name', because ArcGIS's 'OriginID' and "
            "'DestinationID' are only row numbers.",
            layer=layer.name,
        )
    )
    return ends


def _spellings(words: Sequence[str], units: Units) -> Tiers:
    """Build a tier of field names for each unit ("km", "distance_km"), and a last tier of names without a unit."""
    tiers = []
    for _, spellings in units.values():
        alone = [unit for unit in spellings.split() if len(unit) > 1]
        tiers.append(alone + [word + unit for word in (*words, "total", "travel") for unit in spellings.split()])
    return [*tiers, words]
