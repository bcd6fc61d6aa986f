"""Adding to a city that has many full lots: locate, invest and the scenarios."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from .. import api
from .baseline import baseline_seconds
from .common import verdict
from .isolated import in_qgis
from .regions import region
from .studies import chicago_today

STALL_COST = 10_000
SPENDING = {"BUDGET": 3000 * STALL_COST, "STALL_COST": STALL_COST, "TIME_LIMIT": 0}
LAYERS = dict.fromkeys(["OUTPUT_LOTS", "OUTPUT_CURVE"], "TEMPORARY_OUTPUT")


def _show(title: str, result: dict[str, Any], baseline: float, most_time: float, most_gap: float | None) -> None:
    ratio, gap = result["seconds"] / baseline, result["GAP"]
    target = f" (target {most_gap:g}: {verdict(gap <= most_gap)})" if most_gap else ""
    print(
        f"{title}: {result['seconds']:.1f} s = {ratio:.2f} B (target {most_time:g}: {verdict(ratio <= most_time)}), "
        f"gap {gap:.2f} %{target}, {result['USERS']:,.0f} users, {result['USERS_ADDED']:,.0f} added, "
        f"{result['gigabytes']:.2f} GB, longest wait for Cancel {result['longest_wait']:.2f} s"
    )


def chicago_runs(scratch: str, commuters: bool, baseline: float) -> None:
    drivers = "commuters" if commuters else "dollar values"
    for zones, most_time in (("sketch", 0.5), ("regional", 2)):
        study = chicago_today(scratch, zones == "regional", commuters)
        result = in_qgis("locate", {**study, "P": 5, "CAPACITY_RULE": 1, "TIME_LIMIT": 0})
        _show(f"locate 5 new lots, {zones}, {drivers}", result, baseline, most_time, 1)
    result = in_qgis("invest", {**study, **SPENDING, **LAYERS, "SITE_MAX_STALLS_FIELD": "most"})
    _show(f"invest in 3,000 stalls, regional, {drivers}", result, baseline, 5, 10)


def puget_sound(scratch: str, baseline: float) -> None:
    study = {**region("puget_sound", scratch), "SITE_CAPACITY_FIELD": "stalls"}
    file = str(Path(scratch, "calibration.json"))
    api.run("calibrate", {**study, "SITE_COUNT_FIELD": "count", "BEHAVIOUR": 1, "OUTPUT_CALIBRATION": file})
    result = in_qgis("invest", {**study, **SPENDING, **LAYERS, "CALIBRATION": file, "SCENARIOS": 30})
    _show("invest on Puget Sound, calibrated, 30 scenarios", result, baseline, 10, None)


def run() -> None:
    baseline = baseline_seconds()
    with tempfile.TemporaryDirectory() as scratch:
        for commuters in (False, True):
            chicago_runs(scratch, commuters, baseline)
        puget_sound(scratch, baseline)
