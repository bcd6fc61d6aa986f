"""Optional fields of a layer. `given` is the name that the user chose, and `parameter` is how messages call it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ..feedback import Feedback
from ..layer import Layer
from ..tables import find_field, numbers
from ..tables.fields import matching_fields
from ..wording import counted


def optional_field(layer: Layer, given: str | None, parameter: str, feedback: Feedback) -> Hashable | None:
    return find_field(layer, given, [], parameter=parameter, feedback=feedback, required=False)


def field_or(
    default: float, meaning: str, layer: Layer, given: str | None, parameter: str, feedback: Feedback
) -> np.ndarray:
    """The numbers of an optional field. NULL takes the default, which messages call `meaning`; "" for no message."""
    field = optional_field(layer, given, parameter, feedback)
    if field is None:
        return np.full(len(layer), float(default))
    values = numbers(layer, field, feedback)
    blank = np.isnan(values)
    if blank.any() and meaning:
        feedback.warn(f"{layer.name}: '{field}' is NULL in {counted(int(blank.sum()), 'row')}, taken as {meaning}.")
    return np.where(blank, default, values)


def mention_unused(layer: Layer, parameter: str, names: Sequence[str], feedback: Feedback) -> None:
    """Point out a field that looks meant for a parameter that was left blank."""
    for field in matching_fields(layer, [names])[:1]:
        feedback.warn(f"{layer.name}: the field '{field}' is not used. Set {parameter} to use it.")
