"""Times as programs write them: numbers, "1:30:00", "600s", and words for no path."""

from __future__ import annotations

import re
from typing import Callable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from .cells import distinct_texts
from .numerals import read_numbers

# A spreadsheet's time cell may come with the date from which it counts, and one from pandas with its days.
_CLOCK = re.compile(r"(?:(\d{1,3}) days?,? |1899[-/]12[-/]3[01][ T])?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")
_AMOUNT = r"(\d{1,9}(?:\.\d{1,9})?) ?"
_WITH_UNITS = re.compile(rf"(?:{_AMOUNT}h(?:ours?)? ?)?(?:{_AMOUNT}mins? ?)?(?:{_AMOUNT}s)?")  # Visum's and Google's
_NO_PATH = re.compile(r"[+-]?(inf|infinity|∞)|unreachable|no ?(path|route)|#?n/a", re.IGNORECASE)


def read_durations(
    cells: pd.Series, layer: Layer, what: str, place: Callable[[int], str], feedback: Feedback
) -> np.ndarray:
    """As `read_numbers`, but a clock time gives its minutes, and a value may be negative or infinite."""
    try:
        return read_numbers(cells, layer, what, place, feedback, allow_negative=True, allow_infinite=True)
    except InputError:
        codes, labels = distinct_texts(cells.astype(object))
        special = np.array([_minutes(label) for label in labels])[codes]
        if np.isnan(special).all():
            raise
    rest = pd.Series(np.where(np.isnan(special), cells.to_numpy(dtype=object), np.array("", dtype=object)))
    values = read_numbers(rest, layer, what, place, feedback, allow_negative=True, allow_infinite=True)
    return np.where(np.isnan(special), values, special)


def _minutes(text: str) -> float:
    if clock := _CLOCK.fullmatch(text):
        return float(np.dot([float(part or 0) for part in clock.groups()], [1440, 60, 1, 1 / 60]))
    if (spelt := _WITH_UNITS.fullmatch(text)) and any(spelt.groups()):
        return float(np.dot([float(part or 0) for part in spelt.groups()], [60, 1, 1 / 60]))
    return np.inf if _NO_PATH.fullmatch(text) else np.nan
