"""The stages that the study's algorithms share: read, route, price, choose."""

from __future__ import annotations

import numpy as np
import shapely

from ..calibration.applying import find_lots, lot_evidence, warn_of_lots_not_kept, warn_of_unknown_lots
from ..costs.generalised import TravelCosts
from ..decision.model import LotEvidence, Model, choice_problem, sensitivity
from ..feedback import Feedback
from ..routing.skimming import skim
from ..study.demand import read_demand
from ..study.places import Places, read_sites, read_zones, zone_places
from ..study.rail import read_rail
from ..study.roads import read_roads
from ..study.study import ObservedTimes, Study, strays
from . import assumptions
from .behaviour import settle_behaviour
from .job import Job

TABLES = ("OD", "DRIVE_TIMES", "ACCESS_TIMES", "RIDE_TIMES")


def read_study(job: Job, feedback: Feedback) -> Study:
    settings, cache = job.settings, job.cache
    in_tables = any(settings[name] is not None for name in TABLES)
    places = zone_places(settings["ZONES"], settings["ZONE_ID_FIELD"], in_tables, feedback)
    zones = read_zones(places, settings["ZONE_FEE_FIELD"], feedback)
    sites = read_sites(settings["CANDIDATES"], assumptions.site_fields(settings), feedback)
    trips = read_demand(zones, assumptions.demand(settings), cache, feedback.part(0, 0.7))
    on_roads, on_rail = (settings["DISTANCE"] == "network" and settings[name] is not None for name in ("ROADS", "RAIL"))
    if settings["STATIONS"] is not None and settings["RAIL"] is None:
        feedback.warn("The stations are not used, because no rail lines are given. Add RAIL to ride between them.")
    feedback.info(
        f"Drives {'follow the roads' if on_roads else 'are straight lines'}; "
        f"rides {'follow the rail lines' if on_rail else 'are straight lines'}."
    )
    problems, roads, rail = strays(zones, sites, feedback), None, None
    if on_roads:
        roads = cache.stage("roads", read_roads)(settings["ROADS"], assumptions.road_reading(settings), feedback)
    if on_rail:
        rail = cache.stage("rail", read_rail)(settings["RAIL"], assumptions.rail_reading(settings), feedback)

    def observed(name: str, starts: Places, ends: Places) -> ObservedTimes | None:
        if settings[name] is None:
            return None
        kinds = ("zone" if starts is zones else "site", "zone" if ends is zones else "site")
        return cache.stage(name, ObservedTimes.read)(settings[name], starts.ids, ends.ids, kinds, feedback.part(0.7, 1))

    return Study(
        zones,
        sites,
        trips,
        roads,
        rail,
        stations=settings["STATIONS"] if on_rail else None,
        congestion=None if settings["CONGESTION"] is None else shapely.union_all(settings["CONGESTION"].shapes),
        drive_times=observed("DRIVE_TIMES", zones, zones),
        access_times=observed("ACCESS_TIMES", zones, sites),
        ride_times=observed("RIDE_TIMES", sites, zones),
        problems=problems,
    )


def travel_costs(job: Job, study: Study, feedback: Feedback) -> TravelCosts:
    settings = job.settings
    ways = assumptions.driving(settings), assumptions.path_cost(settings), assumptions.riding(settings)
    return TravelCosts(study, skim(study, *ways, job.cache, feedback), assumptions.prices(settings))


def build_model(
    job: Job,
    feedback: Feedback,
    study: Study | None = None,
    sites_given: bool = False,
) -> tuple[Job, Model]:
    """The job comes back with the behaviour that the model has. With `sites_given`, the user says which are open."""
    limits, search = assumptions.limits(job.settings), assumptions.search_options(job.settings)
    job, calibration = settle_behaviour(job, feedback)
    study, logit = study or read_study(job, feedback.part(0, 0.1)), assumptions.logit(job.settings)
    rules, lots = limits.rules(study.sites), LotEvidence.none(len(study.sites))
    anchored = calibration if calibration is not None and calibration.lots else None
    if anchored is not None:  # a wrong file is refused before the slow routing
        degrees = job.in_degrees(study.sites.xy)
        found = find_lots(anchored, study.sites, degrees, feedback)
        warn_of_unknown_lots(found, study.sites, sites_given, feedback)
        if not sites_given:
            warn_of_lots_not_kept(found, study.sites, feedback)
    costs = travel_costs(job, study, feedback.part(0.1, 0.85))
    if anchored is not None:
        fill = limits.capacity_rule == "fill" and np.isfinite(rules.stalls(len(study.sites))[found[found >= 0]]).any()
        lots = lot_evidence(anchored, found, degrees, costs, bool(fill), feedback)
    problem = choice_problem(costs, logit, lots.constants, job.cache, feedback.part(0.85, 1))
    feedback.info(sensitivity(logit.theta, costs.prices.value_of_time))
    return job, Model(costs, problem, rules, search, lots, calibration.spread if calibration else None)
