"""Combine today's lots and the new sites in one layer, which is the input that locate and invest expect."""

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
from ..messages import tr
from ..study.attributes import optional_field
from ..study.hints import likely_fields
from ..study.places import Places, name_field
from ..study.statuses import CANDIDATE, EXISTING, PLAIN_WORDS, read_statuses
from ..tables import Ids, texts
from ..tables.cells import text_of
from ..wording import some

# If the two layers have different names for one of these fields, the two fields are merged.
_SHARED = ("SITE_FEE_FIELD", "SITE_COUNT_FIELD", "SITE_COST_FIELD", "SITE_STALL_COST_FIELD", "SITE_MAX_STALLS_FIELD")


def unused_ids(count: int, prefix: str, taken: Collection[str]) -> Ids:
    """Generate `count` ids from the prefix and 1, 2, 3 and so on, skipping those that are taken."""
    known = {label.casefold() for label in taken}
    labels = (f"{prefix}{number}" for number in itertools.count(1))
    return Ids(itertools.islice((label for label in labels if label.casefold() not in known), count))


def with_distinct_ids(lots: Places, sites: Places, feedback: Feedback) -> tuple[Places, Places]:
    """Make the ids of the lots and of the sites distinct, without changing any id that the user gave.

    If both sets of ids were generated, those of the sites change, because a calibration may refer to those of the lots.

    Parameters
    ----------
    lots, sites : Places
        Today's lots and the new sites.
    feedback : Feedback
        Is warned if the lots get new ids.

    Returns
    -------
    lots, sites : Places

    Raises
    ------
    InputError
        If the user gave the same id to a lot and to a site.
    """
    if not (shared := sorted(set(lots.labels) & set(sites.labels))):
        return lots, sites
    if not sites.has_own_ids:
        return lots, replace(sites, ids=unused_ids(len(sites), "P", set(lots.labels)))
    if lots.has_own_ids:
        raise InputError(
            tr(
                "Today's lots and the new sites both have the ids {ids}. If those are the same places, remove them "
                "from the sites. Otherwise give the sites other ids, or choose another field with {SITE_ID_FIELD}.",
                ids=some(shared),
            )
        )
    lots = replace(lots, ids=unused_ids(len(lots), "L", set(sites.labels)))
    feedback.warn(
        tr(
            "{layer} has no ids, and its row numbers are already used as ids of the sites. The lots were therefore "
            "given the ids {ids}. If you calibrated the lots under their row numbers, calibrate again.",
            layer=lots.layer.name,
            ids=some(lots.labels, 3),
        )
    )
    return lots, sites


def lot_statuses(lots: Layer, feedback: Feedback) -> np.ndarray:
    """Return the status of each of today's lots, which is "existing" unless a field clearly gives another.

    Parameters
    ----------
    lots : Layer
        Today's lots.
    feedback : Feedback
        Is warned of other statuses, and of values that are not recognised.

    Returns
    -------
    numpy.ndarray of str, shape (lots,)
    """
    statuses = np.full(len(lots), EXISTING, dtype=object)
    for field in likely_fields(lots, "SITE_STATUS_FIELD")[:1]:
        values = texts(lots, field)
        statuses[:] = [PLAIN_WORDS.get(value.casefold(), EXISTING) if value else EXISTING for value in values]
        if (others := statuses != EXISTING).any():
            feedback.warn(
                tr(
                    "{layer}: the rows with {values} in the field '{field}' keep that status, and are not treated as "
                    "existing lots.",
                    layer=lots.name,
                    field=field,
                    values=some(set(values[others])),
                )
            )
        if unknown := sorted({value for value in values if value.casefold() not in PLAIN_WORDS}):
            feedback.warn(
                tr(
                    "{layer}: the rows with {values} in the field '{field}' were treated as lots that exist today. If "
                    "some of them do not exist, filter them out of the layer.",
                    layer=lots.name,
                    field=field,
                    values=some(unknown),
                )
            )
    return statuses


def site_statuses(sites: Layer, given: str | None, codes: str, feedback: Feedback) -> np.ndarray:
    """Return the status of each new site, which is "candidate" if the layer has no usable status field.

    Parameters
    ----------
    sites : Layer
        The new sites.
    given : str or None
        The field that the user chose. Without one, a field with a usual name is used if all its values are recognised.
    codes : str
        The user's setting that says what each value of the field means.
    feedback : Feedback
        Is warned of a likely status field that was not used.

    Returns
    -------
    numpy.ndarray of str, shape (sites,)

    Raises
    ------
    InputError
        If the chosen field is missing or cannot be interpreted.
    """
    field = optional_field(sites, given, "SITE_STATUS_FIELD", feedback)
    if field is None:
        fields = likely_fields(sites, "SITE_STATUS_FIELD")
        field = next(
            (one for one in fields if {text.casefold() for text in texts(sites, one)} <= set(PLAIN_WORDS)), None
        )
        if field is None and fields:
            feedback.warn(
                tr(
                    "{layer}: the field '{field}' is not used as a status, so every site is a candidate. To use it, "
                    "choose it with {SITE_STATUS_FIELD}.",
                    layer=sites.name,
                    field=fields[0],
                )
            )
    return (
        np.full(len(sites), CANDIDATE, dtype=object) if field is None else read_statuses(sites, field, codes, feedback)
    )


def joined(lots: Layer, sites: Layer, feedback: Feedback) -> Layer:
    """Concatenate the lots and the sites, and merge fields that mean the same.

    Parameters
    ----------
    lots, sites : Layer
        Today's lots and the new sites, in the same frame.
    feedback : Feedback
        Is told which fields were merged.

    Returns
    -------
    Layer
        The rows of the lots, followed by those of the sites.
    """
    theirs = sites.table.rename(columns=_same_fields(lots, sites, feedback))
    table = pd.concat([lots.table, theirs], ignore_index=True)
    for field in lots.table.columns.intersection(theirs.columns):
        kinds = {part[field].dtype.kind for part in (lots.table, theirs) if part[field].notna().any()}
        if kinds <= set("iuf"):
            table[field] = pd.to_numeric(table[field])
        elif len(kinds) > 1:  # an output field can have only one type, so use text
            table[field] = pd.Series([text_of(cell) or None for cell in table[field]], dtype=object)
    return Layer(sites.name, table, of_one_kind(np.r_[lots.shapes, sites.shapes]))


def _same_fields(lots: Layer, sites: Layer, feedback: Feedback) -> dict[Hashable, Hashable]:
    """Map each field of the sites that the lots have under another name to that name."""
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
            feedback.info(
                tr(
                    "{layer}: the field '{field}' was merged with the field '{name}' of today's lots.",
                    layer=sites.name,
                    field=field,
                    name=name,
                )
            )
    return renamed
