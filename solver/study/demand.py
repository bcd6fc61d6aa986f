"""Car trips between zones, read from an OD table or estimated with a gravity model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..cache import StageCache
from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import NOTHING, Message, parameter, tr, trn, verbatim
from ..tables import Ids, names, read_trips
from ..tables.fields import field_list
from ..tables.references import ids_at
from ..wording import sentences
from .attributes import field_or
from .places import Places

MANY_ZONES = 20  # with fewer, it is not suspicious that most zones have no trips
MOST_ZONES = 10_000


@dataclass(frozen=True)
class OdTable:
    """An OD table, and the user's settings for reading it. A field that is None is found by its name."""

    table: Layer
    origin_field: str | None
    destination_field: str | None
    trips_field: str | None
    mode_field: str | None = None
    car_modes: str = ""
    mapping: str = ""

    def zone_ids(self) -> np.ndarray:
        """Return a sample of the zone ids that the table uses."""
        usual, given = (names.ORIGIN, names.DESTINATION), (self.origin_field, self.destination_field)
        return np.concatenate([ids_at(self.table, end, usual, given) for end in (0, 1)])


@dataclass(frozen=True)
class Demand:
    """The source of the trips: an OD table or, without one, two fields of the zones.

    Attributes
    ----------
    od : OdTable or None
        The table, if there is one.
    origins_field, destinations_field : str or None
        The zones' fields for the gravity model: the trips that start in a zone, and its weight as a destination.
    decay : float
        The gravity model's distance decay, per km.
    factor : float
        The number by which all trips are multiplied.
    """

    od: OdTable | None
    origins_field: str | None
    destinations_field: str | None
    decay: float
    factor: float


def read_demand(zones: Places, demand: Demand, cache: StageCache, feedback: Feedback) -> np.ndarray:
    """Read or estimate the car trips between each pair of zones.

    Parameters
    ----------
    zones : Places
        The zones, in the local frame.
    demand : Demand
        The source of the trips.
    cache : StageCache
        Keeps the trips for a later run with the same inputs.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    ndarray, shape (zones, zones)
        Car trips by origin and destination, multiplied by the trip factor.

    Raises
    ------
    InputError
        If there are too many zones, the source is missing or unreadable, or no trip runs between two zones.
    """
    _check_size(zones)
    fields = demand.origins_field, demand.destinations_field
    if demand.od is not None:
        if any(fields):
            feedback.warn(
                tr("An OD table is given, so {ZONE_ORIGINS_FIELD} and {ZONE_DESTINATIONS_FIELD} are not used.")
            )
        trips = cache.stage("trips", _od_trips)(demand.od, zones.ids, feedback)
        for sentence in idle_zones(zones, trips):
            feedback.warn(sentence)
    elif all(fields):
        origins = _trip_ends(zones.layer, demand.origins_field, "ZONE_ORIGINS_FIELD", feedback)
        attraction = _trip_ends(zones.layer, demand.destinations_field, "ZONE_DESTINATIONS_FIELD", feedback)
        trips = cache.stage("trips", _gravity)(zones.xy, origins, attraction, demand.decay, feedback)
    else:
        raise InputError(
            tr(
                "There are no trips to work with. Give an OD table, or set both {ZONE_ORIGINS_FIELD} and "
                "{ZONE_DESTINATIONS_FIELD} (advanced parameters) to fields of the zones: {fields}.",
                fields=field_list(zones.layer),
            )
        )
    if demand.factor != 1:
        trips = trips * demand.factor
    total, within = trips.sum(), np.trace(trips)
    if total - within <= 0:
        raise InputError(
            tr("There are no trips from one zone to another. Check that the right field is used for the trips.")
        )
    summary = trn(
        "There are {trips:,.0f} car trips in {count:,} origin-destination pair, among {zones}.",
        "There are {trips:,.0f} car trips in {count:,} origin-destination pairs, among {zones}.",
        int(np.count_nonzero(trips)),
        trips=total,
        zones=trn("{count:,} zone", "{count:,} zones", len(zones)),
    )
    internal = trn(
        "{count:,} trip stays within one zone: it counts in the total, but never uses park and ride.",
        "{count:,} trips stay within one zone: they count in the total, but never use park and ride.",
        round(within),
    )
    feedback.info(sentences(summary, internal if within else NOTHING))
    return trips


