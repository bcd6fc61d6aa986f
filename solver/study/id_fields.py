"""Which field holds the ids of zones or sites: by its name, by what it holds, and by the tables that refer to it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..tables import Ids, find_field, texts
from ..tables.fields import COUNTERS, Tiers, matching_fields, plain
from ..tables.pairs import End
from ..wording import some

_ZONE_LIKE = re.compile(r".*(taz|zon[ea]|tract|geoid|小区).*|[lm]soa\d*(cd)?")


def id_field(
    layer: Layer, given: str | None, usual: Tiers, referred: np.ndarray | None, setting: str, feedback: Feedback
) -> Hashable | None:
    """None if the rows are to be numbered. `referred` are some of the ids that tables use; None if none does."""
    if given:
        return find_field(layer, given, (), parameter=setting, feedback=feedback)
    named = list(dict.fromkeys(field for tier in usual for field in matching_fields(layer, [tier])))
    if referred is not None and (field := _best_fit(layer, named, referred, setting, feedback)) is not None:
        return field
    others = [field for field in layer.table.columns if field not in named and plain(field).endswith(("name", "名称"))]
    if named:  # a layer that never had ids of a usual name keeps its numbers
        others += [field for field in layer.table.columns if re.fullmatch(r"(osm|full|stop|global)id", plain(field))]
    field = next(
        (field for field in [*named, *others[: len(others) * (setting == "SITE_ID_FIELD")]] if _are_ids(layer, field)),
        None,
    )
    if referred is not None and named and field is None:
        return named[0]  # whose fault `Ids.of` will name
    if passed := named[: named.index(field)] if field in named else named:
        taken = "the rows are numbered" if field is None else f"'{field}' gives the ids"
        feedback.warn(f"{layer.name}: {some(passed)} has blank or repeated values, so {taken}. {setting} chooses.")
    elif field is not None:
        feedback.info(f"{layer.name}: took the field '{field}' as {setting}.")
    return field


def checked_ids(layer: Layer, field: Hashable) -> Ids:
    if garbled := [label for label in texts(layer, field) if "\ufffd" in label]:
        raise InputError(
            f"{layer.name}: ids such as {some(garbled, 3)} were read in the wrong encoding. Set the layer's "
            "encoding (in QGIS: Layer Properties, Source)."
        )
    return Ids.of(layer, field)


def _are_ids(layer: Layer, field: Hashable) -> bool:
    return list(layer.table.columns).count(field) == 1 and len(set(texts(layer, field)) - {""}) == len(layer)


def _best_fit(
    layer: Layer, named: Sequence[Hashable], referred: np.ndarray, setting: str, feedback: Feedback
) -> Hashable | None:
    """The field that has the most of the tables' ids. Of equals, a zone's number comes before a mere id."""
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
    # A field of another name, a row counter above all, must do clearly better than the usual one.
    weight = {field: 1.0 if field in (*named, *zone_like) else 0.8 for field in fit}
    best = max(fit, key=lambda field: fit[field] * weight[field])
    if best not in (*named, *zone_like) and named and not _are_ids(layer, named[0]):
        return None  # a blank or a repeat in the real ids must not make the row counter win
    rivals = [
        field
        for field in fit
        if fit[field] >= 0.95 * fit[best]
        and ((found[field] != found[best]) & (found[field] >= 0) & (found[best] >= 0)).any()
        and (plain(field) not in COUNTERS or plain(best) in COUNTERS)
    ]
    if rivals:
        feedback.warn(
            f"{layer.name}: '{best}' and {some(rivals)} both fit the ids of the tables, but disagree. Took '{best}'; "
            f"set {setting} to choose."
        )
    elif best not in (*named, *zone_like) or (named and best != named[0]):
        feedback.warn(f"{layer.name}: took '{best}' as {setting}, since it fits the ids of the tables best.")
    else:
        feedback.info(f"{layer.name}: took the field '{best}' as {setting}.")
    return best
