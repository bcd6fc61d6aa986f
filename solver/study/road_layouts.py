"""The field names that other tools use for a road network: AequilibraE, GMNS, HERE, OSMnx and TransCAD."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import NamedTuple

from ..layer import Layer
from ..tables.fields import holds_values, matching_fields, plain


class Layout(NamedTuple):
    """One tool's field names for each attribute that we read."""

    tool: str  # "" if it is not known which tool made the layer
    signs: tuple[str, ...]  # the fields by which the layout is recognised
    direction: tuple[str, ...] = ()
    speed: tuple[str, ...] = ()
    time: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()


_LAYOUTS = (
    Layout("HERE", ("dir_travel",), ("dir_travel",), ("fr_spd_lim",), modes=("ar_auto",)),
    Layout(
        "AequilibraE", ("a_node", "b_node", "direction"), ("direction",), ("speed_ab",), ("travel_time_ab",), ("modes",)
    ),
    Layout("GMNS", ("from_node_id", "to_node_id"), ("directed", "dir_flag"), ("free_speed",), modes=("allowed_uses",)),
    Layout("GMNS", ("directed",), ("directed",), ("free_speed",), modes=("allowed_uses",)),
    Layout("OSMnx", ("u", "v", "speed_kph"), speed=("speed_kph",)),
    Layout("TransCAD", ("id", "dir", "length"), ("dir",)),
)
_TWINS = (
    ("ab", "ba"),
    ("ft", "tf"),
    ("fr", "to"),
    ("from", "to"),
    ("forward", "backward"),
    ("fwd", "bwd"),
    ("fwd", "rev"),
)


def layout_of(layer: Layer) -> Layout:
    """Recognise the layout of a layer. Any layer with AB and BA fields is taken to come from a travel model."""
    names = set(map(plain, layer.table.columns))
    known = next((layout for layout in _LAYOUTS if names.issuperset(map(plain, layout.signs))), None)
    if known is None and any(twins(layer, field)[1] for field in layer.table.columns if "ab" in plain(field)):
        return Layout("", (), ("dir", "direction"))
    return known or Layout("", ())


def field_of(layer: Layer, names: tuple[str, ...], may_be_zero: bool = False) -> Hashable | None:
    """Return the first of these fields that the layer has, allowing for names that a shapefile has cut short.

    Unless `may_be_zero`, the result is None if that field and its twin hold only blanks and zeros.
    """
    for field in matching_fields(layer, [[spelling] for name in names for spelling in (name, name[:10])])[:1]:
        if may_be_zero or any(holds_values(layer, one) for one in twins(layer, field) if one is not None):
            return field
    return None


def twins(layer: Layer, field: Hashable) -> tuple[Hashable, Hashable | None]:
    """Given either field of a pair such as time_ab and time_ba, return the one along the line and the one against it.

    If the field has no twin, the result is the field and None.
    """
    name, others = str(field).casefold(), {str(other).casefold(): other for other in layer.table.columns}
    for pair in _TWINS:
        for own, other in (pair, pair[::-1]):
            for place in re.finditer(rf"^{own}|{own}$|(?<=[\W_]){own}(?=[\W_\d])", name):
                if (twin := others.get(name[: place.start()] + other + name[place.end() :])) is not None:
                    return (field, twin) if own == pair[0] else (twin, field)
    if name.startswith("r_") and name[2:] in others:  # Visum's reverse direction
        return others[name[2:]], field
    return field, others.get(f"r_{name}")
