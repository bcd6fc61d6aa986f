"""B, the yardstick for speed: SciPy's Dijkstra alone, from all 1,790 zones on a ready graph of Chicago's roads."""

from __future__ import annotations

import sqlite3
import time
from contextlib import closing
from statistics import median

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .common import data_folder

ZONES = 1790  # the first nodes


def baseline_seconds() -> float:
    """Print and return B in seconds, as the median of three runs."""
    path = (data_folder() / "chicago" / "chicago.gpkg").resolve()
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as file:
        links = file.execute("SELECT init_node, term_node, congested_time FROM roads_regional").fetchall()
    tail, head, minutes = np.array(links).T
    graph, times = csr_matrix((minutes + 1e-9, (tail.astype(int) - 1, head.astype(int) - 1))), []
    for _ in range(3):
        start = time.perf_counter()
        dijkstra(graph, indices=np.arange(ZONES))
        times.append(time.perf_counter() - start)
    print(f"B, SciPy's Dijkstra from all {ZONES:,} zones: {median(times):.1f} s")
    return median(times)
