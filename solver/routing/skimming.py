"""From a study to its skims: each leg by network, straight line or observation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..cache import StageCache
from ..choice.checks import check_size
from ..errors import InputError
from ..feedback import Feedback
from ..geometry.shapes import SLACK
from ..study.problems import InputProblem
from ..study.study import Study
from ..wording import counted, some
from .driving import road_drives
from .observed import observed_drives, observed_rides
from .options import Driving, PathCost, Riding
from .riding import rail_rides
from .road_network import connected_roads
from .skims import Drives, Rides, Skims
from .straight import straight_drives, straight_km, straight_rides
from .track import STATION_REACH

SHORTEST_RIDE = 500.0  # metres; without it, a lot beside the destination would win as cheap parking
REUSED = "The {} are those of the last run, since nothing that they depend on has changed."


def skim(
    study: Study, driving: Driving, path_cost: PathCost, riding: Riding, cache: StageCache, feedback: Feedback
) -> Skims:
    origins, wanted = np.flatnonzero(study.trips.any(axis=1)), np.flatnonzero(study.trips.any(axis=0))
    check_size(len(origins), len(study.sites))  # the destinations are not known until the rides are
    rides, off_rail = _rides(study, wanted, riding, cache, feedback.part(0, 0.15))
    reached = np.isfinite(rides.minutes).any(axis=0)
    destinations = wanted[reached]
    check_size(len(origins) * len(destinations), len(study.sites))
    both, off_road = _routed_drives(study, origins, destinations, driving, path_cost, cache, feedback.part(0.15, 1))
    drives, accesses = both.to(slice(len(destinations))), both.to(slice(len(destinations), None))
    starts, sites = study.zones.xy[origins], np.arange(len(study.sites))
    if study.drive_times is not None:
        km = straight_km(starts, study.zones.xy[destinations], driving.detour)
        drives = observed_drives(drives, study.drive_times, np.ix_(origins, destinations), km, feedback)
    if study.access_times is not None:
        km = straight_km(starts, study.sites.xy, driving.detour)
        accesses = observed_drives(accesses, study.access_times, np.ix_(origins, sites), km, feedback)
    skims = Skims(origins, destinations, drives, accesses, rides.to(reached), off_rail + off_road)
    _check_drives(study, skims, feedback)
    return skims


def _rides(
    study: Study, wanted: np.ndarray, riding: Riding, cache: StageCache, feedback: Feedback
) -> tuple[Rides, list[InputProblem]]:
    sites, zones = study.sites, study.zones
    problems: list[InputProblem] = []
    if study.rail is None:
        rides = straight_rides(sites.xy, zones.xy[wanted], riding)
    else:
        route = cache.stage("rides", rail_rides, REUSED.format("rides"))
        rides, problems = route(study.rail, study.stations, sites.xy, zones.xy[wanted], riding, feedback)
    if study.ride_times is not None:
        straight = straight_rides(sites.xy, zones.xy[wanted], riding)
        rides = observed_rides(rides, study.ride_times, wanted, straight, feedback)
        unlisted = np.isnan(study.ride_times.minutes[:, wanted]) & (rides.km * 1000 >= SHORTEST_RIDE)
        if study.rail is None and unlisted.any():
            feedback.warn(
                f"{study.ride_times.name} has no time for {counted(int(unlisted.sum()), 'ride')} to a destination, "
                f"from {some(sites.labels[unlisted.any(axis=1)])}. They were taken as straight lines. If they have no "
                "train, turn on RIDE_TIMES_COMPLETE."
            )
    rides = replace(rides, minutes=np.where(rides.km * 1000 < SHORTEST_RIDE - SLACK, np.inf, rides.minutes))
    rideable, rule = np.isfinite(rides.minutes), _rule(study, riding)
    if not rideable.any():
        unserved = sum(len(problem.ids) for problem in problems if problem.kind == "station")
        if study.stations is not None and unserved > len(study.stations) / 2:
            raise InputError(
                f"No ride leads from any site to any destination, because no line passes within {STATION_REACH:g} m of "
                f"{unserved:,} of the {counted(len(study.stations), 'station')}. Move them to their lines, or leave "
                "STATIONS out. Layers from China's web maps (GCJ-02) are all shifted by some hundreds of metres."
            )
        mend = "" if study.rail is None else " Raise MAX_WALK, check the rail, or set DISTANCE to straight lines."
        if unserved:
            mend = f" No line stops at {counted(unserved, 'station')}: a feature with its own time stops only at "
            mend += "its ends, so split it there."
        raise InputError(f"No ride leads from any site to any destination. {rule}{mend}")
    idle = sites.problem("site", ~rideable.any(axis=1), "No ride leads from here to a destination").reported(
        f"They can draw nobody. {rule}", feedback
    )
    beyond = wanted[~rideable.any(axis=0)]
    share = 100 * study.trips.sum(axis=0)[beyond].sum() / study.trips.sum()
    effect = (
        f"The trips that end there ({share:.0f} % of all) cannot park and ride, but those that start there can. {rule}"
    )
    return rides, [
        *problems,
        idle,
        zones.problem("zone", beyond, "No ride leads here from a site").reported(effect, feedback),
    ]


def _rule(study: Study, riding: Riding) -> str:
    """What a ride needs in this study."""
    needs = [f"be at least {SHORTEST_RIDE:g} m long"]
    if study.rail is not None:
        needs.append(f"start and end within MAX_WALK ({riding.max_walk:g} m) of the rail")
    if study.ride_times is not None:
        needs.append("have a path in RIDE_TIMES")
    return f"A ride must {', and '.join(needs)}."


def _routed_drives(
    study: Study,
    origins: np.ndarray,
    destinations: np.ndarray,
    driving: Driving,
    path_cost: PathCost,
    cache: StageCache,
    feedback: Feedback,
) -> tuple[Drives, list[InputProblem]]:
    """From the origins to the destinations, and then to the sites."""
    zones, sites, roads, congestion = study.zones, study.sites, study.roads, study.congestion
    if roads is None:
        measure = cache.stage("drives", straight_drives, REUSED.format("drives"))
        return measure(zones.xy[origins], np.r_[zones.xy[destinations], sites.xy], congestion, driving, feedback), []
    drawing_gap = driving.join_tolerance if driving.join_crossings else None
    links, cut_off = cache.stage("road network", connected_roads)(roads, drawing_gap, feedback.part(0, 0.25))
    ends = np.r_[destinations, len(zones) + np.arange(len(sites))]
    drives, far = cache.stage("drives", road_drives, REUSED.format("drives"))(
        roads, links, congestion, zones.xy, sites.xy, origins, ends, driving, path_cost, feedback.part(0.25, 1)
    )
    reason = f"Farther than MAX_SNAP ({driving.max_snap:g} m) from the connected roads"
    effect = "Without observed times, no drive starts or ends there. Extend the roads, or raise MAX_SNAP."
    return drives, [
        cut_off,
        zones.problem("zone", far[: len(zones)], reason).reported(effect, feedback),
        sites.problem("site", far[len(zones) :], reason).reported(effect, feedback),
    ]


def _check_drives(study: Study, skims: Skims, feedback: Feedback) -> None:
    if not np.isfinite(skims.accesses.minutes).any():
        raise InputError(
            "No site can be reached by road from any zone. Check that the roads cover the zones and the sites, and are "
            "joined: JOIN_CROSSINGS joins those that only cross. Or raise MAX_SNAP, or set DISTANCE to straight lines."
        )
    trips = study.trips[np.ix_(skims.origins, skims.destinations)]
    stuck = np.isinf(skims.drives.minutes) & (trips > 0) & (skims.origins[:, None] != skims.destinations)
    if stuck.any():
        feedback.warn(
            f"{counted(int(stuck.sum()), 'pair')} that rail could serve, with {trips[stuck].sum():,.0f} trips, cannot "
            "be driven. They count in the total and never park and ride."
        )
