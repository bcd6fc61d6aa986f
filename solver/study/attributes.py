"""Reading the optional fields of a layer."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, parameter, tr, trn
from ..tables import find_field, numbers


def optional_field(layer: Layer, given: str | None, parameter: str, feedback: Feedback) -> Hashable | None:
    """Find the field that the user chose, or return None if they chose none.

    `given` is the field's name as the user typed it, and `parameter` is the name of the parameter that holds it.
    InputError is raised if the layer has no such field.
    """
    return find_field(layer, given, [], parameter=parameter, feedback=feedback, required=False)


def field_taken(layer: Layer, field: Hashable, setting: str) -> Message:
    """Say that a field was chosen automatically for the parameter named `setting`."""
    return tr(
        "{layer}: took the field '{field}' as {setting}.", layer=layer.name, field=field, setting=parameter(setting)
    )


def tag_taken(layer: Layer, tag: Hashable, setting: str) -> Message:
    """Say that a tag of OpenStreetMap was chosen automatically for the parameter named `setting`."""
    return tr(
        "{layer}: took OpenStreetMap's '{tag}' as {setting}.", layer=layer.name, tag=tag, setting=parameter(setting)
    )


def field_or(
    default: float, default_name: Message, layer: Layer, given: str | None, parameter: str, feedback: Feedback
) -> np.ndarray:
    """Read the numbers of an optional field, with a default where it is NULL or not chosen.

    Parameters
    ----------
    default : float
        The value for rows without a number.
    default_name : Message
        A noun phrase for the default, used in the warning about NULLs. With `NOTHING` there is no warning.
    layer : Layer
        The layer that has the field.
    given : str or None
        The field that the user chose, if any.
    parameter : str
        The name of the parameter that chooses the field.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    ndarray, shape (rows,)

    Raises
    ------
    InputError
        If the field is missing, or holds anything but finite numbers of 0 or more.
    """
    field = optional_field(layer, given, parameter, feedback)
    if field is None:
        return np.full(len(layer), float(default))
    values = numbers(layer, field, feedback)
    blank = np.isnan(values)
    if blank.any() and default_name:
        feedback.warn(
            trn(
                "{layer}: the field '{field}' is NULL in {count:,} row, so {default} is used there.",
                "{layer}: the field '{field}' is NULL in {count:,} rows, so {default} is used there.",
                int(blank.sum()),
                layer=layer.name,
                field=field,
                default=default_name,
            )
        )
    return np.where(blank, default, values)
