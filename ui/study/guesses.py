"""Where a real city's study starts. The algorithms' own defaults are the article's, for a made-up city in yuan."""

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
# In hours of travel time: what the fit of the built-in commuters took, at 20 dollars an hour, and a surface stall.
PRICES = {
    "CAR_COST": 0.01,
    "DESTINATION_FEE": 0.6,
    "SITE_FEE": 0.1,
    "FARES": 0.15,
    "STALL_COST": 500,
    "STALL_UPKEEP": 25,
}
# Car trips in the morning for each of what a zone's field counts.
TRIPS_FOR_EACH = {
    r"workers|employed|commuters|就业人口|通勤人": 0.7,
    r"homes|households|dwellings|^hh|户数|家庭": 0.4,
    r"pop|resident|inhab|einw|people|persons|人口|居民": 0.15,
}
ARE_TRIPS = r"trip|origin|production|cars|出行|产生|发生|生成"


def price_guesses(hour: float) -> dict[str, float]:
    return {name: float(f"{hours * hour:.2g}") for name, hours in PRICES.items()}


def trip_factor_guess(origins_field: str) -> dict[str, float]:
    """A field whose name does not say what it counts is taken as car trips, which is marked as a guess too."""
    name = origins_field.casefold()
    if not name or re.search(ARE_TRIPS, name):
        return {}
    return {"TRIP_FACTOR": next((factor for words, factor in TRIPS_FOR_EACH.items() if re.search(words, name)), 1.0)}
