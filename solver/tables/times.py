"""Reading tables of observed travel times, and checking their values against the distances."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, tr, trn
from ..wording import sentences, some
from .header import with_header
from .ids import Ids
from .names import LENGTH_UNITS, TIME_UNITS
from .pairs import check_pairs, distinguishing_fields, filter_advice, mismatch
from .time_fields import Entries, TimeReading, time_entries
from .units import DRIVING, IMPOSSIBLE_KMH, RIDING, are_codes, are_too_slow, length_factor, time_factor, unit_in_name

ZONE_KM = 1.0  # how far a travel model's centroid may lie from the one used here
_SAMPLE = 100_000


def read_times(
    layer: Layer,
    from_ids: Ids,
    to_ids: Ids,
    feedback: Feedback,
    *,
    ends: tuple[str, str] = ("zone", "zone"),
    reading: TimeReading | None = None,
    straight_km: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Read a table of observed travel times, which may have a row for each pair or be a matrix.

    Parameters
    ----------
    layer : Layer
    from_ids, to_ids : Ids
        The places where trips start and end.
    feedback : Feedback
    ends : tuple of str, optional
        The kind of place at each end, "zone" or "site". Times that start at a site are checked as rides, and others as
        drives.
    reading : TimeReading, optional
        The user's choice of fields and units.
    straight_km : ndarray of float, shape (n_from, n_to), optional
        The straight-line distances in km, which are used to detect the units and to find impossible values.

    Returns
    -------
    minutes : ndarray of float, shape (n_from, n_to)
        NaN where the pair is blank or not listed, and infinity where there is no path.
    km : ndarray of float, shape (n_from, n_to)
        NaN where the table gives no usable distance.

    Raises
    ------
    InputError
        If a field cannot be found or read, no pair has known ids and a possible time, or the times give an impossible
        typical speed that another unit cannot explain.
    """
    layer, reading = with_header(layer, feedback), reading or TimeReading()
    shape = len(from_ids), len(to_ids)
    check_pairs(layer, *shape)
    entries = time_entries(layer, from_ids, to_ids, ends, reading, feedback)
    starts, finishes = entries.starts, entries.finishes
    feedback.check()

    known = (starts.positions >= 0) & (finishes.positions >= 0)
    if not known.any():
        sides = zip((starts, finishes), (from_ids, to_ids), ends)
        details = [mismatch(end.unknown(~known), ids, noun) for end, ids, noun in sides if end.unknown(~known)]
        remedy = tr("Use the same ids as in the layers' id fields, and check which column is 'from'.")
        raise InputError(sentences(_no_known_pair(layer, ends), *details, remedy))
    if not known.all():
        unknown = dict.fromkeys(starts.unknown(~known) + finishes.unknown(~known))
        feedback.warn(
            trn(
                "{layer}: skipped {count:,} time ({share:.1f} % of all) with an unknown id: {ids}.",
                "{layer}: skipped {count:,} times ({share:.1f} % of all) with an unknown id: {ids}.",
                (~known).sum(),
                layer=layer.name,
                share=100 * (~known).mean(),
                ids=some(unknown),
            )
        )
    used = known & ~np.isnan(entries.times)
    if not used.any():
        raise InputError(
            tr("{layer}: every time is blank. Fill in the minutes, or leave the table out.", layer=layer.name)
        )
    if (known & ~used).any():
        feedback.warn(
            trn(
                "{layer}: {count:,} blank time was treated as if its pair were not listed.",
                "{layer}: {count:,} blank times were treated as if their pairs were not listed.",
                (known & ~used).sum(),
                layer=layer.name,
            )
        )

    pairs = starts.positions[used] * shape[1] + finishes.positions[used]
    apart = np.full(len(pairs), np.nan) if straight_km is None else straight_km.ravel()[pairs]
    minutes = _minutes(layer.name, entries, used, apart, ends[0] == "site", reading, feedback)
    feedback.check()
    has_path = minutes < np.inf
    matrix = _means(pairs, np.where(has_path, minutes, np.nan), shape)
    matrix.ravel()[pairs[~has_path][np.isnan(matrix.ravel()[pairs[~has_path]])]] = np.inf
    listed = matrix.size - int(np.isnan(matrix).sum())
    if listed < len(pairs):
        fields = (
            distinguishing_fields(layer.take(used), pairs, list(entries.other_fields)) if entries.other_fields else []
        )
        feedback.warn(_averaged_repeats(layer, len(pairs) - listed, fields))
    feedback.info(
        trn(
            "{layer}: it gives times for {listed:,} of {count:,} pair.",
            "{layer}: it gives times for {listed:,} of {count:,} pairs.",
            matrix.size,
            layer=layer.name,
            listed=listed,
        )
    )
    if entries.distances is None:
        return matrix, np.full(shape, np.nan)
    distances = np.where(has_path, entries.distances[used], np.nan)
    return matrix, _means(pairs, _km(layer.name, entries.distance_field, distances, apart, reading, feedback), shape)


def _no_known_pair(layer: Layer, ends: tuple[str, str]) -> Message:
    if ends[0] == "site":
        return tr("{layer}: no row runs from a known site to a known zone.", layer=layer.name)
    if ends[1] == "site":
        return tr("{layer}: no row runs from a known zone to a known site.", layer=layer.name)
    return tr("{layer}: no row runs from a known zone to a known zone.", layer=layer.name)


def _averaged_repeats(layer: Layer, repeats: int, differing: list[Hashable]) -> Message:
    text = trn(
        "{layer}: averaged {count:,} repeat of a pair that was already listed.",
        "{layer}: averaged {count:,} repeats of pairs that were already listed.",
        repeats,
        layer=layer.name,
    )
    return sentences(text, filter_advice(differing))


