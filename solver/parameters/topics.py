"""The topics under which the study panel and the report's annex list the parameters."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum, auto

from ..messages import Message, tr
from .kinds import Parameter


class Topic(Enum):
    """A topic of parameters. The members are in the order of the report's annex."""

    REPORT = auto()
    PRICES = auto()
    ZONES_AND_TRIPS = auto()
    OBSERVED_TIMES = auto()
    TIMETABLE = auto()
    SCREENING = auto()
    SITES = auto()
    RAIL = auto()
    ROADS = auto()
    WALKING_AND_WAITING = auto()
    BEHAVIOUR = auto()
    APPRAISAL = auto()
    SCENARIOS = auto()
    SEARCH = auto()
    RULES_AND_COSTS = auto()

    @property
    def label(self) -> Message:
        """The topic's heading."""
        return _LABELS[self]


_LABELS = {
    Topic.REPORT: tr("Report"),
    Topic.PRICES: tr("Prices"),
    Topic.ZONES_AND_TRIPS: tr("Zones and trips"),
    Topic.OBSERVED_TIMES: tr("Observed times"),
    Topic.TIMETABLE: tr("Timetable"),
    Topic.SCREENING: tr("Screening"),
    Topic.SITES: tr("Sites"),
    Topic.RAIL: tr("Rail"),
    Topic.ROADS: tr("Roads"),
    Topic.WALKING_AND_WAITING: tr("Walking and waiting"),
    Topic.BEHAVIOUR: tr("How drivers choose"),
    Topic.APPRAISAL: tr("Appraisal"),
    Topic.SCENARIOS: tr("Scenarios"),
    Topic.SEARCH: tr("Search"),
    Topic.RULES_AND_COSTS: tr("Rules and costs"),
}
# A parameter belongs to the first topic whose pattern matches its name.
_PATTERNS = {
    Topic.REPORT: r"TITLE|GUESSES",
    Topic.PRICES: r"CURRENCY|VALUE_OF_TIME|CAR_COST|(DRIVE|ACCESS)_EXTRA|(DESTINATION|SITE|ZONE)_FEE(_FIELD)?|FARES",
    Topic.ZONES_AND_TRIPS: r"ZONES|ZONE_.*|OD|OD_.*|MATRIX_MAPPING|TRIP_FACTOR|DECAY",
    Topic.OBSERVED_TIMES: r"(DRIVE|ACCESS|RIDE)_TIMES.*",
    Topic.TIMETABLE: r"FEED|MORE_FEEDS|DATE|START|END|ROUTE_TYPES|ROUTES",
    Topic.SCREENING: r"LOTS.*|INTERVAL|SERVICE_RADIUS|MIN_(TRIPS|STALLS)|MAX_(RAIL|ROAD)_DISTANCE|AVOID.*|RING_.*|"
    r"STALL_AREA|SITE_(AREA|PRICE)_FIELD|LAND_PRICE|MAX_(LAND_COST|CENTRALITY)",
    Topic.SITES: r"CANDIDATES|ALL_EXISTING|SITE_STATUS_CODES|SITE_(ID|STATUS|CAPACITY)_FIELD",
    Topic.RAIL: r"RAIL.*|STATIONS|WAIT|JOIN_TOLERANCE",
    Topic.ROADS: r"ROAD.*|CONGEST.*|DISTANCE|DETOUR|(FREE|CONNECTOR)_SPEED|MAX_SNAP|JOIN_CROSSINGS|THROUGH_ZONES|"
    r"ROUTER",
    Topic.WALKING_AND_WAITING: r"(SITE|EGRESS|MAX)_WALK|WALK_.*|SCHEDULE_DELAY|TRANSFER|RIDE_PENALTY",
    Topic.BEHAVIOUR: r"BEHAVIOUR|CALIBRATION|THETA|PR_CONSTANT|CHEAPER_ONLY|NESTING|.*_PENALTY|SHORT_TRIP_KM",
    Topic.APPRAISAL: r"DAYS_PER_YEAR|LIFE_YEARS|DISCOUNT_RATE|STALL_UPKEEP|DROVE_BEFORE|CO2_PER_KM",
    Topic.SCENARIOS: r"SCENARIOS|RANGE_.*",
    Topic.SEARCH: r"METHOD|TIME_LIMIT|SEED|HC_.*",
    Topic.RULES_AND_COSTS: r".*",
}


def topic_of(name: str) -> Topic:
    """Return the topic of the parameter with this name."""
    return next(topic for topic, pattern in _PATTERNS.items() if re.fullmatch(pattern, name))


def by_topic(parameters: Iterable[Parameter]) -> dict[Topic, list[Parameter]]:
    """Group parameters by topic, in the order of `Topic`. Topics without any parameter are left out."""
    grouped: dict[Topic, list[Parameter]] = {topic: [] for topic in Topic}
    for parameter in parameters:
        grouped[topic_of(parameter.name)].append(parameter)
    return {topic: found for topic, found in grouped.items() if found}
