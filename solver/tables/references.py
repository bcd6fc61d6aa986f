"""The ids that a table uses, found before it is read, so that they can help to choose a layer's id field."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..feedback import Feedback
from ..layer import Layer
from .cells import distinct_texts, text_of
from .fields import Tiers, distinct_fields, matching_fields
from .header import is_automatic, with_header

_ROWS, _IDS = 20_000, 3000  # are enough


def ids_at(layer: Layer, end: int, usual: Sequence[Tiers], given: Sequence[str | None]) -> np.ndarray:
    """Some of those at the start (0) or the end (1) of its pairs."""
    if layer.matrix is not None:
        mappings = list((layer.matrix.rows, layer.matrix.columns)[end].values())
        telling = [ids for ids in mappings if not np.array_equal(ids, np.arange(1, len(ids) + 1))] or mappings
        return _some(np.concatenate([distinct_texts(ids)[1] for ids in telling]))
    layer = with_header(layer, Feedback())
    # An odd step, since a table in order of its pairs would else show the same few ids again and again.
    layer = layer.take(np.arange(0, len(layer), 1 if len(layer) <= _ROWS else len(layer) // _ROWS // 30 * 30 + 7))
    names = list(layer.table.columns)
    found = [matching_fields(layer, [[field]] if field else tiers) for tiers, field in zip(usual, given)]
    if all(found):
        at = names.index(distinct_fields(layer, found[end])[0])
    elif end == 0 or (len(names) <= 4 and all(map(is_automatic, names))):
        at = end
    else:
        return _some(np.array([text_of(name) for name in names[1:]], dtype=object))
    return _some(distinct_texts(layer.table.iloc[:, at])[1]) if at < len(names) else np.array([], dtype=object)


def _some(labels: np.ndarray) -> np.ndarray:
    return labels[:: len(labels) // _IDS + 1]
