"""Units of time and length: by a field's name, or by the speeds that they would mean. And the codes for no path."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..wording import alternatives
from .names import LENGTH_UNITS, TIME_UNITS

AUTO = "auto"
Units = dict[str, tuple[float, str]]


class Speeds(NamedTuple):
    """Km/h. A typical one outside these shows a wrong unit."""

    slowest: float
    fastest: float


DRIVING, RIDING = Speeds(2, 250), Speeds(2, 400)
IMPOSSIBLE_KMH = 600  # a speed between the fastest and this is only doubted, since lines may be drawn roughly
_LIKELY_KMH = (7, 160)  # another unit is taken only if it gives a typical speed in this range
_LIKELY_DETOURS = (0.97, 2.5)


def unit_in_name(field: Hashable, units: Units) -> str | None:
    """The unit that begins or ends the name: "time_s", "Total_Miles", "minutes"."""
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
    """Which are written for "no path" in any unit: those below 0, 9999 and the like, and the largest integers."""
    with np.errstate(invalid="ignore"):
        found = (
            (values < 0) | (values >= 1e6) | (np.abs(values - 99.99) < 1e-4) * (values == np.nanmax(values, initial=0))
        )
        large = np.flatnonzero((values >= 999) & ~found)
    some = values[large]
    nines = np.isin(np.floor(some), (999, 9999, 99999, 999999)) & np.isin(np.round(some % 1, 1), (0, 0.9, 1))
    is_code = nines | np.isin(some, (32767, 65535, 100_000))
    # 999 seconds may be true. It is a code where no time is longer, or where it is common.
    if is_code.any():
        longest = some[~is_code].max(initial=0)
        is_code &= (some > longest) | (np.count_nonzero(is_code) > max(0.02 * len(values), 3))
    found[large[is_code]] = True
    return found


def are_too_slow(minutes: np.ndarray, km: np.ndarray) -> np.ndarray:
    return minutes > 300 + 12 * km


def time_factor(
    values: np.ndarray,
    km: np.ndarray,
    speeds: Speeds,
    subject: str,
    stated: str,
    named: str | None,
    setting: str,
    feedback: Feedback,
) -> float:
    """The minutes in one unit of these times, which cover these km. `named` is the unit that the field's name tells."""
    unit = stated if stated != AUTO else named or "minutes"
    telling = (values > 0) & (values < np.inf) & (km > 0)
    if not telling.any():
        return TIME_UNITS[unit][0]
    # Each value counts once, so that a code which we do not know cannot be the typical time.
    once = np.flatnonzero(telling)[np.unique(values[telling], return_index=True)[1]]
    paces = km[once] / values[once]
    as_read = 60 * paces / TIME_UNITS[unit][0]
    fitting = paces[(speeds.slowest <= as_read) & (as_read <= speeds.fastest)]
    pace = float(np.median(fitting if 2 * len(fitting) >= len(paces) else paces))
    kmh = {name: 60 * pace / factor for name, (factor, _) in TIME_UNITS.items()}
    likely = [name for name in kmh if _LIKELY_KMH[0] <= kmh[name] <= _LIKELY_KMH[1]]
    fitting_units = alternatives(f"{name} ({kmh[name]:,.0f} km/h)" for name in likely)
    if speeds.slowest <= kmh[unit] <= speeds.fastest:
        reading = f"{subject} was read as {unit}, which makes a typical speed of {kmh[unit]:,.0f} km/h."
        if likely and unit not in likely and stated == AUTO and not named:
            feedback.warn(f"{reading} If it is in {fitting_units}, set {setting}.")
        else:
            feedback.info(reading)
        return TIME_UNITS[unit][0]
    fault = f"{subject}, read as {unit}, makes a typical speed of {kmh[unit]:,.2f} km/h"
    if not likely and speeds.slowest < kmh[unit] <= IMPOSSIBLE_KMH:
        feedback.warn(f"{fault}. Check it, or set {setting}.")
        return TIME_UNITS[unit][0]
    if stated != AUTO or not likely:
        mend = (
            f"Set {setting} to {fitting_units}"
            if likely
            else f"Check that it holds times, and the ids, or set {setting}"
        )
        raise InputError(f"{fault}. {mend}.")
    taken, *others = likely
    doubt = (
        f"It could as well be in {others[0]} ({kmh[others[0]]:,.0f} km/h): say which in"
        if others
        else "If that is wrong, set"
    )
    feedback.warn(f"{fault}, so it was read as {taken} ({kmh[taken]:,.0f} km/h). {doubt} {setting}.")
    return TIME_UNITS[taken][0]


def length_factor(
    values: np.ndarray, km: np.ndarray, subject: str, stated: str, named: str | None, setting: str, feedback: Feedback
) -> float:
    """The km in one unit of these distances, whose ends lie these km apart."""
    unit = stated if stated != AUTO else named or "km"
    telling = (values > 0) & (km > 0)
    ratio = float(np.median(values[telling] / km[telling])) if telling.any() else np.nan
    detour = {name: ratio * factor for name, (factor, _) in LENGTH_UNITS.items()}
    if not (detour[unit] < _LIKELY_DETOURS[0] or detour[unit] > 20):
        feedback.info(f"{subject} was read as {unit}.")
        return LENGTH_UNITS[unit][0]
    fault = f"{subject}, read as {unit}, is typically {detour[unit]:,.2f} times the straight distance"
    likely = [name for name in detour if _LIKELY_DETOURS[0] <= detour[name] <= _LIKELY_DETOURS[1]]
    if stated != AUTO or not likely or (named and detour[unit] > 0.3 and detour[unit] < 1):
        feedback.warn(f"{fault}. Check it, or set {setting}.")
        return LENGTH_UNITS[unit][0]
    feedback.warn(f"{fault}, so it was read as {likely[0]}. If that is wrong, set {setting}.")
    return LENGTH_UNITS[likely[0]][0]
