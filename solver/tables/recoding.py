"""Choosing among a file's possible encodings: in the right one, its ids match those of the other layers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ..feedback import Feedback
from ..layer import Layer
from .encoding import warn_of_guess

_ROWS, _FIELDS = 5000, 40  # the size of the sample that is compared


def with_settled_encodings(layers: Mapping[str, Layer], feedback: Feedback) -> dict[str, Layer]:
    """Give each layer whose encoding is uncertain the one in which most of its words also occur in other layers.

    Parameters
    ----------
    layers : mapping of str to Layer
        All the input layers of a run, by parameter name.
    feedback : Feedback
        Receives a warning for each layer that is finally read in a code page.

    Returns
    -------
    dict of str to Layer
        Only the layers whose encoding was uncertain, decoded again where needed. Their `encoding` is None.
    """
    guesses = {name: layer.encoding for name, layer in layers.items() if layer.encoding is not None}
    if not guesses:
        return {}
    words, settled = {name: _words(layer.table) for name, layer in layers.items()}, {}
    # Text that is valid UTF-8 nearly always is UTF-8, so the other layers are matched to it first.
    for name, guess in sorted(guesses.items(), key=lambda item: item[1].encodings[0] == "utf-8"):
        others = set().union(*(theirs for other, theirs in words.items() if other != name))
        readings = {one: {_recoded(word, guess.encodings[0], one) for word in words[name]} for one in guess.encodings}
        best = max(readings, key=lambda encoding: len(readings[encoding] & others))
        table = layers[name].table
        if best != guess.encodings[0]:
            table, words[name] = _recoded_table(table, guess.encodings[0], best), readings[best]
        warn_of_guess(replace(guess, encodings=(best,)), feedback)
        settled[name] = replace(layers[name], table=table, encoding=None)
    return settled


def _words(table: pd.DataFrame) -> set[str]:
    """Return a sample of the texts that are not plain ASCII, including field names, which are ids in a matrix."""
    sample = table.iloc[:: len(table) // _ROWS + 1, :_FIELDS].select_dtypes(exclude="number")
    cells = [*table.columns, *sample.to_numpy(dtype=object).ravel()]
    return {cell.strip() for cell in cells if isinstance(cell, str) and not cell.isascii()}


def _recoded(text: str, wrong: str, right: str) -> str:
    return text if text.isascii() else text.encode(wrong, "replace").decode(right, "replace")


def _recoded_table(table: pd.DataFrame, wrong: str, right: str) -> pd.DataFrame:
    def recoded(cell: object) -> object:
        return _recoded(cell, wrong, right) if isinstance(cell, str) else cell

    copy = table.copy()
    for at, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            copy.iloc[:, at] = [recoded(cell) for cell in table.iloc[:, at]]
    copy.columns = [recoded(name) for name in table.columns]
    return copy
