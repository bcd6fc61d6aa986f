"""Skims: the matrices of drives and of rides."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..study.problems import InputProblem


@dataclass(frozen=True, eq=False)
class Drives:
    """[from, to]. The minutes are inf where there is no way."""

    minutes: np.ndarray
    km: np.ndarray
    toll: np.ndarray

    def to(self, columns: slice) -> Drives:
        return Drives(self.minutes[:, columns], self.km[:, columns], self.toll[:, columns])


@dataclass(frozen=True, eq=False)
class Rides:
    """[sites, zones]. The minutes on board are inf where there is no way; walk and wait are minutes too."""

    minutes: np.ndarray
    km: np.ndarray
    walk: np.ndarray
    wait: np.ndarray
    changes: np.ndarray

    def to(self, columns: np.ndarray) -> Rides:
        return Rides(*(values[:, columns] for values in (self.minutes, self.km, self.walk, self.wait, self.changes)))


@dataclass(frozen=True, eq=False)
class Skims:
    """The second stage: between the zones where trips start, the sites, and the zones that a ride reaches."""

    origins: np.ndarray
    destinations: np.ndarray
    drives: Drives
    accesses: Drives
    rides: Rides
    problems: list[InputProblem]

    @property
    def unserved(self) -> np.ndarray:
        """For each site, whether no ride leads from it or no drive to it."""
        return np.asarray(np.isinf(self.rides.minutes).all(axis=1) | np.isinf(self.accesses.minutes).all(axis=0))


def minutes_at(speed: float | np.ndarray, km: np.ndarray) -> np.ndarray:
    return km / speed * 60
