"""Why nobody would park and ride: a typical trip's two costs, item by item."""

from __future__ import annotations

import numpy as np

from .generalised import Items, TravelCosts

MENDS = {
    "walking": "SITE_WALK, EGRESS_WALK and WALK_PENALTY",
    "waiting": "WAIT and the headways",
    "schedule delay": "SCHEDULE_DELAY",
    "riding": "RAIL_SPEED and RIDE_PENALTY",
    "fare": "FARES",
    "changing": "TRANSFER_PENALTY",
    "SHORT_TRIP_PENALTY": "SHORT_TRIP_PENALTY and SHORT_TRIP_KM",
    "ACCESS_PENALTY": "ACCESS_PENALTY",
}


def why_nobody_switches(costs: TravelCosts, cheaper_only: bool) -> str:
    origin, destination = np.nonzero(np.isfinite(costs.drive) & (costs.trips > 0))
    step = len(origin) // 20_000 + 1
    origin, destination = origin[::step], destination[::step]
    through = costs.access[origin] + costs.ride.T[destination] + costs.short_trip((origin, destination))[:, None]
    extra = through.min(axis=1) - costs.drive[origin, destination]
    possible = np.flatnonzero(np.isfinite(extra))
    if not len(possible):
        return (
            "No trip can park and ride: none can both be driven and be made through a site. Check the warnings above, "
            "raise MAX_WALK or MAX_SNAP, or set DISTANCE to straight lines."
        )
    by_extra = possible[np.argsort(extra[possible])]
    weight = np.cumsum(costs.trips[origin, destination][by_extra])
    typical = by_extra[np.searchsorted(weight, weight[-1] / 2)]
    i, j, k = origin[typical], destination[typical], through[typical].argmin()
    zones, skims = costs.study.zones.labels, costs.skims
    items = {**costs.access_items((i, k)), **costs.ride_items((k, j)), "SHORT_TRIP_PENALTY": costs.short_trip((i, j))}
    if extra[by_extra[0]] >= 0 and cheaper_only:
        opening = "No trip is cheaper by park-and-ride, so no site draws anybody."
        closing = "To let some drivers switch even where it costs more, turn CHEAPER_ONLY off."
    else:
        opening = "No site that may open draws anybody: park-and-ride is too unattractive."
        closing = "Check THETA, PR_CONSTANT and the sites' status too."
    return (
        f"{opening} Take a typical trip, from zone {zones[skims.origins[i]]} to zone {zones[skims.destinations[j]]}.\n"
        f"Driving costs {_itemised(costs.drive_items((i, j)))}.\n"
        f"Park-and-ride by its best site, {costs.study.sites.labels[k]}, costs "
        f"{_itemised(items)}.\n"
        "Check that all prices are in one currency (the defaults are in yuan), that DESTINATION_FEE is what parking "
        f"really costs, that the drives include congestion (CONGESTION or ROAD_TIME_FIELD), and "
        f"{MENDS[max(MENDS, key=lambda item: items[item])]}. {closing}"
    )


def _itemised(items: Items) -> str:
    return f"{sum(items.values()):.2f}: " + ", ".join(f"{name} {cost:.2f}" for name, cost in items.items() if cost)
