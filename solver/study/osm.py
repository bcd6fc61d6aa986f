"""Interpreting OpenStreetMap's tags for cars."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..layer import Layer
from ..tables import texts
from ..tables.cells import distinct_texts
from ..tables.fields import matching_fields
from .lists import parts

# Our own assumption for a road without a speed, in km/h: somewhat below the usual limit.
CLASS_SPEEDS = {
    "motorway": 100, "motorway_link": 60, "trunk": 80, "trunk_link": 50, "primary": 60, "primary_link": 40,
    "secondary": 50, "secondary_link": 40, "tertiary": 40, "tertiary_link": 30, "unclassified": 30, "residential": 30,
    "road": 30, "unknown": 30, "service": 20, "living_street": 10,
}  # fmt: skip
NOT_FOR_CARS = {
    "footway", "steps", "path", "pedestrian", "cycleway", "bridleway", "corridor", "platform", "elevator",
    "busway", "bus_guideway", "bus_stop", "raceway", "escape", "emergency_bay", "rest_area", "services", "crossing",
    "proposed", "planned", "construction", "abandoned", "disused", "razed", "no", "via_ferrata",
    "track", *(f"track_grade{grade}" for grade in range(1, 6)),
}  # fmt: skip
NO_ACCESS = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "military", "delivery", "permit"}
ACCESS = {"", "yes", "y", "true", "public", "permissive", "designated", "destination", "customers", "discouraged"}
MOTORWAYS = {
    "motorway",
    "motorway_link",
    "freeway",
    "expressway",
    "interstate",
    "ramp",
    "on-ramp",
    "off-ramp",
    "autobahn",
    "s1100",
    "s1630",
    "高速",
    "高速公路",
    "快速路",
}


def tag(layer: Layer, key: str) -> tuple[Hashable | None, np.ndarray]:
    """Find an OpenStreetMap tag, either in a field of its own or in ``other_tags``, where GDAL packs most tags.

    Returns
    -------
    field : hashable or None
        The name of the tag's field, for messages. None if the layer does not have the tag.
    values : ndarray of str, shape (features,)
        The tag's values, with "" where it is missing.
    """
    # A shapefile cuts field names to ten letters.
    for field in matching_fields(layer, [[key], [key[:10]] * (":" not in key)])[:1]:
        return field, texts(layer, field)
    for field in matching_fields(layer, [["other_tags"], ["all_tags"]])[:1]:
        codes, labels = distinct_texts(layer.table[field])
        if not any(f'"{key}"=>' in label for label in labels):
            break
        values = pd.Series(labels, dtype=object).str.extract(f'(?:^|,)"{key}"=>"([^"]*)"', expand=False)
        if values.notna().any():
            return f"{field}: {key}", values.fillna("").to_numpy(dtype=object)[codes]
    return None, np.full(len(layer), "", dtype=object)


def least_class(values: np.ndarray) -> np.ndarray:
    """Return each road's class in lower case. If it has several, take one that bars cars, or else the slowest."""
    codes, labels = distinct_texts(values)
    least = [
        min(parts(label), key=lambda word: (word not in NOT_FOR_CARS, CLASS_SPEEDS.get(word, 30))) for label in labels
    ]
    return np.asarray(np.array(least, dtype=object)[codes])


def is_among(values: np.ndarray, words: set[str]) -> np.ndarray:
    """Return a mask of the values that are among these words, or that list one of them."""
    codes, labels = distinct_texts(values)
    return np.asarray(np.array([not words.isdisjoint(parts(label)) for label in labels], dtype=bool)[codes])


def are_classes(values: np.ndarray) -> bool:
    """Return whether most values are OpenStreetMap's road classes, and not road numbers, say."""
    known = is_among(values, {*CLASS_SPEEDS, *NOT_FOR_CARS} - {"no", "unknown"})
    return bool(known.sum() > (values != "").sum() / 2)


def holds_other_lines(layer: Layer) -> bool:
    """Return whether the layer is an extract of all lines, in which those without a class are not roads."""
    return bool(matching_fields(layer, [["waterway", "barrier", "aerialway", "railway", "other_tags"]]))


def are_drawn_in(layer: Layer) -> np.ndarray:
    """Return a mask of the features that the user added to an extract, which have no OpenStreetMap id."""
    field, ids = tag(layer, "osm_id")
    return np.asarray((ids == "") & (tag(layer, "osm_way_id")[1] == "") & (field is not None))


def car_access(layer: Layer) -> np.ndarray:
    """Return the value of each feature's most specific access tag that applies to cars."""
    access = np.full(len(layer), "", dtype=object)
    for key in ("access", "vehicle", "motor_vehicle", "motorcar"):
        values = tag(layer, key)[1]
        access = np.where(values == "", access, values)
    return access


def off_the_ground(layer: Layer) -> np.ndarray:
    """Return a mask of the bridges and tunnels."""
    return np.asarray(
        np.any(
            [~is_among(tag(layer, key)[1], {"", "no", "n", "f", "false", "0"}) for key in ("bridge", "tunnel")], axis=0
        )
    )


def implies_one_way(layer: Layer, classes: np.ndarray) -> np.ndarray:
    """Return a mask of the roundabouts and motorways, which are one-way unless tagged otherwise."""
    return np.asarray(is_among(tag(layer, "junction")[1], {"roundabout", "circular"}) | (classes == "motorway"))
