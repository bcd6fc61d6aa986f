"""How the study's layers are read, found out before any run. What it reads is kept for the run."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...algorithms.execution import Execution
from ...algorithms.projection import Projector
from ...solver.cache import StageCache
from ...solver.errors import InputError
from ...solver.feedback import Feedback
from ...solver.geometry.shapes import standing_points
from ...solver.jobs import runner
from ...solver.jobs.reading import read_study
from ...solver.parameters import INVEST
from ...solver.parameters.topics import Topic, topic_of
from ...solver.study.statuses import EXISTING
from ...solver.study.study import Study
from ...solver.wording import counted, listed, some
from .guesses import trip_factor_guess
from .settings import TRIP_ENDS, StudySettings

# This algorithm reads the most fields of the sites. The check must do without sites, too.
CHECK = replace(INVEST, parameters=tuple(replace(one, required=False) for one in INVEST.parameters))
TOPICS = (Topic.ZONES_AND_TRIPS, Topic.SITES, Topic.RAIL, Topic.ROADS, Topic.OBSERVED_TIMES)
PARTS = ("ZONES", "OD", "CANDIDATES", "RAIL", "STATIONS", "ROADS", "CONGESTION")
OTHER = ""
STAND_IN = "The stand-in"


@dataclass
class Reading:
    """By the name of each layer's parameter, or OTHER."""

    summaries: dict[str, str] = field(default_factory=dict)
    details: dict[str, list[str]] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)
    are_all_lots: bool = False  # every site is one of today's
    has_far_sites: bool = False  # some are beyond a walk from every station

    @staticmethod
    def failed(why: str) -> Reading:
        return Reading(warnings={OTHER: [why]})


def data_inputs(study: StudySettings) -> dict[str, Any]:
    """The settings on which the reading depends."""
    return {
        name: value
        for name, value in study.inputs(CHECK).items()
        if topic_of(name) in TOPICS or name.endswith("_FIELD") or name == "MAX_WALK"
    }


def has_trips(study: StudySettings) -> bool:
    return bool(study.get("OD")) or all(map(study.get, TRIP_ENDS))


def read(execution: Execution, cache: StageCache, feedback: Feedback) -> Reading:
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
        feedback.warn(f"{error} A run would stop here.")
    else:
        reading.summaries = _summaries(study, job.settings, has_sites)
        reading.are_all_lots = bool((study.sites.status == EXISTING).all())
        if has_sites and study.stations is not None:
            metres = cKDTree(standing_points(study.stations.shapes)).query(study.sites.xy)[0]
            far = study.sites.names[metres > job.settings["MAX_WALK"]]
            reading.has_far_sites = bool(len(far))
            if len(far):
                feedback.warn(
                    f"CANDIDATES layer: no station is within MAX_WALK of {len(far):,} of the "
                    f"{counted(len(metres), 'site')} ({some(far, 3)}), so they get no forecast."
                )
    for notes, messages in ((reading.details, feedback.log), (reading.warnings, feedback.warnings)):
        for message in messages:
            if not message.startswith(STAND_IN) and not message.endswith("it is not read again."):
                part, text = _part_of(message)
                notes.setdefault(part, []).append(text)
    return reading


def _part_of(message: str) -> tuple[str, str]:
    """Under its own layer, a message need not start with that layer's title."""
    found = re.match(rf"({'|'.join(PARTS)}) (?:layer|table)(?: '.*?')?(: )?", message)
    if found is None:
        return OTHER, message
    rest = message[found.end() :]
    return found[1], rest[:1].upper() + rest[1:] if found[2] else message


def _summaries(study: Study, settings: Any, has_sites: bool) -> dict[str, str]:
    source = "" if settings["OD"] is not None else ", estimated from the zones"
    may_be_people = settings["OD"] is not None or trip_factor_guess(settings["ZONE_ORIGINS_FIELD"])
    is_as_given = bool(may_be_people) and settings["TRIP_FACTOR"] == 1
    persons = " If these are people by all modes, type the cars' share as the trip factor." * is_as_given
    summaries = {
        "ZONES": f"{counted(len(study.zones), 'zone')}, with ids like {some(study.zones.labels[:1])}.",
        "OD": f"{study.total_trips:,.0f} car trips{source}.{persons}",
        "RAIL": "Rides are straight lines.",
        "ROADS": "Drives are straight lines.",
    }
    if has_sites:
        today, stalls = study.sites.status == EXISTING, study.sites.own_capacity
        size = f", with {np.nansum(stalls[today]):,.0f} stalls" if np.isfinite(stalls[today]).any() else ""
        lots = f" Today's lots: {int(today.sum()):,}{size}." if today.any() else ""
        first = listed(study.sites.names[:2])
        summaries["CANDIDATES"] = (
            f"{counted(len(study.sites), 'site')}{', such as' if len(study.sites) > 2 else ':'} {first}.{lots}"
        )
    if study.rail is not None:
        rail, timed = study.rail, "" if np.isfinite(study.rail.minutes).any() else " without ride times"
        wait = f"Typical wait: {np.median(rail.wait):.2g} min."
        summaries["RAIL"] = f"{counted(len(rail.layer), 'link')}{timed}. {wait}"
    if study.stations is not None:
        summaries["STATIONS"] = f"{counted(len(study.stations), 'station')}."
    if study.roads is not None:
        speed = f"Typical speed: {np.median(study.roads.speed[0]):.0f} km/h."
        summaries["ROADS"] = (
            f"{counted(len(study.roads.layer), 'road')} for cars. {'' if settings['ROAD_TIME_FIELD'] else speed}"
        )
    return summaries
