"""What the readers of matrix files share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from ...wording import counted, some
from ..numerals import is_no_value, is_number

MAX_ZONES = 10_000  # on each side: 800 MB
_BATCH = 20_000  # lines


def check_shape(name: str, rows: int, columns: int) -> None:
    if max(rows, columns) > MAX_ZONES:
        raise InputError(
            f"{name} has a matrix of {rows:,} x {columns:,}, and the limit is {MAX_ZONES:,} x {MAX_ZONES:,}. "
            "Export only the zones of the study area."
        )
    if not rows * columns:
        raise InputError(f"{name} has no values. Export the matrix again.")


def chosen_matrix(names: Sequence[str], name: str, wanted: str | None, setting: str) -> str:
    if not names:
        raise InputError(f"{name} holds no matrix from zone to zone. Export it again.")
    if not wanted and len(names) == 1:
        return names[0]
    asked = (wanted or "").strip().casefold()
    found = [one for one in names if one == wanted] or [one for one in names if asked in _spellings(one)]
    if len(found) != 1:
        problem = f"has no matrix '{wanted}'" if wanted else f"holds {counted(len(names), 'matrix', 'matrices')}"
        raise InputError(f"{name} {problem}. Set {setting} to one of {some(names, 40)}.")
    return found[0]


def _spellings(name: str) -> list[str]:
    """EMME's have a number and a name."""
    return [name.casefold(), *name.casefold().split(maxsplit=1)]


def numbers_in(lines: Iterable[tuple[int, list[str]]], name: str, feedback: Feedback) -> np.ndarray:
    """All the words of these numbered lines, as one array. A dash or another word for an empty cell gives NaN."""
    parts, batch = [np.empty(0)], []
    for line in lines:
        batch.append(line)
        if len(batch) == _BATCH:
            feedback.check()
            parts.append(_converted(batch, name))
            batch = []
    return np.concatenate([*parts, _converted(batch, name)])


def _converted(lines: list[tuple[int, list[str]]], name: str) -> np.ndarray:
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
        raise InputError(f"{name}, line {number}: {some(wrong, 3)} is not a number. Correct it, or write 0.")
    raise InputError(
        f"{name}, line {number}: {some([' '.join(words)])} has a decimal comma or a thousands separator. Export the "
        "matrix again, with plain numbers and decimal points."
    )


def numbered(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines that are not empty, stripped."""
    return ((number, line) for number, line in enumerate(map(str.strip, lines), 1) if line)


def zone_numbers(values: np.ndarray, name: str) -> np.ndarray:
    if len(wrong := values[~((np.abs(values) < 1e15) & (np.round(values) == values))]):
        found = "a blank" if np.isnan(wrong[0]) else f"{wrong[0]:g}"
        raise InputError(f"{name} has {found} in place of a zone's number. Export the matrix again.")
    return values.astype(np.int64)


def from_entries(entries: np.ndarray, name: str, feedback: Feedback, default: float = 0.0) -> Matrix:
    """From origin, destination and value, one after another. A pair that is not listed has the default."""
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
        feedback.warn(f"{name}: summed {counted(repeats, 'repeat')} of a pair that was already listed.")
    if default:
        matrix[~listed] = default
    return Matrix(matrix.reshape(len(zones), -1), {"": zones}, {"": zones})
