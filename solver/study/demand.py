"""Car trips between zones: from an OD table, or a gravity estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..cache import StageCache
from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..tables import Ids, names, read_trips
from ..tables.fields import field_list
from ..tables.references import ids_at
from .attributes import field_or
from .places import Places

MANY_ZONES, MOST_ZONES = 20, 10_000


@dataclass(frozen=True)
class OdTable:
    table: Layer
    origin_field: str | None
    destination_field: str | None
    trips_field: str | None
    mode_field: str | None = None
    car_modes: str = ""
    mapping: str = ""

    def zone_ids(self) -> np.ndarray:
        """Some of those that it uses."""
        usual, given = (names.ORIGIN, names.DESTINATION), (self.origin_field, self.destination_field)
        return np.concatenate([ids_at(self.table, end, usual, given) for end in (0, 1)])


@dataclass(frozen=True)
class Demand:
    """Where the trips come from: the table or, without one, two fields of the zones."""

    od: OdTable | None
    origins_field: str | None
    destinations_field: str | None
    decay: float
    factor: float


def read_demand(zones: Places, demand: Demand, cache: StageCache, feedback: Feedback) -> np.ndarray:
    """[zones, zones] car trips."""
    _check_size(zones)
    fields = demand.origins_field, demand.destinations_field
    if demand.od is not None:
        if any(fields):
            feedback.warn("An OD table is given, so ZONE_ORIGINS_FIELD and ZONE_DESTINATIONS_FIELD are not used.")
        trips = cache.stage("trips", _od_trips)(demand.od, zones.ids, feedback)
        for sentence in idle_zones(zones, trips):
            feedback.warn(sentence)
    elif all(fields):
        origins = _trip_ends(zones.layer, demand.origins_field, "ZONE_ORIGINS_FIELD", feedback)
        pull = _trip_ends(zones.layer, demand.destinations_field, "ZONE_DESTINATIONS_FIELD", feedback)
        trips = cache.stage("trips", _gravity)(zones.xy, origins, pull, demand.decay, feedback)
    else:
        raise InputError(
            "There are no trips to work with. Give an OD table, or set both ZONE_ORIGINS_FIELD and "
            f"ZONE_DESTINATIONS_FIELD (advanced parameters) to fields of the zones: {field_list(zones.layer)}."
        )
    if demand.factor != 1:
        trips = trips * demand.factor
    total, within = trips.sum(), np.trace(trips)
    if total - within <= 0:
        raise InputError("No trips run between two zones. Check that the field of trips is the right one.")
    feedback.info(
        f"{total:,.0f} car trips in {np.count_nonzero(trips):,} pairs of {len(zones):,} zones."
        + (f" {within:,.0f} stay within a zone: they count in the total, but never park and ride." if within else "")
    )
    return trips


def idle_zones(zones: Places, trips: np.ndarray) -> list[str]:
    """A sentence if the table leaves out most zones, as one made for other zones with some of the same numbers does."""
    idle = int((~trips.any(axis=0) & ~trips.any(axis=1)).sum())
    if len(zones) < MANY_ZONES or 2 * idle <= len(zones):
        return []
    return [
        f"{zones.layer.name}: no trip of the OD table starts or ends in {idle:,} of its {len(zones):,} zones. If the "
        "table was made for other zones, the result means nothing: give those."
    ]


def trip_ends(zones: Places, demand: Demand, feedback: Feedback) -> tuple[np.ndarray, np.ndarray | None]:
    """The car trips that start in each zone, and those that end there if a table tells."""
    if demand.od is not None:
        _check_size(zones)
        trips = _od_trips(demand.od, zones.ids, feedback)
        return trips.sum(axis=1) * demand.factor, trips.sum(axis=0) * demand.factor
    if not demand.origins_field:
        raise InputError(
            "The zones have no trips. Give an OD table, or set ZONE_ORIGINS_FIELD (an advanced parameter) to one of "
            f"their fields: {field_list(zones.layer)}."
        )
    return field_or(0, "0", zones.layer, demand.origins_field, "ZONE_ORIGINS_FIELD", feedback) * demand.factor, None


def _check_size(zones: Places) -> None:
    if len(zones) > MOST_ZONES:
        raise InputError(
            f"The {zones.layer.name} has {len(zones):,} zones, and a table of their trips alone would take "
            f"{len(zones) ** 2 * 8 / 1e9:.1f} GB. The limit is {MOST_ZONES:,}: merge zones, or study a smaller area."
        )


def _od_trips(od: OdTable, ids: Ids, feedback: Feedback) -> np.ndarray:
    return read_trips(
        od.table,
        ids,
        feedback,
        origin_field=od.origin_field,
        destination_field=od.destination_field,
        trips_field=od.trips_field,
        mode_field=od.mode_field,
        car_modes=od.car_modes,
        mapping=od.mapping,
    )


def _trip_ends(zones: Layer, field: str | None, parameter: str, feedback: Feedback) -> np.ndarray:
    values = field_or(0, "0", zones, field, parameter, feedback)
    if not values.any():
        raise InputError(f"{zones.name}: '{field}' is 0 everywhere. Set another {parameter}.")
    return values


def _gravity(xy: np.ndarray, origins: np.ndarray, pull: np.ndarray, decay: float, feedback: Feedback) -> np.ndarray:
    trips = np.zeros((len(xy), len(xy)))
    pulling = np.flatnonzero(pull)
    for start in range(0, len(xy), 200):
        feedback.progress(start / len(xy))
        rows = slice(start, start + 200)
        km = cdist(xy[rows], xy[pulling]) / 1000
        # Measured from the nearest destination, a steep decay cannot round every weight to 0.
        weight = pull[pulling] * np.exp(-decay * (km - km.min(axis=1, keepdims=True)))
        trips[rows, pulling] = weight * (origins[rows] / weight.sum(axis=1))[:, None]
    feedback.info(f"No OD table: trips were estimated by gravity, with DECAY {decay:g} per km.")
    return trips
