"""The forecast against counted lots that it was not fitted to. No forecast here is capped by a lot's stalls."""

from __future__ import annotations

import tempfile
from typing import Any

import numpy as np
from scipy.stats import spearmanr

from .. import api
from ..solver.calibration.behaviour import Behaviour
from ..solver.calibration.file import built_in
from ..solver.calibration.validation import HeldOut, cross_validate, folds
from ..solver.decision.spread import Spread
from ..solver.feedback import Feedback
from .baseline import baseline_seconds
from .common import verdict
from .commuters import CountedRegion, fitted
from .isolated import in_qgis
from .regions import COUNTED, FEEDS, PRICES, region
from .studies import chicago

# The least correlation and rank correlation, and the largest RMSE as a share of the mean count's.
TARGETS = {"boston": (-1, 0.45, 1.0), "puget_sound": (0.65, -1, 0.8)}


def _show(title: str, held_out: HeldOut, target: tuple[float, float, float] | None = None) -> None:
    counts, share = held_out.counts, held_out.rmse / held_out.mean_rmse
    rank = np.mean([spearmanr(forecast, counts)[0] for forecast in held_out.forecasts])
    met = target and f": {verdict(held_out.correlation >= target[0] and rank >= target[1] and share <= target[2])}"
    print(
        f"  {title}: correlation {held_out.correlation:.3f}, rank correlation {rank:.3f}, RMSE {held_out.rmse:.0f} = "
        f"{share:.3f} of the mean count's {held_out.mean_rmse:.0f}, total "
        f"{held_out.forecasts.mean() / counts.mean():.2f} x{met or ''}"
    )


def _coverage(held_out: HeldOut, prior: Spread) -> float:
    """Each fold's ranges come from the errors of the other folds."""
    counts, inside = held_out.counts, []
    for fold, forecast in zip(folds(len(counts)), held_out.forecasts):
        for out in (fold == number for number in np.unique(fold)):
            spread = prior.updated(counts[~out], forecast[~out])
            low, high = spread.around(forecast[out], np.full(out.sum(), np.nan))
            inside += list((low <= counts[out]) & (counts[out] <= high))
    return 100 * float(np.mean(inside))


def _held_out(one: CountedRegion, prior: Behaviour) -> HeldOut:
    held_out = cross_validate(one.routed(prior), prior, Feedback())
    if held_out is None:
        raise SystemExit("The region has too few counts.")
    return held_out


def accuracy(name: str, one: CountedRegion, other: CountedRegion) -> None:
    counts, values, foreign = one.counts[one.known], built_in(), fitted([other])
    print(f"{name}: {len(counts)} counted lots, {counts.sum():,.0f} cars")
    forecast, mean = one.forecast(foreign), np.full((1, len(counts)), counts.mean())
    _show("values fitted to the other region", HeldOut(counts, forecast[None], mean))
    print(f"    total within a factor of 2: {verdict(0.5 <= forecast.sum() / counts.sum() <= 2)}")
    held_out = _held_out(one, foreign)
    _show("held out, calibrated from the other region's values", held_out, TARGETS[name])
    _show("held out, as calibrate reports it", _held_out(one, values.behaviour), TARGETS[name])
    if values.spread is None:
        raise SystemExit("The built-in values have no spread.")
    coverage, largest = _coverage(held_out, values.spread), np.argsort(-np.abs(counts - counts.mean()))[:2]
    print(f"  low to high holds {coverage:.0f} % of the held-out counts: {verdict(70 <= coverage <= 90)}")
    squares = ((held_out.forecasts - counts) ** 2).mean(axis=0)
    names = " and ".join(one.table["name"].to_numpy()[one.known][largest])
    print(f"  {names} make {100 * squares[largest].sum() / squares.sum():.0f} % of the squared error")


def drives(name: str, study: dict[str, Any]) -> None:
    result = api.run("evaluate", {**study, "BEHAVIOUR": "commuters", "OUTPUT_CANDIDATES": False, "OUTPUT_ZONES": False})
    flows = result.output_flows
    km = flows.length.to_numpy() * flows.crs.axis_info[0].unit_conversion_factor * PRICES["DETOUR"] / 1000
    order = np.argsort(km)
    median = km[order][np.searchsorted(np.cumsum(flows["users"].to_numpy()[order]), result.users / 2)]
    print(
        f"{name}, built-in values: {result.users:,.0f} cars at {len(result.output)} lots; the median drive to a lot is "
        f"{median:.1f} km (target 3 to 6): {verdict(3 <= median <= 6)}"
    )


def speed(puget_sound: dict[str, Any]) -> None:
    baseline = baseline_seconds()
    study = {**chicago(regional=True), "THETA": None, "BEHAVIOUR": 1, "P": 15, "TIME_LIMIT": 0}
    result = sorted((in_qgis("locate", study) for _ in range(3)), key=lambda result: result["seconds"])[1]
    ratio = result["seconds"] / baseline
    print(
        f"locate with commuters, Chicago regional, P 15: {result['seconds']:.1f} s = {ratio:.2f} B, "
        f"{result['gigabytes']:.2f} GB, gap {result['GAP']:.2f} %, {result['USERS']:,.0f} users, longest wait for "
        f"Cancel {result['longest_wait']:.2f} s (target 1 B, 1 GB, 1 %): "
        f"{verdict(ratio <= 1 and result['gigabytes'] <= 1 and result['GAP'] <= 1)}"
    )
    counts = {"SITE_COUNT_FIELD": "count", "SITE_CAPACITY_FIELD": "stalls", "OUTPUT_CALIBRATION": "TEMPORARY_OUTPUT"}
    result = in_qgis("calibrate", {**puget_sound, **counts, "BEHAVIOUR": 1})
    ratio = result["seconds"] / baseline
    print(
        f"calibrate on Puget Sound: {result['seconds']:.1f} s = {ratio:.2f} B, longest wait for Cancel "
        f"{result['longest_wait']:.2f} s (target 2 B): {verdict(ratio <= 2)}"
    )


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        regions = [CountedRegion(name, scratch) for name in COUNTED]
        for name, one, other in zip(COUNTED, regions, regions[::-1]):
            accuracy(name, one, other)
        for name in FEEDS:
            drives(name, region(name, scratch))
        speed(region("puget_sound", scratch))
