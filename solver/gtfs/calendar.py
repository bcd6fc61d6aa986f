"""The days on which each service runs, and the choice of a normal day. Days are `datetime.date` ordinals."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr, trn
from ..wording import some
from .clock import WEEKDAYS, day_name, day_number
from .feed import Feed, converted, floats

# Dates are clipped to this range, because some feeds write "always" as the years 1 to 9999.
_FIRST_DAY, _LAST_DAY = dt.date(1990, 1, 1).toordinal(), dt.date(2100, 1, 1).toordinal()


class Calendar:
    """The service dates from calendar.txt and calendar_dates.txt. One of the two files may be missing."""

    def __init__(self, feed: Feed, services: set[str], feedback: Feedback) -> None:
        if not (feed.has("calendar.txt") or feed.has("calendar_dates.txt")):
            raise InputError(
                tr("{feed} has neither calendar.txt nor calendar_dates.txt. Download it again.", feed=feed.name)
            )
        self._weeks: dict[str, set[tuple[int, int, int]]] = {}  # (first day, last day, weekday)
        self._added: dict[str, set[int]] = {}
        self._removed: dict[str, set[int]] = {}
        if feed.has("calendar.txt"):
            self._read_weeks(feed, services, feedback)
        if feed.has("calendar_dates.txt"):
            self._read_exceptions(feed, services, feedback)
        unknown = sorted(services - set(self._weeks) - set(self._added) - set(self._removed))
        if unknown:
            feedback.warn(
                trn(
                    "{feed}: {count:,} service has no dates, so its trips were left out: {services}.",
                    "{feed}: {count:,} services have no dates, so their trips were left out: {services}.",
                    len(unknown),
                    feed=feed.name,
                    services=some(unknown),
                )
            )

    def runs(self, service: str, day: int) -> bool:
        """Return whether a service runs on a day."""
        if day in self._added.get(service, ()):
            return True
        weekly = any(first <= day <= last and _weekday(day) == on for first, last, on in self._weeks.get(service, ()))
        return weekly and day not in self._removed.get(service, ())

    def trips_by_day(self, trips: Mapping[str, float]) -> pd.Series:
        """Count the trips on each day that has any, given the number of trips of each service."""
        totals = np.zeros(_LAST_DAY + 1 - _FIRST_DAY)
        for number, (service, count) in enumerate(trips.items()):
            running = np.zeros(len(totals), dtype=bool)
            for first, last, weekday in self._weeks.get(service, ()):
                running[first + (weekday - _weekday(first)) % 7 - _FIRST_DAY : last + 1 - _FIRST_DAY : 7] = True
            for exceptions, runs in ((self._removed, False), (self._added, True)):
                running[[day - _FIRST_DAY for day in exceptions.get(service, ())]] = runs
            # A tiny term that differs by service tells a holiday timetable from a normal one with as many trips.
            totals[running] += count * (1 + 1e-9 * np.sqrt(number + 2))
        days = np.flatnonzero(totals)
        return pd.Series(totals[days], index=days + _FIRST_DAY)

    def _read_weeks(self, feed: Feed, services: set[str], feedback: Feedback) -> None:
        table = feed.table("calendar.txt", ["service_id", *WEEKDAYS, "start_date", "end_date"], [], feedback)
        table = table[table["service_id"].isin(services)]
        firsts, lasts = (converted(table[field], day_number) for field in ("start_date", "end_date"))
        flags = np.column_stack([floats(table[weekday]) for weekday in WEEKDAYS])
        good = ~np.isnan(firsts + lasts) & (np.isin(flags, (0, 1)) | (table[list(WEEKDAYS)] == "").to_numpy()).all(
            axis=1
        )
        _warn_unreadable(feed, "calendar.txt", table[~good], feedback)
        firsts, lasts = (np.clip(days[good], _FIRST_DAY, _LAST_DAY).astype(int) for days in (firsts, lasts))
        for service, first, last, days in zip(table["service_id"][good], firsts, lasts, flags[good]):
            self._weeks.setdefault(service, set()).update((first, last, on) for on in np.flatnonzero(days == 1))

    def _read_exceptions(self, feed: Feed, services: set[str], feedback: Feedback) -> None:
        fields = ["service_id", "date", "exception_type"]
        table = feed.table(
            "calendar_dates.txt", fields, [], feedback, lambda rows: rows[rows["service_id"].isin(services)]
        )
        days, kinds = converted(table["date"], day_number), floats(table["exception_type"])
        good = (days >= _FIRST_DAY) & (days <= _LAST_DAY) & np.isin(kinds, (1, 2))
        _warn_unreadable(feed, "calendar_dates.txt", table[~good], feedback)
        for service, day, kind in zip(table["service_id"][good], days[good], kinds[good]):
            (self._added if kind == 1 else self._removed).setdefault(service, set()).add(int(day))


def normal_day(trips: pd.Series) -> int:
    """Choose a midweek day with the usual full timetable, given the number of trips on each day.

    The usual timetable is the one with the most trips in total over at most 20 of its days (four working weeks). This
    avoids holidays, days with extra trains, and the sparse days at either end of a feed.
    """
    on_weekdays = trips[_weekday(trips.index.to_numpy()) < 5]
    if len(on_weekdays) and on_weekdays.max() >= 0.2 * trips.max():
        trips = on_weekdays
    counts = np.sort(trips.to_numpy())
    levels = np.unique(counts)
    alike = np.searchsorted(counts, 1.05 * levels, "right") - np.searchsorted(counts, 0.95 * levels)
    level = levels[np.argmax(np.minimum(alike, 20) * levels + 1e-6 * alike)]
    choices = trips[(trips >= 0.9 * level) & (trips <= 1.05 * level)]
    midweek = choices[np.isin(_weekday(choices.index.to_numpy()), (1, 2, 3))]
    choices = midweek if len(midweek) else choices
    usage = Counter(choices)
    usual = choices.index[choices == max(usage, key=lambda count: (usage[count], count))]
    return int(next((day for day in usual if not _at_new_year(day)), usual[0]))


def describe_days(trips: pd.Series) -> Message:
    """Return a sentence that gives the first and last days of service, and a normal day."""
    return tr(
        "The service runs from {first} to {last}, and {normal} is a normal day.",
        first=day_name(trips.index[0]),
        last=day_name(trips.index[-1]),
        normal=day_name(normal_day(trips)),
    )


def _weekday(day: Any) -> Any:
    """Return the weekday of a day or of an array of days. Monday is 0."""
    return (day - 1) % 7


def _at_new_year(day: int) -> bool:
    date = dt.date.fromordinal(int(day))
    return not (1, 6) < (date.month, date.day) < (12, 20)


def _warn_unreadable(feed: Feed, file: str, rows: pd.DataFrame, feedback: Feedback) -> None:
    if len(rows):
        shown = some((",".join(row) for row in rows.to_numpy(dtype=object)), 2)
        feedback.warn(
            trn(
                "{feed}: {count:,} row of {file} cannot be read and was skipped: {rows}.",
                "{feed}: {count:,} rows of {file} cannot be read and were skipped: {rows}.",
                len(rows),
                feed=feed.name,
                file=file,
                rows=shown,
            )
        )
