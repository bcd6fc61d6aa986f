"""The assumptions that decide which way people go, and how long it takes. Speeds are in km/h, distances in metres."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Driving:
    free_speed: float
    congested_speed: float
    connector_speed: float
    detour: float
    max_snap: float
    join_tolerance: float
    through_zones: bool
    join_crossings: bool = False
    router: str = "scipy"


@dataclass(frozen=True)
class PathCost:
    """What drivers weigh when they choose among roads, beside the tolls."""

    value_of_time: float  # money/h
    car_cost: float  # money/km


@dataclass(frozen=True)
class Riding:
    rail_speed: float
    walk_speed: float
    detour: float
    max_walk: float
    join_tolerance: float
    site_walk: float  # minutes, like the next three
    egress_walk: float
    transfer: float
    wait: float
    walk_penalty: float
    ride_penalty: float
    transfer_penalty: float  # minutes for each change
    router: str = "scipy"
