"""Array helpers, and batching of long operations so that Cancel takes effect quickly."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..feedback import Feedback


def in_batches(
    function: Callable[[np.ndarray], np.ndarray], values: np.ndarray, feedback: Feedback, size: int = 50_000
) -> np.ndarray:
    """Apply a row-wise function to `values` in batches of `size` rows, and check for Cancel before each batch."""
    results = []
    for start in range(0, max(len(values), 1), size):
        feedback.check()
        results.append(function(values[start : start + size]))
    return np.concatenate(results)


def ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Concatenate ``arange(start, start + count)`` for each start and count."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def matches(wanted: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the index arrays ``(i, j)`` of all pairs for which ``wanted[i] == keys[j]``."""
    order = np.argsort(keys, kind="stable")
    first, last = np.searchsorted(keys[order], wanted), np.searchsorted(keys[order], wanted, "right")
    return np.repeat(np.arange(len(wanted)), last - first), order[ranges(first, last - first)]


def distinct_pairs(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sort pairs of integers from 0 and drop the repeats, many times faster than `np.unique` does along an axis."""
    width = int(second.max(initial=0)) + 1
    return np.divmod(np.unique(first.astype(np.int64) * width + second), width)
