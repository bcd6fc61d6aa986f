"""Choose the day to import, and find the trips that run in its time window."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr, trn
from ..wording import listed
from .calendar import Calendar, describe_days, normal_day
from .clock import DAY, HOUR, Window, clock, day_name
from .feed import Feed
from .time_zones import Clocks
from .timetable import Trip

EARLIER, LATER = HOUR, 2 * HOUR  # how far the extended window reaches before and after the user's


class ServiceDay(NamedTuple):
    """The trips that run on the chosen day. Each keeps only the start times of its runs in the window."""

    trips: list[Trip]  # those that leave a station in the time window
    around: list[Trip]  # those of the extended window, which show whether the service begins or ends in the window
    ahead: np.ndarray  # the seconds by which local time at each station is ahead of the feed's times


def trips_in_window(
    feed: Feed, trips: list[Trip], day: int | None, window: Window, clocks: Clocks, feedback: Feedback
) -> ServiceDay:
    """Select the trips that run in the window on `day`, or on a normal day if `day` is None."""
    calendar = Calendar(feed, {trip.service for trip in trips}, feedback)
    all_day: Counter[str] = Counter()
    in_window: Counter[str] = Counter()
    for trip in trips:
        all_day[trip.service] += len(trip.starts)
    days = calendar.trips_by_day(all_day)
    if days.empty:
        raise InputError(
            tr(
                "{feed}: the chosen routes do not run on any day. Check the service_id values in trips.txt against "
                "calendar.txt and calendar_dates.txt, or choose other routes.",
                feed=feed.name,
            )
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
                tr(
                    "{feed}: the chosen routes do not run on {day}. {service_dates} Change {DATE}, or leave it blank.",
                    feed=feed.name,
                    day=day_name(chosen),
                    service_dates=describe_days(days),
                )
            )
        raise InputError(
            tr(
                "{feed}: nothing departs between {start} and {end} on {day}. The hours of service on that day are "
                "{hours}. Set {START} and {END} to times within those hours.",
                feed=feed.name,
                start=clock(window.start),
                end=clock(window.end),
                day=day_name(chosen),
                hours=_hours(today, ahead),
            )
        )
    feedback.info(_describe_trips(feed, running, window, chosen, is_automatic=day is None))
    if not window_days.empty and window_days.get(chosen, 0) < 0.8 * window_days[usual]:
        feedback.warn(
            tr(
                "{feed}: {day} has far fewer trips than a normal day, such as {normal}.",
                feed=feed.name,
                day=day_name(chosen),
                normal=day_name(usual),
            )
        )
    elif day is None and chosen % 7 in (0, 6):
        feedback.warn(
            tr(
                "{feed}: the chosen routes have little or no service on weekdays at these hours, so {day} was used.",
                feed=feed.name,
                day=day_name(chosen),
            )
        )
    extended = Window(window.start - EARLIER, window.end + LATER)
    return ServiceDay(running, _running(trips, calendar, chosen, extended, ahead, feedback), ahead)


def _running(
    trips: list[Trip], calendar: Calendar, day: int, window: Window, ahead: np.ndarray, feedback: Feedback
) -> list[Trip]:
    """Return the trips that run in the window, including those of the neighbouring service days.

    Yesterday's trip at 25:00 runs at 01:00 today, and tomorrow's trip at 01:00 runs at 25:00 today.
    """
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
    """Return the start times, moved by `shift` days, of the runs that leave a station in the window by local time."""
    starts, departures = trip.starts + shift * DAY, np.sort((trip.departures + ahead[trip.stations])[:-1])
    starts = starts[(starts + departures[0] < window.end) & (starts + departures[-1] >= window.start)]
    if not len(starts):
        return np.asarray(starts)
    return np.asarray(starts[starts + departures[np.searchsorted(departures, window.start - starts)] < window.end])


def _describe_trips(feed: Feed, trips: list[Trip], window: Window, day: int, is_automatic: bool) -> Message:
    """Return the log line that says how many trips were found, and on which day."""
    count = sum(len(trip.starts) for trip in trips)
    values = {"feed": feed.name, "start": clock(window.start), "end": clock(window.end), "day": day_name(day)}
    if is_automatic:
        return trn(
            "{feed}: {count:,} trip runs from {start} to {end} on {day}, which was chosen as a normal day.",
            "{feed}: {count:,} trips run from {start} to {end} on {day}, which was chosen as a normal day.",
            count,
            **values,
        )
    return trn(
        "{feed}: {count:,} trip runs from {start} to {end} on {day}.",
        "{feed}: {count:,} trips run from {start} to {end} on {day}.",
        count,
        **values,
    )


def _hours(trips: list[Trip], ahead: np.ndarray) -> Message:
    """List the periods with service, such as "05:10 to 09:20 and 15:00 to 19:45"."""
    periods: list[list[float]] = []
    runs = [(start + ahead[trip.stations[0]], trip.arrivals[-1]) for trip in trips for start in trip.starts]
    for start, end in sorted((start, start + length) for start, length in runs):
        if periods and start <= periods[-1][1] + HOUR:
            periods[-1][1] = max(periods[-1][1], end)
        else:
            periods.append([start, end])
    # Translators: a period of the day, such as "05:10 to 09:20".
    return listed(tr("{start} to {end}", start=clock(start), end=clock(end)) for start, end in periods)
