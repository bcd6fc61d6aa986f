"""Turn GTFS feeds into rail and station layers."""

from __future__ import annotations

from dataclasses import replace

from ..feedback import Feedback
from ..geometry.frame import DEGREES
from ..gtfs.clock import Window, day_setting
from ..gtfs.feed import Feed
from ..gtfs.importing import import_routes
from ..gtfs.merging import merged
from ..gtfs.routes import choose_routes
from ..gtfs.serving import modes_serving
from ..parameters.preparation import paths_in
from ..study.places import site_places
from .findings import Imported
from .job import Job, Result


def run(job: Job, feedback: Feedback) -> Result[Imported]:
    """Import the feeds and merge them."""
    settings, own = job.settings, feedback.nested()
    day, window = day_setting(settings["DATE"]), Window.of(settings["START"], settings["END"])
    feeds = [Feed(path) for path in dict.fromkeys([settings["FEED"], *paths_in(settings["MORE_FEEDS"])])]
    more_modes, done = [], 0.0
    if settings["CANDIDATES"] is not None and not (settings["ROUTE_TYPES"] or settings["ROUTES"]):
        sites, done = site_places(settings["CANDIDATES"], None, feedback.quiet()), 0.2
        more_modes = modes_serving(
            feeds, job.in_degrees(sites.xy), sites.names, settings["MAX_WALK"], own.part(0, done)
        )
    chosen = choose_routes(feeds, settings["ROUTE_TYPES"], settings["ROUTES"], own.part(done, done), more_modes)
    used, rest = [(feed, routes) for feed, routes in zip(feeds, chosen) if len(routes)], own.part(done, 1)
    rail, stations = merged(
        [
            import_routes(*one, day, window, rest.part(at / len(used), (at + 1) / len(used)))
            for at, one in enumerate(used)
        ]
    )
    layers = {
        "RAIL": replace(rail, crs=DEGREES, warnings=tuple(own.warnings)),
        "STATIONS": replace(stations, crs=DEGREES),
    }
    return job.result(layers, {}, feedback, Imported(more_modes))
