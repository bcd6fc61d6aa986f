"""Parse and format dates and times of day. Times are in seconds from the start of the service day."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..messages import Message, parameter, tr

HOUR = 3600
DAY = 24 * HOUR
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")  # in calendar.txt
_MORNING = 6 * HOUR, 9 * HOUR
_TIME = re.compile(r"(\d{1,3})(?:[:.h]([0-5]\d)(?::([0-5]?\d))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{4})(?:(\d\d)(\d\d)|[-/.](\d\d?)[-/.](\d\d?))(?:\.0|[T ][\d:.]+Z?)?")


@dataclass(frozen=True)
class Window:
    """The part of the day whose departures are imported. It includes `start` but not `end`."""

    start: float
    end: float

    @classmethod
    def of(cls, start: object, end: object) -> Window:
        """Make the window from the user's settings.

        Parameters
        ----------
        start, end : object
            Times of day such as "07:30", or blank. If both are blank, the window is 06:00 to 09:00. If one is blank,
            the window is three hours long.

        Returns
        -------
        Window

        Raises
        ------
        InputError
            If a time cannot be read, or the window is empty or longer than two days.
        """
        first, last = _time_setting(start, "START"), _time_setting(end, "END")
        length = _MORNING[1] - _MORNING[0]
        if first is None:
            first = _MORNING[0] if last is None else max(0, last - length)
        window = cls(first, first + length if last is None else last)
        if not 0 < window.end - window.start <= 2 * DAY:
            raise InputError(
                tr(
                    "{END} must be later than {START}, by two days at most, but the time window is {start} to {end}. "
                    "For a time after midnight, keep counting the hours: 25:30 means 01:30 on the next day.",
                    start=clock(window.start),
                    end=clock(window.end),
                )
            )
        return window

    def earlier(self, seconds: float) -> Window:
        """Return the window moved earlier by this many seconds."""
        return Window(self.start - seconds, self.end - seconds)


def seconds(text: str) -> float:
    """Convert a time such as "7:05:00", "25:30" or "7 pm" to seconds. Any other text gives NaN."""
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
    """Format a time in seconds as hours and minutes, such as "07:05"."""
    time = time if time >= 0 else time % DAY
    return f"{int(time // HOUR):02}:{int(time % HOUR // 60):02}"


def day_number(text: str) -> float:
    """Convert a date such as "20260114" or "2026-01-14" to its ordinal. Any other text gives NaN."""
    match = _DATE.fullmatch(text)
    try:
        return dt.date(*(int(part) for part in match.groups() if part)).toordinal() if match else np.nan
    except ValueError:
        return np.nan


def day_setting(date: object) -> int | None:
    """Read the date that the user chose.

    Parameters
    ----------
    date : object
        A `datetime.date`, a text such as "2026-01-14", or blank.

    Returns
    -------
    int or None
        The date's ordinal, or None if it is blank.

    Raises
    ------
    InputError
        If the text is not a date.
    """
    text = "" if date is None else str(date).strip()
    if text and np.isnan(day_number(text)):
        raise InputError(
            tr("{DATE}: '{text}' is not a date. Write the year, month and day, as in 2026-01-14.", text=text)
        )
    return int(day_number(text)) if text else None


def day_name(day: int) -> Message:
    """Format a day with its weekday, such as "Wednesday 2026-01-14"."""
    date = dt.date.fromordinal(int(day))
    names = tr("Monday"), tr("Tuesday"), tr("Wednesday"), tr("Thursday"), tr("Friday"), tr("Saturday"), tr("Sunday")
    return tr("{weekday} {date}", weekday=names[date.weekday()], date=date.isoformat())


def _time_setting(time: object, name: str) -> float | None:
    """Read the time in the parameter `name` as seconds, or None if it is blank."""
    text = "" if time is None else str(time).strip()
    if text and not seconds(text) <= 3 * DAY:
        raise InputError(
            tr(
                "{name}: '{text}' is not a time of day. Write hours and minutes, as in 07:30 or 25:00.",
                name=parameter(name),
                text=text,
            )
        )
    return seconds(text) if text else None
