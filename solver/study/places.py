"""Zones and sites: their ids, names, positions and attributes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..feedback import Feedback
from ..geometry.shapes import standing_points
from ..layer import Layer
from ..messages import NOTHING, Message, parameter, tr, trn, verbatim
from ..tables import Ids, find_field, texts
from ..tables.fields import Tiers, plain
from ..wording import some
from .attributes import field_or, optional_field
from .id_fields import checked_ids, id_field
from .problems import Cause, InputProblem
from .statuses import CANDIDATE, EXISTING, read_statuses

ZONE_IDS = (
    [
        "zone_id",
        "zone",
        "zone_no",
        "zone_code",
        "taz",
        "taz_id",
        "小区编号",
        "小区号",
        "小区id",
        "小区代码",
        "交通小区编号",
        "交通小区",
        "小区",
    ],
    ["geoid", "geoid10", "geoid20"],
    ["id", "uid", "code", "no", "编号"],
    ["tract", "h3", "zona"],
    ["name", "zone_name", "名称", "小区名称"],
)
SITE_IDS: Tiers = (
    ["site_id"],  # first, because our outputs add it to the user's own fields
    ["site", "site_no", "lot_id", "lot", "candidate_id", "candidate", "停车场编号", "候选点编号", "候选点"],
    ["id", "uid", "code", "编号"],
    ["site_name", "lot_name", "停车场"],
    ["name", "名称"],
    ["stop_id", "station_id"],
)
NAMES = ("name", "名称", "站名", "场名", "名字", "nome", "nombre", "naam")  # the usual endings of a name field


@dataclass(frozen=True)
class SiteFields:
    """The user's settings for reading the sites. The first five are field names, or None."""

    id: str | None
    fee: str | None
    capacity: str | None
    status: str | None
    cost: str | None
    stalls_today: bool  # the capacity field holds today's stalls, so it is NULL for a new site
    all_existing: bool  # every site is an existing lot, unless there is a status field
    capacity_new_only: bool  # the default capacity does not apply to existing lots
    status_codes: str = ""


@dataclass(frozen=True, eq=False)
class Places:
    """Zones or sites, each with an id and a position.

    Attributes
    ----------
    ids : Ids
        The ids, in the order of the layer.
    xy : ndarray, shape (places, 2)
        The positions, in metres in the local frame.
    layer : Layer
        The layer from which they were read.
    has_own_ids : bool
        False if the ids are only row numbers.
    """

    ids: Ids
    xy: np.ndarray
    layer: Layer
    has_own_ids: bool

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def labels(self) -> np.ndarray:
        """The ids as text."""
        return self.ids.labels

    @cached_property
    def names(self) -> np.ndarray:
        """The names to show to the user. See `display_names`."""
        return display_names(self)

    def name_column(self, which: np.ndarray | slice = slice(None)) -> dict[str, np.ndarray]:
        """Return a ``name`` column for an output table, or no column if the names would only repeat the ids."""
        return {"name": self.names[which]} if (self.names != self.labels).any() else {}

    def problem(self, kind: str, which: np.ndarray, cause: Cause, reason: Message) -> InputProblem:
        """Record that the places selected by `which` have a problem. `kind` is "zone" or "site"."""
        return InputProblem(kind, self.labels[which], self.xy[which], cause, reason)


@dataclass(frozen=True, eq=False)
class Zones(Places):
    """The zones, with their parking fees."""

    own_fee: np.ndarray  # NaN where DESTINATION_FEE applies


@dataclass(frozen=True, eq=False)
class Sites(Places):
    """The existing lots and the candidate sites. Each array has shape (sites,)."""

    own_fee: np.ndarray  # NaN where SITE_FEE applies
    own_capacity: np.ndarray  # NaN where CAPACITY applies
    status: np.ndarray  # one of STATUSES
    build_cost: np.ndarray | None  # None without a cost field
    capacity_new_only: bool  # CAPACITY does not apply to existing lots

    def capacity(self, default: float) -> np.ndarray:
        """Return each site's capacity in stalls, with inf for no limit. A `default` of 0 means no limit."""
        otherwise = np.where(self.unsized_lots & self.capacity_new_only, np.inf, default or np.inf)
        return np.where(np.isnan(self.own_capacity), otherwise, self.own_capacity)

    @property
    def unsized_lots(self) -> np.ndarray:
        """A mask of the existing lots whose number of stalls is unknown."""
        return np.asarray((self.status == EXISTING) & np.isnan(self.own_capacity))

    def having(self, status: str) -> tuple[int, ...]:
        """Return the indices of the sites that have this status."""
        return tuple(np.flatnonzero(self.status == status).tolist())


def zone_places(layer: Layer, given: str | None, referred: np.ndarray | None, feedback: Feedback) -> Places:
    """Read the ids and positions of the zones. They need an id field only if a table refers to them.

    Parameters
    ----------
    layer : Layer
        The zones, in the local frame.
    given : str or None
        The id field that the user chose, if any.
    referred : ndarray of str, or None
        A sample of the ids that tables use for them. None if no table refers to them.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    Places

    Raises
    ------
    InputError
        If the id field is missing, or has blank, repeated or garbled values.
    """
    field = id_field(layer, given, ZONE_IDS, referred, "ZONE_ID_FIELD", feedback)
    if field is None and referred is not None:
        find_field(layer, None, ZONE_IDS, parameter="ZONE_ID_FIELD", feedback=feedback)  # raises the error
    return _places(layer, field, "ZONE_ID_FIELD", feedback)


