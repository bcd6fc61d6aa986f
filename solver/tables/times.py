"""Tables of observed travel times."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..wording import counted, some
from .header import with_header
from .ids import Ids
from .names import LENGTH_UNITS, TIME_UNITS
from .pairs import check_pairs, mismatch, telling_apart
from .time_fields import Entries, TimeReading, time_entries
from .units import DRIVING, IMPOSSIBLE_KMH, RIDING, are_codes, are_too_slow, length_factor, time_factor, unit_in_name

ZONE_KM = 1.0  # a model's centroid may lie so far from ours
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
    """(minutes, km) from each of `from_ids` to each of `to_ids`; NaN for what is not listed, and inf for no path.

    `ends` says what the two are, "zone" or "site". The values are checked against `straight_km`, of the same shape.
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
        raise InputError(
            f"{layer.name}: no row runs from a known {ends[0]} to a known {ends[1]}. {' '.join(details)} "
            "Use the ids of the layers' id fields, and check which column is 'from'."
        )
    if not known.all():
        unknown = dict.fromkeys(starts.unknown(~known) + finishes.unknown(~known))
        feedback.warn(
            f"{layer.name}: skipped {counted(int((~known).sum()), 'time')} ({100 * (~known).mean():.1f} % of all) "
            f"with an unknown id: {some(unknown)}."
        )
    used = known & ~np.isnan(entries.times)
    if not used.any():
        raise InputError(f"{layer.name}: every time is blank. Fill in the minutes, or leave the table out.")
    if (known & ~used).any():
        feedback.warn(f"{layer.name}: read {counted(int((known & ~used).sum()), 'blank time')} as not listed.")

    pairs = starts.positions[used] * shape[1] + finishes.positions[used]
    apart = np.full(len(pairs), np.nan) if straight_km is None else straight_km.ravel()[pairs]
    minutes = _minutes(layer.name, entries, used, apart, ends[0] == "site", reading, feedback)
    feedback.check()
    has_path = minutes < np.inf
    matrix = _means(pairs, np.where(has_path, minutes, np.nan), shape)
    matrix.ravel()[pairs[~has_path][np.isnan(matrix.ravel()[pairs[~has_path]])]] = np.inf
    listed = matrix.size - int(np.isnan(matrix).sum())
    if listed < len(pairs):
        fields = telling_apart(layer.take(used), pairs, list(entries.other_fields)) if entries.other_fields else []
        why = f" They differ in {some(fields)}: filter the table to the rows that count." if fields else ""
        feedback.warn(f"{layer.name}: averaged {counted(len(pairs) - listed, 'repeat')} of a pair already listed.{why}")
    feedback.info(f"{layer.name}: times for {listed:,} of {counted(matrix.size, 'pair')}.")
    if entries.distances is None:
        return matrix, np.full(shape, np.nan)
    distances = np.where(has_path, entries.distances[used], np.nan)
    return matrix, _means(pairs, _km(layer.name, entries.distance_field, distances, apart, reading, feedback), shape)


def _minutes(
    name: str,
    entries: Entries,
    used: np.ndarray,
    apart: np.ndarray,
    is_ride: bool,
    reading: TimeReading,
    feedback: Feedback,
) -> np.ndarray:
    """Of the entries used; inf for a code for no path, and for a time that cannot be true."""
    written, field, speeds = entries.times[used], entries.time_field, RIDING if is_ride else DRIVING
    times = np.where(are_codes(written), np.inf, written)
    few = slice(None, None, len(times) // _SAMPLE + 1)
    subject = f"{name}: " + ("the matrix" if field is None else f"'{field}'")
    named, setting = unit_in_name(field or "", TIME_UNITS), f"{reading.table}_TIME_UNIT"
    far = np.where(apart[few] > ZONE_KM, apart[few], np.nan)
    minutes = times * time_factor(times[few], far, speeds, subject, reading.time_unit, named, setting, feedback)
    too_fast = (minutes * IMPOSSIBLE_KMH / 60 < apart - ZONE_KM) | (is_ride & (minutes == 0))
    minutes[too_fast | are_too_slow(minutes, apart)] = np.inf
    if (no_path := np.isinf(minutes)).all():
        raise InputError(f"{subject} has no time that could be true, only {_listed(written)}. Choose another.")
    if (fast := minutes * speeds.fastest / 60 < apart - ZONE_KM).any():
        feedback.warn(
            f"{name}: {counted(int(fast.sum()), 'time')} would need over {speeds.fastest:g} km/h, such as "
            f"{_listed(written[fast])}. They were used all the same: check them."
        )
    pace = (minutes / np.where(apart > ZONE_KM, apart, np.nan))[few]
    if np.isfinite(pace).sum() > 2:
        longest = minutes[few] == minutes[few][np.isfinite(minutes[few])].max(initial=0)
        if (pace[longest] > 5 * np.median(pace[np.isfinite(pace)])).any():
            feedback.warn(
                f"{name}: its longest time, {_listed(written[few][longest])}, is far slower than the rest, but was "
                "used. If it stands for no path, write 9999."
            )
    if no_path.any():
        first = np.flatnonzero(used)[np.argmax(np.where(no_path, np.nan_to_num(apart), -1))]
        example = " to ".join(f"'{end.labels[end.codes[first]]}'" for end in (entries.starts, entries.finishes))
        feedback.warn(
            f"{name}: {counted(int(no_path.sum()), 'time')} cannot be true for the distance, and were taken to mean no "
            f"path: {_listed(written[no_path])}, as from {example}. Leave a time blank to have it computed."
        )
    return minutes


def _km(
    name: str, field: object, distances: np.ndarray, apart: np.ndarray, reading: TimeReading, feedback: Feedback
) -> np.ndarray:
    distances = np.where(are_codes(distances), np.nan, distances)
    few, subject = slice(None, None, len(apart) // _SAMPLE + 1), f"{name}: '{field}'"
    named, setting = unit_in_name(field, LENGTH_UNITS), f"{reading.table}_DISTANCE_UNIT"
    far = np.where(apart[few] > ZONE_KM, apart[few], np.nan)
    km = distances * length_factor(distances[few], far, subject, reading.distance_unit, named, setting, feedback)
    wrong = (km < 0.1 * (apart - ZONE_KM)) | (km > 100 + 10 * apart)
    if (short := (km < 0.5 * apart - ZONE_KM) & ~wrong).any():
        feedback.warn(f"{subject} is under half the straight distance in {counted(int(short.sum()), 'row')}. Check it.")
    if wrong.any():
        feedback.warn(f"{subject} cannot be true in {counted(int(wrong.sum()), 'row')}, whose km are computed instead.")
    return np.where(wrong, np.nan, km)


def _listed(values: np.ndarray) -> str:
    return some(f"{value:g}" for value in np.unique(values[:_SAMPLE]))


def _means(pairs: np.ndarray, values: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    filled = ~np.isnan(values)
    size = shape[0] * shape[1]
    sums = np.bincount(pairs[filled], weights=values[filled], minlength=size).astype(float, copy=False)
    with np.errstate(invalid="ignore"):  # 0 / 0 is the NaN of a pair that is not listed
        sums /= np.bincount(pairs[filled], minlength=size)
    return sums.reshape(shape)
