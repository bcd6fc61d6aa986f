"""Turn GTFS feeds into rail and station layers."""

from __future__ import annotations

from dataclasses import replace

from ..feedback import Feedback
from ..geometry.frame import DEGREES
from ..gtfs import import_feed
from ..gtfs.merging import merged
from ..gtfs.routes import NoRoutesError
from ..parameters.preparation import paths_in
from .job import Job, Result


def run(job: Job, feedback: Feedback) -> Result:
    settings = job.settings
    choices = {name.lower(): settings[name] for name in ("DATE", "START", "END", "ROUTE_TYPES", "ROUTES")}
    paths = list(dict.fromkeys([settings["FEED"], *paths_in(settings["MORE_FEEDS"])]))
    feeds, unserved = [], []
    for at, path in enumerate(paths):
        try:
            feeds.append(import_feed(path, feedback.part(at / len(paths), (at + 1) / len(paths)), **choices))
        except NoRoutesError as error:  # such as a bus operator's, while only rail is asked for
            unserved.append(error)
    if not feeds:
        raise unserved[0]
    for why in unserved:
        feedback.warn(f"One feed is left out. {why}")
    rail, stations = merged(feeds)
    return job.result({"RAIL": replace(rail, crs=DEGREES), "STATIONS": replace(stations, crs=DEGREES)}, {}, feedback)
