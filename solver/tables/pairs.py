"""Converting tables of pairs to one form, whether they are long (a row for each pair) or square (a matrix)."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import NOTHING, Message, tr, trn
from ..wording import sentences, some
from .cells import column, distinct_texts, row_name, text_of
from .census import Merging, containing_areas
from .fields import COUNTERS, plain
from .header import is_automatic
from .ids import Ids
from .names import TOTALS
from .numerals import is_number, read_numbers

MAX_PAIRS = 250_000_000  # 2 GB as a matrix
_PREFIX = re.compile(r"(?:x|d|to|dest|destination|zone|taz|site)?[ _.]?(?=\d)", re.IGNORECASE)

Reader = Callable[[pd.Series, Layer, Message, Callable[[int], Message], Feedback], np.ndarray]
"""A function that converts cells to numbers, such as `read_numbers` or `read_durations`."""


@dataclass(frozen=True, eq=False)
class End:
    """The ids at one end of a table's pairs, matched to the known ids of zones or sites.

    Attributes
    ----------
    codes : ndarray of int, shape (n_pairs,)
        For each pair, the position of its id in `labels`.
    labels : ndarray of object, shape (n_labels,)
        The table's distinct ids, as text.
    found : ndarray of int, shape (n_labels,)
        For each label, its position among the known ids, or -1.
    merging : Merging or None
        The kinds of census area, if the table's smaller areas were matched to the known ones that contain them.
    """

    codes: np.ndarray
    labels: np.ndarray
    found: np.ndarray
    merging: Merging | None = None

    @classmethod
    def of(cls, values: pd.Series | np.ndarray, ids: Ids) -> End:
        """Match values to the known ids or, if they are small census areas, to the known areas that contain them."""
        codes, labels = distinct_texts(values)
        # There can be very many census blocks, so only a sample is tested for a direct match.
        if (ids.find(labels[:: len(labels) // 5000 + 1]) < 0).all() and (areas := containing_areas(labels, ids)):
            return cls(codes, labels, *areas)
        return cls(codes, labels, ids.find(labels))

    def take(self, rows: np.ndarray) -> End:
        """Return this end for only the pairs at the given positions."""
        return replace(self, codes=self.codes[rows])

    @cached_property
    def positions(self) -> np.ndarray:
        """For each pair, the position of its id among the known ids, or -1."""
        return np.asarray(self.found[self.codes])

    def totals(self) -> np.ndarray:
        """Return a mask of the pairs in a row or column called "Total", "Zone 7 total" or the like."""
        named = [at < 0 and _is_total(label) for label, at in zip(self.labels, self.found)]
        return np.asarray(np.array(named, dtype=bool)[self.codes])

    def unnamed(self) -> np.ndarray:
        """Return a mask of the pairs that have no id at this end."""
        blank = [at < 0 and is_automatic(label) for label, at in zip(self.labels, self.found)]
        return np.asarray(np.array(blank, dtype=bool)[self.codes])

    def unknown(self, among: np.ndarray) -> list[str]:
        """Return the unknown ids of the pairs that the mask `among` selects."""
        used = np.bincount(self.codes[among], minlength=len(self.labels)) > 0
        return [label or tr("(blank)") for label in self.labels[used & (self.found < 0)]]


def check_pairs(layer: Layer, rows: int, columns: int) -> None:
    """Raise `InputError` if a matrix of this shape would take too much memory, or if the table is empty."""
    if rows * columns > MAX_PAIRS:
        raise InputError(
            tr(
                "{layer} would need a matrix of {rows:,} x {columns:,} ({size:,.1f} GB), and the limit is {limit:,} "
                "pairs. Merge zones, or make the study area smaller.",
                layer=layer.name,
                rows=rows,
                columns=columns,
                size=rows * columns * 8 / 1e9,
                limit=MAX_PAIRS,
            )
        )
    if not len(layer) and layer.matrix is None:
        raise InputError(
            tr("{layer} has no rows. Check how it was exported, and any filter or selection on it.", layer=layer.name)
        )


def long_ends(
    layer: Layer, fields: tuple[Hashable, Hashable], from_ids: Ids, to_ids: Ids, feedback: Feedback
) -> tuple[End, End]:
    """Return the two ends of a table that has a row for each pair."""
    if fields[0] == fields[1]:
        raise InputError(
            tr(
                "{layer}: the field '{field}' cannot be both ends of a trip. Choose two different fields.",
                layer=layer.name,
                field=fields[0],
            )
        )
    feedback.check()
    starts = End.of(column(layer, fields[0]), from_ids)
    feedback.check()
    return starts, End.of(column(layer, fields[1]), to_ids)


def column_positions(layer: Layer, ids: Ids) -> np.ndarray:
    """Return the position of the id that each column is named after, or -1. The first column always gives -1."""
    names = [text_of(name) for name in layer.table.columns]
    found = ids.find(names)
    if (found[1:] < 0).all():  # R and dBase put a letter before a name that is a number
        found = ids.find([name[prefix.end() :] if (prefix := _PREFIX.match(name)) else name for name in names])
    found[:1] = -1  # it holds the ids of the rows
    return found


def is_square(layer: Layer, ids: Ids, has_long_names: bool) -> bool:
    """Return whether the table is a matrix whose columns are named after these ids.

    `has_long_names` says whether it also has fields with the usual names of an origin and a destination.
    """
    names = layer.table.columns[1:]
    known = int((column_positions(layer, ids) >= 0).sum())
    if has_long_names:  # zones may be called "D" or "to"
        return known > len(names) / 2
    return known > 0 or sum(is_number(text_of(name)) for name in names) > max(2, len(names) / 2)


def square_pairs(
    layer: Layer, row_ids: Ids, column_ids: Ids, feedback: Feedback, read: Reader = read_numbers
) -> tuple[End, End, np.ndarray]:
    """Return the row, the column and the value of each cell of a table that is laid out as a matrix."""
    layer = _without_margins(layer)
    table = layer.table
    found = column_positions(layer, column_ids)
    id_column = _id_column(layer, row_ids, found)
    kept = [at for at in range(id_column + 1, table.shape[1]) if found[at] >= 0 or not _is_text(table.iloc[:, at])]
    others = [table.columns[at] for at in sorted(set(range(table.shape[1])) - {id_column, *kept})]
    feedback.info(
        tr(
            "{layer}: the table was read as a matrix of {rows} and {columns}, with the ids of its rows in '{field}'.",
            layer=layer.name,
            rows=trn("{count:,} row", "{count:,} rows", len(table)),
            columns=trn("{count:,} column", "{count:,} columns", len(kept)),
            field=table.columns[id_column],
        )
    )
    if others:
        feedback.warn(
            trn(
                "{layer}: left out {count:,} column that is not part of the matrix: {fields}.",
                "{layer}: left out {count:,} columns that are not part of the matrix: {fields}.",
                len(others),
                layer=layer.name,
                fields=some(others),
            )
        )

    names = np.array([text_of(name) for name in table.columns[kept]], dtype=object)
    values = read(
        pd.Series(table.iloc[:, kept].to_numpy().ravel()),
        layer,
        tr("matrix"),
        lambda at: tr("{row}, column '{column}'", row=row_name(layer, at // len(kept)), column=names[at % len(kept)]),
        feedback,
    )
    rows = End.of(table.iloc[:, id_column], row_ids)
    return (
        End(np.repeat(rows.codes, len(kept)), rows.labels, rows.found),
        End(np.tile(np.arange(len(kept)), len(table)), names, found[kept]),
        values,
    )


def distinguishing_fields(layer: Layer, pairs: np.ndarray, fields: list[Hashable]) -> list[Hashable]:
    """Return the fields with few values, such as a period or a purpose, in which repeats of a pair differ."""
    order = np.argsort(pairs[:200_000], kind="stable")
    is_repeat, found = np.diff(pairs[order]) == 0, []
    for field in fields[:30]:
        codes, labels = distinct_texts(layer.table.iloc[order, list(layer.table.columns).index(field)])
        if len(labels) <= 100 and plain(field) not in COUNTERS and np.diff(codes)[is_repeat].any():
            found.append(field)
    return found


def filter_advice(differing: list[Hashable]) -> Message:
    """Advise the user to filter a table by its `distinguishing_fields`, if it has any."""
    if not differing:
        return NOTHING
    return tr(
        "The repeated rows differ in {fields}. If only some of them should count, filter the table.",
        fields=some(differing),
    )


def mismatch(unknown: list[str], ids: Ids, kind: str) -> Message:
    """Show a table's unknown ids beside some of the known ones. `kind` is "zone" or "site"."""
    found, known = some(dict.fromkeys(unknown)), some(ids.labels, 3)
    if kind == "site":
        text = tr("The table has {found}, but the site ids are {known}.", found=found, known=known)
    else:
        text = tr("The table has {found}, but the zone ids are {known}.", found=found, known=known)
    if any(re.fullmatch(r"\d[.,]\d+E\+\d+", label, re.IGNORECASE) for label in unknown[:100]):
        return sentences(text, tr("A spreadsheet seems to have rounded long ids. Export them again as text."))
    return text


