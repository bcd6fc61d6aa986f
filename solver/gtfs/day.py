"""Choosing the day, and the runs that fall in its window."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..wording import counted
from .calendar import Calendar, describe_days, normal_day
from .clock import DAY, HOUR, Window, clock, day_name
from .feed import Feed
from .time_zones import Clocks
from .timetable import Trip

EARLIER, LATER = HOUR, 2 * HOUR


class ServiceDay(NamedTuple):
    """The trips that run on the chosen day, with only those of their starts that count."""

    trips: list[Trip]  # under way in the window
    around: list[Trip]  # in a longer one, which shows whether the service begins or ends within the window
    ahead: np.ndarray  # the seconds by which each station's clock is ahead of the trips' times


def trips_in_window(
    feed: Feed, trips: list[Trip], day: int | None, window: Window, clocks: Clocks, feedback: Feedback
) -> ServiceDay:
    """On this day, or on a normal one."""
    calendar = Calendar(feed, {trip.service for trip in trips}, feedback)
    all_day: Counter[str] = Counter()
    in_window: Counter[str] = Counter()
    for trip in trips:
        all_day[trip.service] += len(trip.starts)
    days = calendar.trips_by_day(all_day)
    if days.empty:
        raise InputError(
            f"{feed.name}: the chosen routes run on no day at all. Check the service_id values in trips.txt against "
            "calendar.txt and calendar_dates.txt, or choose other routes."
        )
    ahead = clocks.ahead(normal_day(days) if day is None else day)
    for trip in trips:
        feedback.check()
        in_window[trip.service] += len(_under_way(trip, 0, window, ahead))
    window_days = calendar.trips_by_day(in_window)
    usual = normal_day(days if window_days.empty else window_days)
    chosen = usual if day is None else day

    ahead = clocks.ahead(chosen)
    running = _running(trips, calendar, chosen, window, ahead, feedback)
    if not running:
        today = [trip for trip in trips if calendar.runs(trip.service, chosen) and len(trip.starts)]
        if not today:
            raise InputError(
                f"{feed.name}: the chosen routes do not run on {day_name(chosen)}. {describe_days(days)} "
                "Change DATE, or leave it blank."
            )
        raise InputError(
            f"{feed.name}: nothing departs from {window} on {day_name(chosen)}. On that day the service runs "
            f"{_hours(today, ahead)}. Set START and END within those hours."
        )
    count = counted(sum(len(trip.starts) for trip in running), "trip")
    how = ", chosen as a normal day of the feed" if day is None else ""
    feedback.info(f"{feed.name}: {count} from {window} on {day_name(chosen)}{how}.")
    if not window_days.empty and window_days.get(chosen, 0) < 0.8 * window_days[usual]:
        feedback.warn(
            f"{feed.name}: {day_name(chosen)} has far fewer trips than a normal day, such as {day_name(usual)}."
        )
    elif day is None and chosen % 7 in (0, 6):
        feedback.warn(f"{feed.name}: no weekday has such service, so {day_name(chosen)} was taken.")
    longer = Window(window.start - EARLIER, window.end + LATER)
    return ServiceDay(running, _running(trips, calendar, chosen, longer, ahead, feedback), ahead)


def _running(
    trips: list[Trip], calendar: Calendar, day: int, window: Window, ahead: np.ndarray, feedback: Feedback
) -> list[Trip]:
    """Yesterday's trip at 25:00 runs at 01:00 today, and tomorrow's at 01:00 runs at 25:00."""
    shifts = {
        service: [shift for shift in range(-2, 3) if calendar.runs(service, day + shift)]
        for service in {trip.service for trip in trips}
    }
    running = []
    for trip in trips:
        feedback.check()
        for shift in shifts[trip.service]:
            starts = _under_way(trip, shift, window, ahead)
            if len(starts):
                running.append(replace(trip, starts=starts))
    return running


def _under_way(trip: Trip, shift: int, window: Window, ahead: np.ndarray) -> np.ndarray:
    """The starts, moved by some days, of the runs that leave some station in the window by that station's clock."""
    starts, departures = trip.starts + shift * DAY, np.sort((trip.departures + ahead[trip.stations])[:-1])
    starts = starts[(starts + departures[0] < window.end) & (starts + departures[-1] >= window.start)]
    if not len(starts):
        return starts
    return starts[starts + departures[np.searchsorted(departures, window.start - starts)] < window.end]


def _hours(trips: list[Trip], ahead: np.ndarray) -> str:
    """The periods with service: "from 05:10 to 09:20 and from 15:00 to 19:45"."""
    periods: list[list[float]] = []
    runs = [(start + ahead[trip.stations[0]], trip.arrivals[-1]) for trip in trips for start in trip.starts]
    for start, end in sorted((start, start + length) for start, length in runs):
        if periods and start <= periods[-1][1] + HOUR:
            periods[-1][1] = max(periods[-1][1], end)
        else:
            periods.append([start, end])
    return " and ".join(f"from {clock(start)} to {clock(end)}" for start, end in periods)
