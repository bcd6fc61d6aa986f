"""The study's parameters as small typed values, by topic."""

from __future__ import annotations

from dataclasses import replace

from ..choice.logit import Logit
from ..costs.generalised import Prices
from ..costs.terms import COEFFICIENTS
from ..decision.appraisal import UnitValues
from ..decision.model import Limits, SearchOptions
from ..errors import InputError
from ..investment.options import Spending
from ..investment.scenarios import Ranges
from ..messages import tr
from ..parameters.kinds import Settings
from ..routing.options import Driving, PathCost, Riding
from ..search.concentration.heuristic import Concentration
from ..study.demand import Demand, OdTable
from ..study.observed import TimeTable
from ..study.places import SiteFields
from ..study.rail import RailReading
from ..study.roads import RoadReading
from ..tables.time_fields import TimeReading


def demand(settings: Settings) -> Demand:
    fields = settings["OD_ORIGIN_FIELD"], settings["OD_DESTINATION_FIELD"], settings["OD_TRIPS_FIELD"]
    choices = settings["OD_MODE_FIELD"], settings["OD_CAR_MODES"], settings["MATRIX_MAPPING"]
    return Demand(
        od=None if settings["OD"] is None else OdTable(settings["OD"], *fields, *choices),
        origins_field=settings["ZONE_ORIGINS_FIELD"],
        destinations_field=settings["ZONE_DESTINATIONS_FIELD"],
        decay=settings.get("DECAY", 0),
        factor=settings["TRIP_FACTOR"],
    )


def _spends_budget(settings: Settings) -> bool:
    return "STALL_STEP" in settings


def site_fields(settings: Settings) -> SiteFields:
    return SiteFields(
        id=settings["SITE_ID_FIELD"],
        fee=settings["SITE_FEE_FIELD"],
        capacity=settings["SITE_CAPACITY_FIELD"],
        status=settings["SITE_STATUS_FIELD"],
        cost=settings["SITE_COST_FIELD"],
        stalls_today=_spends_budget(settings),
        all_existing=settings["ALL_EXISTING"],
        capacity_new_only=settings["CAPACITY_NEW_ONLY"],
        status_codes=settings["SITE_STATUS_CODES"],
    )


def road_reading(settings: Settings, in_miles_country: bool) -> RoadReading:
    return RoadReading(
        class_field=settings["ROAD_CLASS_FIELD"],
        time_field=settings["ROAD_TIME_FIELD"],
        speed_field=settings["ROAD_SPEED_FIELD"],
        direction_field=settings["ROAD_DIRECTION_FIELD"],
        toll_field=settings["ROAD_TOLL_FIELD"],
        speed=settings["FREE_SPEED"],
        direction=settings["ROAD_DIRECTION"],
        time_back_field=settings["ROAD_TIME_BACK_FIELD"],
        speed_back_field=settings["ROAD_SPEED_BACK_FIELD"],
        toll_back_field=settings["ROAD_TOLL_BACK_FIELD"],
        time_unit=settings["ROAD_TIME_UNIT"],
        speed_unit=settings["ROAD_SPEED_UNIT"],
        direction_codes=settings["ROAD_DIRECTION_CODES"],
        modes_field=settings["ROAD_MODES_FIELD"],
        car_modes=settings["ROAD_CAR_MODES"],
        node_fields=(settings["ROAD_FROM_NODE_FIELD"], settings["ROAD_TO_NODE_FIELD"]),
        level_fields=(settings["ROAD_FROM_LEVEL_FIELD"], settings["ROAD_TO_LEVEL_FIELD"]),
        in_miles_country=in_miles_country,
    )


def rail_reading(settings: Settings, in_miles_country: bool) -> RailReading:
    return RailReading(
        line_field=settings["RAIL_LINE_FIELD"],
        time_field=settings["RAIL_TIME_FIELD"],
        headway_field=settings["RAIL_HEADWAY_FIELD"],
        direction_field=settings["RAIL_DIRECTION_FIELD"],
        speed_field=settings["RAIL_SPEED_FIELD"],
        speed=settings["RAIL_SPEED"],
        wait=settings["WAIT"],
        track=settings["RAIL_TRACK"],
        time_unit=settings["RAIL_TIME_UNIT"],
        speed_unit=settings["RAIL_SPEED_UNIT"],
        in_miles_country=in_miles_country,
    )


def time_tables(settings: Settings) -> dict[str, TimeTable]:
    """The tables of observed times that are given, by parameter."""
    kinds = {"DRIVE_TIMES": ("zone", "zone"), "ACCESS_TIMES": ("zone", "site"), "RIDE_TIMES": ("site", "zone")}
    endings = ("FROM_FIELD", "TO_FIELD", "TIME_FIELD", "DISTANCE_FIELD", "TIME_UNIT", "DISTANCE_UNIT")
    tables = {}
    for name, ends in kinds.items():
        if settings[name] is not None:
            reading = TimeReading(name, *(settings[f"{name}_{ending}"] for ending in endings))
            reading = replace(reading, mapping=settings["MATRIX_MAPPING"])
            tables[name] = TimeTable(settings[name], ends, reading, settings.get(f"{name}_COMPLETE", False))
    return tables


