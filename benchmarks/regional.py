"""The whole of parkride:locate on the Chicago region, beside QGIS's own routing alone."""

from __future__ import annotations

import tempfile
import time
from typing import Any

import pandas as pd

from .. import api
from ..algorithms import headless
from ..solver.feedback import Feedback
from ..solver.jobs.reading import read_study
from .common import verdict
from .isolated import in_qgis
from .studies import chicago


def routing_seconds(study: dict[str, Any]) -> tuple[float, float]:
    """The time that QGIS takes to build the graph, and to search from every zone."""
    from qgis.analysis import QgsGraphAnalyzer, QgsGraphBuilder, QgsNetworkDistanceStrategy, QgsVectorLayerDirector
    from qgis.core import QgsVectorLayer

    start = time.perf_counter()
    roads, zones = QgsVectorLayer(study["ROADS"]), QgsVectorLayer(study["ZONES"])
    director = QgsVectorLayerDirector(roads, -1, "", "", "", QgsVectorLayerDirector.Direction.DirectionForward)
    director.addStrategy(QgsNetworkDistanceStrategy())
    builder = QgsGraphBuilder(roads.crs(), False)
    # The zones lie on nodes, so QGIS is spared its slow tying of points to links.
    director.makeGraph(builder, [])
    graph = builder.graph()
    vertices = [graph.findVertex(zone.geometry().asPoint()) for zone in zones.getFeatures()]
    if min(vertices) < 0:
        raise SystemExit("A zone is not on a node of the roads, so the baseline would skip it.")
    built = time.perf_counter()
    for vertex in vertices:
        QgsGraphAnalyzer.dijkstra(graph, vertex, 0)
    return built - start, time.perf_counter() - built


def write_trips(path: str) -> int:
    """The gravity estimate as an OD table."""
    study = read_study(api.prepare("locate", chicago(regional=True)), Feedback())
    (origin, destination), ids = study.trips.nonzero(), study.zones.labels
    table = pd.DataFrame(
        {"origin": ids[origin], "destination": ids[destination], "trips": study.trips[origin, destination]}
    )
    table.to_csv(path, index=False, float_format="%.6f")
    return len(table)


def run() -> None:
    study = {**chicago(regional=True), "P": 15, "TIME_LIMIT": 0}
    with tempfile.TemporaryDirectory() as profile:
        headless.start(profile)
        building, searching = routing_seconds(study)
    baseline = building + searching
    print(
        f"Chicago regional. Baseline: {baseline:.1f} s (QgsGraphBuilder {building:.1f} s, dijkstra {searching:.1f} s)"
    )
    for name, change, most, gap in (("cheaper only", {}, 3, 1), ("CHEAPER_ONLY off", {"CHEAPER_ONLY": False}, 10, 100)):
        result = in_qgis("locate", {**study, **change})
        ratio = result["seconds"] / baseline
        met = ratio <= most and result["gigabytes"] <= 2 and result["GAP"] <= gap
        print(
            f"  {name}: {result['seconds']:.1f} s = {ratio:.2f} x baseline, {result['gigabytes']:.2f} GB, gap "
            f"{result['GAP']:.2f} %, {result['USERS']:,.0f} users (target {most} x, 2 "
            f"GB{', gap 1 %' if gap == 1 else ''}): {verdict(met)}\n"
            f"    longest wait for Cancel {result['longest_wait']:.2f} s (target 1 s): "
            f"{verdict(result['longest_wait'] <= 1)}"
        )
    with tempfile.TemporaryDirectory() as folder:
        rows = write_trips(f"{folder}/od.csv")
        fields = {"ZONE_ORIGINS_FIELD": None, "ZONE_DESTINATIONS_FIELD": None}
        result = in_qgis("locate", {**study, **fields, "OD": f"{folder}/od.csv"})
    print(
        f"  cheaper only, the trips from a CSV file of {rows:,} rows: {result['seconds']:.1f} s, "
        f"{result['gigabytes']:.2f} GB, {result['USERS']:,.0f} users; longest wait for Cancel "
        f"{result['longest_wait']:.2f} s"
    )
    result = in_qgis("locate", {**chicago(), "P": 15})
    print(f"Chicago sketch, P 15: {result['seconds']:.1f} s, {result['USERS']:,.0f} users, gap {result['GAP']:.2f} %")
