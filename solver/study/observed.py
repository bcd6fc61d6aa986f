"""Tables of observed travel times between zones and sites."""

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
    """A table of observed times, and the user's settings for reading it."""

    table: Layer
    ends: tuple[str, str]  # where its trips start and end: each is "zone" or "site"
    reading: TimeReading
    is_complete: bool  # if true, a pair that the table does not list has no path

    def ids_of(self, kind: str) -> list[np.ndarray]:
        """Return a sample of the ids at each end of the table that is of this kind, "zone" or "site"."""
        given = self.reading.from_field, self.reading.to_field
        return [ids_at(self.table, end, end_names(self.ends), given) for end in (0, 1) if self.ends[end] == kind]


@dataclass(frozen=True, eq=False)
class ObservedTimes:
    """The times and distances of a table, as matrices.

    Attributes
    ----------
    name : Message
        What messages call the table.
    minutes, km : ndarray, shape (starts, ends)
        NaN where the table gives no value. The minutes are inf where there is no path.
    """

    name: str
    minutes: np.ndarray
    km: np.ndarray

    @classmethod
    def read(
        cls, source: TimeTable, ids: tuple[Ids, Ids], xy: tuple[np.ndarray, np.ndarray], feedback: Feedback
    ) -> ObservedTimes:
        """Read a table of observed times.

        Parameters
        ----------
        source : TimeTable
            The table and its settings.
        ids : tuple of Ids
            The ids of the starts and of the ends.
        xy : tuple of ndarray, shapes (starts, 2) and (ends, 2)
            Their positions in metres, against which the table's units are checked.
        feedback : Feedback
            Receives the log, the warnings and the checks for Cancel.

        Returns
        -------
        ObservedTimes

        Raises
        ------
        InputError
            If the table's fields, ids or values cannot be used.
        """
        apart = cdist(*xy)
        apart /= 1000
        minutes, km = read_times(
            source.table, *ids, feedback, ends=source.ends, reading=source.reading, straight_km=apart
        )
        if source.is_complete:
            minutes[np.isnan(minutes)] = np.inf
        return cls(source.table.name, minutes, km)
