"""Observed travel times in place of computed ones."""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from ..messages import trn
from ..study.observed import ObservedTimes
from .skims import Drives, Rides


def observed_drives(
    drives: Drives, observed: ObservedTimes, at: tuple[np.ndarray, ...], straight_km: np.ndarray, feedback: Feedback
) -> Drives:
    """Replace the minutes and km of the drives that a table lists. `at` indexes the drives in it. Tolls are kept."""
    minutes, km = observed.minutes[at], observed.km[at]
    listed, unrouted = ~np.isnan(minutes), np.isinf(drives.minutes)
    if count := int(((minutes < np.inf) & unrouted & np.isnan(km)).sum()):
        feedback.warn(
            trn(
                "{table}: the roads have no path for {count:,} listed pair, so its km are those of a straight line.",
                "{table}: the roads have no path for {count:,} listed pairs, so their km are those of a straight line.",
                count,
                table=observed.name,
            )
        )
    computed_km = np.where(unrouted, straight_km, drives.km)
    return Drives(np.where(listed, minutes, drives.minutes), np.where(np.isnan(km), computed_km, km), drives.toll)


def observed_rides(
    rides: Rides, observed: ObservedTimes, zones: np.ndarray, straight: Rides, feedback: Feedback
) -> Rides:
    """Replace the minutes on board and the km of the rides that a table lists. Walks, waits and changes are kept."""
    minutes, km = observed.minutes[:, zones], observed.km[:, zones]
    listed, unrouted = ~np.isnan(minutes), np.isinf(rides.minutes)
    if count := int(((minutes < np.inf) & unrouted).sum()):
        feedback.warn(
            trn(
                "{table}: the rail lines have no path for {count:,} listed pair. Its walks and wait are those of a "
                "ride in a straight line, and so are its km unless the table gives them.",
                "{table}: the rail lines have no path for {count:,} listed pairs. Their walks and waits are those of a "
                "ride in a straight line, and so are their km unless the table gives them.",
                count,
                table=observed.name,
            )
        )
    return Rides(
        np.where(listed, minutes, rides.minutes),
        np.where(np.isnan(km), np.where(unrouted, straight.km, rides.km), km),
        np.where(unrouted, straight.walk, rides.walk),
        np.where(unrouted, straight.wait, rides.wait),
        rides.changes,
    )
