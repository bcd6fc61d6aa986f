"""Finding a field by the user's choice or by its usual names."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Sequence

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..wording import some
from .cells import column, distinct_texts, text_of

Tiers = Sequence[Sequence[str]]

# Row counters that programs add; they can look just like zone ids.
COUNTERS = ("fid", "ogcfid", "objectid", "oid", "index", "row")


def plain(name: object) -> str:
    """A name without case, accents, spaces or punctuation: "Zone_ID " and "zone id" are both "zoneid"."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text_of(name)).casefold() if letter.isalnum())


def matching_fields(layer: Layer, usual: Tiers) -> list[Hashable]:
    """The fields of the first tier of names that has any."""
    fields = [(label, plain(label)) for label in layer.table.columns]
    for tier in usual:
        names = {plain(name) for name in tier}
        found = [label for label, name in fields if name in names]
        if found:
            return found
    return []


def find_field(
    layer: Layer, given: Hashable | None, usual: Tiers, *, parameter: str, feedback: Feedback, required: bool = True
) -> Hashable | None:
    """The label of the field that the user chose, or else of the one with a usual name.

    `usual` holds tiers of names, the surest first. `parameter` is the setting that messages tell the user to fill in.
    """
    if text_of(given):
        return _chosen_field(layer, given, parameter)
    found = distinct_fields(layer, matching_fields(layer, usual))
    if len(found) > 1:
        raise InputError(f"{layer.name}: {some(found, 10)} could each be the field meant. Choose one with {parameter}.")
    if found:
        feedback.info(f"{layer.name}: took the field '{found[0]}' as {parameter}.")
        return found[0]
    if required:
        example = f", such as {some(usual[0][:3])}" if usual else ""
        raise InputError(
            f"{layer.name} has no field with a usual name for {parameter}{example}. "
            f"Set {parameter} to one of its fields: {field_list(layer)}."
        )
    return None


def holds_values(layer: Layer, field: Hashable) -> bool:
    """Whether the field has anything but blanks and zeros."""
    values = column(layer, field)
    return any(set(distinct_texts(part)[1]) - {"", "0", "0.0"} for part in (values.iloc[:100], values))


def distinct_fields(layer: Layer, fields: list[Hashable]) -> list[Hashable]:
    """Of several, those that could matter: not a row counter, an empty field, or a copy of another."""
    if len(fields) < 2 or not len(layer) or len(set(fields)) < len(fields):
        return fields
    kept: list[Hashable] = []
    for field in fields:
        is_copy = any(column(layer, field).equals(column(layer, other)) for other in kept)
        if plain(field) not in COUNTERS and not is_copy and holds_values(layer, field):
            kept.append(field)
    return kept or fields[:1]


def field_list(layer: Layer) -> str:
    """The layer's fields, for a message."""
    return some(layer.table.columns, 30) or "(it has none)"


def _chosen_field(layer: Layer, given: Hashable, parameter: str) -> Hashable:
    for spelling in (str, text_of, lambda name: text_of(name).casefold(), plain):
        found = [label for label in layer.table.columns if spelling(label) == spelling(given) != ""]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{layer.name}: {parameter} '{given}' could be {some(found)}. Rename all but one.")
    raise InputError(f"{layer.name} has no field '{given}'. Set {parameter} to one of its fields: {field_list(layer)}.")
