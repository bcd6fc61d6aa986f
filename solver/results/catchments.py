"""Where the users come from: by zone, by zone and site, and by trip."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..costs.terms import Leg
from ..decision.forecast import Forecast
from ..errors import InputError
from ..feedback import Feedback
from ..geometry.shapes import of_one_kind
from ..layer import Layer
from ..messages import tr

MOST_TRIP_ROWS = 20_000_000
MOST_FLOWS = 40_000


def zone_figures(forecast: Forecast) -> pd.DataFrame:
    """A row for each zone: the trips and users that start there, and the site that they use most."""
    study = forecast.model.study
    trips, users = study.trips.sum(axis=1), forecast.zone_users.sum(axis=1)
    return pd.DataFrame(
        {
            "zone_id": study.zones.labels,
            "trips": trips,
            "users": users,
            "rate": 100 * users / np.where(trips > 0, trips, np.nan),
            "main_site": np.array([*forecast.labels, None], dtype=object)[forecast.main_site],
        }
    )


def zones_layer(forecast: Forecast) -> Layer:
    return Layer("catchments", zone_figures(forecast), of_one_kind(forecast.model.study.zones.layer.shapes))


def main_flows_layer(forecast: Forecast, feedback: Feedback) -> Layer:
    """The largest flows. With hundreds of lots, most flows are tiny and would only clutter the map."""
    if np.count_nonzero(forecast.zone_users) <= MOST_FLOWS:
        return flows_layer(forecast)
    layer = flows_layer(forecast, MOST_FLOWS)
    users = layer.table["users"]
    feedback.info(
        tr(
            "{OUTPUT_FLOWS} has the {most:,} largest flows. The others, each under {least:.2g} cars, make {share:.2g} "
            "% of the users.",
            most=MOST_FLOWS,
            least=users.min(),
            share=100 * (1 - users.sum() / forecast.plan.users),
        )
    )
    return layer


def flows_layer(forecast: Forecast, most: int | None = None, is_shown: np.ndarray | bool = True) -> Layer:
    """The flows with users, or only the `most` largest, to the open sites in the mask `is_shown`."""
    study = forecast.model.study
    zone, at = np.nonzero(forecast.zone_users * is_shown)
    if most is not None:
        users = forecast.zone_users[zone, at]
        largest = np.argpartition(-users, most)[:most] if most < len(users) else np.arange(len(users))
        largest = largest[np.argsort(-users[largest])]
        zone, at = zone[largest], at[largest]
    table = pd.DataFrame(
        {"zone_id": study.zones.labels[zone], "site_id": forecast.labels[at], "users": forecast.zone_users[zone, at]}
    )
    ends = np.stack([study.zones.xy[zone], study.sites.xy[forecast.plan.sites[at]]], axis=1)
    return Layer("flows", table, shapely.linestrings(ends))


def trips_table(forecast: Forecast, feedback: Feedback) -> Layer:
    model, costs = forecast.model, forecast.model.costs
    flows, rows = [], 0
    for site, pairs, users in model.problem.flows(forecast.plan):
        feedback.check()
        flows.append((np.full(len(pairs), site), pairs, users))
        rows += len(pairs)
        if rows > MOST_TRIP_ROWS:
            raise InputError(
                tr(
                    "{OUTPUT_TRIPS} would have more than {most:,} rows. Skip it; {OUTPUT_FLOWS} has the same users by "
                    "zone and site.",
                    most=MOST_TRIP_ROWS,
                )
            )
    sites, pairs, users = map(np.concatenate, zip(*flows))
    order = np.argsort(pairs, kind="stable")
    sites, (origin, destination) = sites[order], np.divmod(pairs[order], len(costs.skims.destinations))
    zones = model.study.zones.labels
    table = pd.DataFrame(
        {
            "origin": zones[costs.skims.origins[origin]],
            "dest": zones[costs.skims.destinations[destination]],
            "site_id": model.study.sites.labels[sites],
            "trips": costs.trips[origin, destination],
            "users": users[order],
            "drive_cost": costs.drive[origin, destination],
            "pr_cost": costs.access[origin, sites]
            + costs.ride[sites, destination]
            + costs.leg(Leg.TRIP)[origin, destination],
        }
    )
    return Layer("trips", table)
