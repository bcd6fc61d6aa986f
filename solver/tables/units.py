"""Detecting units of time and length from field names and implied speeds, and recognising codes for "no path"."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, parameter, tr
from ..wording import alternatives, sentences
from .names import LENGTH_UNITS, TIME_UNITS

AUTO = "auto"
Units = dict[str, tuple[float, str]]


class Speeds(NamedTuple):
    """The range of possible speeds, in km/h. A typical speed outside it indicates a wrong unit."""

    slowest: float
    fastest: float


DRIVING, RIDING = Speeds(2, 250), Speeds(2, 400)
IMPOSSIBLE_KMH = 600  # a lower speed above `Speeds.fastest` only gets a warning, as lines may be drawn roughly
_LIKELY_KMH = (7, 160)  # another unit is taken only if it gives a typical speed in this range
_LIKELY_DETOURS = (0.97, 2.5)  # the same, for the typical ratio of a distance to the straight-line distance
_UNIT_NAMES = {
    "minutes": tr("minutes"),
    "seconds": tr("seconds"),
    "hours": tr("hours"),
    "hundredths": tr("hundredths of a minute"),
    "km": tr("km"),
    "metres": tr("metres"),
    "miles": tr("miles"),
    "feet": tr("feet"),
}


def unit_in_name(field: Hashable, units: Units) -> str | None:
    """Return the key of the unit that begins or ends a field's name, as in "time_s" or "Total_Miles", or None."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(field)).casefold())
    words = [word for word in words if word not in ("ab", "ba", "ft", "tf")] or words if units is TIME_UNITS else words
    for unit, (_, spellings) in units.items():
        for spelling in spellings.split() if words else ():
            is_word = len(spelling) > 1 or len(words) > 1
            is_ending = (len(spelling) > 3 or not spelling.isascii()) and words[-1].endswith(spelling)
            if (words[-1] == spelling and is_word) or is_ending or (words[0] == spelling and len(spelling) > 4):
                return unit
    return None


def are_codes(values: np.ndarray) -> np.ndarray:
    """Find the values that are codes for "no path", whatever their unit.

    These are negative numbers, 9999 and the like, the largest integers of common types, and a million or more.

    Parameters
    ----------
    values : ndarray of float, shape (n,)
        Times or distances, as they are written in the source.

    Returns
    -------
    ndarray of bool, shape (n,)
    """
    with np.errstate(invalid="ignore"):
        found = (
            (values < 0)
            | (values >= 1e6)
            | (np.abs(values - 99.99) < 1e-4) * (values == np.fmax.reduce(values, axis=None, initial=0))
        )
        large = np.flatnonzero((values >= 999) & ~found)
    some = values[large]
    nines = np.isin(np.floor(some), (999, 9999, 99999, 999999)) & np.isin(np.round(some % 1, 1), (0, 0.9, 1))
    is_code = nines | np.isin(some, (32767, 65535, 100_000))
    # 999 seconds may be a real time. It counts as a code only if no other time is longer, or if it is common.
    if is_code.any():
        longest = some[~is_code].max(initial=0)
        is_code &= (some > longest) | (np.count_nonzero(is_code) > max(0.02 * len(values), 3))
    found[large[is_code]] = True
    return np.asarray(found)


def are_too_slow(minutes: np.ndarray, km: np.ndarray) -> np.ndarray:
    """Return a mask of the times that are impossibly long: over 5 hours plus 12 minutes for each km."""
    return minutes > 300 + 12 * km


