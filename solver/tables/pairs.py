"""The two layouts of a table of pairs, long and square, brought to one form."""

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
from ..layer import Layer, Matrix
from ..wording import counted, some
from .cells import column, distinct_texts, row_name, text_of
from .census import containing_areas
from .fields import COUNTERS, plain
from .header import is_automatic
from .ids import Ids
from .names import TOTALS
from .numerals import is_number, read_numbers

MAX_PAIRS = 250_000_000  # 2 GB as a matrix
_PREFIX = re.compile(r"(?:x|d|to|dest|destination|zone|taz|site)?[ _.]?(?=\d)", re.IGNORECASE)

Reader = Callable[[pd.Series, Layer, str, Callable[[int], str], Feedback], np.ndarray]  # as `read_numbers`


@dataclass(frozen=True, eq=False)
class End:
    """One end of each pair. `labels` are the table's distinct ids, and `found` their positions among the known ids."""

    codes: np.ndarray
    labels: np.ndarray
    found: np.ndarray
    merging: str = ""  # says how smaller areas were added up to the known ones, if they were

    @classmethod
    def of(cls, values: pd.Series | np.ndarray, ids: Ids) -> End:
        codes, labels = distinct_texts(values)
        # Blocks are so many that a few are tried first.
        if (ids.find(labels[:: len(labels) // 5000 + 1]) < 0).all() and (areas := containing_areas(labels, ids)):
            return cls(codes, labels, *areas)
        return cls(codes, labels, ids.find(labels))

    def take(self, rows: np.ndarray) -> End:
        return replace(self, codes=self.codes[rows])

    @cached_property
    def positions(self) -> np.ndarray:
        """For each pair, its position among the known ids, or -1."""
        return self.found[self.codes]

    def totals(self) -> np.ndarray:
        """Which pairs belong to a row or column called "Total", "Zone 7 total" or the like."""
        named = [at < 0 and _is_total(label) for label, at in zip(self.labels, self.found)]
        return np.array(named, dtype=bool)[self.codes]

    def unnamed(self) -> np.ndarray:
        """Which pairs have no id at this end."""
        blank = [at < 0 and is_automatic(label) for label, at in zip(self.labels, self.found)]
        return np.array(blank, dtype=bool)[self.codes]

    def unknown(self, among: np.ndarray) -> list[str]:
        """The ids that these pairs use and nothing is known by."""
        used = np.bincount(self.codes[among], minlength=len(self.labels)) > 0
        return [label or "(blank)" for label in self.labels[used & (self.found < 0)]]


def check_pairs(layer: Layer, rows: int, columns: int) -> None:
    """Refuse a matrix that would fill the memory, and a table with nothing in it."""
    if rows * columns > MAX_PAIRS:
        raise InputError(
            f"{layer.name} would need a matrix of {rows:,} x {columns:,} ({rows * columns * 8 / 1e9:,.1f} GB), "
            f"and the limit is {MAX_PAIRS:,} pairs. Merge zones, or make the study area smaller."
        )
    if not len(layer) and layer.matrix is None:
        raise InputError(f"{layer.name} has no rows. Check its export, and any filter or selection on it.")


def long_ends(
    layer: Layer, fields: tuple[Hashable, Hashable], from_ids: Ids, to_ids: Ids, feedback: Feedback
) -> tuple[End, End]:
    """The ends of a table with a row for each pair."""
    if fields[0] == fields[1]:
        raise InputError(f"{layer.name}: the field '{fields[0]}' cannot be both ends of a trip. Choose two fields.")
    feedback.check()
    starts = End.of(column(layer, fields[0]), from_ids)
    feedback.check()
    return starts, End.of(column(layer, fields[1]), to_ids)


def column_positions(layer: Layer, ids: Ids) -> np.ndarray:
    """Which id each column is named after, or -1. The first column never is: a matrix has its rows' ids there."""
    names = [text_of(name) for name in layer.table.columns]
    found = ids.find(names)
    if (found[1:] < 0).all():  # R and dBase put a letter before a name that is a number
        found = ids.find([name[prefix.end() :] if (prefix := _PREFIX.match(name)) else name for name in names])
    found[:1] = -1
    return found


def is_square(layer: Layer, ids: Ids, has_long_names: bool) -> bool:
    """Whether the table is a matrix with a column for each of these ids."""
    names = layer.table.columns[1:]
    known = int((column_positions(layer, ids) >= 0).sum())
    if has_long_names:  # zones may be called "D" or "to"
        return known > len(names) / 2
    return known > 0 or sum(is_number(text_of(name)) for name in names) > max(2, len(names) / 2)


def square_pairs(
    layer: Layer, row_ids: Ids, column_ids: Ids, feedback: Feedback, read: Reader = read_numbers
) -> tuple[End, End, np.ndarray]:
    """The row, the column and the value of each cell of a matrix."""
    layer = _without_margins(layer)
    table = layer.table
    found = column_positions(layer, column_ids)
    id_column = _id_column(layer, row_ids, found)
    kept = [at for at in range(id_column + 1, table.shape[1]) if found[at] >= 0 or not _is_text(table.iloc[:, at])]
    others = [table.columns[at] for at in sorted(set(range(table.shape[1])) - {id_column, *kept})]
    feedback.info(
        f"{layer.name}: read as a matrix of {counted(len(table), 'row')} and {counted(len(kept), 'column')}, "
        f"with the rows' ids in '{table.columns[id_column]}'."
    )
    if others:
        feedback.warn(f"{layer.name}: left out {counted(len(others), 'column')} beside the matrix: {some(others)}.")

    names = np.array([text_of(name) for name in table.columns[kept]], dtype=object)
    values = read(
        pd.Series(table.iloc[:, kept].to_numpy().ravel()),
        layer,
        "matrix",
        lambda at: f"{row_name(layer, at // len(kept))}, column '{names[at % len(kept)]}'",
        feedback,
    )
    rows = End.of(table.iloc[:, id_column], row_ids)
    return (
        End(np.repeat(rows.codes, len(kept)), rows.labels, rows.found),
        End(np.tile(np.arange(len(kept)), len(table)), names, found[kept]),
        values,
    )


def matrix_ends(
    name: str, matrix: Matrix, row_ids: Ids, column_ids: Ids, mapping: str, feedback: Feedback
) -> tuple[End, End]:
    """The rows and the columns of a model's matrix, by the mapping that is named or that fits best."""
    names = [*matrix.rows, *matrix.columns]
    if mapping and any(names) and plain(mapping) not in map(plain, names):
        raise InputError(
            f"{name} has no mapping '{mapping}'. Set MATRIX_MAPPING to one of {some(dict.fromkeys(names))}."
        )
    ends: list[End] = []
    for mappings, ids in ((matrix.rows, row_ids), (matrix.columns, column_ids)):
        named = {key: labels for key, labels in mappings.items() if plain(key) == plain(mapping)}
        choices = {key: End.of(labels, ids) for key, labels in (named or mappings).items()}
        if not named and not any(_may_be_ids(end) for end in choices.values()):
            numbered = End.of(np.arange(len(next(iter(mappings.values())))) + 1, ids)
            if all(len(set(numbered.found) - {-1}) > len(set(end.found) - {-1}) for end in choices.values()):
                feedback.warn(
                    f"{name}: {some(choices)} does not hold the ids, so the rows and columns were numbered from 1. If "
                    "the zones are not, export the matrix with their numbers as a mapping."
                )
                choices = {"": numbered}
        fit = {key: len(set(end.found) - {-1}) for key, end in choices.items()}
        # Of two that fit, one that only counts the rows is the less likely.
        best = max(fit, key=lambda key: (fit[key], (np.diff(choices[key].positions) != 1).any()))
        rivals = [
            key for key in fit if fit[key] == fit[best] and (choices[key].positions != choices[best].positions).any()
        ]
        if rivals:
            feedback.warn(
                f"{name}: the mappings '{best}' and {some(rivals)} both fit the ids, but disagree. Took '{best}'; set "
                "MATRIX_MAPPING to choose."
            )
        elif best and not ends:
            feedback.info(f"{name}: took the mapping '{best}'.")
        ends.append(choices[best])
    return ends[0], ends[1]


def _may_be_ids(mapping: End) -> bool:
    """A matrix may also label its zones with their names or their districts."""
    is_unique = len(mapping.labels) == len(mapping.codes)
    return is_unique and bool((mapping.found >= 0).any() or is_number(mapping.labels[0]))


def telling_apart(layer: Layer, pairs: np.ndarray, fields: list[Hashable]) -> list[Hashable]:
    """The fields with few values in which the rows of one pair differ, such as a period or a purpose."""
    order = np.argsort(pairs[:200_000], kind="stable")
    is_repeat, found = np.diff(pairs[order]) == 0, []
    for field in fields[:30]:
        codes, labels = distinct_texts(layer.table.iloc[order, list(layer.table.columns).index(field)])
        if len(labels) <= 100 and plain(field) not in COUNTERS and np.diff(codes)[is_repeat].any():
            found.append(field)
    return found


def mismatch(unknown: list[str], ids: Ids, noun: str) -> str:
    """For a message: the table's unknown ids beside some of the right ones."""
    text = f"The table has {some(dict.fromkeys(unknown))}; the {noun} ids are {some(ids.labels, 3)}."
    if any(re.fullmatch(r"\d[.,]\d+E\+\d+", label, re.IGNORECASE) for label in unknown[:100]):
        text += " A spreadsheet seems to have rounded long ids: export them again as text."
    return text


def _without_margins(layer: Layer) -> Layer:
    """A matrix copied from Visum has rows for its columns' names and sums, which have no id."""
    if not re.fullmatch(r"\d+ x \d+", text_of(layer.table.columns[0])):
        return layer
    margins = [at for at, label in enumerate(layer.table.iloc[:3, 0]) if not text_of(label)]
    return layer.take(np.delete(np.arange(len(layer)), margins)) if margins else layer


def _id_column(layer: Layer, ids: Ids, found: np.ndarray) -> int:
    """Of the columns before the matrix itself, the one that holds the most ids."""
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
