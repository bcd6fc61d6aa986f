"""The fields in which other tools keep a network: AequilibraE, GMNS, HERE, OSMnx and TransCAD."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import NamedTuple

from ..layer import Layer
from ..tables.fields import holds_values, matching_fields, plain


class Layout(NamedTuple):
    """A tool, the fields that show it, and its names for what we read."""

    tool: str
    signs: tuple[str, ...]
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
    names = set(map(plain, layer.table.columns))
    known = next((layout for layout in _LAYOUTS if names.issuperset(map(plain, layout.signs))), None)
    if known is None and any(twins(layer, field)[1] for field in layer.table.columns if "ab" in plain(field)):
        return Layout("a travel model", (), ("dir", "direction"))
    return known or Layout("", ())


def field_of(layer: Layer, names: tuple[str, ...], may_be_zero: bool = False) -> Hashable | None:
    """The first of these that the layer has, unless it and its twin are empty. A shapefile cuts names short."""
    for field in matching_fields(layer, [[spelling] for name in names for spelling in (name, name[:10])])[:1]:
        if may_be_zero or any(holds_values(layer, one) for one in twins(layer, field) if one is not None):
            return field
    return None


def twins(layer: Layer, field: Hashable) -> tuple[Hashable, Hashable | None]:
    """The fields for along the line and against it, given either: time_ab and time_ba."""
    name, others = str(field).casefold(), {str(other).casefold(): other for other in layer.table.columns}
    for pair in _TWINS:
        for own, other in (pair, pair[::-1]):
            for place in re.finditer(rf"^{own}|{own}$|(?<=[\W_]){own}(?=[\W_\d])", name):
                if (twin := others.get(name[: place.start()] + other + name[place.end() :])) is not None:
                    return (field, twin) if own == pair[0] else (twin, field)
    if name.startswith("r_") and name[2:] in others:  # Visum's reverse direction
        return others[name[2:]], field
    return field, others.get(f"r_{name}")
