"""Drives and rides in straight lines."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from ..feedback import Feedback
from ..geometry.inside import straight_length_inside
from .options import Driving, Riding
from .skims import Drives, Rides, minutes_at


def straight_km(starts: np.ndarray, ends: np.ndarray, detour: float) -> np.ndarray:
    """Return the km from each start to each end. Both are arrays of positions in metres, of shape (n, 2)."""
    return np.asarray(cdist(starts, ends) * (detour / 1000))


def straight_drives(
    starts: np.ndarray, ends: np.ndarray, congestion: shapely.Geometry | None, driving: Driving, feedback: Feedback
) -> Drives:
    """Drive from each start to each end in a straight line, more slowly inside the congested area."""
    km = straight_km(starts, ends, driving.detour)
    minutes = minutes_at(driving.free_speed, km)
    if congestion is not None:
        slow = straight_length_inside(starts, ends, congestion, feedback) * (driving.detour / 1000)
        minutes += slow * (60 / driving.congested_speed - 60 / driving.free_speed)
    return Drives(minutes, km, np.zeros(km.shape))


def straight_rides(starts: np.ndarray, ends: np.ndarray, riding: Riding) -> Rides:
    """Ride from each start to each end in a straight line, with the least walks and one wait."""
    km = straight_km(starts, ends, riding.detour)
    walk = np.full(km.shape, float(riding.site_walk + riding.egress_walk))
    wait = np.full(km.shape, float(riding.wait))
    return Rides(minutes_at(riding.rail_speed, km), km, walk, wait, np.zeros(km.shape))
