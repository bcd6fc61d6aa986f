"""A trial reading of the study's layers, to show how a run will understand them. The run reuses what is read."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...algorithms.execution import Execution
from ...algorithms.projection import Projector
from ...algorithms.reading import NOT_READ_AGAIN
from ...solver.cache import StageCache
from ...solver.errors import InputError
from ...solver.feedback import Feedback
from ...solver.geometry.shapes import standing_points
from ...solver.jobs import runner
from ...solver.jobs.reading import read_study
from ...solver.messages import NOTHING, Message, tr, trn, verbatim
from ...solver.parameters import INVEST
from ...solver.parameters.kinds import Settings
from ...solver.parameters.topics import Topic, topic_of
from ...solver.study.statuses import EXISTING
from ...solver.study.study import Study
from ...solver.wording import listed, sentences, some
from .assumptions import assumed_trip_factor
from .settings import TRIP_ENDS, StudySettings

# This algorithm reads the most fields of the sites. The check must also work before there are any sites.
CHECK = replace(INVEST, parameters=tuple(replace(one, required=False) for one in INVEST.parameters))
TOPICS = (Topic.ZONES_AND_TRIPS, Topic.SITES, Topic.RAIL, Topic.ROADS, Topic.OBSERVED_TIMES)
PARTS = ("ZONES", "OD", "CANDIDATES", "RAIL", "STATIONS", "ROADS")  # the layers that have a place on the page
OTHER = ""
# Until there are sites, the zones are read in their place. Messages about that copy of them are not shown.
STAND_IN = tr("placeholder for the sites")
_TITLES = {source.title(layer).code for source in CHECK.sources for layer in ("", "named")}


@dataclass
class Reading:
    """What the check found. The keys are the names of the layers' parameters, or OTHER."""

    summaries: dict[str, Message] = field(default_factory=dict)
    details: dict[str, list[Message]] = field(default_factory=dict)
    warnings: dict[str, list[Message]] = field(default_factory=dict)
    are_all_lots: bool = False  # every site is an existing lot
    has_far_sites: bool = False  # some are beyond a walk from every station

    @staticmethod
    def failed(why: Message) -> Reading:
        return Reading(warnings={OTHER: [why]})


def data_inputs(study: StudySettings) -> dict[str, Any]:
    """Return the settings on which the reading depends."""
    return {
        name: value
        for name, value in study.inputs(CHECK).items()
        if topic_of(name) in TOPICS or name.endswith("_FIELD") or name == "MAX_WALK"
    }


def has_trips(study: StudySettings) -> bool:
    return bool(study.get("OD")) or all(map(study.get, TRIP_ENDS))


def read(execution: Execution, cache: StageCache, feedback: Feedback) -> Reading:
    """Read the layers as a run would. An error in them is returned among the warnings."""
    reading = Reading()
    try:
        values = execution.read(feedback.part(0, 0.5))
        has_sites = "CANDIDATES" in values
        if not has_sites:
            values["CANDIDATES"] = replace(
                values["ZONES"], name=STAND_IN, table=pd.DataFrame(index=values["ZONES"].table.index)
            )
        job = runner.prepare(CHECK, values, (), Projector(), feedback.part(0.5, 0.7), cache)
        study = read_study(job, feedback.part(0.7, 1))
    except InputError as error:
        feedback.warn(sentences(error.message, tr("A run would stop at this error.")))
    else:
        reading.summaries = _summaries(study, job.settings, has_sites)
        reading.are_all_lots = bool((study.sites.status == EXISTING).all())
        if has_sites and study.stations is not None:
            metres = cKDTree(standing_points(study.stations.shapes)).query(study.sites.xy)[0]
            far = study.sites.names[metres > job.settings["MAX_WALK"]]
            reading.has_far_sites = bool(len(far))
            if len(far):
                feedback.warn(
                    trn(
                        "{layer}: {count:,} site out of {total:,} has no station within {MAX_WALK}, so it gets no "
                        "forecast ({sites}).",
                        "{layer}: {count:,} sites out of {total:,} have no station within {MAX_WALK}, so they get no "
                        "forecast ({sites}).",
                        len(far),
                        layer=values["CANDIDATES"].name,
                        total=len(metres),
                        sites=some(far, 3),
                    )
                )
    for notes, messages in ((reading.details, feedback.log), (reading.warnings, feedback.warnings)):
        for message in map(verbatim, messages):
            if message.code != NOT_READ_AGAIN and (part := part_of(message)) is not None:
                notes.setdefault(part, []).append(message)
    return reading


