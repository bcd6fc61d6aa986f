"""Choosing the mapping that holds the ids of the rows and columns of a travel model's matrix."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Matrix
from ..messages import tr
from ..wording import some
from .fields import plain
from .ids import Ids
from .numerals import is_number
from .pairs import End


def matrix_ends(
    name: str, matrix: Matrix, row_ids: Ids, column_ids: Ids, mapping: str, feedback: Feedback
) -> tuple[End, End]:
    """Match a matrix's rows and columns to known ids, by the named mapping or else by the one that fits best."""
    names = [*matrix.rows, *matrix.columns]
    if mapping and any(names) and plain(mapping) not in map(plain, names):
        raise InputError(
            tr(
                "{layer} has no mapping '{mapping}'. Set {MATRIX_MAPPING} to one of {mappings}.",
                layer=name,
                mapping=mapping,
                mappings=some(dict.fromkeys(names)),
            )
        )
    ends: list[End] = []
    for mappings, ids in ((matrix.rows, row_ids), (matrix.columns, column_ids)):
        named = {key: labels for key, labels in mappings.items() if plain(key) == plain(mapping)}
        choices = {key: End.of(labels, ids) for key, labels in (named or mappings).items()}
        if not named and not any(_may_be_ids(end) for end in choices.values()):
            numbered = End.of(np.arange(len(next(iter(mappings.values())))) + 1, ids)
            if all(len(set(numbered.found) - {-1}) > len(set(end.found) - {-1}) for end in choices.values()):
                feedback.warn(
                    tr(
                        "{layer}: none of its mappings ({mappings}) holds the ids, so the rows and columns were "
                        "numbered from 1. If the zones are numbered differently, export the matrix with their numbers "
                        "as a mapping.",
                        layer=name,
                        mappings=some(choices),
                    )
                )
                choices = {"": numbered}
        fit = {key: len(set(end.found) - {-1}) for key, end in choices.items()}
        # If two mappings fit equally well, one that merely counts the rows is less likely to hold the ids.
        best = max(fit, key=lambda key: (fit[key], (np.diff(choices[key].positions) != 1).any()))
        rivals = [
            key for key in fit if fit[key] == fit[best] and (choices[key].positions != choices[best].positions).any()
        ]
        if rivals:
            feedback.warn(
                tr(
                    "{layer}: the mappings '{mapping}' and {others} fit the ids equally well, but disagree. "
                    "'{mapping}' was used. Set {MATRIX_MAPPING} to choose one.",
                    layer=name,
                    mapping=best,
                    others=some(rivals),
                )
            )
        elif best and not ends:
            feedback.info(tr("{layer}: took the mapping '{mapping}'.", layer=name, mapping=best))
        ends.append(choices[best])
    return ends[0], ends[1]


def _may_be_ids(mapping: End) -> bool:
    """Return whether a mapping could hold the zones' ids, rather than their names or their districts."""
    is_unique = len(mapping.labels) == len(mapping.codes)
    return is_unique and bool((mapping.found >= 0).any() or is_number(mapping.labels[0]))
