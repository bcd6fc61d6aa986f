"""Sampling the ids in a table of pairs before it is read in full, to help choose a layer's id field."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..feedback import Feedback
from ..layer import Layer
from .cells import distinct_texts, text_of
from .fields import Tiers, distinct_fields, matching_fields
from .header import is_automatic, with_header

_ROWS, _IDS = 20_000, 3000  # the most rows that are sampled, and ids that are returned


def ids_at(layer: Layer, end: int, usual: Sequence[Tiers], given: Sequence[str | None]) -> np.ndarray:
    """Return a sample of the ids at one end of a table's pairs.

    Parameters
    ----------
    layer : Layer
        A table with a row for each pair, or a matrix.
    end : {0, 1}
        0 for the starts of the pairs, and 1 for their ends.
    usual : sequence of Tiers
        The usual field names of each of the two ends.
    given : sequence of str or None
        The user's choice of field for each of the two ends.

    Returns
    -------
    ndarray of object
        Up to 3,000 ids, as text.
    """
    if layer.matrix is not None:
        mappings = list((layer.matrix.rows, layer.matrix.columns)[end].values())
        informative = [ids for ids in mappings if not np.array_equal(ids, np.arange(1, len(ids) + 1))] or mappings
        return _sample(np.concatenate([distinct_texts(ids)[1] for ids in informative]))
    layer = with_header(layer, Feedback())
    # The step avoids round numbers, with which a table sorted by pair would show the same few ids again and again.
    layer = layer.take(np.arange(0, len(layer), 1 if len(layer) <= _ROWS else len(layer) // _ROWS // 30 * 30 + 7))
    names = list(layer.table.columns)
    found = [matching_fields(layer, [[field]] if field else tiers) for tiers, field in zip(usual, given)]
    if all(found):
        at = names.index(distinct_fields(layer, found[end])[0])
    elif end == 0 or (len(names) <= 4 and all(map(is_automatic, names))):
        at = end
    else:
        return _sample(np.array([text_of(name) for name in names[1:]], dtype=object))
    return _sample(distinct_texts(layer.table.iloc[:, at])[1]) if at < len(names) else np.array([], dtype=object)


def _sample(labels: np.ndarray) -> np.ndarray:
    return labels[:: len(labels) // _IDS + 1]
