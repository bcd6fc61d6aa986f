"""The assumptions that decide which way people travel, and how long it takes."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Driving:
    """How cars move. Speeds are in km/h, and distances in metres."""

    free_speed: float
    congested_speed: float
    connector_speed: float
    detour: float  # multiplies straight-line distances
    max_snap: float
    join_tolerance: float
    through_zones: bool  # whether a path may pass through a zone's own node
    join_crossings: bool = False
    router: str = "scipy"  # or "networkx"


@dataclass(frozen=True)
class PathCost:
    """The prices by which drivers choose a route. Tolls are added to them."""

    value_of_time: float  # money/h
    car_cost: float  # money/km


@dataclass(frozen=True)
class Riding:
    """How riders move and choose a route. Speeds are in km/h, distances in metres, and times in minutes."""

    rail_speed: float
    walk_speed: float
    detour: float  # multiplies straight-line distances
    max_walk: float
    join_tolerance: float
    site_walk: float  # the least time from the car to the train
    egress_walk: float  # the least time from the train to the destination
    transfer: float  # the least time to walk from one line to another
    wait: float
    walk_penalty: float  # multiplies the minutes on foot
    ride_penalty: float  # multiplies the minutes on board
    transfer_penalty: float  # minutes for each change
    router: str = "scipy"  # or "networkx"
