"""Optional fields of a layer. `given` is the name that the user chose, and `parameter` is how messages call it."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..feedback import Feedback
from ..layer import Layer
from ..tables import find_field, numbers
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
