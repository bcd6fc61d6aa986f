"""The first stage of a job: reading a study from its layers."""

from __future__ import annotations

import numpy as np
import shapely

from ..feedback import Feedback
from ..messages import tr
from ..parameters.kinds import Field
from ..study.demand import read_demand
from ..study.hints import LOOKS, likely_fields, mention_status, mention_unused
from ..study.observed import ObservedTimes
from ..study.osm_rail import open_stations
from ..study.places import Places, read_sites, read_zones, zone_places
from ..study.rail import read_rail
from ..study.roads import read_roads
from ..study.shifts import warn_of_shifts
from ..study.study import Study, strays
from ..wording import sentences
from . import assumptions
from .job import Job

# Where roads are signed in mph, as (west, south, east, north): the contiguous US, Alaska, Hawaii and Britain.
MILES_COUNTRIES = np.array([(-125, 24, -66, 49), (-170, 51, -130, 72), (-161, 18, -154, 23), (-8, 50, 2, 61)])


def read_study(job: Job, feedback: Feedback) -> Study:
    """Read the zones, sites, trips, networks and observed times of a job.

    Parameters
    ----------
    job : Job
        The settings, with their layers already in the local frame.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    Study

    Raises
    ------
    InputError
        If a layer, table or field cannot be used.
    """
    settings, cache = job.settings, job.cache
    demand, tables = assumptions.demand(settings), assumptions.time_tables(settings)

    places = zone_places(settings["ZONES"], settings["ZONE_ID_FIELD"], referred_ids(job, "zone"), feedback)
    zones = read_zones(places, settings["ZONE_FEE_FIELD"], feedback)
    sites = read_sites(settings["CANDIDATES"], assumptions.site_fields(settings), feedback, referred_ids(job, "site"))
    trips = read_demand(zones, demand, cache, feedback.part(0, 0.7))
    on_roads, on_rail = (settings["DISTANCE"] == "network" and settings[name] is not None for name in ("ROADS", "RAIL"))
    if settings["STATIONS"] is not None and settings["RAIL"] is None:
        feedback.warn(tr("The stations are not used, because no rail lines are given. To use them, set {RAIL}."))
    drives = tr("Drives follow the roads.") if on_roads else tr("Drives are straight lines.")
    rides = tr("Rides follow the rail lines.") if on_rail else tr("Rides are straight lines.")
    feedback.info(sentences(drives, rides))
    mention_unused_fields(job, feedback)
    problems, roads, rail, stations = strays(zones, sites, feedback), None, None, None
    centre = job.centre
    in_miles = bool(((MILES_COUNTRIES[:, :2] < centre) & (centre < MILES_COUNTRIES[:, 2:])).all(axis=1).any())
    if on_roads:
        roads = cache.stage("roads", read_roads)(
            settings["ROADS"], assumptions.road_reading(settings, in_miles), feedback
        )
    if on_rail:
        rail = cache.stage("rail", read_rail)(settings["RAIL"], assumptions.rail_reading(settings, in_miles), feedback)
    if on_rail and settings["STATIONS"] is not None:
        stations = cache.stage("stations", open_stations)(settings["STATIONS"], settings["RAIL_TRACK"], feedback)
        mention_status(stations, feedback)
    layers = {name: settings[name] for name in ("ZONES", "CANDIDATES", "CONGESTION")}
    layers.update(STATIONS=stations, RAIL=rail and rail.layer, ROADS=roads and roads.layer)
    cache.stage("shifts", warn_of_shifts)({name: one for name, one in layers.items() if one}, centre, feedback)

    def observed(name: str, starts: Places, ends: Places) -> ObservedTimes | None:
        if name not in tables:
            return None
        read = cache.stage(name, ObservedTimes.read)
        return read(tables[name], (starts.ids, ends.ids), (starts.xy, ends.xy), feedback.part(0.7, 1))

    return Study(
        zones,
        sites,
        trips,
        roads,
        rail,
        stations=stations,
        congestion=None if settings["CONGESTION"] is None else shapely.union_all(settings["CONGESTION"].shapes),
        drive_times=observed("DRIVE_TIMES", zones, zones),
        access_times=observed("ACCESS_TIMES", zones, sites),
        ride_times=observed("RIDE_TIMES", sites, zones),
        problems=problems,
    )


def referred_ids(job: Job, kind: str) -> np.ndarray | None:
    """Return a sample of the ids by which the job's tables refer to each "zone" or "site", or None if no table does."""
    od, tables = assumptions.demand(job.settings).od, assumptions.time_tables(job.settings)
    found = [ids for table in tables.values() for ids in table.ids_of(kind)]
    found += [od.zone_ids()] if od is not None and kind == "zone" else []
    return np.unique(np.concatenate(found)) if found else None


def mention_unused_fields(job: Job, feedback: Feedback, found_by_name: tuple[str, ...] = ()) -> None:
    """Point out the unused fields of the zones, the sites and the congested area that look meant for a parameter.

    `found_by_name` lists the parameters to skip, because the job finds their fields itself. The readers of roads and
    rail do this for their own layers.
    """
    settings = job.settings
    fields = [one for one in job.algorithm.parameters if isinstance(one, Field) and one.of in ("ZONES", "CANDIDATES")]
    for field in fields:
        is_blank = field.name in LOOKS and not settings[field.name] and settings[field.of] is not None
        # Trip ends matter only without an OD table, and costs change a plan only if there is a budget.
        if is_blank and field.name not in ("ZONE_ORIGINS_FIELD", "ZONE_DESTINATIONS_FIELD", *found_by_name):
            used = [settings[other.name] for other in fields if other.of == field.of]
            matters = field.name != "SITE_COST_FIELD" or settings.get("BUDGET")
            mention_unused(settings[field.of], field.name, feedback.warn if matters else feedback.info, used)
    if settings.get("SITE_COST_FIELD") and not settings.get("STALL_COST") and "SITE_STALL_COST_FIELD" not in settings:
        for cost in likely_fields(settings["CANDIDATES"], "SITE_STALL_COST_FIELD")[:1]:
            feedback.warn(
                tr(
                    "{layer}: the field '{field}' is not used. Unless {SITE_COST_FIELD} holds the whole cost of a lot, "
                    "set {STALL_COST}. Otherwise the appraisal will be far too favourable.",
                    layer=settings["CANDIDATES"].name,
                    field=cost,
                )
            )
    if settings["CONGESTION"] is not None and "CONGESTED_SPEED" in settings:
        for speed in likely_fields(settings["CONGESTION"], "CONGESTED_SPEED")[:1]:
            feedback.warn(
                tr(
                    "{layer}: the field '{field}' is not used. {CONGESTED_SPEED} applies in every polygon.",
                    layer=settings["CONGESTION"].name,
                    field=speed,
                )
            )