def time_factor(
    values: np.ndarray,
    km: np.ndarray,
    speeds: Speeds,
    subject: Message,
    stated: str,
    named: str | None,
    setting: str,
    feedback: Feedback,
) -> float:
    """Determine the unit of some travel times, and check it against the typical speed that it implies.

    The stated unit is used, or else the unit in the field's name, or else minutes. If an unstated unit implies an
    impossible speed and another unit implies a likely one, that other unit is used, with a warning.

    Parameters
    ----------
    values : ndarray of float, shape (n,)
        The times as they are written. Only those that are positive and finite are considered.
    km : ndarray of float, shape (n,)
        The distance in km that each time covers, or NaN to leave the time out of the check.
    speeds : Speeds
        The possible speeds.
    subject : Message
        The layer and the field, as in "ROADS layer, 'time'". Each message begins with this and a colon.
    stated : str
        The key of `TIME_UNITS` that the user chose, or `AUTO`.
    named : str or None
        The unit in the field's name, from `unit_in_name`.
    setting : str
        The name of the parameter with which the user states the unit.
    feedback : Feedback

    Returns
    -------
    float
        The number of minutes in one unit.

    Raises
    ------
    InputError
        If the typical speed is impossible, and either the unit was stated or no other unit fits.
    """
    unit = stated if stated != AUTO else named or "minutes"
    usable = (values > 0) & (values < np.inf) & (km > 0)
    if not usable.any():
        return TIME_UNITS[unit][0]
    # Each distinct value counts once, so that an unrecognised code cannot become the typical time.
    once = np.flatnonzero(usable)[np.unique(values[usable], return_index=True)[1]]
    paces = km[once] / values[once]
    as_read = 60 * paces / TIME_UNITS[unit][0]
    fitting = paces[(speeds.slowest <= as_read) & (as_read <= speeds.fastest)]
    pace = float(np.median(fitting if 2 * len(fitting) >= len(paces) else paces))
    kmh = {name: 60 * pace / factor for name, (factor, _) in TIME_UNITS.items()}
    likely = [name for name in kmh if _LIKELY_KMH[0] <= kmh[name] <= _LIKELY_KMH[1]]
    choice = parameter(setting)
    options = alternatives(
        tr("{unit} ({speed:,.0f} km/h)", unit=parameter(setting, name), speed=kmh[name]) for name in likely
    )
    if speeds.slowest <= kmh[unit] <= speeds.fastest:
        reading = tr(
            "{source}: the times were read as {unit}, which gives a typical speed of {speed:,.0f} km/h.",
            source=subject,
            unit=_UNIT_NAMES[unit],
            speed=kmh[unit],
        )
        if likely and unit not in likely and stated == AUTO and not named:
            remedy = tr("If that is wrong, set {setting} to {options}.", setting=choice, options=options)
            feedback.warn(sentences(reading, remedy))
        else:
            feedback.info(reading)
        return TIME_UNITS[unit][0]
    cause = tr(
        "{source}: in {unit}, the times give an unrealistic typical speed of {speed:,.2f} km/h.",
        source=subject,
        unit=_UNIT_NAMES[unit],
        speed=kmh[unit],
    )
    if not likely and speeds.slowest < kmh[unit] <= IMPOSSIBLE_KMH:
        feedback.warn(sentences(cause, tr("Check the times, or set {setting}.", setting=choice)))
        return TIME_UNITS[unit][0]
    if not likely:
        remedy = tr(
            "Check that the values are travel times and that the ids are right, or set {setting}.", setting=choice
        )
        raise InputError(sentences(cause, remedy))
    if stated != AUTO:
        raise InputError(sentences(cause, tr("Set {setting} to {options}.", setting=choice, options=options)))
    taken, *others = likely
    reading = tr("They were read as {unit} ({speed:,.0f} km/h) instead.", unit=_UNIT_NAMES[taken], speed=kmh[taken])
    if others:
        remedy = tr(
            "They could also be in {unit} ({speed:,.0f} km/h), so set {setting} to the right unit.",
            unit=_UNIT_NAMES[others[0]],
            speed=kmh[others[0]],
            setting=choice,
        )
    else:
        remedy = tr("If that is wrong, set {setting}.", setting=choice)
    feedback.warn(sentences(cause, reading, remedy))
    return TIME_UNITS[taken][0]


def length_factor(
    values: np.ndarray,
    km: np.ndarray,
    subject: Message,
    stated: str,
    named: str | None,
    setting: str,
    feedback: Feedback,
) -> float:
    """Determine the unit of some distances, and return the number of km in one unit.

    The unit is checked against `km`, the straight-line distances. The other arguments are as in `time_factor`.
    """
    unit = stated if stated != AUTO else named or "km"
    usable = (values > 0) & (km > 0)
    ratio = float(np.median(values[usable] / km[usable])) if usable.any() else np.nan
    detour = {name: ratio * factor for name, (factor, _) in LENGTH_UNITS.items()}
    if not (detour[unit] < _LIKELY_DETOURS[0] or detour[unit] > 20):
        feedback.info(tr("{source}: the distances were read as {unit}.", source=subject, unit=_UNIT_NAMES[unit]))
        return LENGTH_UNITS[unit][0]
    cause = tr(
        "{source}: in {unit}, the distances are typically {ratio:,.2f} times the straight-line distance.",
        source=subject,
        unit=_UNIT_NAMES[unit],
        ratio=detour[unit],
    )
    likely = [name for name in detour if _LIKELY_DETOURS[0] <= detour[name] <= _LIKELY_DETOURS[1]]
    if stated != AUTO or not likely or (named and detour[unit] > 0.3 and detour[unit] < 1):
        feedback.warn(sentences(cause, tr("Check the distances, or set {setting}.", setting=parameter(setting))))
        return LENGTH_UNITS[unit][0]
    reading = tr("They were read as {unit} instead.", unit=_UNIT_NAMES[likely[0]])
    feedback.warn(sentences(cause, reading, tr("If that is wrong, set {setting}.", setting=parameter(setting))))
    return LENGTH_UNITS[likely[0]][0]
