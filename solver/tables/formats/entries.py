"""Helpers that the readers of matrix files share. In each, `name` is the title by which messages call the file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from ...messages import Message, parameter, tr, trn
from ...wording import sentences, some
from ..numerals import is_no_value, is_number

MAX_ZONES = 10_000  # on each side: 800 MB
_BATCH = 20_000  # lines


def check_shape(name: Message, rows: int, columns: int) -> None:
    """Raise `InputError` if a matrix is too large or empty."""
    if max(rows, columns) > MAX_ZONES:
        raise InputError(
            tr(
                "{file} has a matrix of {rows:,} x {columns:,}, and the limit is {limit:,} x {limit:,}. "
                "Export only the zones of the study area.",
                file=name,
                rows=rows,
                columns=columns,
                limit=MAX_ZONES,
            )
        )
    if not rows * columns:
        raise InputError(tr("{file} has no values. Export the matrix again.", file=name))


def chosen_matrix(names: Sequence[str], name: Message, wanted: str | None, setting: str) -> str:
    """Return the name of the wanted matrix, or else of the only one. Raises `InputError` if that is not clear."""
    if not names:
        raise InputError(tr("{file} holds no zone-to-zone matrix. Export it again.", file=name))
    if not wanted and len(names) == 1:
        return names[0]
    asked = (wanted or "").strip().casefold()
    found = [one for one in names if one == wanted] or [one for one in names if asked in _spellings(one)]
    if len(found) == 1:
        return found[0]
    if wanted:
        cause = tr("{file} has no matrix '{matrix}'.", file=name, matrix=wanted)
    else:
        cause = trn("{file} holds {count:,} matrix.", "{file} holds {count:,} matrices.", len(names), file=name)
    remedy = tr("Set {setting} to one of {matrices}.", setting=parameter(setting), matrices=some(names, 40))
    raise InputError(sentences(cause, remedy))


def _spellings(name: str) -> list[str]:
    """Return the names that select a matrix. An EMME matrix can be chosen by its number or by its name alone."""
    return [name.casefold(), *name.casefold().split(maxsplit=1)]


def numbers_in(lines: Iterable[tuple[int, list[str]]], name: Message, feedback: Feedback) -> np.ndarray:
    """Convert the words of numbered lines to one array of floats. A dash or a word such as NULL gives NaN."""
    parts, batch = [np.empty(0)], []
    for line in lines:
        batch.append(line)
        if len(batch) == _BATCH:
            feedback.check()
            parts.append(_converted(batch, name))
            batch = []
    return np.concatenate([*parts, _converted(batch, name)])


def _converted(lines: list[tuple[int, list[str]]], name: Message) -> np.ndarray:
    try:
        return np.array([float(word) for _, words in lines for word in words])
    except ValueError:
        if len(lines) > 1:
            return np.concatenate([_converted([line], name) for line in lines])
    number, words = lines[0]
    try:
        return np.array([np.nan if is_no_value(word) else float(word) for word in words])
    except ValueError:
        wrong = [word for word in words if not is_no_value(word) and not is_number(word)]
    if wrong:
        raise InputError(
            trn(
                "{file}, line {line}: {words} is not a number. Correct it, or write 0.",
                "{file}, line {line}: {words} are not numbers. Correct them, or write 0.",
                len(wrong),
                file=name,
                line=number,
                words=some(wrong, 3),
            )
        )
    raise InputError(
        tr(
            "{file}, line {line}: {text} has a decimal comma or a thousands separator. Export the matrix again, with "
            "plain numbers and decimal points.",
            file=name,
            line=number,
            text=some([" ".join(words)]),
        )
    )


def numbered(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Yield the number, from 1, and the stripped text of each line that is not empty."""
    return ((number, line) for number, line in enumerate(map(str.strip, lines), 1) if line)


def zone_numbers(values: np.ndarray, name: Message) -> np.ndarray:
    """Convert zone numbers to integers. Raises `InputError` if one is not a whole number."""
    if len(wrong := values[~((np.abs(values) < 1e15) & (np.round(values) == values))]):
        if np.isnan(wrong[0]):
            raise InputError(tr("{file} has a blank in place of a zone number. Export the matrix again.", file=name))
        raise InputError(
            tr("{file} has {value:g} in place of a zone number. Export the matrix again.", file=name, value=wrong[0])
        )
    return values.astype(np.int64)


def from_entries(entries: np.ndarray, name: Message, feedback: Feedback, default: float = 0.0) -> Matrix:
    """Build a matrix from a flat array of origin, destination and value. A pair that is not listed gets `default`."""
    origins, destinations, values = entries.reshape(-1, 3).T
    zones, at = np.unique(zone_numbers(np.r_[origins, destinations], name), return_inverse=True)
    check_shape(name, len(zones), len(zones))
    feedback.check()
    cells = at[: len(values)].astype(np.int64) * len(zones) + at[len(values) :]
    matrix = np.bincount(cells, np.where(np.isnan(values), 0, values), len(zones) ** 2)
    if (blank := np.isnan(values)).any():
        matrix[np.setdiff1d(cells[blank], cells[~blank])] = np.nan
    listed = np.zeros(len(matrix), dtype=bool)
    listed[cells] = True
    if repeats := len(cells) - int(np.count_nonzero(listed)):
        feedback.warn(
            trn(
                "{file}: summed {count:,} repeat of a pair that was already listed.",
                "{file}: summed {count:,} repeats of pairs that were already listed.",
                repeats,
                file=name,
            )
        )
    if default:
        matrix[~listed] = default
    return Matrix(matrix.reshape(len(zones), -1), {"": zones}, {"": zones})
