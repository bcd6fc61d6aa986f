"""A feed's times are in its agency's time zone, but the window is meant by the clock at each station."""

from __future__ import annotations

import datetime as dt
import re

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..wording import some
from .feed import Feed
from .stations import Stations

# pandas would take some other texts for the path of a file.
_NAME = re.compile(r"(?!dateutil)[A-Za-z][\w+-]*(/[\w+-]+){0,2}")


class Clocks:
    """How far the clock at each station is ahead of the feed's times."""

    def __init__(self, feed: Feed, stations: Stations, feedback: Feedback) -> None:
        self._zones, self._agency = stations.time_zones, ""
        named = set(self._zones) - {""}
        if named and feed.has("agency.txt"):
            try:
                table = feed.table("agency.txt", [], ["agency_timezone"], feedback.part(0, 0))
                self._agency = next(filter(None, table["agency_timezone"]), "")
            except InputError as error:
                feedback.warn(f"{error} It was not used.")
        self._others = named - {self._agency}
        day = dt.date.today().toordinal()
        if self._others and (unknown := {one for one in {*named, self._agency} if _utc_offset(one, day) is None}):
            feedback.warn(
                f"{feed.name}: the time zone {some(sorted(one or 'of agency.txt' for one in unknown))} is not known, "
                "so the times were taken as local times. If they are not, move START and END by the difference."
            )
            self._others = set() if self._agency in unknown else self._others - unknown
        if self._others:
            feedback.info(
                f"{feed.name}: its times are those of {self._agency}, but the window is in local time at the stations "
                f"in {some(sorted(self._others))}."
            )

    def ahead(self, day: int) -> np.ndarray:
        """In seconds, by station. It depends on the day, since places change to summer time on different dates."""
        seconds = {one: (_utc_offset(one, day) or 0) - (_utc_offset(self._agency, day) or 0) for one in self._others}
        return np.array([seconds.get(zone, 0.0) for zone in self._zones])


def _utc_offset(zone: str, day: int) -> float | None:
    """In seconds, at noon of that day. None for an unknown zone."""
    try:
        noon = pd.Timestamp(dt.datetime.fromordinal(day).replace(hour=12))
        return float(noon.tz_localize(zone).utcoffset().total_seconds()) if _NAME.fullmatch(zone) else None
    except (LookupError, ValueError, OSError):
        return None
