"""The first stage: everything that a run knows about the city, as read from the user's layers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..feedback import Feedback
from ..layer import Layer
from .observed import ObservedTimes
from .places import Places, Sites, Zones
from .problems import InputProblem
from .rail import Rail
from .roads import Roads

STRAY_KM = 300.0


@dataclass(frozen=True, eq=False)
class Study:
    zones: Zones
    sites: Sites
    trips: np.ndarray
    roads: Roads | None  # None where that leg is a straight line
    rail: Rail | None
    stations: Layer | None
    congestion: shapely.Geometry | None
    drive_times: ObservedTimes | None
    access_times: ObservedTimes | None
    ride_times: ObservedTimes | None
    problems: list[InputProblem]

    @cached_property
    def total_trips(self) -> float:
        return float(self.trips.sum())


def strays(zones: Places, sites: Places, feedback: Feedback) -> list[InputProblem]:
    xy = np.r_[zones.xy, sites.xy]
    km = np.hypot(*(xy - np.median(xy, axis=0)).T) / 1000
    far = np.split(km > max(STRAY_KM, 10 * np.median(km)), [len(zones)])
    reason = f"Over {STRAY_KM:g} km from the rest of the city"
    effect = "They are taken where they lie, which can distort the result. Check their coordinates."
    return [
        places.problem(kind, which, reason).reported(effect, feedback)
        for kind, places, which in zip(("zone", "site"), (zones, sites), far)
    ]
