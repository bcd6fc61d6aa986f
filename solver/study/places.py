"""Zones and sites."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..feedback import Feedback
from ..geometry.shapes import standing_points
from ..layer import Layer
from ..tables import Ids, find_field, texts
from ..tables.fields import Tiers, plain
from ..wording import counted, some
from .attributes import field_or, optional_field
from .id_fields import checked_ids, id_field
from .problems import InputProblem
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
    ["site_id"],  # our own outputs have it beside the user's fields
    ["site", "site_no", "lot_id", "lot", "candidate_id", "candidate", "停车场编号", "候选点编号", "候选点"],
    ["id", "uid", "code", "编号"],
    ["site_name", "lot_name", "停车场"],
    ["name", "名称"],
    ["stop_id", "station_id"],
)
NAMES = ("name", "名称", "站名", "场名", "名字", "nome", "nombre", "naam")  # how the name of a field of names ends


@dataclass(frozen=True)
class SiteFields:
    id: str | None
    fee: str | None
    capacity: str | None
    status: str | None
    cost: str | None
    stalls_today: bool  # the capacities are today's, so a new site has none
    all_existing: bool  # unless a field gives the status
    capacity_new_only: bool
    status_codes: str = ""


@dataclass(frozen=True, eq=False)
class Places:
    ids: Ids
    xy: np.ndarray
    layer: Layer
    has_own_ids: bool  # otherwise they were made up

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def labels(self) -> np.ndarray:
        return self.ids.labels

    @cached_property
    def names(self) -> np.ndarray:
        return spoken_names(self)

    def name_column(self, which: np.ndarray | slice = slice(None)) -> dict[str, np.ndarray]:
        """For an output that lacks the places' own fields; empty where the ids say it all."""
        return {"name": self.names[which]} if (self.names != self.labels).any() else {}

    def problem(self, kind: str, which: np.ndarray, reason: str) -> InputProblem:
        return InputProblem(kind, self.labels[which], self.xy[which], reason)


@dataclass(frozen=True, eq=False)
class Zones(Places):
    own_fee: np.ndarray  # NaN where DESTINATION_FEE applies


@dataclass(frozen=True, eq=False)
class Sites(Places):
    own_fee: np.ndarray  # NaN where SITE_FEE applies
    own_capacity: np.ndarray  # NaN where CAPACITY applies
    status: np.ndarray
    build_cost: np.ndarray | None
    capacity_new_only: bool

    def capacity(self, default: float) -> np.ndarray:
        """Each site's capacity; inf for no limit, which is what a default of 0 means."""
        otherwise = np.where(self.unsized_lots & self.capacity_new_only, np.inf, default or np.inf)
        return np.where(np.isnan(self.own_capacity), otherwise, self.own_capacity)

    @property
    def unsized_lots(self) -> np.ndarray:
        """A mask of today's lots whose stalls are unknown."""
        return np.asarray((self.status == EXISTING) & np.isnan(self.own_capacity))

    def having(self, status: str) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.status == status).tolist())


def zone_places(layer: Layer, given: str | None, referred: np.ndarray | None, feedback: Feedback) -> Places:
    """The zones' ids and positions. They need ids of their own only if a table refers to them."""
    field = id_field(layer, given, ZONE_IDS, referred, "ZONE_ID_FIELD", feedback)
    if field is None and referred is not None:
        find_field(layer, None, ZONE_IDS, parameter="ZONE_ID_FIELD", feedback=feedback)  # says what is missing
    return _places(layer, field, "ZONE_ID_FIELD", feedback)


def site_places(layer: Layer, given: str | None, feedback: Feedback, referred: np.ndarray | None = None) -> Places:
    return _places(
        layer, id_field(layer, given, SITE_IDS, referred, "SITE_ID_FIELD", feedback), "SITE_ID_FIELD", feedback
    )


def name_field(layer: Layer) -> Hashable | None:
    """The field that says what people call each feature, if one does."""
    fields = [field for field in layer.table.columns if plain(field).endswith(NAMES)]
    return next((field for field in fields if 2 * len(set(texts(layer, field))) > len(layer)), None)


def names_in(layer: Layer) -> np.ndarray:
    field = name_field(layer)
    return np.full(len(layer), "", dtype=object) if field is None else texts(layer, field)


def spoken_names(places: Places) -> np.ndarray:
    """Each place's name, with its id where another has the same name; or its id where it has none."""
    names = names_in(places.layer)
    uses = Counter(names)
    spoken = [
        label if not name else name if uses[name] == 1 else f"{name} ({label})"
        for name, label in zip(names, places.labels)
    ]
    return np.array(spoken, dtype=object)


def _places(layer: Layer, field: Hashable | None, parameter: str, feedback: Feedback) -> Places:
    if field is None:
        feedback.info(f"{layer.name}: no id field was found, so the rows are numbered. Set {parameter} to name them.")
        ids = Ids(str(row + 1) for row in layer.table.index)
    else:
        ids = checked_ids(layer, field)
    return Places(ids, standing_points(layer.shapes), layer, field is not None)


def read_zones(places: Places, fee_field: str | None, feedback: Feedback) -> Zones:
    fee = field_or(np.nan, "DESTINATION_FEE", places.layer, fee_field, "ZONE_FEE_FIELD", feedback)
    return Zones(places.ids, places.xy, places.layer, places.has_own_ids, fee)


def read_sites(layer: Layer, fields: SiteFields, feedback: Feedback, referred: np.ndarray | None = None) -> Sites:
    places = site_places(layer, fields.id, feedback, referred)
    null_capacity = "" if fields.stalls_today or fields.capacity_new_only else "CAPACITY"
    return Sites(
        places.ids,
        places.xy,
        layer,
        places.has_own_ids,
        own_fee=field_or(np.nan, "SITE_FEE", layer, fields.fee, "SITE_FEE_FIELD", feedback),
        own_capacity=field_or(np.nan, null_capacity, layer, fields.capacity, "SITE_CAPACITY_FIELD", feedback),
        status=_statuses(layer, fields, feedback),
        build_cost=field_or(0, "0", layer, fields.cost, "SITE_COST_FIELD", feedback) if fields.cost else None,
        capacity_new_only=fields.capacity_new_only,
    )


def warn_of_unsized_lots(sites: Sites, capacity: str, feedback: Feedback) -> None:
    """`capacity` names the parameter that sizes the new lots, if one does."""
    if sites.unsized_lots.any():
        lots = f"{counted(int(sites.unsized_lots.sum()), 'existing lot')} ({some(sites.names[sites.unsized_lots])})"
        effect = "which never fill. Set SITE_CAPACITY_FIELD"
        if capacity and not sites.capacity_new_only:
            effect = f"so {capacity} applies to today's lots too. Set SITE_CAPACITY_FIELD, or CAPACITY_NEW_ONLY"
        feedback.warn(f"Today's stalls are unknown at {lots}, {effect}.")


def _statuses(layer: Layer, fields: SiteFields, feedback: Feedback) -> np.ndarray:
    field = optional_field(layer, fields.status, "SITE_STATUS_FIELD", feedback)
    if field is None:
        return np.full(len(layer), EXISTING if fields.all_existing else CANDIDATE, dtype=object)
    return read_statuses(layer, field, fields.status_codes, feedback)
