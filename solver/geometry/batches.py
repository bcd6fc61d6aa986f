"""Long array operations in slices, so that Cancel is heard."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..feedback import Feedback


def in_batches(
    function: Callable[[np.ndarray], np.ndarray], values: np.ndarray, feedback: Feedback, size: int = 50_000
) -> np.ndarray:
    """function(values), for a function that treats each row on its own."""
    results = []
    for start in range(0, max(len(values), 1), size):
        feedback.check()
        results.append(function(values[start : start + size]))
    return np.concatenate(results)


def ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ranges start, start + 1, ... of the given lengths, one after another."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def matches(wanted: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a position in `wanted` and one in `keys` that hold the same number."""
    order = np.argsort(keys, kind="stable")
    first, last = np.searchsorted(keys[order], wanted), np.searchsorted(keys[order], wanted, "right")
    return np.repeat(np.arange(len(wanted)), last - first), order[ranges(first, last - first)]
