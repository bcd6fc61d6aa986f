"""Measure candidate sites: the trips near them, their distances, their size and their cost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..feedback import Feedback
from ..geometry.batches import in_batches
from ..geometry.shapes import SLACK
from ..layer import Layer
from ..messages import NOTHING, parameter, tr
from ..study.attributes import field_or
from ..study.hints import likely_fields
from ..study.places import Places
from ..tables.fields import matching_fields, plain


@dataclass(frozen=True)
class Land:
    """How to find each site's area, capacity and land cost.

    Attributes
    ----------
    area_field, price_field, capacity_field : str or None
        The sites' fields for the area in m², the price of a m² of land, and the number of stalls.
    stall_area : float
        The area of one stall with its share of the aisles, in m².
    price : float
        The price of a m² of land where no field gives it, or 0 if it is unknown.
    """

    area_field: str | None
    stall_area: float
    price_field: str | None
    price: float
    capacity_field: str | None


@dataclass(frozen=True)
class Surroundings:
    """The layers to which distances are measured. A layer that the user did not give is None."""

    rail: Layer | None
    roads: Layer | None
    avoid: Layer | None
    congestion: Layer | None


def measure(
    sites: Places, trips: np.ndarray, centrality: np.ndarray, around: Surroundings, land: Land, feedback: Feedback
) -> pd.DataFrame:
    """Measure every site for screening.

    Distances are straight lines from a parcel's edge, except `ring_km`, which is measured from its centre.

    Parameters
    ----------
    sites : Places
        The sites, as points or parcels in the local frame.
    trips : numpy.ndarray, shape (sites,)
        The car trips that start near each site, or NaN.
    centrality : numpy.ndarray, shape (sites,)
        Each site's centrality in percent, or NaN.
    around : Surroundings
        The layers to which distances are measured.
    land : Land
        How to find areas, capacities and costs.
    feedback : Feedback
        Is told how the sites' fields were read.

    Returns
    -------
    pandas.DataFrame
        A row for each site, with `site_id`, `trips_near`, `rail_m`, `road_m`, `avoid_m`, `ring_km`, `area_m2`,
        `stalls`, `land_cost` and `centrality`. A measure is NaN where its input is missing.

    Raises
    ------
    InputError
        If a chosen field is missing or does not hold valid numbers.
    """
    shapes, points = sites.layer.shapes, shapely.points(sites.xy)
    area = field_or(np.nan, tr("the parcel's own area"), sites.layer, land.area_field, "SITE_AREA_FIELD", feedback)
    area = np.where(np.isnan(area) & (shapely.area(shapes) > 0), shapely.area(shapes), area)
    area = np.where(np.isnan(area), own_values(sites.layer, "area_m2", feedback), area)
    price = field_or(
        land.price or np.nan, parameter("LAND_PRICE"), sites.layer, land.price_field, "SITE_PRICE_FIELD", feedback
    )
    room = np.floor(area / land.stall_area * (1 + 1e-5))  # so that reprojection error does not lose a stall
    stalls = own_stalls(sites.layer, land.capacity_field, "SITE_CAPACITY_FIELD", feedback)
    cost = own_values(sites.layer, "land_cost", feedback)
    # In the output of an earlier screening, the stalls and costs were computed, so they are computed again.
    if {"site_id", "area_m2"} <= set(sites.layer.table.columns):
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


def own_stalls(layer: Layer, given: str | None, parameter_name: str, feedback: Feedback) -> np.ndarray:
    """Read the number of stalls that a layer itself gives for each row.

    Parameters
    ----------
    layer : Layer
        Lots or sites.
    given : str or None
        The field that the user chose. Without one, a field with a usual name is used, if there is one.
    parameter_name : str
        The parameter that chooses the field, for messages.
    feedback : Feedback
        Is told which field was used.

    Returns
    -------
    numpy.ndarray, shape (rows,)
        The stalls, or NaN where there is no value.

    Raises
    ------
    InputError
        If the field is missing or does not hold valid numbers.
    """
    fields = [] if given else likely_fields(layer, "SITE_CAPACITY_FIELD")
    # Prefer the simplest name: stalls, rather than stalls_2016 or other_stalls.
    fields.sort(key=lambda field: (plain(field) != "stalls", len(str(field))))
    if fields:
        log = feedback.warn if len(fields) > 1 else feedback.info
        log(
            tr(
                "{layer}: the number of stalls was read from the field '{field}'. To use another field, set {name}.",
                layer=layer.name,
                field=fields[0],
                name=parameter(parameter_name),
            )
        )
    return field_or(np.nan, NOTHING, layer, str(fields[0]) if fields else given, parameter_name, feedback)


def own_values(layer: Layer, name: str, feedback: Feedback) -> np.ndarray:
    """Read the numbers that a layer already has in the field `name`, such as `land_cost`. Missing ones are NaN."""
    fields = matching_fields(layer, [[name]])
    return field_or(np.nan, NOTHING, layer, str(fields[0]) if fields else None, name, feedback)


def _distance(shapes: np.ndarray, layer: Layer | None, feedback: Feedback) -> np.ndarray:
    """Return the metres from each shape to the nearest feature of a layer, or NaN without the layer."""
    if layer is None:
        return np.full(len(shapes), np.nan)
    tree = shapely.STRtree(layer.shapes)
    return in_batches(lambda some: shapely.distance(some, layer.shapes[tree.nearest(some)]), shapes, feedback, 1000)


def trips_near(xy: np.ndarray, zones: Places, trips: np.ndarray, km: float, feedback: Feedback) -> np.ndarray:
    """Sum the trips that start within the service radius of each site.

    Parameters
    ----------
    xy : numpy.ndarray, shape (sites, 2)
        The sites' positions in the local frame, in metres.
    zones : Places
        The zones. A zone counts if its centre is within the radius.
    trips : numpy.ndarray, shape (zones,)
        The car trips that start in each zone.
    km : float
        The service radius, in kilometres.
    feedback : Feedback
        Lets the user cancel.

    Returns
    -------
    numpy.ndarray, shape (sites,)
    """
    tree, radius = cKDTree(zones.xy), km * 1000 + SLACK
    return in_batches(
        lambda some: np.array([trips[near].sum() for near in tree.query_ball_point(some, radius)]), xy, feedback, 1000
    )
