"""Choosing the id field of zones or sites, from its name, its values and the tables that refer to it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, parameter, tr
from ..tables import Ids, find_field, texts
from ..tables.fields import COUNTERS, Tiers, matching_fields, plain
from ..tables.pairs import End
from ..wording import some
from .attributes import field_taken

_ZONE_LIKE = re.compile(r".*(taz|zon[ea]|tract|geoid|小区).*|[lm]soa\d*(cd)?")


def id_field(
    layer: Layer, given: str | None, usual: Tiers, referred: np.ndarray | None, setting: str, feedback: Feedback
) -> Hashable | None:
    """Choose the field that identifies a layer's features, and report the choice.

    Parameters
    ----------
    layer : Layer
        The zones or the sites.
    given : str or None
        The field that the user chose, if any.
    usual : Tiers
        The usual names of such a field, in groups from the most to the least likely.
    referred : ndarray of str, or None
        A sample of the ids that tables use for this layer. None if no table refers to it.
    setting : str
        The name of the parameter that chooses the field.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    hashable or None
        The field, or None if there is no suitable one.

    Raises
    ------
    InputError
        If the layer does not have the given field.
    """
    if given:
        return find_field(layer, given, (), parameter=setting, feedback=feedback)
    named = list(dict.fromkeys(field for tier in usual for field in matching_fields(layer, [tier])))
    if referred is not None and (field := _best_fit(layer, named, referred, setting, feedback)) is not None:
        return field
    others = [field for field in layer.table.columns if field not in named and plain(field).endswith(("name", "名称"))]
    if named:  # these only replace a usual id field that is unusable; without one, the rows stay numbered
        others += [field for field in layer.table.columns if re.fullmatch(r"(osm|full|stop|global)id", plain(field))]
    field = next(
        (field for field in [*named, *others[: len(others) * (setting == "SITE_ID_FIELD")]] if _are_ids(layer, field)),
        None,
    )
    if referred is not None and named and field is None:
        return named[0]  # `Ids.of` will report its blanks or duplicates
    if rejected := named[: named.index(field)] if field in named else named:
        feedback.warn(_rejection(layer, rejected, field, setting))
    elif field is not None:
        feedback.info(field_taken(layer, field, setting))
    return field


def _rejection(layer: Layer, rejected: Sequence[Hashable], taken: Hashable | None, setting: str) -> Message:
    """Say that fields with usual names are unusable, and what gives the ids instead."""
    values = {"layer": layer.name, "fields": some(rejected), "setting": parameter(setting)}
    if taken is None:
        return tr(
            "{layer}: there are blank or repeated values in {fields}, so the row numbers are used as ids. To choose "
            "another field, set {setting}.",
            **values,
        )
    return tr(
        "{layer}: there are blank or repeated values in {fields}, so the field '{field}' is used for the ids. To "
        "choose another field, set {setting}.",
        field=taken,
        **values,
    )


def checked_ids(layer: Layer, field: Hashable) -> Ids:
    """Read the ids in a field. Raise InputError if any is garbled, blank or repeated."""
    if garbled := [label for label in texts(layer, field) if "\ufffd" in label]:
        raise InputError(
            tr(
                "{layer}: ids such as {ids} were read in the wrong encoding. Set the layer's encoding (in QGIS: Layer "
                "Properties, Source).",
                layer=layer.name,
                ids=some(garbled, 3),
            )
        )
    return Ids.of(layer, field)


def _are_ids(layer: Layer, field: Hashable) -> bool:
    return list(layer.table.columns).count(field) == 1 and len(set(texts(layer, field)) - {""}) == len(layer)


def _best_fit(
    layer: Layer, named: Sequence[Hashable], referred: np.ndarray, setting: str, feedback: Feedback
) -> Hashable | None:
    """Return the field that matches the most ids of the tables. In a tie, a name such as TAZ beats a generic id."""
    fields = list(layer.table.columns)[:200]
    zone_like = [field for field in fields if _ZONE_LIKE.fullmatch(plain(field))] * (setting == "ZONE_ID_FIELD")
    vague = [field for field in named if plain(field) in ("id", "uid", "no", "code")]
    first = named[: named.index(vague[0])] if vague else named
    order = dict.fromkeys([*first, *zone_like, *named, *sorted(fields, key=lambda field: plain(field) in COUNTERS)])
    found = {}
    for field in order:
        feedback.check()
        if _are_ids(layer, field):
            found[field] = End.of(referred, Ids(texts(layer, field))).positions
    fit = {field: int((positions >= 0).sum()) for field, positions in found.items()}
    if not any(fit.values()):
        return None
    # A field with an unusual name, such as a row counter, must match clearly more ids to be chosen.
    weight = {field: 1.0 if field in (*named, *zone_like) else 0.8 for field in fit}
    best: Hashable = max(fit, key=lambda field: fit[field] * weight[field])
    if best not in (*named, *zone_like) and named and not _are_ids(layer, named[0]):
        return None  # a blank or a duplicate among the real ids must not let a row counter win
    rivals = [
        field
        for field in fit
        if fit[field] >= 0.95 * fit[best]
        and ((found[field] != found[best]) & (found[field] >= 0) & (found[best] >= 0)).any()
        and (plain(field) not in COUNTERS or plain(best) in COUNTERS)
    ]
    if rivals:
        feedback.warn(
            tr(
                "{layer}: the ids in the tables match both the field '{field}' and {others}, but they refer to "
                "different features. The field '{field}' was used. To choose another, set {setting}.",
                layer=layer.name,
                field=best,
                others=some(rivals),
                setting=parameter(setting),
            )
        )
    elif best not in (*named, *zone_like) or (named and best != named[0]):
        feedback.warn(
            tr(
                "{layer}: took the field '{field}' as {setting}, because it matches the ids in the tables best.",
                layer=layer.name,
                field=best,
                setting=parameter(setting),
            )
        )
    else:
        feedback.info(field_taken(layer, best, setting))
    return best
