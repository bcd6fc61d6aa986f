"""Today's lots and the new sites in one layer, as locate and invest take them."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.shapes import of_one_kind
from ..layer import Layer
from ..study.attributes import optional_field
from ..study.hints import likely_fields
from ..study.places import Places, name_field
from ..study.statuses import CANDIDATE, EXISTING, PLAIN_WORDS, read_statuses
from ..tables import Ids, texts
from ..tables.cells import text_of
from ..wording import some

# Where the two layers keep one of these under different names, the result has it in one field.
_SHARED = ("SITE_FEE_FIELD", "SITE_COUNT_FIELD", "SITE_COST_FIELD", "SITE_STALL_COST_FIELD", "SITE_MAX_STALLS_FIELD")


def unused_ids(count: int, prefix: str, taken: Collection[str]) -> Ids:
    """The prefix with 1, 2, 3 and so on, passing over the ids that are taken."""
    known = {label.casefold() for label in taken}
    labels = (f"{prefix}{number}" for number in itertools.count(1))
    return Ids(itertools.islice((label for label in labels if label.casefold() not in known), count))


def with_distinct_ids(lots: Places, sites: Places, feedback: Feedback) -> tuple[Places, Places]:
    """Ids that we made up give way to the user's, and the sites' to the lots', which a calibration may refer to."""
    if not (shared := sorted(set(lots.labels) & set(sites.labels))):
        return lots, sites
    if not sites.has_own_ids:
        return lots, replace(sites, ids=unused_ids(len(sites), "P", set(lots.labels)))
    if lots.has_own_ids:
        raise InputError(
            f"Today's lots and the new sites both have the ids {some(shared)}. If those are the same places, remove "
            "them from the sites. Otherwise give the sites other ids, or choose another SITE_ID_FIELD."
        )
    lots = replace(lots, ids=unused_ids(len(lots), "L", set(sites.labels)))
    feedback.warn(
        f"{lots.layer.name} has no ids, and the sites use its row numbers as theirs. The lots were therefore called "
        f"{some(lots.labels, 3)}. If they were calibrated by their numbers, calibrate again."
    )
    return lots, sites


def lot_statuses(lots: Layer, feedback: Feedback) -> np.ndarray:
    """Every lot is 'existing', unless a field of its layer plainly says otherwise."""
    statuses = np.full(len(lots), EXISTING, dtype=object)
    for field in likely_fields(lots, "SITE_STATUS_FIELD")[:1]:
        values = texts(lots, field)
        statuses[:] = [PLAIN_WORDS.get(value.casefold(), EXISTING) if value else EXISTING for value in values]
        if (others := statuses != EXISTING).any():
            feedback.warn(f"{lots.name}: the rows whose '{field}' is {some(set(values[others]))} keep that status.")
        if unknown := sorted({value for value in values if value.casefold() not in PLAIN_WORDS}):
            feedback.warn(
                f"{lots.name}: the rows whose '{field}' is {some(unknown)} were taken as lots that exist today. If "
                "some do not, filter the layer."
            )
    return statuses


def site_statuses(sites: Layer, given: str | None, codes: str, feedback: Feedback) -> np.ndarray:
    """From the field that the user chose, or else from one whose values are all plain."""
    field = optional_field(sites, given, "SITE_STATUS_FIELD", feedback)
    if field is None:
        fields = likely_fields(sites, "SITE_STATUS_FIELD")
        field = next(
            (one for one in fields if {text.casefold() for text in texts(sites, one)} <= set(PLAIN_WORDS)), None
        )
        if field is None and fields:
            feedback.warn(
                f"{sites.name}: '{fields[0]}' is not used, so all are candidates. Set SITE_STATUS_FIELD to use it."
            )
    return (
        np.full(len(sites), CANDIDATE, dtype=object) if field is None else read_statuses(sites, field, codes, feedback)
    )


def joined(lots: Layer, sites: Layer, feedback: Feedback) -> Layer:
    """The rows of both, the lots first."""
    theirs = sites.table.rename(columns=_same_fields(lots, sites, feedback))
    table = pd.concat([lots.table, theirs], ignore_index=True)
    for field in lots.table.columns.intersection(theirs.columns):
        kinds = {part[field].dtype.kind for part in (lots.table, theirs) if part[field].notna().any()}
        if kinds <= set("iuf"):
            table[field] = pd.to_numeric(table[field])
        elif len(kinds) > 1:  # a field holds one type
            table[field] = pd.Series([text_of(cell) or None for cell in table[field]], dtype=object)
    return Layer(sites.name, table, of_one_kind(np.r_[lots.shapes, sites.shapes]))


def _same_fields(lots: Layer, sites: Layer, feedback: Feedback) -> dict[Hashable, Hashable]:
    """For each field of the sites that the lots have under another name, that name."""
    by_spelling = {str(field).casefold(): field for field in lots.table.columns}
    pairs = [(field, by_spelling.get(str(field).casefold())) for field in sites.table.columns]
    pairs.append((name_field(sites), name_field(lots)))
    for parameter in _SHARED:
        found = [likely_fields(layer, parameter) for layer in (sites, lots)]
        if len(found[0]) == len(found[1]) == 1:
            pairs.append((found[0][0], found[1][0]))
    renamed: dict[Hashable, Hashable] = {}
    for field, name in pairs:
        is_free = name not in (*sites.table.columns, *renamed.values()) and field not in (*renamed, *lots.table.columns)
        if field is not None and name is not None and is_free:
            renamed[field] = name
            feedback.info(f"{sites.name}: '{field}' joins the lots' field '{name}'.")
    return renamed
