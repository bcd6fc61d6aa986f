"""The starting values and assumptions of a real city's study.

The algorithms' own defaults are those of the article, for a made-up city with prices in yuan.
"""

from __future__ import annotations

import re
from typing import Any

STARTS: dict[str, Any] = {
    "BEHAVIOUR": "commuters",
    "CAPACITY_RULE": "fill",
    "CAPACITY_NEW_ONLY": True,
    "DRIVE_EXTRA": 0,
    "ACCESS_EXTRA": 0,
    # The built-in commuters were fitted with these three.
    "SITE_WALK": 2,
    "FREE_SPEED": 45,
    "DETOUR": 1.3,
    "DISCOUNT_RATE": 4,
    "P": 3,
    "SCENARIOS": 20,
    "locate.CAPACITY": 500,
    "locate.MIN_SPACING": 0,
    "plan.MIN_SPACING": 0,
    "P_VALUES": "1-5",
    "CAPACITIES": "250,500,750,1000",
}
# In hours of travel time. The first four are the prices with which the built-in commuters were fitted, at 20 dollars
# an hour. The last two are those of a stall in a surface lot.
PRICES = {
    "CAR_COST": 0.01,
    "DESTINATION_FEE": 0.6,
    "SITE_FEE": 0.1,
    "FARES": 0.15,
    "STALL_COST": 500,
    "STALL_UPKEEP": 25,
}
# Car trips in the morning for each worker, household or resident, by a pattern in the name of the zones' field.
TRIPS_FOR_EACH = {
    r"workers|employed|commuters|就业人口|通勤人": 0.7,
    r"homes|households|dwellings|^hh|户数|家庭": 0.4,
    r"pop|resident|inhab|einw|people|persons|人口|居民": 0.15,
}
ARE_TRIPS = r"trip|origin|production|cars|出行|产生|发生|生成"


def assumed_prices(hour: float) -> dict[str, float]:
    """Return the prices that follow from a value of time, by parameter name."""
    return {name: float(f"{hours * hour:.2g}") for name, hours in PRICES.items()}


def assumed_trip_factor(origins_field: str) -> dict[str, float]:
    """Return the trip factor that suits a field's name, or nothing if the field holds trips.

    A field whose name does not say what it counts gets the factor 1, so that this is marked as an assumption too.
    """
    name = origins_field.casefold()
    if not name or re.search(ARE_TRIPS, name):
        return {}
    return {"TRIP_FACTOR": next((factor for words, factor in TRIPS_FOR_EACH.items() if re.search(words, name)), 1.0)}
