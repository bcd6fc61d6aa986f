"""How central a place is, measured by the trips that end around it."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

RADIUS = 2500.0  # metres
MOST_CENTRAL = 60  # percent; no lot in Boston, Puget Sound or Philadelphia reaches half of this
BUSIEST = 200  # the centre is sought among this many zones with the most arrivals


def centrality(xy: np.ndarray, zones: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
    """Measure the trips that end within RADIUS of each position, as a percentage of those around the city's centre.

    The centre is the zone around which the most trips end.

    Parameters
    ----------
    xy : ndarray, shape (n, 2)
        The positions to measure, in metres.
    zones : ndarray, shape (zones, 2)
        The positions of the zones, in metres.
    arrivals : ndarray, shape (zones,)
        The trips that end in each zone.

    Returns
    -------
    ndarray, shape (n,)
        From 0 to 100, or NaN if there are no trips.
    """
    tree = cKDTree(zones)

    def ending_near(places: np.ndarray) -> np.ndarray:
        return np.array([arrivals[tree.query_ball_point(place, RADIUS)].sum() for place in places])

    most = ending_near(zones[np.argsort(-arrivals)[:BUSIEST]]).max()
    return np.minimum(100 * ending_near(xy) / (most or np.nan), 100)
