"""Time zones. A feed's times are in its agency's zone, but the time window is in local time at each station."""

from __future__ import annotations

import datetime as dt
import re

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr, trn
from ..wording import some
from .feed import Feed, warn_of_unusable_file
from .stations import Stations

# Only plain zone names are accepted, because pandas would treat some other texts as the path of a file.
_NAME = re.compile(r"(?!dateutil)[A-Za-z][\w+-]*(/[\w+-]+){0,2}")


class Clocks:
    """The difference between local time at each station and the feed's times."""

    def __init__(self, feed: Feed, stations: Stations, feedback: Feedback) -> None:
        self._zones, self._agency = stations.time_zones, ""
        named = set(self._zones) - {""}
        if named and feed.has("agency.txt"):
            try:
                table = feed.table("agency.txt", [], ["agency_timezone"], feedback.part(0, 0))
                self._agency = next(filter(None, table["agency_timezone"]), "")
            except InputError as error:
                warn_of_unusable_file("agency.txt", error, feedback)
        self._others = named - {self._agency}
        day = dt.date.today().toordinal()
        if self._others and (unknown := {one for one in {*named, self._agency} if _utc_offset(one, day) is None}):
            _warn_of_unknown_zones(feed, unknown, feedback)
            self._others = set() if self._agency in unknown else self._others - unknown
        if self._others:
            feedback.info(
                tr(
                    "{feed}: the timetable is in the time zone {zone}. For the stations in {others}, the time window "
                    "is taken as local time.",
                    feed=feed.name,
                    zone=self._agency,
                    others=some(sorted(self._others)),
                )
            )

    def ahead(self, day: int) -> np.ndarray:
        """Return the seconds by which local time at each station is ahead of the feed's times.

        The result depends on the day, because places change to summer time on different dates.
        """
        seconds = {one: (_utc_offset(one, day) or 0) - (_utc_offset(self._agency, day) or 0) for one in self._others}
        return np.array([seconds.get(zone, 0.0) for zone in self._zones])


def _warn_of_unknown_zones(feed: Feed, zones: set[str], feedback: Feedback) -> None:
    """Warn of time zones that cannot be used. "" among them means that the agency has none."""
    if "" in zones:
        feedback.warn(
            tr(
                "{feed}: agency.txt gives no time zone, so the times in the feed were taken as local times. If they "
                "are not, shift {START} and {END} by the time difference.",
                feed=feed.name,
            )
        )
    if named := sorted(zones - {""}):
        feedback.warn(
            trn(
                "{feed}: the time zone {zones} is not known, so the times in the feed were taken as local times. If "
                "they are not, shift {START} and {END} by the time difference.",
                "{feed}: the time zones {zones} are not known, so the times in the feed were taken as local times. If "
                "they are not, shift {START} and {END} by the time difference.",
                len(named),
                feed=feed.name,
                zones=some(named),
            )
        )


def _utc_offset(zone: str, day: int) -> float | None:
    """Return a zone's offset from UTC at noon on a day, in seconds, or None if the zone is unknown."""
    try:
        noon = pd.Timestamp(dt.datetime.fromordinal(day).replace(hour=12))
        return float(noon.tz_localize(zone).utcoffset().total_seconds()) if _NAME.fullmatch(zone) else None
    except (LookupError, ValueError, OSError):
        return None
