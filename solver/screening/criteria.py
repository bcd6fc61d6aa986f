"""The four things asked of a candidate: its service radius, transport convenience, fit with the community, economy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.batches import in_batches
from ..geometry.shapes import SLACK
from ..layer import Layer
from ..study.attributes import field_or
from ..study.hints import likely_fields
from ..study.places import Places
from ..tables.fields import matching_fields, plain
from ..wording import listed

ENOUGH = 10  # sites to choose from


@dataclass(frozen=True)
class Criteria:
    """What a site must meet. A limit of 0 is none."""

    min_trips: float
    max_rail_distance: float  # metres, like the next two
    max_road_distance: float
    avoid_distance: float
    ring: tuple[float, float]  # km outside the congested area
    min_stalls: float
    max_land_cost: float
    max_centrality: float  # percent


@dataclass(frozen=True)
class Land:
    area_field: str | None
    stall_area: float
    price_field: str | None
    price: float  # 0 if unknown
    capacity_field: str | None


@dataclass(frozen=True)
class Surroundings:
    """What distances are measured to."""

    rail: Layer | None
    roads: Layer | None
    avoid: Layer | None
    congestion: Layer | None


def measure(
    sites: Places, trips: np.ndarray, centrality: np.ndarray, around: Surroundings, land: Land, feedback: Feedback
) -> pd.DataFrame:
    """Each criterion as a column; NaN where its layer is not given. A parcel's distances are from its edge."""
    shapes, points = sites.layer.shapes, shapely.points(sites.xy)
    area = field_or(np.nan, "the parcel's own area", sites.layer, land.area_field, "SITE_AREA_FIELD", feedback)
    area = np.where(np.isnan(area) & (shapely.area(shapes) > 0), shapely.area(shapes), area)
    area = np.where(np.isnan(area), own_values(sites.layer, "area_m2", feedback), area)
    price = field_or(land.price or np.nan, "LAND_PRICE", sites.layer, land.price_field, "SITE_PRICE_FIELD", feedback)
    room = np.floor(area / land.stall_area * (1 + 1e-5))  # a change of CRS must not cost a stall
    stalls = own_stalls(sites.layer, land.capacity_field, "SITE_CAPACITY_FIELD", feedback)
    cost = own_values(sites.layer, "land_cost", feedback)
    if {"site_id", "area_m2"} <= set(sites.layer.table.columns):  # an earlier screening: its figures are not the user's
        if not land.capacity_field and likely_fields(sites.layer, "SITE_CAPACITY_FIELD") == ["stalls"]:
            stalls[~np.isnan(room)] = np.nan
        cost[~np.isnan(area * price)] = np.nan
    return pd.DataFrame(
        {
            "site_id": sites.labels,
            "trips_near": trips,
            "rail_m": _distance(shapes, around.rail, feedback),
            "road_m": _distance(shapes, around.roads, feedback),
            "avoid_m": _distance(shapes, around.avoid, feedback),
            "ring_km": _distance(points, around.congestion, feedback) / 1000,
            "area_m2": area,
            "stalls": np.where((stalls > 0) | np.isnan(room), stalls, room),
            "land_cost": np.where(np.isnan(cost), area * price, cost),
            "centrality": centrality,
        }
    )


def own_stalls(layer: Layer, given: str | None, parameter: str, feedback: Feedback) -> np.ndarray:
    """From the field that the user chose, or else from one with a usual name; NaN where there is no value."""
    fields = [] if given else likely_fields(layer, "SITE_CAPACITY_FIELD")
    # Of stalls, stalls_2016 and other_stalls, the plain one is meant.
    fields.sort(key=lambda field: (plain(field) != "stalls", len(str(field))))
    if fields:
        say = feedback.warn if len(fields) > 1 else feedback.info
        say(f"{layer.name}: took the stalls from '{fields[0]}'. {parameter} chooses another field.")
    return field_or(np.nan, "", layer, str(fields[0]) if fields else given, parameter, feedback)


def own_values(layer: Layer, name: str, feedback: Feedback) -> np.ndarray:
    """What the layer already holds under the name of one of our fields."""
    fields = matching_fields(layer, [[name]])
    return field_or(np.nan, "", layer, str(fields[0]) if fields else None, name, feedback)


def check_measured(table: pd.DataFrame, criteria: Criteria, feedback: Feedback) -> None:
    """A limit needs something to be compared with."""
    for limit, name, column, needed in (
        (criteria.min_trips, "MIN_TRIPS", "trips_near", "ZONES, with OD or ZONE_ORIGINS_FIELD"),
        (criteria.avoid_distance, "AVOID_DISTANCE", "avoid_m", "AVOID"),
        (criteria.min_stalls, "MIN_STALLS", "stalls", "parcels as CANDIDATES, or SITE_AREA_FIELD"),
        (criteria.max_land_cost, "MAX_LAND_COST", "land_cost", "an area, and LAND_PRICE or SITE_PRICE_FIELD"),
        (criteria.max_centrality, "MAX_CENTRALITY", "centrality", "ZONES, with OD or ZONE_DESTINATIONS_FIELD"),
    ):
        unknown = table[column].isna()
        if limit and unknown.all():
            raise InputError(f"{name} is set, but there is nothing to compare it with. Give {needed}, or set it to 0.")
        if limit and unknown.any():
            feedback.warn(f"{name} is not applied to the {unknown.sum():,} sites whose {column} is unknown.")


