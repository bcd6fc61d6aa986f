"""Tiny cities for hand calculation. Coordinates are km from a centre at which the CRS is true to scale."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from parkride import Feedback, api
from parkride.solver.jobs.stages import build_model

CASES = Path(__file__).parent / "cases"
CRS, CENTRE = "EPSG:4551", np.array([500_000, 5_070_000])
# A GTFS feed of one train.
FEED = {
    "routes": "route_id,route_short_name,route_type\nR,R,2",
    "trips": "route_id,service_id,trip_id\nR,S,T",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,A,45,126\nB,B,45.1,126",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "T,07:00:00,07:00:00,A,1\nT,07:10:00,07:10:00,B,2",
    "calendar_dates": "service_id,date,exception_type\nS,20260114,1",
}


def frame(shapes, **fields):
    placed = shapely.transform(np.array(list(shapes), dtype=object), lambda km: CENTRE + 1000 * km)
    return gpd.GeoDataFrame(fields, geometry=list(placed), crs=CRS)


def points(*xy, **fields):
    return frame(map(shapely.Point, xy), **fields)


def lines(*courses, **fields):
    return frame(map(shapely.LineString, courses), **fields)


def boxes(*bounds, **fields):
    return frame((shapely.box(*box) for box in bounds), **fields)


def corridor(home=(0, 0), work=(20, 0), site=(5, 0), **more):
    """100 cars from zone 1 to zone 2, and one site."""
    return {
        "zones": points(home, work, zone=[1, 2]),
        "candidates": points(site, site=["A"]),
        "od": pd.DataFrame({"origin": [1], "destination": [2], "trips": [100]}),
        **more,
    }


DOLLARS = {
    "VALUE_OF_TIME": 20, "CAR_COST": 0.2, "DRIVE_EXTRA": 0, "ACCESS_EXTRA": 0, "DESTINATION_FEE": 12, "SITE_FEE": 2,
    "FARES": 3, "SITE_WALK": 2, "FREE_SPEED": 45, "RAIL_SPEED": 50,
}  # fmt: skip


def town(lots=40, zones=150, seed=0):
    """Uneven zones up to 35 km from a centre with most of the jobs, and lots along eight lines that meet there."""
    rng = np.random.default_rng(seed)
    km, angle = np.r_[rng.uniform(0, 1, 6), rng.uniform(2, 35, zones - 6)], rng.uniform(0, 2 * np.pi, zones)
    spokes = np.exp(2j * np.pi * np.arange(8) / 8)
    places, sites = km * np.exp(1j * angle), rng.uniform(4, 33, lots) * spokes[np.arange(lots) % 8]
    homes, jobs = rng.lognormal(7, 0.7, zones), np.where(km < 1.5, 12, 1) * rng.lognormal(0, 0.5, zones)
    return {
        "ZONES": points(*zip(places.real, places.imag), zone=range(zones), homes=homes, jobs=jobs),
        "CANDIDATES": points(*zip(sites.real, sites.imag), site=[f"L{number}" for number in range(lots)]),
        "RAIL": lines(*([(0, 0), (35 * end.real, 35 * end.imag)] for end in spokes), line=list("ABCDEFGH")),
        "RAIL_LINE_FIELD": "line",
        "ZONE_ORIGINS_FIELD": "homes",
        "ZONE_DESTINATIONS_FIELD": "jobs",
        **DOLLARS,
    }


def travel(parameters, feedback=None):
    """The travel costs of a study."""
    feedback = feedback or Feedback()
    return build_model(api.prepare("evaluate", parameters), feedback)[1].costs


def case(name):
    """The parameters of a city with known answers, its layers as paths."""
    layers = {path.stem.upper(): str(path) for path in (CASES / name).glob("*.geojson")}
    fields = {"RAIL_LINE_FIELD": "line", "RAIL_SPEED_FIELD": "speed", "RAIL_HEADWAY_FIELD": "headway"}
    fields.update(ROAD_SPEED_FIELD="speed", ROAD_DIRECTION_FIELD="oneway")
    return {**layers, "OD": str(CASES / name / "od.csv"), **(fields if "RAIL" in layers else {})}


def case_frames(name):
    """The same with its layers as GeoDataFrames."""
    return {key: gpd.read_file(value) if value.endswith(".geojson") else value for key, value in case(name).items()}


def expected_plans(name):
    return pd.read_csv(CASES / name / "expected_plans.csv")


def expected_costs(name):
    return pd.read_csv(CASES / name / "expected_costs.csv")


def draws(name, sites, theta=0.8, constant=0.0):
    """Each site's attraction, straight from the formula and the known costs."""
    table = expected_costs(name).merge(pd.read_csv(CASES / name / "od.csv"))
    saving = table[["drive"]].to_numpy() - table[list(sites)].to_numpy()
    weight = np.where(saving > 0, np.exp(theta * (saving - constant)), 0)
    return dict(zip(sites, table["trips"].to_numpy() @ (weight / (1 + weight.sum(axis=1, keepdims=True)))))


FAULTS = Path(__file__).parent / "faults"
IN_MINUTES = json.loads((FAULTS / "minutes.json").read_text())["inputs"]
IN_DOLLARS = json.loads((FAULTS / "dollars.json").read_text())["inputs"]


def fault(name, settings=IN_MINUTES, **given):
    """The parameters of a study in `faults`. A value that names one of its files becomes that file's path."""
    given = {"zones": "zones.geojson", "candidates": "sites.geojson", "od": "od.csv", **given}
    paths = {key: FAULTS / name / value for key, value in given.items() if isinstance(value, str)}
    files = {key: str(path) for key, path in paths.items() if path.exists()}
    return {**settings, **{key.upper(): value for key, value in {**given, **files}.items()}}


def said(messages, *words):
    """Whether one of the messages has all these words."""
    return any(all(word in message for word in words) for message in messages)
