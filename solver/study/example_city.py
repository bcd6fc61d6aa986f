"""The example city of Fang et al. (2017), with rail lines, stations and roads added."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..layer import Layer
from ..messages import verbatim
from ..parameters import EXAMPLE_CITY

CENTRE = complex(500_000, 5_070_000)
CITY, CORE, CONGESTED, RING = 15.0, 1.5, 7.5, (8.5, 9.0)  # radii in km
ORIGINS, DESTINATIONS, CANDIDATES, CARS = 40, 10, 25, 25
STREAM = 26  # the random stream, chosen so that seed 0 has a feasible plan at every capacity in the article


def example_city(seed: int) -> dict[str, Layer]:
    """Generate the layers of the example city.

    Parameters
    ----------
    seed : int
        The random seed. The same seed gives the same city.

    Returns
    -------
    dict of str to Layer
        ZONES, OD, CANDIDATES, CONGESTION, RAIL, STATIONS, ROADS and LOTS, in the example's CRS.
    """
    # Positions are complex numbers, in km from the centre.
    rng = np.random.default_rng([STREAM, seed])
    homes, offices = _scatter(rng, ORIGINS, RING[1], CITY), _scatter(rng, DESTINATIONS, 0, CORE)
    sites = _scatter(rng, CANDIDATES, *RING)
    is_home = np.arange(ORIGINS + DESTINATIONS) < ORIGINS
    zone = np.arange(len(is_home)) + 1
    trips = pd.DataFrame(
        {
            "origin": np.repeat(zone[is_home], DESTINATIONS),
            "destination": np.tile(zone[~is_home], ORIGINS),
            "trips": CARS,
        }
    )
    return {
        "ZONES": _layer(
            [*_cells(homes, _disc(CITY).difference(_disc(RING[1] + 0.1))), *_cells(offices, _disc(CORE))],
            zone=zone,
            kind=np.where(is_home, "home", "work"),
            trips_out=is_home * DESTINATIONS * CARS,
            trips_in=~is_home * ORIGINS * CARS,
        ),
        "OD": Layer(verbatim("example"), trips),
        "CANDIDATES": _layer(
            shapely.points(_xy(sites)),
            site=[f"S{number + 1}" for number in range(CANDIDATES)],
            build_cost=rng.integers(8, 21, CANDIDATES) * 1_000_000,
            road_limit=rng.integers(9, 16, CANDIDATES) * 100,
        ),
        "CONGESTION": _layer([_disc(CONGESTED)], name=["Congested area"]),
        **_railway(),
        "ROADS": _roads(),
        "LOTS": _lots(np.random.default_rng([STREAM, seed, 1]), sites, homes),
    }


def _layer(shapes: Any, **fields: Any) -> Layer:
    return Layer(verbatim("example"), pd.DataFrame(fields), np.array(list(shapes), dtype=object), EXAMPLE_CITY.crs)


def _xy(places: Any) -> np.ndarray:
    metres = CENTRE + 1000 * np.asarray(places)
    return np.stack([metres.real, metres.imag], axis=-1).round(2)


def _at(km: Any, degrees: Any) -> Any:
    return km * np.exp(1j * np.radians(degrees))


def _disc(km: float) -> shapely.Polygon:
    return shapely.Polygon(_xy(_at(km, np.arange(0, 360, 2.5))))


def _scatter(rng: np.random.Generator, count: int, inner: float, outer: float) -> np.ndarray:
    """Draw points uniformly between two circles, whose radii are in km."""
    # A margin of 10 m keeps the points inside the polygons that approximate the circles.
    return np.asarray(
        _at(np.sqrt(rng.uniform((inner + 0.01) ** 2, (outer - 0.01) ** 2, count)), rng.uniform(0, 360, count))
    )


def _cells(places: np.ndarray, area: shapely.Polygon) -> np.ndarray:
    """Return the Voronoi cell of each place, clipped to the area."""
    points = shapely.points(_xy(places))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=area))
    return np.asarray(shapely.intersection(cells[shapely.contains(cells, points[:, None]).argmax(axis=1)], area))


def _lots(rng: np.random.Generator, sites: np.ndarray, homes: np.ndarray) -> Layer:
    """Make every third site round the ring an existing lot, used by the nearest homes. Every second lot is full."""
    exists = np.argsort(np.argsort(np.angle(sites))) % 3 == 0
    near = np.exp(-np.abs(homes[:, None] - sites[exists]))
    cars = 0.05 * DESTINATIONS * CARS * (near / near.sum(axis=1, keepdims=True)).sum(axis=0)
    cars *= rng.lognormal(0, 0.2, len(cars))
    stalls, counts = np.full((2, len(sites)), np.nan)
    stalls[exists] = 10 * np.ceil(cars * np.where(np.arange(len(cars)) % 2, 1.6, 0.7) / 10)
    counts[exists] = np.minimum(cars.round(), stalls[exists])
    return _layer(
        shapely.points(_xy(sites)),
        site=[f"S{number + 1}" for number in range(CANDIDATES)],
        status=np.where(exists, "existing", "candidate"),
        stalls=stalls,
        simulated_count=counts,
        max_stalls=np.nan_to_num(stalls) + 50 * rng.integers(2, 7, CANDIDATES),
        stall_cost=5000 * rng.integers(4, 9, CANDIDATES),
        site_cost=np.where(exists, 0, 200_000),
    )


def _railway() -> dict[str, Layer]:
    """Make six lines through the centre and a ring line, split at the stations as in the GTFS import."""
    radius = sum(RING) / 2
    hops = [
        (f"Line {number + 1}", _at(np.array([step, step + 1]) * radius / 7, degrees), 4)
        for number, degrees in enumerate(range(0, 180, 30))
        for step in range(-7, 7)
    ]
    hops += [("Ring", _at(radius, np.linspace(degrees, degrees + 15, 7)), 4) for degrees in range(0, 360, 15)]
    names, courses, headways = zip(*hops)
    lines = np.array([shapely.LineString(_xy(course)) for course in courses])
    stops = np.unique(np.concatenate([_xy(course[[0, -1]]) for course in courses]), axis=0)
    minutes = (shapely.length(lines) / 1000 / 40 * 60).round(2)
    return {
        "RAIL": _layer(lines, line=names, minutes=minutes, headway=headways, direction="both"),
        "STATIONS": _layer(shapely.points(stops), name=[f"Station {number + 1}" for number in range(len(stops))]),
    }


def _roads() -> Layer:
    """Make ring roads and radial roads, tagged as in OpenStreetMap. The innermost ring is one-way."""
    spokes = np.arange(7.5, 360, 15)
    rings = {0.7: "tertiary", 1.6: "secondary", 3.5: "secondary", 5.5: "secondary", 8.2: "trunk", 10.5: "tertiary"}
    rings.update({12.5: "secondary", 14.3: "tertiary"})
    radii = np.array(list(rings))
    roads = [
        (_at(km, np.linspace(7.5, 367.5, 4 * len(spokes) + 1)), kind, "yes" if km == radii[0] else "no")
        for km, kind in rings.items()
    ]
    roads += [(_at(radii, degrees), "secondary" if n % 2 else "primary", "no") for n, degrees in enumerate(spokes)]
    courses, kinds, oneway = zip(*roads)
    speeds = [{"trunk": 80, "primary": 70, "secondary": 60, "tertiary": 40}[kind] for kind in kinds]
    return _layer(
        [shapely.LineString(_xy(course)) for course in courses], highway=kinds, maxspeed=speeds, oneway=oneway
    )
