"""Finding a field by the user's choice or by its usual names."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Sequence
from functools import lru_cache

from .. import messages
from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, tr
from ..wording import sentences, some
from .cells import column, distinct_texts, text_of

Tiers = Sequence[Sequence[str]]
"""The usual names of a field, in groups from the most to the least reliable."""

# Row counters that programs add; they can look just like zone ids.
COUNTERS = ("fid", "ogcfid", "objectid", "oid", "index", "row")


def plain(name: object) -> str:
    """Remove case, accents, spaces and punctuation from a name: "Zone_ID " and "zone id" both give "zoneid"."""
    return _plain_text(text_of(name))


@lru_cache(maxsize=4096)  # the same few names are compared thousands of times
def _plain_text(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def matching_fields(layer: Layer, usual: Tiers) -> list[Hashable]:
    """Return the labels of the fields that match a usual name, from the first tier that has any match."""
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
    """Find the field that the user chose or, failing a choice, the field that has a usual name.

    Parameters
    ----------
    layer : Layer
    given : hashable or None
        The user's choice, or None or "" if there is none. Case and punctuation matter only if fields differ in them.
    usual : sequence of sequences of str
        The usual names, in tiers from the most to the least reliable.
    parameter : str
        The name of the parameter with which the user chooses the field. If there is none, a `Message` that names the
        field's role.
    feedback : Feedback
    required : bool, optional
        Whether it is an error if no field has a usual name.

    Returns
    -------
    hashable or None
        The field's label, or None if an optional field was not found.

    Raises
    ------
    InputError
        If the chosen field or a required field is missing, or if several fields fit equally well.
    """
    setting = parameter if isinstance(parameter, Message) else messages.parameter(parameter)
    if text_of(given):
        return _chosen_field(layer, given, setting)
    found = distinct_fields(layer, matching_fields(layer, usual))
    if len(found) > 1:
        raise InputError(
            tr(
                "{layer}: the fields {fields} fit equally well. Set {setting} to the right one.",
                layer=layer.name,
                fields=some(found, 10),
                setting=setting,
            )
        )
    if found:
        feedback.info(
            tr("{layer}: took the field '{field}' as {setting}.", layer=layer.name, field=found[0], setting=setting)
        )
        return found[0]
    if not required:
        return None
    if usual:
        cause = tr(
            "{layer} has no field with a usual name for {setting}, such as {names}.",
            layer=layer.name,
            setting=setting,
            names=some(usual[0][:3]),
        )
    else:
        cause = tr("{layer} has no field with a usual name for {setting}.", layer=layer.name, setting=setting)
    raise InputError(sentences(cause, _how_to_choose(layer, setting)))


def holds_values(layer: Layer, field: Hashable) -> bool:
    """Return whether the field holds anything other than blanks and zeros."""
    values = column(layer, field)
    return any(set(distinct_texts(part)[1]) - {"", "0", "0.0"} for part in (values.iloc[:100], values))


def distinct_fields(layer: Layer, fields: list[Hashable]) -> list[Hashable]:
    """Drop the row counters, empty fields and copies from a list of fields, but always keep at least one field."""
    if len(fields) < 2 or not len(layer) or len(set(fields)) < len(fields):
        return fields
    kept: list[Hashable] = []
    for field in fields:
        is_copy = any(column(layer, field).equals(column(layer, other)) for other in kept)
        if plain(field) not in COUNTERS and not is_copy and holds_values(layer, field):
            kept.append(field)
    return kept or fields[:1]


def field_list(layer: Layer) -> Message:
    """List the layer's fields for a message."""
    return some(layer.table.columns, 30) or tr("(no fields)")


def _how_to_choose(layer: Layer, setting: Message) -> Message:
    return tr("Set {setting} to one of its fields: {fields}.", setting=setting, fields=field_list(layer))


def _chosen_field(layer: Layer, given: Hashable, setting: Message) -> Hashable:
    """Match the user's choice to a field, first exactly and then ever more loosely."""
    for spelling in (str, text_of, lambda name: text_of(name).casefold(), plain):
        found: list[Hashable] = [label for label in layer.table.columns if spelling(label) == spelling(given) != ""]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                tr(
                    "{layer}: {setting} is '{field}', which could be any of the fields {fields}. Rename all but one.",
                    layer=layer.name,
                    setting=setting,
                    field=given,
                    fields=some(found),
                )
            )
    cause = tr("{layer} has no field '{field}'.", layer=layer.name, field=given)
    raise InputError(sentences(cause, _how_to_choose(layer, setting)))
