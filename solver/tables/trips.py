"""Reading the OD table, which holds the car trips between zones."""

from __future__ import annotations

import re
from collections.abc import Hashable

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer, Matrix
from ..messages import Message, tr, trn
from ..wording import sentences, some
from . import names
from .cells import text_of
from .fields import matching_fields
from .header import with_header
from .ids import Ids
from .mappings import matrix_ends
from .modes import is_negated
from .numerals import is_number, numbers
from .pairs import End, check_pairs, distinguishing_fields, filter_advice, is_square, long_ends, mismatch, square_pairs
from .trip_fields import Choices, car_rows, long_fields

COVERED = 0.8  # if a table has trips for this share of the zones, most of its trips may lie outside them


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
    """Read an OD table, which may have a row for each pair or be a matrix.

    Repeated pairs are summed. Totals, modes other than cars and unknown ids are left out, and the user is told.

    Parameters
    ----------
    layer : Layer
    zone_ids : Ids
    feedback : Feedback
    origin_field, destination_field, trips_field, mode_field : hashable, optional
        The user's choice of fields. By default they are found by their usual names.
    car_modes : str, optional
        A list of the modes that are cars, or "all". By default they are recognised by the usual words.
    mapping : str, optional
        The mapping that holds the ids of an OMX matrix. By default it is the one that fits best.

    Returns
    -------
    ndarray of float, shape (n_zones, n_zones)
        The trips from each zone (rows) to each zone (columns), in the order of `zone_ids`.

    Raises
    ------
    InputError
        If a field cannot be found, a value is not a number of trips, there are no trips, or most trips have unknown
        ids and the table does not cover the zones.
    """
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
        feedback.info(
            tr(
                "{layer}: the trips of {smaller} were added up to {larger}.",
                layer=layer.name,
                smaller=merging.smaller,
                larger=merging.larger,
            )
        )
    elif repeats and not is_list:
        differing = distinguishing_fields(layer.take(used), pairs, others) if others else []
        summed = trn(
            "{layer}: summed {count:,} repeat of a pair that was already listed.",
            "{layer}: summed {count:,} repeats of pairs that were already listed.",
            repeats,
            layer=layer.name,
        )
        feedback.warn(sentences(summed, filter_advice(differing)))
    matrix = np.bincount(pairs, weights=trips[used], minlength=zones * zones).reshape(zones, zones)
    feedback.info(
        trn(
            "{layer}: it has {trips} in {count:,} pair of zones.",
            "{layer}: it has {trips} in {count:,} pairs of zones.",
            int(np.count_nonzero(matrix)),
            layer=layer.name,
            trips=_trip_count(matrix.sum()),
        )
    )
    return matrix


def _trip_count(trips: float) -> Message:
    return trn("{count:,} trip", "{count:,} trips", round(trips))


def _cells_with_trips(
    name: str, matrix: Matrix, zone_ids: Ids, mapping: str, feedback: Feedback
) -> tuple[End, End, np.ndarray]:
    """Return the origin, the destination and the trips of the cells of a model's matrix that are not 0."""
    if re.search(r"(?i)transit|bus|rail|walk|bike|truck|freight|time|dist|skim", matrix.name) or is_negated(
        matrix.name
    ):
        feedback.warn(
            tr(
                "{layer}: the matrix '{matrix}' was read as car trips, but its name suggests something else. "
                "Check that it is the right matrix.",
                layer=name,
                matrix=matrix.name,
            )
        )
    rows, columns = matrix_ends(name, matrix, zone_ids, zone_ids, mapping, feedback)
    if len(negative := np.flatnonzero(np.fmin.reduce(matrix.values, axis=1) < 0)):
        start, end = negative[0], np.argmax(matrix.values[negative[0]] < 0)
        raise InputError(
            tr(
                "{layer} has a negative number of trips ({value:g}) from zone {origin} to zone {destination}. Choose a "
                "matrix of trips, with no values below 0.",
                layer=name,
                value=matrix.values[start, end],
                origin=rows.labels[rows.codes[start]],
                destination=columns.labels[columns.codes[end]],
            )
        )
    # The matrix may be far larger than the study area. To save memory, the rows with unknown ids are summed into the
    # first of them, and so are the columns. Each also gets one entry with no trips, so that a warning can name it.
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
    """Return each row's group and each group's first row. The unknown ids form one group; other rows stay apart."""
    is_unknown = (end.positions < 0) & ~end.totals()
    kept, group = np.unique(
        np.where(is_unknown, np.argmax(is_unknown), np.arange(len(is_unknown))), return_inverse=True
    )
    return group, kept


def _under_real_names(layer: Layer, given: Choices, feedback: Feedback) -> tuple[Layer, Choices]:
    """Restore the table's header, and translate chosen fields such as QGIS's Field2 into the real names."""
    named = with_header(layer, feedback.quiet())
    renamed = dict(zip(layer.table.columns, named.table.columns))
    if given[2] in renamed and is_number(text_of(renamed[given[2]])):  # that row was trips, not names
        return layer, given
    return with_header(layer, feedback), [renamed.get(field, field) for field in given]


