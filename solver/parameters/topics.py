"""The parameters by topic, for the study panel and the report's annex."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .kinds import Parameter

# The first pattern that a parameter's name fits gives its topic.
TOPICS = {
    "Report": r"TITLE|GUESSES",
    "Prices": r"CURRENCY|VALUE_OF_TIME|CAR_COST|(DRIVE|ACCESS)_EXTRA|(DESTINATION|SITE|ZONE)_FEE(_FIELD)?|FARES",
    "Zones and trips": r"ZONES|ZONE_.*|OD|OD_.*|MATRIX_MAPPING|TRIP_FACTOR|DECAY",
    "Observed times": r"(DRIVE|ACCESS|RIDE)_TIMES.*",
    "Timetable": r"FEED|MORE_FEEDS|DATE|START|END|ROUTE_TYPES|ROUTES",
    "Screening": r"LOTS.*|INTERVAL|SERVICE_RADIUS|MIN_(TRIPS|STALLS)|MAX_(RAIL|ROAD)_DISTANCE|AVOID.*|RING_.*|"
    r"STALL_AREA|SITE_(AREA|PRICE)_FIELD|LAND_PRICE|MAX_(LAND_COST|CENTRALITY)",
    "Sites": r"CANDIDATES|ALL_EXISTING|SITE_STATUS_CODES|SITE_(ID|STATUS|CAPACITY)_FIELD",
    "Rail": r"RAIL.*|STATIONS|WAIT|JOIN_TOLERANCE",
    "Roads": r"ROAD.*|CONGEST.*|DISTANCE|DETOUR|(FREE|CONNECTOR)_SPEED|MAX_SNAP|JOIN_CROSSINGS|THROUGH_ZONES|"
    r"ROUTER",
    "Walking and waiting": r"(SITE|EGRESS|MAX)_WALK|WALK_.*|SCHEDULE_DELAY|TRANSFER|RIDE_PENALTY",
    "How drivers choose": r"BEHAVIOUR|CALIBRATION|THETA|PR_CONSTANT|CHEAPER_ONLY|NESTING|.*_PENALTY|SHORT_TRIP_KM",
    "Appraisal": r"DAYS_PER_YEAR|LIFE_YEARS|DISCOUNT_RATE|STALL_UPKEEP|DROVE_BEFORE|CO2_PER_KM",
    "Scenarios": r"SCENARIOS|RANGE_.*",
    "Search": r"METHOD|TIME_LIMIT|SEED|HC_.*",
    "Rules and costs": r".*",
}


def topic_of(name: str) -> str:
    return next(topic for topic, pattern in TOPICS.items() if re.fullmatch(pattern, name))


def by_topic(parameters: Iterable[Parameter]) -> dict[str, list[Parameter]]:
    grouped: dict[str, list[Parameter]] = {topic: [] for topic in TOPICS}
    for parameter in parameters:
        grouped[topic_of(parameter.name)].append(parameter)
    return {topic: found for topic, found in grouped.items() if found}
