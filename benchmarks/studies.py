"""The studies that the benchmarks run."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .. import api
from ..files.frames import geopandas
from ..solver.decision.model import Model
from ..solver.feedback import Feedback
from ..solver.jobs.stages import build_model
from .common import data_folder

DOLLARS: dict[str, Any] = {
    "VALUE_OF_TIME": 20, "CAR_COST": 0.2, "THETA": 0.3, "DRIVE_EXTRA": 0, "ACCESS_EXTRA": 0, "DESTINATION_FEE": 12,
    "SITE_FEE": 2, "RAIL_SPEED": 50, "SITE_WALK": 2, "WAIT": 5, "FARES": [0, 3],
}  # fmt: skip


def chicago(regional: bool = False) -> dict[str, Any]:
    """The parameters of Chicago's sketch or regional study, with the layers as paths."""
    folder = data_folder() / "chicago"
    layers = {
        "CANDIDATES": "candidates",
        "RAIL": "rail_lines",
        "STATIONS": "stations",
        "ZONES": "zones",
        "ROADS": "roads",
    }
    demand: dict[str, Any] = {"OD": str(folder / "od.csv")}
    if regional:
        layers.update(ZONES="zones_regional", ROADS="roads_regional")
        demand = {
            "ZONE_ORIGINS_FIELD": "trips_out",
            "ZONE_DESTINATIONS_FIELD": "trips_in",
            "DECAY": 0.1,
            "THROUGH_ZONES": False,
        }
    return {
        **{name: f"{folder / 'chicago.gpkg'}|layername={layer}" for name, layer in layers.items()},
        **demand,
        **DOLLARS,
        "ROAD_DIRECTION": 1,
        "ROAD_TIME_FIELD": "congested_time",
        "MIN_SPACING": 0,
    }


def example(seed: int) -> dict[str, Any]:
    """The parameters of a seeded example city, with straight-line distances as in the article."""
    city = api.run("examplecity", {"SEED": seed})
    return {name: city[name] for name in ("ZONES", "OD", "CANDIDATES", "CONGESTION")}


def model_of(parameters: dict[str, Any]) -> Model:
    """The study's `problem` and `rules`, ready for `solve`."""
    return build_model(api.prepare("locate", parameters), Feedback())[1]


def chicago_today(scratch: str | Path, regional: bool, commuters: bool) -> dict[str, Any]:
    """All 391 stations as sites. The 213 with park-and-ride exist, with made-up stalls; any site may get 600 more."""
    path, study = Path(scratch, "stations.gpkg"), chicago(regional)
    if not path.exists():
        stations = geopandas.read_file(data_folder() / "chicago" / "chicago.gpkg", layer="stations")
        exists = (stations["PKNRD"] == 1).to_numpy()
        stalls = np.full(len(stations), 600.0)
        stalls[exists] = np.random.default_rng(0).lognormal(5.8, 0.8, exists.sum()).round()
        sites = stations[["uid", "geometry"]].assign(status=np.where(exists, "existing", ""), stalls=stalls)
        sites.assign(most=stalls + 600 * exists).to_file(path, layer="sites")
    drivers = {"CHEAPER_ONLY": False, "THETA": 0.09, "PR_CONSTANT": 15, "NESTING": 0.3}
    return {
        **study,
        **({"THETA": None, "BEHAVIOUR": 1} if commuters else drivers),
        "CANDIDATES": f"{path}|layername=sites",
        "SITE_STATUS_FIELD": "status",
        "SITE_CAPACITY_FIELD": "stalls",
    }
