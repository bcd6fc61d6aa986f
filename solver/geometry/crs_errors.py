"""The errors for a layer whose CRS is missing or wrong, which share one remedy."""

from __future__ import annotations

from ..errors import InputError
from ..layer import Layer
from ..messages import Message, tr
from ..wording import sentences


def crs_error(cause: Message) -> InputError:
    """Build an error from a sentence that gives the cause, followed by how to set a layer's CRS."""
    remedy = tr("Set the CRS that the layer's coordinates are really in (in QGIS: Layer Properties, Source).")
    return InputError(sentences(cause, remedy))


def missing_crs_error(layer: Layer) -> InputError:
    """Build the error for a layer that has no CRS."""
    return crs_error(tr("The {layer} has no CRS, so its distances are unknown.", layer=layer.name))