def _without_margins(layer: Layer) -> Layer:
    """Drop the rows of column names and sums from a matrix that was copied from Visum. They have no id."""
    if not re.fullmatch(r"\d+ x \d+", text_of(layer.table.columns[0])):
        return layer
    margins = [at for at, label in enumerate(layer.table.iloc[:3, 0]) if not text_of(label)]
    return layer.take(np.delete(np.arange(len(layer)), margins)) if margins else layer


def _id_column(layer: Layer, ids: Ids, found: np.ndarray) -> int:
    """Return the position of the column that holds the most known ids, among those before the matrix itself."""
    first_known = int(np.argmax(found >= 0)) or 1

    def merit(at: int) -> tuple[bool, int, bool]:
        name = layer.table.columns[at]
        known = int((np.unique(ids.find(layer.table.iloc[:, at])) >= 0).sum())
        return known > 0 and plain(name) not in COUNTERS, known, not is_automatic(name)

    # A column that is named by a number belongs to a zone outside the study, whatever its values look like.
    choices = [at for at in range(min(first_known, 5)) if at == 0 or not is_number(text_of(layer.table.columns[at]))]
    return max(choices, key=merit)


def _is_text(values: pd.Series) -> bool:
    labels = [label for label in distinct_texts(values.iloc[:100])[1] if label]
    return bool(labels) and not any(map(is_number, labels))


def _is_total(label: str) -> bool:
    words = label.split() or [""]
    return any(plain(part) in TOTALS for part in (label, words[0], words[-1]))
