"""Tables of observed times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..feedback import Feedback
from ..layer import Layer
from ..tables import Ids, read_times
from ..tables.references import ids_at
from ..tables.time_fields import TimeReading, end_names


@dataclass(frozen=True)
class TimeTable:
    table: Layer
    ends: tuple[str, str]  # each "zone" or "site"
    reading: TimeReading
    is_complete: bool  # a pair that it does not list has no path

    def ids_of(self, kind: str) -> list[np.ndarray]:
        """Some of the zones' or the sites' ids that it uses."""
        given = self.reading.from_field, self.reading.to_field
        return [ids_at(self.table, end, end_names(self.ends), given) for end in (0, 1) if self.ends[end] == kind]


@dataclass(frozen=True, eq=False)
class ObservedTimes:
    """[from, to]; NaN for what the table does not list, and inf minutes for no path."""

    name: str
    minutes: np.ndarray
    km: np.ndarray

    @classmethod
    def read(
        cls, source: TimeTable, ids: tuple[Ids, Ids], xy: tuple[np.ndarray, np.ndarray], feedback: Feedback
    ) -> ObservedTimes:
        apart = cdist(*xy)
        apart /= 1000
        minutes, km = read_times(
            source.table, *ids, feedback, ends=source.ends, reading=source.reading, straight_km=apart
        )
        if source.is_complete:
            minutes[np.isnan(minutes)] = np.inf
        return cls(source.table.name, minutes, km)
