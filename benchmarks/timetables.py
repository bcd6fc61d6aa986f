"""Wait plus ride on the imported lines, against the timetable itself."""

from __future__ import annotations

import datetime as dt
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .. import api
from ..solver.feedback import Feedback
from ..solver.geometry.shapes import standing_points
from ..solver.gtfs.clock import seconds
from ..solver.gtfs.feed import Feed
from ..solver.gtfs.stations import read_stations
from ..solver.jobs import assumptions
from ..solver.routing.riding import TRANSFER_REACH, rail_rides
from ..solver.study.rail import read_rail
from .common import data_folder, verdict
from .earliest_arrival import Transfers, connections, mean_journeys

TARGETS = 60  # stations; every other station is an origin
PLAIN = {"SITE_WALK": 0, "EGRESS_WALK": 0, "MAX_WALK": TRANSFER_REACH, "WALK_PENALTY": 1, "RIDE_PENALTY": 1}


class Case(NamedTuple):
    path: str
    date: str
    start: str = "06:00"
    end: str = "09:00"


CASES = {
    "Metra": Case("chicago/metra_gtfs.zip", "2026-01-14"),
    "NJ Transit": Case("gtfs/nj_transit_rail_2014.zip", "2014-03-18"),
    "Sao Paulo": Case("gtfs/sao_paulo_sptrans.zip", "2019-05-15"),
    "Berlin": Case("gtfs/berlin_su_2019.zip", "2019-05-15", "12:00", "12:20"),  # it has one hour in all
    "Trensurb": Case("porto_alegre/trensurb_gtfs.zip", "2019-05-15"),
    "Boston": Case("boston/mbta_am_gtfs.zip", "2020-01-15"),
    "Philadelphia": Case("philadelphia/philadelphia_am_gtfs.zip", "2018-10-10"),
    "Puget Sound": Case("puget_sound/puget_am_gtfs.zip", "2018-04-11"),
}


def compared(path: Path, case: Case, targets: int = TARGETS) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pair of stations, return the modelled and timetabled minutes, and whether no change is needed."""
    settings = {"DATE": case.date, "START": case.start, "END": case.end, "ROUTE_TYPES": "all"}
    layers = api.run("gtfs", {"FEED": path, **settings})
    job = api.prepare("evaluate", {"ZONES": layers.stations, "CANDIDATES": layers.stations, **layers, **PLAIN})
    stations, riding = job.settings["STATIONS"], assumptions.riding(job.settings)
    ids, xy = stations.table["stop_id"].tolist(), standing_points(stations.shapes)
    ends = np.random.default_rng(0).permutation(len(ids))[:targets]
    rail = read_rail(job.settings["RAIL"], assumptions.rail_reading(job.settings, False), Feedback())
    rides = rail_rides(rail, stations, xy, xy[ends], riding, Feedback())[0]
    ours = rides.minutes + rides.wait + rides.walk

    read = read_stations(Feed(path), Feedback())
    start, end = seconds(case.start) / 60, seconds(case.end) / 60
    station_of = {stop: read.ids[number] for stop, number in read.of_stop.items()}
    scanned = connections(path, dt.date.fromisoformat(case.date), station_of, start, end + 240)
    walks = {
        ids[at]: [(ids[other], np.hypot(*(xy[at] - xy[other])) * 0.06 / riding.walk_speed) for other in near]
        for at, near in enumerate(cKDTree(xy).query_ball_point(xy, TRANSFER_REACH))
    }
    rows, moments, transfers = [], np.arange(start + 0.25, end, 0.5), Transfers(path)
    for column, target in enumerate(ends):
        best, direct = (
            mean_journeys(scanned, ids[target], walks, change, moments, transfers)
            for change in (riding.transfer, np.inf)
        )
        for row, origin in enumerate(ids):
            if origin in best and np.hypot(*(xy[row] - xy[target])) > 2 * TRANSFER_REACH:
                rows.append((ours[row, column], best[origin], direct.get(origin, np.inf) <= best[origin] + 1))
    found, truth, is_direct = np.array(rows).T
    return found, truth, is_direct.astype(bool)


def share_close(found: np.ndarray, truth: np.ndarray) -> float:
    """The percent within 10 % or 3 minutes."""
    return 100 * float(np.mean(np.abs(found - truth) <= np.maximum(0.1 * truth, 3)))


def run() -> None:
    for name, case in CASES.items():
        found, truth, is_direct = compared(data_folder() / case.path, case)
        parts = []
        for kind, which in (("direct", is_direct), ("with a change", ~is_direct)):
            if which.any():
                share, error = share_close(found[which], truth[which]), np.median(100 * (found / truth - 1)[which])
                parts.append(f"{kind} {which.sum():,} pairs, {share:.1f} % close, median error {error:+.1f} %")
        share = share_close(found, truth)
        print(f"{name}: {'; '.join(parts)}; all {share:.1f} % (target 90: {verdict(share >= 90)})")
