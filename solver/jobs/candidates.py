"""Propose candidate sites, or take the user's, and screen them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.shapes import of_one_kind, standing_points
from ..layer import Layer
from ..messages import NOTHING, Message, tr, trn, verbatim
from ..parameters.kinds import Settings
from ..results.attributes import with_own_attributes
from ..screening.advice import how_to_relax
from ..screening.criteria import Criteria, Screening, check_measured, screen
from ..screening.measures import Land, Surroundings, measure, own_stalls, own_values, trips_near
from ..screening.proposals import along_lines, apart_from, at_stations
from ..screening.today import joined, lot_statuses, site_statuses, unused_ids, with_distinct_ids
from ..study.attributes import field_or
from ..study.centre import centrality
from ..study.demand import trip_ends
from ..study.osm_rail import in_service, open_stations
from ..study.places import Places, site_places, zone_places
from ..study.road_access import drivable
from ..study.shifts import warn_of_shifts
from ..study.statuses import EXISTING
from ..wording import with_commas
from . import assumptions
from .findings import Screened
from .job import Job, Result
from .reading import mention_unused_fields


def run(job: Job, feedback: Feedback) -> Result[Screened]:
    """Screen the sites. The output has those that pass, after today's lots if the user gave any."""
    settings = job.settings
    if settings["RAIL"] is not None:
        settings = {**settings, "RAIL": in_service(settings["RAIL"], settings["RAIL_TRACK"], feedback)}
    if settings["STATIONS"] is not None:
        settings = {**settings, "STATIONS": open_stations(settings["STATIONS"], settings["RAIL_TRACK"], feedback)}
    mention_unused_fields(job, feedback, found_by_name=("SITE_CAPACITY_FIELD", "SITE_STATUS_FIELD"))
    placed = [source.name for source in job.algorithm.sources if source.geometry]
    warn_of_shifts({name: settings[name] for name in placed if settings[name] is not None}, job.centre, feedback)
    lots = None if settings["LOTS"] is None else site_places(settings["LOTS"], settings["LOTS_ID_FIELD"], feedback)
    sites = _sites(settings, lots, feedback)
    lasting = feedback.nested()  # its warnings stay with the output, for every study that uses these sites
    if lots is not None:
        lots, sites = with_distinct_ids(lots, sites, lasting)
    land = Land(
        settings["SITE_AREA_FIELD"],
        settings["STALL_AREA"],
        settings["SITE_PRICE_FIELD"],
        settings["LAND_PRICE"],
        settings["SITE_CAPACITY_FIELD"] if settings["CANDIDATES"] else None,
    )
    around = _surroundings(settings, feedback)
    trips, central = _trips(sites, settings, feedback)
    measures, criteria = measure(sites, trips, central, around, land, lasting), _criteria(settings)
    check_measured(measures, criteria, lasting)
    screening = screen(measures, criteria, feedback)
    shown = measures if criteria.max_centrality else measures.drop(columns="centrality")
    passes, shapes = screening.passes, of_one_kind(sites.layer.shapes)
    kept = Layer(tr("Candidate sites"), with_own_attributes(sites.layer.table, shown), shapes).take(passes)
    with_reasons = with_own_attributes(sites.layer.table, shown.assign(reason=screening.reasons))
    rejected = Layer(tr("Rejected sites"), with_reasons, shapes).take(~passes)
    problem = _report(screening, measures, criteria, feedback)
    values = {"KEPT": len(kept), "REJECTED": len(rejected)}
    if lots is not None:
        kept = _with_lots(lots, sites.layer.take(passes), measures[passes], settings, lasting)
    layers = {"OUTPUT": replace(kept, warnings=tuple(lasting.warnings)), "OUTPUT_REJECTED": rejected}
    return job.result(layers, values, feedback, Screened(problem))


def _report(screening: Screening, measures: pd.DataFrame, criteria: Criteria, feedback: Feedback) -> Message:
    """Log how many sites pass and why the others fail. If none passes, return a warning on what to relax."""
    passed, total = int(screening.passes.sum()), len(screening.passes)
    feedback.info(
        trn(
            "{count:,} site out of {total:,} passes the screening.",
            "{count:,} sites out of {total:,} pass the screening.",
            passed,
            total=total,
        )
    )
    if passed == total:
        return NOTHING
    counts = with_commas(
        tr("{criterion} ({sites:,})", criterion=criterion.label, sites=sites)
        for criterion, sites in screening.rejections.items()
    )
    if passed:
        feedback.info(tr("Sites rejected, by criterion: {counts}.", counts=counts))
        return NOTHING
    advice = how_to_relax(measures, criteria)
    problem = tr("No site passes. Sites rejected, by criterion: {counts}. {advice}", counts=counts, advice=advice)
    feedback.warn(problem)
    return problem


