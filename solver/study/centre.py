"""How central a place is, by the trips that end around it."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

RADIUS = 2500.0  # metres
MOST_CENTRAL = 60  # percent; no lot of Boston, Puget Sound or Philadelphia reaches half of this
BUSIEST = 200  # zones, among which the centre is sought


def centrality(xy: np.ndarray, zones: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
    """The trips that end near each position, in percent of those near the busiest zone."""
    tree = cKDTree(zones)

    def ending_near(places: np.ndarray) -> np.ndarray:
        return np.array([arrivals[tree.query_ball_point(place, RADIUS)].sum() for place in places])

    most = ending_near(zones[np.argsort(-arrivals)[:BUSIEST]]).max()
    return np.minimum(100 * ending_near(xy) / (most or np.nan), 100)
