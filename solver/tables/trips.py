"""The OD table."""

from __future__ import annotations

import re
from collections.abc import Hashable

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer, Matrix
from ..wording import counted, some
from . import names
from .cells import text_of
from .fields import matching_fields
from .header import with_header
from .ids import Ids
from .modes import is_negated
from .numerals import is_number, numbers
from .pairs import End, check_pairs, is_square, long_ends, matrix_ends, mismatch, square_pairs, telling_apart
from .trip_fields import Choices, car_rows, long_fields

COVERED = 0.8  # of the zones: a table that has so many may be mostly about other places


def read_trips(
    layer: Layer,
    zone_ids: Ids,
    feedback: Feedback,
    *,
    origin_field: Hashable | None = None,
    destination_field: Hashable | None = None,
    trips_field: Hashable | None = None,
    mode_field: Hashable | None = None,
    car_modes: str = "",
    mapping: str = "",
) -> np.ndarray:
    """The trips from each zone (rows) to each zone (columns), from a long or a square table."""
    given = [None if field == "" else field for field in (origin_field, destination_field, trips_field)]
    layer, given = _under_real_names(layer, given, feedback)
    zones = len(zone_ids)
    check_pairs(layer, zones, zones)

    has_long_names = all(matching_fields(layer, usual) for usual in (names.ORIGIN, names.DESTINATION))
    others: list[Hashable] = []
    is_list = False
    if layer.matrix is not None:
        origins, destinations, trips = _cells_with_trips(layer.name, layer.matrix, zone_ids, mapping, feedback)
    elif given[1:] == [None, None] and is_square(layer, zone_ids, has_long_names):
        origins, destinations, trips = square_pairs(layer, zone_ids, zone_ids, feedback)
    else:
        origin, destination, amount = long_fields(layer, given, feedback)
        layer = car_rows(layer, mode_field, car_modes, feedback)
        origins, destinations = long_ends(layer, (origin, destination), zone_ids, zone_ids, feedback)
        is_list = amount is None
        trips = np.ones(len(layer)) if is_list else numbers(layer, amount, feedback)
        explained = [*matching_fields(layer, names.MODE), *matching_fields(layer, names.TRIP_NUMBERS)]
        others = [field for field in layer.table.columns if field not in (origin, destination, amount, *explained)]
    feedback.check()

    used = _usable(layer, origins, destinations, trips, zone_ids, feedback)
    feedback.check()
    pairs = origins.positions[used] * zones + destinations.positions[used]
    listed = np.zeros(zones * zones, dtype=bool)
    listed[pairs] = True
    repeats = len(pairs) - int(listed.sum())
    if merging := origins.merging or destinations.merging:
        feedback.info(f"{layer.name}: {merging}.")
    elif repeats and not is_list:
        apart = telling_apart(layer.take(used), pairs, others) if others else []
        why = f" They differ in {some(apart)}: filter the table if only some of them count." if apart else ""
        feedback.warn(f"{layer.name}: summed {counted(repeats, 'repeat')} of a pair that was already listed.{why}")
    matrix = np.bincount(pairs, weights=trips[used], minlength=zones * zones).reshape(zones, zones)
    feedback.info(
        f"{layer.name}: {matrix.sum():,.0f} trips in {counted(int(np.count_nonzero(matrix)), 'pair')} of zones."
    )
    return matrix


def _cells_with_trips(
    name: str, matrix: Matrix, zone_ids: Ids, mapping: str, feedback: Feedback
) -> tuple[End, End, np.ndarray]:
    if re.search(r"(?i)transit|bus|rail|walk|bike|truck|freight|time|dist|skim", matrix.name) or is_negated(
        matrix.name
    ):
        feedback.warn(f"{name}: the matrix '{matrix.name}' was taken as car trips, though its name says otherwise.")
    rows, columns = matrix_ends(name, matrix, zone_ids, zone_ids, mapping, feedback)
    if len(negative := np.flatnonzero(np.fmin.reduce(matrix.values, axis=1) < 0)):
        start, end = negative[0], np.argmax(matrix.values[negative[0]] < 0)
        raise InputError(
            f"{name} has {matrix.values[start, end]:g} trips from zone {rows.labels[rows.codes[start]]} to zone "
            f"{columns.labels[columns.codes[end]]}. Choose a matrix of trips, with none below 0."
        )
    # A matrix may be far larger than the study. So the first row and column that no zone has take the trips of all
    # such rows and columns, and the others are listed only once each, so that a warning can name them.
    (row_group, kept_rows), (column_group, kept_columns) = _grouped(rows), _grouped(columns)
    grouped, has_trips = np.zeros((len(kept_rows), len(kept_columns))), np.zeros(len(column_group), dtype=bool)
    is_outside, named = columns.positions < 0, []
    for at, values in enumerate(matrix.values):
        feedback.check()
        values = np.where(np.isnan(values) & (is_outside | (rows.positions[at] < 0)), 0, values)
        grouped[row_group[at]] += np.bincount(column_group, values)
        named += [(at, column) for column in np.flatnonzero((values > 0) & is_outside & ~has_trips)]
        named += [(at, np.argmax(values))] if rows.positions[at] < 0 and values.any() else []
        has_trips |= values > 0
    row, column = np.nonzero(grouped)
    named_rows, named_columns = np.array(named, dtype=int).reshape(-1, 2).T
    return (
        rows.take(np.r_[kept_rows[row], named_rows]),
        columns.take(np.r_[kept_columns[column], named_columns]),
        np.r_[grouped[row, column], np.zeros(len(named))],
    )


