"""The counted lots."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr, trn
from ..study.attributes import optional_field
from ..study.places import Sites
from ..study.statuses import EXCLUDED, EXISTING
from ..tables import numbers, texts
from ..wording import some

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
        return np.asarray(~np.isnan(self.cars))

    def only(self, known: np.ndarray) -> Counts:
        """The same lots, as if only these had been counted."""
        return replace(self, cars=np.where(known, self.cars, np.nan))

    def errors(self, demand: np.ndarray) -> np.ndarray:
        """The cars counted less those modelled. At a full lot, only a demand below the count is an error."""
        return np.where(self.full, np.maximum(self.cars - demand, 0), self.cars - demand)


def read_counts(
    sites: Sites, field: str, status_field: str | None, capacity: np.ndarray, full_at: float, feedback: Feedback
) -> Counts:
    """Read the cars counted at the sites, and find which lots are open and which are full.

    A lot is full from `full_at` percent of its `capacity`. InputError is raised if the field holds no usable count.
    """
    layer = sites.layer
    cars = numbers(layer, optional_field(layer, field, "SITE_COUNT_FIELD", feedback), feedback)
    if len(cars) > 2 and np.array_equal(np.sort(cars), np.arange(len(cars)) + 1):
        raise InputError(
            tr(
                "{layer}: '{field}' only numbers the rows. Set {SITE_COUNT_FIELD} to the field of the cars counted.",
                layer=layer.name,
                field=field,
            )
        )
    cars = _without_unbuilt(sites, cars, status_field, feedback)
    is_open = (~np.isnan(cars) | (sites.status == EXISTING)) & (sites.status != EXCLUDED)
    if not is_open.all():
        feedback.warn(
            trn(
                "{count:,} site has no count or is excluded, and stays closed: {sites}. If it is a lot today, give it "
                "the status 'existing' and set {SITE_STATUS_FIELD}, here and in later runs.",
                "{count:,} sites have no count or are excluded, and stay closed: {sites}. If they are lots today, give "
                "them the status 'existing' and set {SITE_STATUS_FIELD}, here and in later runs.",
                int((~is_open).sum()),
                sites=some(sites.names[~is_open]),
            )
        )
    if (crammed := is_open & (cars > CRAMMED * capacity)).any():
        feedback.warn(
            tr(
                "Far more cars than stalls are counted at {lots}. Check both numbers, because a lot that fills up "
                "holds only its stalls. An unknown capacity must be NULL, not 0.",
                lots=some(sites.names[crammed]),
            )
        )
    full = cars >= capacity * full_at / 100
    if not (cars[is_open] > 0).any():
        raise InputError(
            tr("{layer}: no lot has a count above 0. Choose another {SITE_COUNT_FIELD}.", layer=layer.name)
        )
    if np.isinf(capacity).all():
        feedback.warn(
            tr("No capacities are given, so no lot is taken as full. If some are, set {SITE_CAPACITY_FIELD}.")
        )
    elif full[is_open].any():
        feedback.info(trn("{count:,} lot is full.", "{count:,} lots are full.", int(full[is_open].sum())))
    return Counts(np.flatnonzero(is_open), cars[is_open], np.fmax(capacity, cars)[is_open], full[is_open])


def _without_unbuilt(sites: Sites, cars: np.ndarray, status_field: str | None, feedback: Feedback) -> np.ndarray:
    """Replace by NaN the 0 that spreadsheets and shapefiles put at a site that is not built."""
    is_lot, is_excluded = sites.status == EXISTING, sites.status == EXCLUDED
    field = optional_field(sites.layer, status_field, "SITE_STATUS_FIELD", feedback)
    is_stated = np.zeros(len(cars), dtype=bool) if field is None else texts(sites.layer, field) != ""
    is_zero, has_stalls = (cars == 0) & ~is_lot & ~is_excluded, sites.own_capacity > 0
    lacks_stalls = ~has_stalls & has_stalls[cars > 0].all()
    unbuilt = is_zero & (is_stated | lacks_stalls | (is_lot & (cars > 0)).any())
    if unbuilt.any():
        feedback.warn(
            tr(
                "The count of 0 at {sites} was taken to mean that no lot is there. If a lot exists and stands empty, "
                "give it the status 'existing'.",
                sites=some(sites.names[unbuilt]),
            )
        )
    if (empty := is_zero & ~unbuilt).any():
        feedback.warn(
            tr(
                "The count of 0 at {sites} was taken to mean a lot that nobody uses. Where no lot is built yet, leave "
                "the count NULL.",
                sites=some(sites.names[empty]),
            )
        )
    if (counted_candidates := is_stated & ~is_lot & ~is_excluded & (cars > 0)).any():
        feedback.warn(
            tr(
                "Cars were counted at {sites}, so they were taken as lots, though their status is not 'existing'. "
                "Correct the status or the count.",
                sites=some(sites.names[counted_candidates]),
            )
        )
    return np.where(unbuilt, np.nan, cars)
