"""Observed travel times in place of computed ones."""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from ..study.observed import ObservedTimes
from ..wording import counted
from .skims import Drives, Rides


def observed_drives(
    drives: Drives, observed: ObservedTimes, at: tuple[np.ndarray, ...], straight_km: np.ndarray, feedback: Feedback
) -> Drives:
    """The drives with those that the table lists replaced; `at` is their place in the table. Tolls stay."""
    minutes, km = observed.minutes[at], observed.km[at]
    listed, unrouted = ~np.isnan(minutes), np.isinf(drives.minutes)
    _report(observed.name, (minutes < np.inf) & unrouted & np.isnan(km), "their km", feedback)
    computed_km = np.where(unrouted, straight_km, drives.km)
    return Drives(np.where(listed, minutes, drives.minutes), np.where(np.isnan(km), computed_km, km), drives.toll)


def observed_rides(
    rides: Rides, observed: ObservedTimes, zones: np.ndarray, straight: Rides, feedback: Feedback
) -> Rides:
    """The rides with the time on board of those listed replaced. Walks, waits and changes stay."""
    minutes, km = observed.minutes[:, zones], observed.km[:, zones]
    listed, unrouted = ~np.isnan(minutes), np.isinf(rides.minutes)
    _report(observed.name, (minutes < np.inf) & unrouted, "their walks, waits and unlisted km", feedback)
    return Rides(
        np.where(listed, minutes, rides.minutes),
        np.where(np.isnan(km), np.where(unrouted, straight.km, rides.km), km),
        np.where(unrouted, straight.walk, rides.walk),
        np.where(unrouted, straight.wait, rides.wait),
        rides.changes,
    )


def _report(name: str, unrouted: np.ndarray, what: str, feedback: Feedback) -> None:
    if unrouted.any():
        pairs = counted(int(unrouted.sum()), "listed pair")
        feedback.warn(f"{name}: the network has no way for {pairs}, so {what} are those of a straight line.")
