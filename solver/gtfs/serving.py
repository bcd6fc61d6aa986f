"""Find the modes other than rail, such as ferries or express buses, that serve some of the sites."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..feedback import Feedback
from ..geometry.frame import km_between
from ..messages import trn
from ..wording import listed, some
from .feed import Feed
from .modes import count_of_routes, of_types
from .routes import read_routes
from .stations import read_stations

AT_STATION = 800.0  # metres: a site this near a rail station is served by rail, whatever else stops there


def modes_serving(
    feeds: list[Feed], sites: np.ndarray, names: np.ndarray, reach: float, feedback: Feedback
) -> list[str]:
    """Find the modes that serve a site that rail does not serve.

    A mode serves a site if it stops within `reach` and nearer than rail does, and the site is not at a rail station.

    Parameters
    ----------
    feeds : list of Feed
        The feeds to search.
    sites : numpy.ndarray, shape (sites, 2)
        The longitude and latitude of each site.
    names : numpy.ndarray, shape (sites,)
        The sites' names for the log.
    reach : float
        The longest walk from a site to a stop, in metres.
    feedback : Feedback
        Is told which routes are added, and for which sites.

    Returns
    -------
    list of str
        The modes, such as "bus" and "ferry", in alphabetical order.

    Raises
    ------
    InputError
        If a feed cannot be read.
    """
    tables, metres = [read_routes(feed, feedback.part(0, 0)) for feed in feeds], {"rail": np.full(len(sites), np.inf)}
    modes = [table["mode"].where(~of_types(table, "rail"), "rail").set_axis(table["route_id"]) for table in tables]
    if all((of_route == "rail").all() for of_route in modes):
        return []
    for at, (feed, of_route) in enumerate(zip(feeds, modes)):
        for mode, stops in _stops_by_mode(
            feed, of_route, feedback.part(at / len(feeds), (at + 1) / len(feeds))
        ).items():
            nearest = np.concatenate(
                [km_between(part, stops).min(axis=1) for part in np.array_split(sites, len(sites) // 200 + 1)]
            )
            metres[mode] = np.minimum(metres.get(mode, np.inf), 1000 * nearest)
    to_rail = metres.pop("rail")
    served = {
        mode: (to_rail > min(AT_STATION, reach)) & (near < to_rail) & (near <= reach) for mode, near in metres.items()
    }
    found = sorted(mode for mode, which in served.items() if which.any())
    if found:
        without_rail, routes = names[np.any(list(served.values()), axis=0)], pd.concat(tables)
        feedback.info(
            trn(
                "The site {sites} is served by a mode other than rail, so the import also includes {routes}.",
                "The sites {sites} are served by modes other than rail, so the import also includes {routes}.",
                len(without_rail),
                sites=some(without_rail),
                routes=listed(count_of_routes(routes[routes["mode"] == mode]) for mode in found),
            )
        )
    return found


def _stops_by_mode(feed: Feed, mode_of_route: pd.Series, feedback: Feedback) -> dict[str, np.ndarray]:
    """Return the longitudes and latitudes of the stations at which each mode stops."""
    quiet = feedback.quiet()  # the import itself warns of the feed's faults
    stations = read_stations(feed, quiet.part(0, 0.1))
    trips = feed.table("trips.txt", ["trip_id", "route_id"], [], quiet.part(0.1, 0.2)).drop_duplicates("trip_id")
    mode_of_trip = trips["route_id"].map(mode_of_route).set_axis(trips["trip_id"])

    def keep(rows: pd.DataFrame) -> pd.DataFrame:
        calls = {"mode": rows["trip_id"].map(mode_of_trip), "station": rows["stop_id"].map(stations.of_stop)}
        return pd.DataFrame(calls).dropna().drop_duplicates()

    calls = feed.table("stop_times.txt", ["trip_id", "stop_id"], [], quiet.part(0.2, 1), keep).drop_duplicates()
    return {str(mode): stations.points[group["station"].to_numpy(dtype=int)] for mode, group in calls.groupby("mode")}
