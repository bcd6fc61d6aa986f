"""Dates and times of day, as feeds and users write them. A time is in seconds from the service day's start."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from ..errors import InputError

HOUR = 3600
DAY = 24 * HOUR
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MORNING = 6 * HOUR, 9 * HOUR
_TIME = re.compile(r"(\d{1,3})(?:[:.h]([0-5]\d)(?::([0-5]?\d))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{4})(?:(\d\d)(\d\d)|[-/.](\d\d?)[-/.](\d\d?))(?:\.0|[T ][\d:.]+Z?)?")


@dataclass(frozen=True)
class Window:
    """The part of the day whose departures count: from `start` up to, but without, `end`."""

    start: float
    end: float

    @classmethod
    def of(cls, start: object, end: object) -> Window:
        """From the user's settings. With neither it is the morning peak; with one, it is as long as that."""
        first, last = _setting(start, "START"), _setting(end, "END")
        length = _MORNING[1] - _MORNING[0]
        if first is None:
            first = _MORNING[0] if last is None else max(0, last - length)
        window = cls(first, first + length if last is None else last)
        if not 0 < window.end - window.start <= 2 * DAY:
            raise InputError(
                f"END must be after START, and within two days of it, but the window is {window}. "
                "For a time after midnight go on counting: 25:30 is 01:30 on the next day."
            )
        return window

    def earlier(self, seconds: float) -> Window:
        return Window(self.start - seconds, self.end - seconds)

    def __str__(self) -> str:
        return f"{clock(self.start)} to {clock(self.end)}"


def seconds(text: str) -> float:
    """A time such as "7:05:00", "25:30" or "7 pm" in seconds; NaN for any other text."""
    match = _TIME.fullmatch(text)
    if not match:
        return np.nan
    hours, minutes, rest = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        if hours > 12:
            return np.nan
        hours = hours % 12 + 12 * (match[4].lower() == "p")
    return hours * HOUR + minutes * 60 + rest


def clock(time: float) -> str:
    """A time as "07:05"."""
    time = time if time >= 0 else time % DAY
    return f"{int(time // HOUR):02}:{int(time % HOUR // 60):02}"


def day_number(text: str) -> float:
    """A date such as "20260114" or "2026-01-14" as the ordinal of `datetime.date`; NaN for any other text."""
    match = _DATE.fullmatch(text)
    try:
        return dt.date(*(int(part) for part in match.groups() if part)).toordinal() if match else np.nan
    except ValueError:
        return np.nan


def day_setting(date: object) -> int | None:
    """The user's DATE as an ordinal; None if it is blank."""
    text = "" if date is None else str(date).strip()
    if text and np.isnan(day_number(text)):
        raise InputError(f"DATE '{text}' is not a date. Write the year, month and day, as in 2026-01-14.")
    return int(day_number(text)) if text else None


def day_name(day: int) -> str:
    """A day as "Wednesday 2026-01-14", in English whatever the locale."""
    date = dt.date.fromordinal(int(day))
    return f"{WEEKDAYS[date.weekday()].title()} {date.isoformat()}"


def _setting(time: object, parameter: str) -> float | None:
    text = "" if time is None else str(time).strip()
    if text and not seconds(text) <= 3 * DAY:
        raise InputError(f"{parameter} '{text}' is not a time of day. Write hours and minutes, as in 07:30 or 25:00.")
    return seconds(text) if text else None
