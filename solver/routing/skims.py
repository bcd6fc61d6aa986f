"""Skims: the matrices of drives and of rides."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..study.problems import InputProblem


@dataclass(frozen=True, eq=False)
class Drives:
    """Matrices of drives, with a row for each start and a column for each end. Without a path, minutes are inf."""

    minutes: np.ndarray
    km: np.ndarray
    toll: np.ndarray

    def to(self, columns: slice | np.ndarray) -> Drives:
        """Select the drives to some of the ends."""
        return Drives(self.minutes[:, columns], self.km[:, columns], self.toll[:, columns])


@dataclass(frozen=True, eq=False)
class Rides:
    """Matrices of rides, with a row for each site and a column for each zone.

    `minutes` is the time on board, which is inf without a path. `walk` and `wait` are in minutes too.
    """

    minutes: np.ndarray
    km: np.ndarray
    walk: np.ndarray
    wait: np.ndarray
    changes: np.ndarray

    def to(self, columns: np.ndarray) -> Rides:
        """Select the rides to some of the zones."""
        return Rides(*(values[:, columns] for values in (self.minutes, self.km, self.walk, self.wait, self.changes)))


@dataclass(frozen=True, eq=False)
class Skims:
    """The result of routing: every drive and ride that a trip could use.

    Attributes
    ----------
    origins : ndarray of int
        The positions of the zones in which trips start.
    destinations : ndarray of int
        The positions of the zones in which trips end and which a ride reaches.
    drives : Drives, shape (origins, destinations)
        The drives all the way.
    accesses : Drives, shape (origins, sites)
        The drives to the sites.
    rides : Rides, shape (sites, destinations)
        The rides from the sites.
    problems : list of InputProblem
        The roads, lines, stations, zones and sites that could not be used.
    """

    origins: np.ndarray
    destinations: np.ndarray
    drives: Drives
    accesses: Drives
    rides: Rides
    problems: list[InputProblem]

    @property
    def unserved(self) -> np.ndarray:
        """A mask of the sites that have no ride to any destination, or no drive from any origin."""
        return np.asarray(np.isinf(self.rides.minutes).all(axis=1) | np.isinf(self.accesses.minutes).all(axis=0))


def minutes_at(speed: float | np.ndarray, km: np.ndarray) -> np.ndarray:
    """Return the minutes that it takes to travel so many km at a speed in km/h."""
    return km / speed * 60
