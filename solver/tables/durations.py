"""Reading travel times as programs write them: numbers, "1:30:00", "600s", and words that mean "no path"."""

from __future__ import annotations

import re
from typing import Callable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message
from .cells import distinct_texts
from .numerals import read_numbers

# A spreadsheet may put its base date before a time, and pandas puts a number of days there.
_CLOCK = re.compile(r"(?:(\d{1,3}) days?,? |1899[-/]12[-/]3[01][ T])?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")
_AMOUNT = r"(\d{1,9}(?:\.\d{1,9})?) ?"
_WITH_UNITS = re.compile(rf"(?:{_AMOUNT}h(?:ours?)? ?)?(?:{_AMOUNT}mins? ?)?(?:{_AMOUNT}s)?")  # Visum, Google
_NO_PATH = re.compile(r"[+-]?(inf|infinity|∞)|unreachable|no ?(path|route)|#?n/a", re.IGNORECASE)


def read_durations(
    cells: pd.Series, layer: Layer, what: Message, place: Callable[[int], Message], feedback: Feedback
) -> np.ndarray:
    """Read cells as travel times.

    This accepts what `read_numbers` does, and also clock times, times with units, and words such as "unreachable".

    Parameters
    ----------
    cells : Series, shape (n,)
    layer : Layer
        The layer from which the cells come.
    what : Message
        A phrase that names the cells in messages, such as "field 'time'".
    place : callable
        Given a cell's position, returns a phrase that locates it, such as "row 3".
    feedback : Feedback

    Returns
    -------
    ndarray of float, shape (n,)
        Plain numbers are unchanged, and may be negative or infinite. Clock times and times with units are in minutes.
        A blank gives NaN, and a word for "no path" gives infinity.

    Raises
    ------
    InputError
        If a cell is none of these.
    """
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
    """Return the minutes of a clock time or a time with units, infinity for "no path", and NaN for other text."""
    if clock := _CLOCK.fullmatch(text):
        return float(np.dot([float(part or 0) for part in clock.groups()], [1440, 60, 1, 1 / 60]))
    if (spelt := _WITH_UNITS.fullmatch(text)) and any(spelt.groups()):
        return float(np.dot([float(part or 0) for part in spelt.groups()], [60, 1, 1 / 60]))
    return np.inf if _NO_PATH.fullmatch(text) else np.nan