def _with_lots(lots: Places, sites: Layer, measures: pd.DataFrame, settings: Settings, feedback: Feedback) -> Layer:
    """Combine the lots and the sites in one layer, with the fields `stalls` and `status` filled in for both."""
    stalls = own_stalls(lots.layer, settings["LOTS_CAPACITY_FIELD"], "LOTS_CAPACITY_FIELD", feedback)
    ours = pd.concat([pd.DataFrame({"site_id": lots.labels, "stalls": stalls}), measures], ignore_index=True)
    for name in ("area_m2", "land_cost"):
        ours.loc[: len(lots) - 1, name] = own_values(lots.layer, name, feedback)
    ours = ours[[name for name in measures.columns if ours[name].notna().any()]]
    given = settings["SITE_STATUS_FIELD"] if settings["CANDIDATES"] else None
    statuses = np.r_[
        lot_statuses(lots.layer, feedback), site_statuses(sites, given, settings["SITE_STATUS_CODES"], feedback)
    ]
    both = joined(lots.layer, sites, feedback)
    own = both.table
    if "status" in own and set(own["status"].dropna()) <= {EXISTING}:
        own = own.drop(columns="status")
    return Layer(tr("Candidate sites"), with_own_attributes(own, ours.assign(status=statuses)), both.geometry)


def _sites(settings: Settings, lots: Places | None, feedback: Feedback) -> Places:
    """Return the user's own sites, or else propose some at the stations or along the lines."""
    if settings["CANDIDATES"] is not None:
        return site_places(settings["CANDIDATES"], settings["SITE_ID_FIELD"], feedback)
    if settings["STATIONS"] is not None:
        layer = at_stations(settings["STATIONS"], feedback)
    elif settings["RAIL"] is not None:
        layer = along_lines(settings["RAIL"], settings["INTERVAL"])
    else:
        raise InputError(
            tr("There is nothing to screen. Give {CANDIDATES}, or give {STATIONS} or {RAIL} to have sites proposed.")
        )
    if lots is not None:
        layer = apart_from(layer, lots.xy, settings["INTERVAL"], feedback)
    return Places(unused_ids(len(layer), "P", ()), standing_points(layer.shapes), layer, has_own_ids=False)


def _surroundings(settings: Settings, feedback: Feedback) -> Surroundings:
    return Surroundings(
        rail=settings["RAIL"] if settings["STATIONS"] is None else settings["STATIONS"],
        roads=None if settings["ROADS"] is None else drivable(settings["ROADS"], None, None, "", feedback)[0],
        avoid=settings["AVOID"],
        congestion=settings["CONGESTION"],
    )


def _trips(sites: Places, settings: Settings, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """Return the trips that start near each site, and its centrality if that has a limit. Unknown values are NaN."""
    unknown = np.full(len(sites), np.nan)
    if settings["ZONES"] is None:
        if settings["OD"] is not None:
            feedback.warn(tr("The OD table is not used, because there is no layer of zones. Give {ZONES} to use it."))
        return unknown, unknown
    demand = assumptions.demand(settings)
    referred = None if demand.od is None else demand.od.zone_ids()
    zones = zone_places(settings["ZONES"], settings["ZONE_ID_FIELD"], referred, feedback)
    departures, arrivals = trip_ends(zones, demand, feedback)
    near = trips_near(sites.xy, zones, departures, settings["SERVICE_RADIUS"], feedback)
    if not settings["MAX_CENTRALITY"] or (arrivals is None and not demand.destinations_field):
        return near, unknown
    if arrivals is None:
        arrivals = field_or(0, verbatim(0), zones.layer, demand.destinations_field, "ZONE_DESTINATIONS_FIELD", feedback)
    return near, centrality(sites.xy, zones.xy, arrivals)


def _criteria(settings: Settings) -> Criteria:
    return Criteria(
        min_trips=settings["MIN_TRIPS"],
        max_rail_distance=settings["MAX_RAIL_DISTANCE"],
        max_road_distance=settings["MAX_ROAD_DISTANCE"],
        avoid_distance=settings["AVOID_DISTANCE"],
        min_stalls=settings["MIN_STALLS"],
        max_land_cost=settings["MAX_LAND_COST"],
        max_centrality=settings["MAX_CENTRALITY"],
        ring=(settings["RING_FROM"], settings["RING_TO"]),
    )
