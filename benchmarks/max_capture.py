"""The public maximum capture instances, HM14 and ORlib, against outer approximation."""

from __future__ import annotations

import csv
import itertools
import time
from typing import NamedTuple

import numpy as np

from ..solver import Plan, Problem, solve
from .common import data_folder, verdict
from .outer_approximation import outer_approximation

BASELINE_SECONDS = 10.0


class Setting(NamedTuple):
    instance: str
    alpha: float
    beta: float
    p: int

    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Trips, drive costs and site costs."""
        with np.load(data_folder() / "max_capture" / f"{self.instance}.npz") as data:
            return data["demand"], self.alpha * data["outside_cost"], data["site_cost"]


def run() -> None:
    _hm14()
    _orlib()


def _hm14() -> None:
    with (data_folder() / "max_capture" / "hm14_optima.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    settings = [Setting(row["instance"], float(row["alpha"]), float(row["beta"]), int(row["p"])) for row in rows]
    plans, seconds = _solve_all(settings, 30)
    proven = sum(plan.proven for plan in plans)
    equal = sum(abs(plan.users / float(row["optimal_value"]) - 1) < 1e-8 for plan, row in zip(plans, rows))
    print(f"HM14, {len(settings)} settings: median {1000 * np.median(seconds):.0f} ms, {seconds.sum():.0f} s in all")
    _show(f"proven: {proven}", "all", proven == len(settings))
    _show(f"equal to the known optimum: {equal}", "all", equal == len(settings))
    _show(f"slowest: {seconds.max():.2f} s", "at most 30 s", seconds.max() <= 30)
    ratio = _against_baseline(settings, plans, seconds, 12)
    _show(f"faster by at least {ratio:,.0f} x (geometric mean)", "100 x", ratio >= 100)


def _orlib() -> None:
    grid = itertools.product(("ORlib_capa", "ORlib_capb", "ORlib_capc"), (0.01, 0.1, 1), (1, 5, 10), range(2, 11))
    settings = [Setting(*cell) for cell in grid]
    plans, seconds = _solve_all(settings, 10)
    proven = sum(plan.proven and took <= 10 for plan, took in zip(plans, seconds))
    gap = max(plan.gap for plan in plans)
    print(f"ORlib, {len(settings)} settings: median {1000 * np.median(seconds):.0f} ms, {seconds.sum():.0f} s in all")
    share = 100 * proven / len(settings)
    _show(f"proven in 10 s: {proven} ({share:.1f} %)", "90 %", share >= 90)
    _show(f"largest gap: {gap:.2f} %", "at most 0.5 %", gap <= 0.5)
    print(f"  faster by at least {_against_baseline(settings, plans, seconds, 6):,.0f} x (geometric mean)")


def _solve_all(settings: list[Setting], time_limit: float) -> tuple[list[Plan], np.ndarray]:
    """Return the plans, and the seconds that each took without reading its file."""
    plans, seconds = [], []
    for setting in settings:
        arrays = setting.arrays()
        start = time.perf_counter()
        plans.append(solve(Problem.from_costs(*arrays, setting.beta, cheaper_only=False), setting.p, time_limit))
        seconds.append(time.perf_counter() - start)
    return plans, np.array(seconds)


def _against_baseline(settings: list[Setting], plans: list[Plan], seconds: np.ndarray, size: int) -> float:
    """The geometric mean of the baseline's time over ours, on a seeded sample. A time-out counts as its cap."""
    sample = np.random.default_rng(0).choice(len(settings), size, replace=False)
    results = []
    for at in sample:
        trips, drive, through = settings[at].arrays()
        utility = settings[at].beta * (drive[:, None] - through)
        results.append(outer_approximation(trips, utility, settings[at].p, BASELINE_SECONDS))
    theirs = np.minimum([result.seconds for result in results], BASELINE_SECONDS)
    print(
        f"  on a sample of {size}: outer approximation proves {sum(result.proven for result in results)} "
        f"in {theirs.sum():.0f} s (capped at {BASELINE_SECONDS:.0f} s each); "
        f"we prove {sum(plans[at].proven for at in sample)} in {seconds[sample].sum():.2f} s"
    )
    return float(np.exp(np.log(theirs / seconds[sample]).mean()))


def _show(figure: str, target: str, met: bool) -> None:
    print(f"  {figure}; target {target}: {verdict(met)}")