def _usable(
    layer: Layer, origins: End, destinations: End, trips: np.ndarray, zone_ids: Ids, feedback: Feedback
) -> np.ndarray:
    """Return a mask of the entries that are trips between two known zones, and warn about the others."""
    blank = np.isnan(trips)
    trips = np.where(blank, 0.0, trips)
    if trips.max(initial=0) > 1e15:
        raise InputError(
            tr(
                "{layer} has {value:g} trips for one pair, which is impossible. Clear the cells that mean 'no data'.",
                layer=layer.name,
                value=trips.max(),
            )
        )
    totals = _totals(origins, destinations, trips)
    if totals.any():
        labels = origins.unknown(totals & origins.totals()) + destinations.unknown(totals & destinations.totals())
        if labels:
            feedback.warn(
                tr("{layer}: left out the totals ({labels}).", layer=layer.name, labels=some(dict.fromkeys(labels)))
            )
        else:
            feedback.warn(
                tr("{layer}: left out the totals, which have no id and add up the other values.", layer=layer.name)
            )

    known = (origins.positions >= 0) & (destinations.positions >= 0)
    skipped = ~known & ~totals
    lost, kept = trips[skipped].sum(), trips[known].sum()
    if lost + kept == 0:
        raise InputError(
            tr("{layer} has no trips: every value is 0 or blank. Check {OD_TRIPS_FIELD}.", layer=layer.name)
        )
    if skipped.any():
        _report_unknown_ids(layer, origins, destinations, trips, skipped, kept, zone_ids, feedback)
    if (blank & known).any():
        feedback.warn(
            trn(
                "{layer}: {count:,} blank cell was read as 0 trips.",
                "{layer}: {count:,} blank cells were read as 0 trips.",
                (blank & known).sum(),
                layer=layer.name,
            )
        )
    return np.asarray(known & ~blank)


def _report_unknown_ids(
    layer: Layer,
    origins: End,
    destinations: End,
    trips: np.ndarray,
    skipped: np.ndarray,
    kept: float,
    zone_ids: Ids,
    feedback: Feedback,
) -> None:
    """Warn about the trips with unknown ids, or raise `InputError` if the table does not seem to fit the zones."""
    lost = trips[skipped].sum()
    unknown = list(dict.fromkeys(origins.unknown(skipped) + destinations.unknown(skipped)))
    share = 100 * lost / (lost + kept)
    notes = [
        trn(
            "{layer}: skipped {trips} ({share:.1f} % of all) with {count:,} id that no zone has: {ids}.",
            "{layer}: skipped {trips} ({share:.1f} % of all) with {count:,} ids that no zone has: {ids}.",
            len(unknown),
            layer=layer.name,
            trips=_trip_count(lost),
            share=share,
            ids=some(unknown),
        )
    ]
    if lost > kept:
        present = np.union1d(*(end.positions[trips > 0] for end in (origins, destinations)))
        if not kept or np.count_nonzero(present >= 0) < COVERED * len(zone_ids):
            cause = trn(
                "{layer}: {count:,} trip ({share:.1f} % of all) has an id that no zone has.",
                "{layer}: {count:,} trips ({share:.1f} % of all) have an id that no zone has.",
                round(lost),
                layer=layer.name,
                share=share,
            )
            remedy = tr("Set {ZONE_ID_FIELD} to the field whose ids the table uses, or limit the table to these zones.")
            raise InputError(sentences(cause, mismatch(unknown, zone_ids, "zone"), remedy))
        notes.append(
            tr("The table seems to cover a larger area than the zones. If it does not, check {ZONE_ID_FIELD}.")
        )
    if (inbound := trips[skipped & (destinations.positions >= 0)].sum()) > 0.1 * kept:
        notes.append(
            trn(
                "{count:,} of the skipped trips ends in the zones and might use park and ride. To include it, add the "
                "zone where it starts.",
                "{count:,} of the skipped trips end in the zones and might use park and ride. To include them, add "
                "the zones where they start.",
                round(inbound),
            )
        )
    feedback.warn(sentences(*notes))


def _totals(origins: End, destinations: End, trips: np.ndarray) -> np.ndarray:
    """Return a mask of the entries that are totals: named as such, or unnamed and equal to the sum of the rest."""
    totals = origins.totals() | destinations.totals()
    no_origin, no_destination = origins.unnamed() & ~totals, destinations.unnamed() & ~totals
    body = trips[~(totals | no_origin | no_destination)].sum()
    for margin in (no_origin & ~no_destination, no_destination & ~no_origin, no_origin & no_destination):
        if body > 0 and np.isclose(trips[margin].sum(), body, rtol=1e-3):
            totals |= margin
    return np.asarray(totals)
