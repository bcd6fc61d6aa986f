"""The US Census Bureau's ids, which nest: a block's first 12 digits are its block group, 11 its tract, 5 its county."""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from .cells import FIRST_ROW
from .ids import Ids

AREAS = {15: "block", 12: "block group", 11: "tract", 5: "county"}  # by the digits of an id
MAX_LODES_ROWS = 30_000_000  # California has about half as many
_LODES_HEADER = b"w_geocode,h_geocode,S000,"
_LARGE_BYTES = 2_000_000


def containing_areas(labels: np.ndarray, ids: Ids) -> tuple[np.ndarray, str] | None:
    """If these are ids of smaller areas than the known ones: the position of each one's area, and words for that."""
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
                return found, f"each census {AREAS[own]} counts for its {AREAS[digits]}"
    return None


def is_large_lodes(path: Path) -> bool:
    if path.stat().st_size < _LARGE_BYTES:
        return False
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            return file.read(len(_LODES_HEADER)) == _LODES_HEADER
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def read_lodes(path: Path, name: str, feedback: Feedback) -> pd.DataFrame | None:
    """A state's commuting flows, which would not fit the memory as text. None if they are not all whole numbers."""
    parts, rows = [], 0
    try:
        with pd.read_csv(path, dtype=np.int64, chunksize=200_000, skip_blank_lines=False, index_col=False) as chunks:
            for chunk in chunks:
                feedback.check()
                parts.append(chunk.apply(pd.to_numeric, downcast="integer"))
                if (rows := rows + len(chunk)) > MAX_LODES_ROWS:
                    raise InputError(f"{name} has over {MAX_LODES_ROWS:,} rows. Keep only those of the study area.")
    except InputError:
        raise
    except (ValueError, OverflowError, EOFError, OSError, zlib.error):
        return None
    table = pd.concat(parts, ignore_index=True)
    table.attrs[FIRST_ROW] = ("line", 2)
    return table