def _grouped(end: End) -> tuple[np.ndarray, np.ndarray]:
    """Each row's group, and the row that stands for each group. The rows with an unknown id form one."""
    is_unknown = (end.positions < 0) & ~end.totals()
    kept, group = np.unique(
        np.where(is_unknown, np.argmax(is_unknown), np.arange(len(is_unknown))), return_inverse=True
    )
    return group, kept


def _under_real_names(layer: Layer, given: Choices, feedback: Feedback) -> tuple[Layer, Choices]:
    """Below a title, QGIS offers the user names such as Field2: those choices go by position."""
    named = with_header(layer, feedback.quiet())
    renamed = dict(zip(layer.table.columns, named.table.columns))
    if given[2] in renamed and is_number(text_of(renamed[given[2]])):  # that row was trips, not names
        return layer, given
    return with_header(layer, feedback), [renamed.get(field, field) for field in given]


def _usable(
    layer: Layer, origins: End, destinations: End, trips: np.ndarray, zone_ids: Ids, feedback: Feedback
) -> np.ndarray:
    """Which entries are trips between two known zones. Says what becomes of the others."""
    blank = np.isnan(trips)
    trips = np.where(blank, 0.0, trips)
    if trips.max(initial=0) > 1e15:
        raise InputError(f"{layer.name} has {trips.max():g} trips for one pair. Blank the cells that mean 'no data'.")
    totals = _totals(origins, destinations, trips)
    if totals.any():
        labels = origins.unknown(totals & origins.totals()) + destinations.unknown(totals & destinations.totals())
        feedback.warn(f"{layer.name}: left out the totals ({some(dict.fromkeys(labels)) or 'unnamed'}).")

    known = (origins.positions >= 0) & (destinations.positions >= 0)
    skipped = ~known & ~totals
    lost, kept = trips[skipped].sum(), trips[known].sum()
    if lost + kept == 0:
        raise InputError(f"{layer.name} has no trips: every value is 0 or blank. Check OD_TRIPS_FIELD.")
    if skipped.any():
        unknown = list(dict.fromkeys(origins.unknown(skipped) + destinations.unknown(skipped)))
        share = f"{lost:,.0f} trips ({100 * lost / (lost + kept):.1f} % of all)"
        present = np.union1d(*(end.positions[trips > 0] for end in (origins, destinations))) if lost > kept else None
        if present is not None and (not kept or np.count_nonzero(present >= 0) < COVERED * len(zone_ids)):
            raise InputError(
                f"{layer.name}: {share} have an id that no zone has. {mismatch(unknown, zone_ids, 'zone')} "
                "Set ZONE_ID_FIELD to the field that the table uses, or cut the table to these zones."
            )
        note = f"{layer.name}: skipped {share} with {counted(len(unknown), 'id')} that no zone has: {some(unknown)}."
        if present is not None:
            note += " The table seems to cover a larger area than the zones; if it does not, check ZONE_ID_FIELD."
        if (inbound := trips[skipped & (destinations.positions >= 0)].sum()) > 0.1 * kept:
            note += (
                f" {inbound:,.0f} of them end in the zones, and might park and ride: add the zones where they start."
            )
        feedback.warn(note)
    if (blank & known).any():
        feedback.warn(f"{layer.name}: read {counted(int((blank & known).sum()), 'blank cell')} as 0 trips.")
    return known & ~blank


def _totals(origins: End, destinations: End, trips: np.ndarray) -> np.ndarray:
    """Which entries are totals: by their name, or by having none and adding up to all the rest."""
    totals = origins.totals() | destinations.totals()
    no_origin, no_destination = origins.unnamed() & ~totals, destinations.unnamed() & ~totals
    body = trips[~(totals | no_origin | no_destination)].sum()
    for margin in (no_origin & ~no_destination, no_destination & ~no_origin, no_origin & no_destination):
        if body > 0 and np.isclose(trips[margin].sum(), body, rtol=1e-3):
            totals |= margin
    return totals