def _minutes(
    name: str,
    entries: Entries,
    used: np.ndarray,
    apart: np.ndarray,
    is_ride: bool,
    reading: TimeReading,
    feedback: Feedback,
) -> np.ndarray:
    """Convert the used times to minutes. A code for "no path" or an impossible time gives infinity."""
    written, field, speeds = entries.times[used], entries.time_field, RIDING if is_ride else DRIVING
    times = np.where(are_codes(written), np.inf, written)
    few = slice(None, None, len(times) // _SAMPLE + 1)
    source = tr("{layer}, {part}", layer=name, part=tr("matrix")) if field is None else _source(name, field)
    named, setting = unit_in_name(field or "", TIME_UNITS), f"{reading.table}_TIME_UNIT"
    far = np.where(apart[few] > ZONE_KM, apart[few], np.nan)
    minutes = times * time_factor(times[few], far, speeds, source, reading.time_unit, named, setting, feedback)
    too_fast = (minutes * IMPOSSIBLE_KMH / 60 < apart - ZONE_KM) | (is_ride & (minutes == 0))
    minutes[too_fast | are_too_slow(minutes, apart)] = np.inf
    if (no_path := np.isinf(minutes)).all():
        raise InputError(
            tr(
                "{source}: none of the times is plausible. The only values are {values}. Choose another field or "
                "matrix.",
                source=source,
                values=_examples(written),
            )
        )
    if (fast := minutes * speeds.fastest / 60 < apart - ZONE_KM).any():
        feedback.warn(
            trn(
                "{layer}: {count:,} time ({values}) would need a speed of over {speed:g} km/h. It was still used, so "
                "check it.",
                "{layer}: {count:,} times (such as {values}) would need a speed of over {speed:g} km/h. They were "
                "still used, so check them.",
                fast.sum(),
                layer=name,
                speed=speeds.fastest,
                values=_examples(written[fast]),
            )
        )
    pace = (minutes / np.where(apart > ZONE_KM, apart, np.nan))[few]
    if np.isfinite(pace).sum() > 2:
        longest = minutes[few] == minutes[few][np.isfinite(minutes[few])].max(initial=0)
        if (pace[longest] > 5 * np.median(pace[np.isfinite(pace)])).any():
            feedback.warn(
                tr(
                    "{layer}: the longest time, {value}, implies a far lower speed than the others, but it was used. "
                    "If it is a code for 'no path', replace it with 9999.",
                    layer=name,
                    value=_examples(written[few][longest]),
                )
            )
    if no_path.any():
        first = np.flatnonzero(used)[np.argmax(np.where(no_path, np.nan_to_num(apart), -1))]
        start, finish = (end.labels[end.codes[first]] for end in (entries.starts, entries.finishes))
        feedback.warn(
            trn(
                "{layer}: {count:,} time ({values}) is impossible for the distance, and was taken to mean that there "
                "is no path from '{start}' to '{finish}'. To have a time computed instead, leave it blank.",
                "{layer}: {count:,} times ({values}) are impossible for the distance, and were taken to mean that "
                "there is no path, for example from '{start}' to '{finish}'. To have a time computed instead, leave "
                "it blank.",
                no_path.sum(),
                layer=name,
                values=_examples(written[no_path]),
                start=start,
                finish=finish,
            )
        )
    return minutes


def _km(
    name: str, field: object, distances: np.ndarray, apart: np.ndarray, reading: TimeReading, feedback: Feedback
) -> np.ndarray:
    """Convert distances to km. A code for "no path" or an impossible distance gives NaN."""
    distances = np.where(are_codes(distances), np.nan, distances)
    few, source = slice(None, None, len(apart) // _SAMPLE + 1), _source(name, field)
    named, setting = unit_in_name(field, LENGTH_UNITS), f"{reading.table}_DISTANCE_UNIT"
    far = np.where(apart[few] > ZONE_KM, apart[few], np.nan)
    km = distances * length_factor(distances[few], far, source, reading.distance_unit, named, setting, feedback)
    wrong = (km < 0.1 * (apart - ZONE_KM)) | (km > 100 + 10 * apart)
    if (short := (km < 0.5 * apart - ZONE_KM) & ~wrong).any():
        feedback.warn(
            trn(
                "{source}: {count:,} distance is less than half the straight-line distance. Check it.",
                "{source}: {count:,} distances are less than half the straight-line distance. Check them.",
                short.sum(),
                source=source,
            )
        )
    if wrong.any():
        feedback.warn(
            trn(
                "{source}: {count:,} distance is impossible, so a computed distance is used instead.",
                "{source}: {count:,} distances are impossible, so computed distances are used instead.",
                wrong.sum(),
                source=source,
            )
        )
    return np.where(wrong, np.nan, km)


def _source(name: str, field: object) -> Message:
    """Name the field or the matrix that holds the values, for the start of a message."""
    return tr("{layer}, '{field}'", layer=name, field=field)


def _examples(values: np.ndarray) -> Message:
    return some(f"{value:g}" for value in np.unique(values[:_SAMPLE]))


def _means(pairs: np.ndarray, values: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Average the values of each pair into a matrix. `pairs` are flat indices, and NaN values are ignored."""
    filled = ~np.isnan(values)
    size = shape[0] * shape[1]
    sums = np.bincount(pairs[filled], weights=values[filled], minlength=size).astype(float, copy=False)
    with np.errstate(invalid="ignore"):  # 0 / 0 is the NaN of a pair that is not listed
        sums /= np.bincount(pairs[filled], minlength=size)
    return sums.reshape(shape)