def idle_zones(zones: Places, trips: np.ndarray) -> list[Message]:
    """Return a list with one warning if most zones have no trips, or else an empty list.

    That happens when the OD table was made for another zone system that shares some ids with this one.
    """
    idle = int((~trips.any(axis=0) & ~trips.any(axis=1)).sum())
    if len(zones) < MANY_ZONES or 2 * idle <= len(zones):
        return []
    return [
        tr(
            "{layer}: no trip of the OD table starts or ends in {idle:,} of the {total:,} zones. If the table was made "
            "for a different set of zones, the result is meaningless: use the zones that it was made for.",
            layer=zones.layer.name,
            idle=idle,
            total=len(zones),
        )
    ]


def trip_ends(zones: Places, demand: Demand, feedback: Feedback) -> tuple[np.ndarray, np.ndarray | None]:
    """Total the car trips that start and end in each zone.

    Parameters
    ----------
    zones : Places
        The zones.
    demand : Demand
        The source of the trips. Without an OD table, only its field of origins is needed.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    origins : ndarray, shape (zones,)
        The trips that start in each zone, multiplied by the trip factor.
    destinations : ndarray, shape (zones,), or None
        Likewise the trips that end there. None without an OD table.

    Raises
    ------
    InputError
        If the source is missing or unreadable, or there are too many zones for an OD table.
    """
    if demand.od is not None:
        _check_size(zones)
        trips = _od_trips(demand.od, zones.ids, feedback)
        return trips.sum(axis=1) * demand.factor, trips.sum(axis=0) * demand.factor
    if not demand.origins_field:
        raise InputError(
            tr(
                "The zones have no trips. Give an OD table, or set {ZONE_ORIGINS_FIELD} (an advanced parameter) to one "
                "of their fields: {fields}.",
                fields=field_list(zones.layer),
            )
        )
    origins = field_or(0, verbatim(0), zones.layer, demand.origins_field, "ZONE_ORIGINS_FIELD", feedback)
    return origins * demand.factor, None


def _check_size(zones: Places) -> None:
    if len(zones) > MOST_ZONES:
        raise InputError(
            tr(
                "The {layer} has {zones:,} zones, and the table of their trips alone would take {gigabytes:.1f} GB of "
                "memory. The limit is {limit:,} zones. Merge some zones, or study a smaller area.",
                layer=zones.layer.name,
                zones=len(zones),
                gigabytes=len(zones) ** 2 * 8 / 1e9,
                limit=MOST_ZONES,
            )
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


def _trip_ends(zones: Layer, field: str | None, setting: str, feedback: Feedback) -> np.ndarray:
    values = field_or(0, verbatim(0), zones, field, setting, feedback)
    if not values.any():
        raise InputError(
            tr(
                "{layer}: the field '{field}' is 0 in every zone. Set {setting} to another field.",
                layer=zones.name,
                field=field,
                setting=parameter(setting),
            )
        )
    return values


def _gravity(
    xy: np.ndarray, origins: np.ndarray, attraction: np.ndarray, decay: float, feedback: Feedback
) -> np.ndarray:
    """Share each zone's trips among the destinations in proportion to ``attraction * exp(-decay * km)``."""
    trips = np.zeros((len(xy), len(xy)))
    destinations = np.flatnonzero(attraction)
    for start in range(0, len(xy), 200):
        feedback.progress(start / len(xy))
        rows = slice(start, start + 200)
        km = cdist(xy[rows], xy[destinations]) / 1000
        # Measure from the nearest destination, so that a steep decay cannot round every weight to 0.
        weight = attraction[destinations] * np.exp(-decay * (km - km.min(axis=1, keepdims=True)))
        trips[rows, destinations] = weight * (origins[rows] / weight.sum(axis=1))[:, None]
    feedback.info(
        tr(
            "There is no OD table, so the trips were estimated with a gravity model in which {DECAY} is {decay:g} per "
            "km.",
            decay=decay,
        )
    )
    return trips