def part_of(message: Message) -> str | None:
    """Return the name of the first layer whose title is in a message, else OTHER, or None if it is about `STAND_IN`."""
    for one in message.walk():
        if one.code == STAND_IN.code:
            return None
        if one.code in _TITLES:
            return next((name for name in one.parameters if name in PARTS), OTHER)
    return OTHER


def _summaries(study: Study, settings: Settings, has_sites: bool) -> dict[str, Message]:
    summaries = {
        "ZONES": trn(
            "{count:,} zone, with the id {example}.",
            "{count:,} zones, with ids like {example}.",
            len(study.zones),
            example=some(study.zones.labels[:1]),
        ),
        "OD": _trips_summary(study, settings),
        "RAIL": _rail_summary(study),
        "ROADS": _roads_summary(study, settings),
    }
    if has_sites:
        summaries["CANDIDATES"] = _sites_summary(study)
    if study.stations is not None:
        summaries["STATIONS"] = trn("{count:,} station.", "{count:,} stations.", len(study.stations))
    return summaries


def _trips_summary(study: Study, settings: Settings) -> Message:
    trips, has_table = round(study.total_trips), settings["OD"] is not None
    if has_table:
        total = trn("{count:,} car trip.", "{count:,} car trips.", trips)
    else:
        total = trn(
            "{count:,} car trip, estimated from the zones.", "{count:,} car trips, estimated from the zones.", trips
        )
    may_be_people = has_table or assumed_trip_factor(settings["ZONE_ORIGINS_FIELD"])
    advice = tr("If these are people travelling by all modes, type the share who drive as {TRIP_FACTOR}.")
    return sentences(total, advice if may_be_people and settings["TRIP_FACTOR"] == 1 else NOTHING)


def _sites_summary(study: Study) -> Message:
    count, names = len(study.sites), listed(study.sites.names[:2])
    if count > 2:
        sites = trn("{count:,} site, such as {names}.", "{count:,} sites, such as {names}.", count, names=names)
    else:
        sites = trn("{count:,} site: {names}.", "{count:,} sites: {names}.", count, names=names)
    stalls = study.sites.own_capacity[study.sites.status == EXISTING]
    if not len(stalls):
        return sites
    if not np.isfinite(stalls).any():
        return sentences(sites, trn("{count:,} is an existing lot.", "{count:,} are existing lots.", len(stalls)))
    size = trn("{count:,} stall", "{count:,} stalls", int(np.rint(np.clip(np.nansum(stalls), 0, 1e15))))
    lots = trn(
        "{count:,} is an existing lot, with {stalls}.",
        "{count:,} are existing lots, with {stalls}.",
        len(stalls),
        stalls=size,
    )
    return sentences(sites, lots)


def _rail_summary(study: Study) -> Message:
    rail = study.rail
    if rail is None:
        return tr("Rides are straight lines.")
    if np.isfinite(rail.minutes).any():
        links = trn("{count:,} link.", "{count:,} links.", len(rail.layer))
    else:
        links = trn("{count:,} link, without a ride time.", "{count:,} links, without ride times.", len(rail.layer))
    return sentences(links, tr("The typical wait is {minutes:.2g} min.", minutes=np.median(rail.wait)))


def _roads_summary(study: Study, settings: Settings) -> Message:
    if study.roads is None:
        return tr("Drives are straight lines.")
    roads = trn("{count:,} road for cars.", "{count:,} roads for cars.", len(study.roads.layer))
    speed = tr("The typical speed is {speed:.0f} km/h.", speed=np.median(study.roads.speed[0]))
    return sentences(roads, NOTHING if settings["ROAD_TIME_FIELD"] else speed)
