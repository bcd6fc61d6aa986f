"""The counted lots."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..study.attributes import optional_field
from ..study.places import Sites
from ..study.statuses import EXCLUDED, EXISTING
from ..tables import numbers, texts
from ..wording import counted, some

CRAMMED = 1.3  # cars for each stall: more than kerbs and verges can take


@dataclass(frozen=True, eq=False)
class Counts:
    """The open lots. One that is open but was not counted has a count of NaN."""

    sites: np.ndarray
    cars: np.ndarray
    capacity: np.ndarray
    full: np.ndarray  # its count is only a lower bound on its demand

    @property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.cars)

    def only(self, known: np.ndarray) -> Counts:
        """The same lots, as if only these had been counted."""
        return replace(self, cars=np.where(known, self.cars, np.nan))

    def errors(self, demand: np.ndarray) -> np.ndarray:
        """Counted less modelled. A full lot is missed only by a demand below its count."""
        return np.where(self.full, np.maximum(self.cars - demand, 0), self.cars - demand)


def read_counts(
    sites: Sites, field: str, status_field: str | None, capacity: np.ndarray, full_at: float, feedback: Feedback
) -> Counts:
    """`full_at` is in percent of the capacity."""
    cars = numbers(sites.layer, optional_field(sites.layer, field, "SITE_COUNT_FIELD", feedback), feedback)
    if len(cars) > 2 and np.array_equal(np.sort(cars), np.arange(len(cars)) + 1):
        raise InputError(
            f"{sites.layer.name}: '{field}' only numbers the rows. Set SITE_COUNT_FIELD to the cars counted."
        )
    cars = _without_unbuilt(sites, cars, status_field, feedback)
    is_open = (~np.isnan(cars) | (sites.status == EXISTING)) & (sites.status != EXCLUDED)
    if not is_open.all():
        closed = sites.names[~is_open]
        feedback.warn(
            f"{counted(len(closed), 'site')} without a count, or excluded, stay closed: {some(closed)}. If they are "
            "lots today, give them the status 'existing' and set SITE_STATUS_FIELD, here and in later runs."
        )
    if (crammed := is_open & (cars > CRAMMED * capacity)).any():
        feedback.warn(
            f"Far more cars than stalls are counted at {some(sites.names[crammed])}. Check both numbers: where lots "
            "fill, a lot holds only its stalls. An unknown capacity is NULL, not 0."
        )
    full = cars >= capacity * full_at / 100
    if not (cars[is_open] > 0).any():
        raise InputError(f"{sites.layer.name}: no lot has a count above 0. Choose another SITE_COUNT_FIELD.")
    if np.isinf(capacity).all():
        feedback.warn("No capacities are given, so no lot is taken as full. If some are, set SITE_CAPACITY_FIELD.")
    elif full[is_open].any():
        feedback.info(f"{counted(int(full[is_open].sum()), 'lot')} full.")
    return Counts(np.flatnonzero(is_open), cars[is_open], np.fmax(capacity, cars)[is_open], full[is_open])


def _without_unbuilt(sites: Sites, cars: np.ndarray, status_field: str | None, feedback: Feedback) -> np.ndarray:
    """The counts, with NaN for the 0 that spreadsheets and shapefiles put at a site that is not built."""
    is_lot, is_excluded = sites.status == EXISTING, sites.status == EXCLUDED
    field = optional_field(sites.layer, status_field, "SITE_STATUS_FIELD", feedback)
    is_stated = np.zeros(len(cars), dtype=bool) if field is None else texts(sites.layer, field) != ""
    is_zero, has_stalls = (cars == 0) & ~is_lot & ~is_excluded, sites.own_capacity > 0
    lacks_stalls = ~has_stalls & has_stalls[cars > 0].all()
    unbuilt = is_zero & (is_stated | lacks_stalls | (is_lot & (cars > 0)).any())
    if unbuilt.any():
        feedback.warn(
            f"The count of 0 at {some(sites.names[unbuilt])} was taken to mean that no lot is there. Give a lot that "
            "exists and stands empty the status 'existing'."
        )
    if (empty := is_zero & ~unbuilt).any():
        feedback.warn(
            f"The count of 0 at {some(sites.names[empty])} was taken to mean a lot that nobody uses. Where no lot is "
            "built yet, leave the count NULL."
        )
    if (counted_candidates := is_stated & ~is_lot & ~is_excluded & (cars > 0)).any():
        feedback.warn(
            f"Cars were counted at {some(sites.names[counted_candidates])}, so they were taken as lots, though their "
            "status is not 'existing'. Correct the status or the count."
        )
    return np.where(unbuilt, np.nan, cars)
