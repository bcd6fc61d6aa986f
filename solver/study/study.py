"""The first stage: everything that a run knows about the city, as read from the user's layers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr
from .observed import ObservedTimes
from .places import Places, Sites, Zones
from .problems import Cause, InputProblem
from .rail import Rail
from .roads import Roads

STRAY_KM = 300.0


@dataclass(frozen=True, eq=False)
class Study:
    """The inputs of a run, checked and in the local frame.

    Attributes
    ----------
    zones : Zones
        Where trips start and end.
    sites : Sites
        The existing lots and the candidate sites.
    trips : ndarray, shape (zones, zones)
        Car trips by origin and destination.
    roads : Roads or None
        None if drives are straight lines.
    rail : Rail or None
        None if rides are straight lines.
    stations : Layer or None
        None if there are no stations, or rides are straight lines.
    congestion : Geometry or None
        The congested area, as one shape.
    drive_times, access_times, ride_times : ObservedTimes or None
        Observed times from zone to zone, from zone to site, and from site to zone.
    problems : list of InputProblem
        The problems that were found while reading.
    """

    zones: Zones
    sites: Sites
    trips: np.ndarray
    roads: Roads | None
    rail: Rail | None
    stations: Layer | None
    congestion: shapely.Geometry | None
    drive_times: ObservedTimes | None
    access_times: ObservedTimes | None
    ride_times: ObservedTimes | None
    problems: list[InputProblem]

    @cached_property
    def total_trips(self) -> float:
        """All car trips, including those within a zone."""
        return float(self.trips.sum())


def strays(zones: Places, sites: Places, feedback: Feedback) -> list[InputProblem]:
    """Find the zones and sites that lie implausibly far from the rest, and warn about them."""
    xy = np.r_[zones.xy, sites.xy]
    km = np.hypot(*(xy - np.median(xy, axis=0)).T) / 1000
    far = np.split(km > max(STRAY_KM, 10 * np.median(km)), [len(zones)])
    reason = tr("Over {km:g} km from the rest of the city", km=STRAY_KM)
    effect = tr("These positions are used as they are, which can distort the result. Check the coordinates.")
    return [
        places.problem(kind, which, Cause.STRAY, reason).reported(effect, feedback)
        for kind, places, which in zip(("zone", "site"), (zones, sites), far)
    ]
