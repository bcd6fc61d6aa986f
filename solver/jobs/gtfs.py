"""Turn a GTFS feed into rail and station layers."""

from __future__ import annotations

from dataclasses import replace

from ..feedback import Feedback
from ..geometry.frame import DEGREES
from ..gtfs import import_feed
from .job import Job, Result


def run(job: Job, feedback: Feedback) -> Result:
    settings = job.settings
    choices = {name.lower(): settings[name] for name in ("DATE", "START", "END", "ROUTE_TYPES", "ROUTES")}
    rail, stations = import_feed(settings["FEED"], feedback, **choices)
    return job.result({"RAIL": replace(rail, crs=DEGREES), "STATIONS": replace(stations, crs=DEGREES)}, {}, feedback)
