"""US census ids, and the LODES files of commuting flows between census blocks.

The ids nest: the first 12 digits of a block's id are its block group, the first 11 its tract, the first 5 its county.
"""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr
from .cells import NUMBERING, RowNumbering
from .ids import Ids

# The kinds of area, by the number of digits in their ids.
AREAS = {15: tr("census blocks"), 12: tr("block groups"), 11: tr("census tracts"), 5: tr("counties")}
MAX_LODES_ROWS = 30_000_000  # California has about half as many
_LODES_HEADER = b"w_geocode,h_geocode,S000,"
_LARGE_BYTES = 2_000_000


class Merging(NamedTuple):
    """The names of two kinds of census area, of which the smaller are added up to the larger."""

    smaller: Message
    larger: Message


def containing_areas(labels: np.ndarray, ids: Ids) -> tuple[np.ndarray, Merging] | None:
    """Match the ids of small census areas to the larger areas in `ids` that contain them.

    Returns each label's position in `ids` (or -1) and the two kinds of area, or None if no label matches.
    """
    is_code = np.array([label.isdecimal() and 10 <= len(label) <= 15 for label in labels], dtype=bool)
    if not is_code.any():
        return None
    codes = np.array([int(label) for label in labels[is_code]], dtype=np.int64)
    longest = max(map(len, labels[is_code]))
    # A state's number may have lost its leading 0.
    for own in (digits for digits in AREAS if digits in (longest, longest + 1)):
        for digits in (digits for digits in AREAS if digits < own):
            found = np.full(len(labels), -1, dtype=np.intp)
            found[is_code] = ids.find(codes // 10 ** (own - digits))
            if (found >= 0).any():
                return found, Merging(AREAS[own], AREAS[digits])
    return None


def is_large_lodes(path: Path) -> bool:
    """Return whether the file is a LODES table that is large enough to need `read_lodes`."""
    if path.stat().st_size < _LARGE_BYTES:
        return False
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            return file.read(len(_LODES_HEADER)) == _LODES_HEADER
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def read_lodes(path: Path, name: Message, feedback: Feedback) -> pd.DataFrame | None:
    """Read a LODES file as integers, since as text it would not fit in memory. Returns None if that fails."""
    parts, rows = [], 0
    try:
        with pd.read_csv(path, dtype=np.int64, chunksize=200_000, skip_blank_lines=False, index_col=False) as chunks:
            for chunk in chunks:
                feedback.check()
                parts.append(chunk.apply(pd.to_numeric, downcast="integer"))
                if (rows := rows + len(chunk)) > MAX_LODES_ROWS:
                    raise InputError(
                        tr(
                            "{file} has over {limit:,} rows, which is too many to read. "
                            "Keep only the rows of the study area.",
                            file=name,
                            limit=MAX_LODES_ROWS,
                        )
                    )
    except InputError:
        raise
    except (ValueError, OverflowError, EOFError, OSError, zlib.error):
        return None
    table = pd.concat(parts, ignore_index=True)
    table.attrs[NUMBERING] = RowNumbering(2, is_text_file=True)
    return table