def _distance(shapes: np.ndarray, layer: Layer | None, feedback: Feedback) -> np.ndarray:
    if layer is None:
        return np.full(len(shapes), np.nan)
    tree = shapely.STRtree(layer.shapes)
    return in_batches(lambda some: shapely.distance(some, layer.shapes[tree.nearest(some)]), shapes, feedback, 1000)


def trips_near(xy: np.ndarray, zones: Places, trips: np.ndarray, km: float, feedback: Feedback) -> np.ndarray:
    """Of the trips that start in each zone, those within the service radius of each site."""
    tree, radius = cKDTree(zones.xy), km * 1000 + SLACK
    return in_batches(
        lambda some: np.array([trips[near].sum() for near in tree.query_ball_point(some, radius)]), xy, feedback, 1000
    )


def loosening(table: pd.DataFrame, criteria: Criteria) -> str:
    """Where no site passes: the least change of the limits that would let one through."""
    inner, outer = criteria.ring
    limits = (  # the parameter, its value, the column, whether that is its most, and the digits to show
        ("MIN_TRIPS", criteria.min_trips, "trips_near", False, 0),
        ("MAX_RAIL_DISTANCE", criteria.max_rail_distance or np.inf, "rail_m", True, 0),
        ("MAX_ROAD_DISTANCE", criteria.max_road_distance or np.inf, "road_m", True, 0),
        ("AVOID_DISTANCE", criteria.avoid_distance, "avoid_m", False, 0),
        ("MIN_STALLS", criteria.min_stalls, "stalls", False, 0),
        ("MAX_LAND_COST", criteria.max_land_cost or np.inf, "land_cost", True, 0),
        ("MAX_CENTRALITY", criteria.max_centrality or np.inf, "centrality", True, 0),
        ("RING_FROM", inner, "ring_km", False, 2),
        ("RING_TO", outer, "ring_km", True, 2),
    )
    table = table[table["avoid_m"] != 0]
    if table.empty:
        return "Every site touches an area to avoid. Take some out of AVOID, or give other sites."
    values = table[[limit[2] for limit in limits]].to_numpy(dtype=float)
    given, sign = np.array([limit[1] for limit in limits]), np.array([1 if limit[3] else -1 for limit in limits])
    with np.errstate(invalid="ignore"):
        fails = sign * (values - given) > 0
        stretch = np.where(fails, np.abs(values - given) / (np.maximum(values, given) + 1e-300), 0).sum(axis=1)
    best = int(np.lexsort((stretch, fails.sum(axis=1)))[0])

    def changes(site: int) -> str:
        words = []
        for at in np.flatnonzero(fails[site]):
            name, now, _, is_most, digits = limits[at]
            needed = (np.ceil if is_most else np.floor)(values[site, at] * 10**digits) / 10**digits
            words.append(f"{'raise' if is_most else 'lower'} {name} from {now:,.10g} to {needed:,.10g}")
        return listed(words)

    alike = np.flatnonzero((fails == fails[best]).all(axis=1))
    more = alike[np.argsort(stretch[alike])][:ENOUGH] if fails[best].sum() == 1 else alike[:0]
    further = f" For {len(more)} sites, {changes(more[-1])}." if len(more) > 1 else ""
    return f"For one site to pass, {changes(best)}.{further}"


def failures(table: pd.DataFrame, criteria: Criteria) -> list[list[str]]:
    """For each site, a sentence for each test that it fails. Each starts with the criterion, then a colon."""
    (inner, outer), keep_off = criteria.ring, criteria.avoid_distance
    if inner > outer:
        raise InputError(f"RING_FROM ({inner:g} km) is beyond RING_TO ({outer:g} km). Exchange them.")

    def above(column: str, limit: float, slack: float) -> pd.Series:
        return table[column] > (limit or np.inf) + slack

    outside_ring = (table["ring_km"] < inner - SLACK / 1000) | (table["ring_km"] > outer + SLACK / 1000)
    tests = (
        (
            "trips_near",
            table["trips_near"] < criteria.min_trips,
            "Service radius: only {:,.0f} car trips start within it.",
        ),
        ("rail_m", above("rail_m", criteria.max_rail_distance, SLACK), "Transport: {:,.0f} m from rail."),
        ("road_m", above("road_m", criteria.max_road_distance, SLACK), "Transport: {:,.0f} m from a road."),
        ("avoid_m", table["avoid_m"] == 0, "Community: in or touching an area to avoid."),
        (
            "avoid_m",
            table["avoid_m"].between(1e-9, keep_off - SLACK),
            "Community: only {:,.0f} m from an area to avoid.",
        ),
        ("stalls", table["stalls"] < criteria.min_stalls, "Economy: room for only {:,.0f} stalls."),
        ("land_cost", above("land_cost", criteria.max_land_cost, 0), "Economy: the land costs {:,.0f}."),
        ("centrality", above("centrality", criteria.max_centrality, 0), "Centre: its centrality is {:.0f} %."),
        ("ring_km", outside_ring & (table["ring_km"] == 0), "Ring: inside the congested area."),
        ("ring_km", outside_ring & (table["ring_km"] > 0), "Ring: {:.2f} km from the congested area."),
    )
    words: list[list[str]] = [[] for _ in range(len(table))]
    for column, fails, sentence in tests:
        for row, value in table[column][fails].items():
            words[row].append(sentence.format(value))
    return words