def driving(settings: Settings) -> Driving:
    return Driving(
        free_speed=settings["FREE_SPEED"],
        congested_speed=settings["CONGESTED_SPEED"],
        connector_speed=settings["CONNECTOR_SPEED"],
        detour=settings["DETOUR"],
        max_snap=settings["MAX_SNAP"],
        join_tolerance=settings["JOIN_TOLERANCE"],
        through_zones=settings["THROUGH_ZONES"],
        join_crossings=settings["JOIN_CROSSINGS"],
        router=settings["ROUTER"],
    )


def path_cost(settings: Settings) -> PathCost:
    return PathCost(
        value_of_time=settings["VALUE_OF_TIME"],
        car_cost=settings["CAR_COST"],
    )


def riding(settings: Settings) -> Riding:
    return Riding(
        rail_speed=settings["RAIL_SPEED"],
        walk_speed=settings["WALK_SPEED"],
        detour=settings["DETOUR"],
        max_walk=settings["MAX_WALK"],
        join_tolerance=settings["JOIN_TOLERANCE"],
        site_walk=settings["SITE_WALK"],
        egress_walk=settings["EGRESS_WALK"],
        transfer=settings["TRANSFER"],
        wait=settings["WAIT"],
        walk_penalty=settings["WALK_PENALTY"],
        ride_penalty=settings["RIDE_PENALTY"],
        transfer_penalty=settings["TRANSFER_PENALTY"],
        router=settings["ROUTER"],
    )


def prices(settings: Settings) -> Prices:
    return Prices(
        value_of_time=settings["VALUE_OF_TIME"],
        destination_fee=settings["DESTINATION_FEE"],
        site_fee=settings["SITE_FEE"],
        coefficients={name: settings[name] for name in COEFFICIENTS},
    )


def logit(settings: Settings) -> Logit:
    return Logit(
        theta=settings["THETA"],
        cheaper_only=settings["CHEAPER_ONLY"],
        nesting=settings["NESTING"],
        pr_constant=settings["PR_CONSTANT"],
    )


def limits(settings: Settings) -> Limits:
    if _spends_budget(settings):  # a budget's lots always fill, and it has rules of its own
        return Limits(settings["CAPACITY"], "fill", 0, 0)
    if settings["BUDGET"] and not settings["SITE_COST_FIELD"]:
        raise InputError(
            tr("{BUDGET} is set, but the sites have no build costs. Set {SITE_COST_FIELD}, or set {BUDGET} to 0.")
        )
    return Limits(settings["CAPACITY"], settings["CAPACITY_RULE"], settings["MIN_SPACING"], settings["BUDGET"])


def spending(settings: Settings) -> Spending:
    return Spending(
        budget=settings["BUDGET"],
        stall_cost=settings["STALL_COST"],
        stall_cost_field=settings["SITE_STALL_COST_FIELD"],
        max_stalls=settings["MAX_STALLS"],
        max_stalls_field=settings["SITE_MAX_STALLS_FIELD"],
        step=settings["STALL_STEP"],
        max_projects=settings["MAX_PROJECTS"],
        min_spacing=settings["MIN_SPACING"],
        capacity=settings["CAPACITY"],
    )


def unit_values(settings: Settings) -> UnitValues:
    return UnitValues(
        days=settings["DAYS_PER_YEAR"],
        life=settings["LIFE_YEARS"],
        discount_rate=settings["DISCOUNT_RATE"],
        stall_upkeep=settings["STALL_UPKEEP"],
        drove_before=settings["DROVE_BEFORE"],
        co2_per_km=settings["CO2_PER_KM"],
    )


def ranges(settings: Settings) -> Ranges:
    return Ranges(
        destination_fee=settings["RANGE_DESTINATION_FEE"],
        value_of_time=settings["RANGE_VALUE_OF_TIME"],
        trips=settings["RANGE_TRIPS"],
        behaviour=settings["RANGE_BEHAVIOUR"],
        sites=settings["RANGE_SITES"],
    )


def search_options(settings: Settings) -> SearchOptions:
    """The search settings. An algorithm without METHOD gets the defaults, for searches from the explorer."""
    if "METHOD" not in settings:
        return SearchOptions()
    stages = Concentration(settings["HC_RUNS"], settings["HC_KEEP"], settings["HC_RESTARTS"])
    return SearchOptions(settings["METHOD"], settings["TIME_LIMIT"], settings["SEED"], stages)
