"""The sweep of 30 cells beside single runs, and a click in the explorer."""

from __future__ import annotations

import tempfile
import time
from statistics import median
from typing import Any

from ..algorithms import headless
from .common import ROOT, verdict
from .isolated import MAPS
from .studies import chicago, chicago_today


def _timed(algorithm: str, parameters: dict[str, Any]) -> tuple[float, dict[str, Any]]:
    """Run an algorithm with an empty cache, and return its seconds and its outputs."""
    import processing
    from qgis.core import QgsProject

    QgsProject.instance().clear()
    start = time.perf_counter()
    outputs = processing.run(f"parkride:{algorithm}", parameters)
    return time.perf_counter() - start, outputs


def sweep() -> None:
    folder = ROOT / "tests" / "cases" / "monocentric"
    study = {path.stem.upper(): str(path) for path in [*folder.glob("*.geojson"), folder / "od.csv"]}
    tables = dict.fromkeys(["OUTPUT", "OUTPUT_PLANS", "OUTPUT_STABILITY"], "TEMPORARY_OUTPUT")
    _timed("locate", {**study, **MAPS})  # imports
    cells = [{"P": p, "CAPACITY": capacity} for p in (6, 7, 8) for capacity in range(750, 1201, 50)]
    single = sum(_timed("locate", {**study, **MAPS, **cell})[0] for cell in cells) / len(cells)
    runs = [_timed("plan", {**study, **tables}) for _ in range(5)]
    seconds, proven = (
        median(run[0] for run in runs),
        sum(row["proven"] for row in runs[0][1]["OUTPUT_PLANS"].getFeatures()),
    )
    print(
        f"Sweep: {proven} of 30 cells proven in {seconds:.2f} s = {seconds / single:.1f} x a single run of "
        f"{single:.2f} s (target all, and about 3 x: 3.5): {verdict(proven == 30 and seconds <= 3.5 * single)}"
    )


def clicks(plugin: Any, scratch: str) -> None:
    from qgis.gui import QgsMapCanvas
    from qgis.PyQt.QtWidgets import QMainWindow

    from ..ui.explorer.panel import ExplorerPanel

    window, study = QMainWindow(), chicago()
    panel = ExplorerPanel(QgsMapCanvas(window), window)
    plugin.provider.ran.connect(panel.explore)
    changes = {
        "no limits": {},
        "lots of 3,000 that fill": {"CAPACITY": 3000, "CAPACITY_RULE": 1},
        "213 lots today, dollar values": {**chicago_today(scratch, False, False), "CAPACITY_RULE": 1, "P": 5},
        "213 lots today, commuters": {**chicago_today(scratch, False, True), "CAPACITY_RULE": 1, "P": 5},
    }
    for name, change in changes.items():
        _timed("locate", {**study, **MAPS, "P": 15, **change, "ZONES": study["ZONES"] + "_voronoi", "TIME_LIMIT": 0})
        panel.open()
        times = []
        for site in [site for site in range(0, 213, 10) for _ in range(2)]:
            start = time.perf_counter()
            panel.toggle(site)
            times.append(1000 * (time.perf_counter() - start))
        print(
            f"Explorer on Chicago, {name}: median {median(times):.0f} ms, slowest {max(times):.0f} ms a click (target "
            f"100 ms): {verdict(median(times) <= 100)}"
        )
    panel.release()


def run() -> None:
    with tempfile.TemporaryDirectory() as profile:
        plugin = headless.start(profile)
        sweep()
        clicks(plugin, profile)
