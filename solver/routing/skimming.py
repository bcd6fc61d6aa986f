"""The routing stage: each drive and ride of a study, along a network, in a straight line, or as observed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..cache import StageCache
from ..choice.checks import check_size
from ..errors import InputError
from ..feedback import Feedback
from ..geometry.shapes import SLACK
from ..messages import Message, tr, trn
from ..study.problems import Cause, InputProblem
from ..study.study import Study
from ..wording import sentences, some
from .driving import road_drives
from .observed import observed_drives, observed_rides
from .options import Driving, PathCost, Riding
from .riding import rail_rides
from .road_network import connected_roads
from .skims import Drives, Rides, Skims
from .straight import straight_drives, straight_km, straight_rides
from .track import STATION_REACH

SHORTEST_RIDE = 500.0  # metres; without this limit, a lot beside the destination would be chosen as cheap parking


def skim(
    study: Study, driving: Driving, path_cost: PathCost, riding: Riding, cache: StageCache, feedback: Feedback
) -> Skims:
    """Compute the minutes and km of every drive and ride that a trip of the study could use.

    Parameters
    ----------
    study : Study
        The zones, sites, trips, networks and observed times. A leg without a network is a straight line.
    driving : Driving
        The speeds of cars, and how the roads are joined.
    path_cost : PathCost
        The prices by which drivers choose a route.
    riding : Riding
        The speeds, walks, waits and penalties by which riders choose a route.
    cache : StageCache
        Keeps the drives and the rides for the next run.
    feedback : Feedback
        Receives the progress, the log and the warnings, and is checked for Cancel.

    Returns
    -------
    Skims
        Matrices in minutes, km and money, between the origins, the sites and the destinations that a ride reaches.

    Raises
    ------
    InputError
        If the study is too large, if it has no ride at all, or if no site can be reached by road.
    """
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
    """Find the rides from the sites to the wanted zones, and report the sites and zones that have none."""
    sites, zones = study.sites, study.zones
    problems: list[InputProblem] = []
    if study.rail is None:
        rides = straight_rides(sites.xy, zones.xy[wanted], riding)
    else:
        rides, problems = rail_rides(study.rail, study.stations, sites.xy, zones.xy[wanted], riding, feedback, cache)
    if study.ride_times is not None:
        straight = straight_rides(sites.xy, zones.xy[wanted], riding)
        rides = observed_rides(rides, study.ride_times, wanted, straight, feedback)
        unlisted = np.isnan(study.ride_times.minutes[:, wanted]) & (rides.km * 1000 >= SHORTEST_RIDE)
        if study.rail is None and unlisted.any():
            feedback.warn(
                trn(
                    "{table} has no time for {count:,} ride to a destination, from {sites}. It was treated as a "
                    "straight line. If no train runs there, turn on {RIDE_TIMES_COMPLETE}.",
                    "{table} has no time for {count:,} rides to a destination, from {sites}. They were treated as "
                    "straight lines. If no train runs there, turn on {RIDE_TIMES_COMPLETE}.",
                    int(unlisted.sum()),
                    table=study.ride_times.name,
                    sites=some(sites.labels[unlisted.any(axis=1)]),
                )
            )
    rides = replace(rides, minutes=np.where(rides.km * 1000 < SHORTEST_RIDE - SLACK, np.inf, rides.minutes))
    rideable, rule = np.isfinite(rides.minutes), _ride_rule(study, riding)
    if not rideable.any():
        raise InputError(_why_no_ride(study, problems, rule))
    idle = sites.problem("site", ~rideable.any(axis=1), Cause.NO_RIDE, tr("No ride leads from here to a destination"))
    idle = idle.reported(sentences(tr("These sites cannot attract any users."), rule), feedback)
    beyond = wanted[~rideable.any(axis=0)]
    effect = tr(
        "The trips that end there ({percent:.0f} % of all) cannot park and ride, but those that start there can.",
        percent=100 * study.trips.sum(axis=0)[beyond].sum() / study.trips.sum(),
    )
    unreached = zones.problem("zone", beyond, Cause.NO_RIDE, tr("No ride leads here from a site"))
    return rides, [*problems, idle, unreached.reported(sentences(effect, rule), feedback)]


def _ride_rule(study: Study, riding: Riding) -> Message:
    """State the conditions that a ride must meet in this study."""
    if study.rail is None:
        rule = tr("A ride must be at least {shortest:g} m long.", shortest=SHORTEST_RIDE)
    else:
        rule = tr(
            "A ride must be at least {shortest:g} m long, and must start and end within {MAX_WALK} ({walk:g} m) of the "
            "rail lines.",
            shortest=SHORTEST_RIDE,
            walk=riding.max_walk,
        )
    return rule if study.ride_times is None else sentences(rule, tr("It must also have a path in {RIDE_TIMES}."))


def _why_no_ride(study: Study, problems: list[InputProblem], rule: Message) -> Message:
    """Explain why a study has no ride at all, and what to do about it."""
    fault = tr("No ride leads from any site to any destination.")
    unserved = sum(len(problem.ids) for problem in problems if problem.kind == "station")
    if study.stations is not None and unserved > len(study.stations) / 2:
        cause = trn(
            "For {count:,} station out of {total:,}, no line passes within {metres:g} m. Move it onto its line, or "
            "leave {STATIONS} blank.",
            "For {count:,} stations out of {total:,}, no line passes within {metres:g} m. Move them onto their lines, "
            "or leave {STATIONS} blank.",
            unserved,
            total=len(study.stations),
            metres=STATION_REACH,
        )
        shift = tr("Layers from China's web maps (GCJ-02) are all shifted by some hundreds of metres.")
        return sentences(fault, cause, shift)
    if study.rail is None:
        return sentences(fault, rule)
    if unserved:
        remedy = trn(
            "No line stops at {count:,} station. If a rail feature has its own ride time, trains stop only at its "
            "ends, so split the feature at that station.",
            "No line stops at {count:,} stations. If a rail feature has its own ride time, trains stop only at its "
            "ends, so split the feature at those stations.",
            unserved,
        )
    else:
        remedy = tr("Raise {MAX_WALK}, check the rail lines, or set {DISTANCE} to {DISTANCE:euclidean}.")
    return sentences(fault, rule, remedy)


def _routed_drives(
    study: Study,
    origins: np.ndarray,
    destinations: np.ndarray,
    driving: Driving,
    path_cost: PathCost,
    cache: StageCache,
    feedback: Feedback,
) -> tuple[Drives, list[InputProblem]]:
    """Find the drives from the origins. The columns are the destinations, followed by the sites."""
    zones, sites, roads, congestion = study.zones, study.sites, study.roads, study.congestion
    reused = tr("The drives are those of the last run, since nothing that they depend on has changed.")
    if roads is None:
        measure = cache.stage("drives", straight_drives, reused)
        return measure(zones.xy[origins], np.r_[zones.xy[destinations], sites.xy], congestion, driving, feedback), []
    drawing_gap = driving.join_tolerance if driving.join_crossings else None
    links, cut_off = cache.stage("road network", connected_roads)(roads, drawing_gap, feedback.part(0, 0.25))
    ends = np.r_[destinations, len(zones) + np.arange(len(sites))]
    drives, far = cache.stage("drives", road_drives, reused)(
        roads, links, congestion, zones.xy, sites.xy, origins, ends, driving, path_cost, feedback.part(0.25, 1)
    )
    reason = tr("Farther than {MAX_SNAP} ({metres:g} m) from the connected roads", metres=driving.max_snap)
    effect = tr("No drive starts or ends there, unless it has an observed time. Extend the roads, or raise {MAX_SNAP}.")
    return drives, [
        cut_off,
        zones.problem("zone", far[: len(zones)], Cause.OFF_ROADS, reason).reported(effect, feedback),
        sites.problem("site", far[len(zones) :], Cause.OFF_ROADS, reason).reported(effect, feedback),
    ]


def _check_drives(study: Study, skims: Skims, feedback: Feedback) -> None:
    """Refuse a study in which no site can be reached, and warn of the trips that cannot be driven."""
    if not np.isfinite(skims.accesses.minutes).any():
        raise InputError(
            tr(
                "No site can be reached by road from any zone. Check that the roads cover the zones and the sites. If "
                "roads cross without being joined, turn on {JOIN_CROSSINGS}. You can also raise {MAX_SNAP}, or set "
                "{DISTANCE} to {DISTANCE:euclidean}."
            )
        )
    trips = study.trips[np.ix_(skims.origins, skims.destinations)]
    stuck = np.isinf(skims.drives.minutes) & (trips > 0) & (skims.origins[:, None] != skims.destinations)
    if stuck.any():
        feedback.warn(
            trn(
                "{count:,} pair of zones that rail could serve cannot be driven. Its {trips} cannot use "
                "park-and-ride, but will still count in the total of car trips.",
                "{count:,} pairs of zones that rail could serve cannot be driven. Their {trips} cannot use "
                "park-and-ride, but will still count in the total of car trips.",
                int(stuck.sum()),
                trips=trn("{count:,} trip", "{count:,} trips", round(trips[stuck].sum())),
            )
        )