def site_places(layer: Layer, given: str | None, feedback: Feedback, referred: np.ndarray | None = None) -> Places:
    """Read the ids and positions of the sites, as `zone_places` does. Without an id field, the rows are numbered."""
    return _places(
        layer, id_field(layer, given, SITE_IDS, referred, "SITE_ID_FIELD", feedback), "SITE_ID_FIELD", feedback
    )


def name_field(layer: Layer) -> Hashable | None:
    """Return the field that holds the features' names, if there is one with mostly distinct values."""
    fields = [field for field in layer.table.columns if plain(field).endswith(NAMES)]
    return next((field for field in fields if 2 * len(set(texts(layer, field))) > len(layer)), None)


def names_in(layer: Layer) -> np.ndarray:
    """Return each feature's name, or "" if it has none."""
    field = name_field(layer)
    return np.full(len(layer), "", dtype=object) if field is None else texts(layer, field)


def display_names(places: Places) -> np.ndarray:
    """Return each place's name, followed by its id if the name is not unique. A place without a name gets its id."""
    names = names_in(places.layer)
    uses = Counter(names)
    shown = [
        label if not name else name if uses[name] == 1 else f"{name} ({label})"
        for name, label in zip(names, places.labels)
    ]
    return np.array(shown, dtype=object)


def _places(layer: Layer, field: Hashable | None, setting: str, feedback: Feedback) -> Places:
    if field is None:
        feedback.info(
            tr(
                "{layer}: no id field was found, so the rows are numbered. To use your own ids, set {setting}.",
                layer=layer.name,
                setting=parameter(setting),
            )
        )
        ids = Ids(str(row + 1) for row in layer.table.index)
    else:
        ids = checked_ids(layer, field)
    return Places(ids, standing_points(layer.shapes), layer, field is not None)


def read_zones(places: Places, fee_field: str | None, feedback: Feedback) -> Zones:
    """Add to the zones from `zone_places` their parking fees, which are NaN where `fee_field` is NULL or None."""
    fee = field_or(np.nan, parameter("DESTINATION_FEE"), places.layer, fee_field, "ZONE_FEE_FIELD", feedback)
    return Zones(places.ids, places.xy, places.layer, places.has_own_ids, fee)


def read_sites(layer: Layer, fields: SiteFields, feedback: Feedback, referred: np.ndarray | None = None) -> Sites:
    """Read the sites with their fees, capacities, statuses and costs.

    Parameters
    ----------
    layer : Layer
        The sites, in the local frame.
    fields : SiteFields
        The fields to read.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.
    referred : ndarray of str, optional
        A sample of the ids that tables use for them. None if no table refers to them.

    Returns
    -------
    Sites

    Raises
    ------
    InputError
        If a chosen field is missing, or holds values that cannot be used.
    """
    places = site_places(layer, fields.id, feedback, referred)
    null_capacity = NOTHING if fields.stalls_today or fields.capacity_new_only else parameter("CAPACITY")
    return Sites(
        places.ids,
        places.xy,
        layer,
        places.has_own_ids,
        own_fee=field_or(np.nan, parameter("SITE_FEE"), layer, fields.fee, "SITE_FEE_FIELD", feedback),
        own_capacity=field_or(np.nan, null_capacity, layer, fields.capacity, "SITE_CAPACITY_FIELD", feedback),
        status=_statuses(layer, fields, feedback),
        build_cost=field_or(0, verbatim(0), layer, fields.cost, "SITE_COST_FIELD", feedback) if fields.cost else None,
        capacity_new_only=fields.capacity_new_only,
    )


def warn_of_unsized_lots(sites: Sites, capacity: str, feedback: Feedback) -> None:
    """Warn about existing lots without a number of stalls.

    `capacity` is the name of the parameter that gives new lots their size, or "" if none does.
    """
    count = int(sites.unsized_lots.sum())
    if not count:
        return
    names = some(sites.names[sites.unsized_lots])
    if capacity and not sites.capacity_new_only:
        warning = trn(
            "The number of stalls is unknown at {count:,} existing lot ({names}), so {capacity} applies to today's "
            "lots too. Set {SITE_CAPACITY_FIELD}, or turn on {CAPACITY_NEW_ONLY}.",
            "The number of stalls is unknown at {count:,} existing lots ({names}), so {capacity} applies to today's "
            "lots too. Set {SITE_CAPACITY_FIELD}, or turn on {CAPACITY_NEW_ONLY}.",
            count,
            names=names,
            capacity=parameter(capacity),
        )
    else:
        warning = trn(
            "The number of stalls is unknown at {count:,} existing lot ({names}), so in the forecast it never fills. "
            "Set {SITE_CAPACITY_FIELD}.",
            "The number of stalls is unknown at {count:,} existing lots ({names}), so in the forecast they never fill. "
            "Set {SITE_CAPACITY_FIELD}.",
            count,
            names=names,
        )
    feedback.warn(warning)


def _statuses(layer: Layer, fields: SiteFields, feedback: Feedback) -> np.ndarray:
    field = optional_field(layer, fields.status, "SITE_STATUS_FIELD", feedback)
    if field is None:
        return np.full(len(layer), EXISTING if fields.all_existing else CANDIDATE, dtype=object)
    return read_statuses(layer, field, fields.status_codes, feedback)
