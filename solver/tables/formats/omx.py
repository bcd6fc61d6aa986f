"""Open Matrix files, which are HDF5: matrices in the group "data", and labels such as zone numbers in "lookup"."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from ...errors import InputError, ParkRideError
from ...feedback import Feedback
from ...layer import Matrix
from ...messages import Message, tr
from ...wording import sentences
from . import hdf5
from .entries import MAX_ZONES, check_shape, chosen_matrix

_CELLS_AT_ONCE = 2_000_000
_MOST_LOOKUP_BYTES = 100_000_000
_MOST_LOOKUPS = 200


def read_omx(path: Path, name: Message, wanted: str | None, setting: str, feedback: Feedback) -> Matrix:
    """Read the wanted matrix, or else the only one, from an OMX file, together with its mappings."""
    if (opened := hdf5.reader()) is None:
        raise InputError(
            tr(
                "{file} cannot be read without the library h5py. Run 'pip install h5py', or export the matrix as CSV.",
                file=name,
            )
        )
    try:
        with opened(path) as group:
            data = {
                key: array for key, array in group("data").items() if len(array.shape) == 2 and not array.text_bytes
            }
            label = chosen_matrix(list(data), name, wanted, setting)
            height, width = data[label].shape
            check_shape(name, height, width)
            lookups = {key: array for key, array in group("lookup").items() if array.shape in ((height,), (width,))}
            _check_sizes(data[label], lookups, name)
            values = _values(data[label], feedback)
            mappings = {key: array.rows(0, array.shape[0]) for key, array in lookups.items()}
    except (ParkRideError, MemoryError):
        raise
    except Exception as error:  # each library has error classes of its own
        raise InputError(
            tr(
                "{file} is damaged, or is compressed in a way that OMX does not allow. Export it again, with zlib "
                "compression.",
                file=name,
            )
        ) from error
    # A lookup applies to both sides, unless its attribute DIM limits it to the rows (0) or the columns (1).
    sides = [
        {key: ids for key, ids in mappings.items() if len(ids) == size and _number(lookups[key], "DIM") != 1 - side}
        for side, size in enumerate(values.shape)
    ]
    if not all(sides):
        feedback.warn(
            tr(
                "{file} has no mapping to zone numbers, so its rows and columns were numbered from 1. If the zones are "
                "numbered differently, export the matrix with their numbers as a mapping.",
                file=name,
            )
        )
    rows, columns = (side or {"": np.arange(1, size + 1)} for side, size in zip(sides, values.shape))
    feedback.info(tr("{file}: took the matrix '{matrix}'.", file=name, matrix=label))
    return Matrix(values, rows, columns, label)


def _check_sizes(matrix: hdf5.Array, lookups: dict[str, hdf5.Array], name: Message) -> None:
    """Raise `InputError` if the file declares arrays that would fill the memory, as even a small file can."""
    remedy = tr("Export the matrix again, with only its zone numbers as a mapping.")
    if math.prod(matrix.chunk) > MAX_ZONES**2 or len(lookups) > _MOST_LOOKUPS:
        cause = tr("{file} declares far larger blocks of data or more mappings than a matrix needs.", file=name)
        raise InputError(sentences(cause, remedy))
    sizes = [max(one.shape + one.chunk) * (one.text_bytes() if one.text_bytes else 8) for one in lookups.values()]
    if sum(sizes) > _MOST_LOOKUP_BYTES:
        cause = tr(
            "{file} declares mappings of {size:,.0f} MB, far more than zone ids need.", file=name, size=sum(sizes) / 1e6
        )
        raise InputError(sentences(cause, remedy))


def _values(array: hdf5.Array, feedback: Feedback) -> np.ndarray:
    """Read a matrix in blocks of rows. Cells that equal its attribute NA, which marks missing data, become 0."""
    (height, width), blank = array.shape, _number(array, "NA")
    values, step = np.empty(array.shape), _CELLS_AT_ONCE // width + 1
    for first in range(0, height, step):
        feedback.progress(first / height)
        rows = values[first : first + step]
        rows[:] = array.rows(first, len(rows))
        if blank and not math.isnan(blank):
            # The cells or the attribute may be in single precision. 0 means no trips, or no path.
            rows[np.isclose(rows, blank, rtol=1e-7, atol=0)] = 0.0
    return values


def _number(array: hdf5.Array, attribute: str) -> float:
    """Return an attribute of the array as a float, or NaN if it is missing or is not a single number."""
    try:
        (value,) = np.ravel(array.attributes[attribute])
        return float(value)
    except (KeyError, TypeError, ValueError):
        return math.nan
