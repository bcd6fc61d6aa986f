"""The three regions with counted lots and their timetables, all under the same prices."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .. import api
from .common import data_folder

FEEDS = {
    "boston": ("mbta_am_gtfs.zip", "2020-01-15"),
    "puget_sound": ("puget_am_gtfs.zip", "2018-04-11"),
    "philadelphia": ("philadelphia_am_gtfs.zip", "2018-10-10"),
}
COUNTED = ("boston", "puget_sound")  # Philadelphia's counts are withheld
PRICES: dict[str, Any] = {
    "VALUE_OF_TIME": 20, "CAR_COST": 0.2, "DRIVE_EXTRA": 0, "ACCESS_EXTRA": 0, "DESTINATION_FEE": 12, "SITE_FEE": 2,
    "FARES": [0, 3], "SITE_WALK": 2, "FREE_SPEED": 45, "DETOUR": 1.3, "TRIP_FACTOR": 0.7,
}  # fmt: skip


def region(name: str, scratch: str | Path) -> dict[str, Any]:
    """The parameters of its study, with the layers as paths. Its feed is imported into the scratch folder."""
    folder, (feed, date), rail = data_folder() / name, FEEDS[name], Path(scratch, f"{name}_rail.gpkg")
    if not rail.exists():
        api.run("gtfs", {"FEED": folder / feed, "ROUTE_TYPES": "all", "DATE": date, "RAIL": rail, "STATIONS": rail})
    return {
        "ZONES": f"{folder / name}.gpkg|layername=zones",
        "CANDIDATES": f"{folder / name}.gpkg|layername=lots",
        "OD": str(folder / "od.csv"),
        "RAIL": f"{rail}|layername=rail",
        "STATIONS": f"{rail}|layername=stations",
        "SITE_STATUS_FIELD": "status",
        **PRICES,
    }
