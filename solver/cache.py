"""A cache of each stage's result, so that a run repeats only the stages whose inputs have changed."""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
import shapely

from .feedback import Feedback
from .messages import Message, verbatim

Stage = TypeVar("Stage", bound=Callable[..., Any])
MOST_BYTES = 1_000_000_000


class _Kept(NamedTuple):
    inputs: tuple[Any, ...]
    value: Any
    log: list[Message]
    warnings: list[Message]
    sizes: dict[int, int]  # bytes by the id of each array and table, so that shared ones count once


class StageCache:
    """Holds the last result of each stage. A stage's arguments are its key, so it must depend on nothing else.

    Neither the arguments nor the result may be changed afterwards. Runs in several threads may share the cache.

    Parameters
    ----------
    most_bytes : int, optional
        The memory limit. Above it, the least recently used results are dropped. With 0, nothing is cached.
    """

    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self._most_bytes, self._lock = most_bytes, threading.Lock()
        self._kept: dict[str, _Kept] = {}  # ordered from the least to the most recently used

    @property
    def size(self) -> int:
        """The approximate number of bytes in the cached arguments and results."""
        return sum({key: size for kept in list(self._kept.values()) for key, size in kept.sizes.items()}.values())

    def stage(self, name: str, compute: Stage, if_reused: str = "") -> Stage:
        """Wrap a function so that it reuses its last result when it is called with equal arguments.

        Parameters
        ----------
        name : str
            The stage's name. One result is kept for each name.
        compute : callable
            The function. Its arguments are positional, and the last is a `Feedback`, which is not part of the key.
        if_reused : Message, optional
            A line for the log, written whenever the result is reused.

        Returns
        -------
        callable
            A function with the signature of `compute`. When it reuses a result, it repeats the log lines and warnings
            of the original call, as the same `Message` values.
        """

        def reusing(*arguments: Any) -> Any:
            inputs, feedback = arguments[:-1], cast(Feedback, arguments[-1])
            kept = self._kept.get(name)
            if kept is not None and same(kept.inputs, inputs):
                for text in filter(None, [verbatim(if_reused), *kept.log]):
                    feedback.info(text)
                for text in kept.warnings:
                    feedback.warn(text)
            else:
                kept = None  # free the old result before computing the new one
                self._keep(name, None)
                own = feedback.nested()
                value = compute(*inputs, own)
                log, warnings = list(map(verbatim, own.log)), list(map(verbatim, own.warnings))
                kept = _Kept(inputs, value, log, warnings, dict(_sizes((inputs, value))))
            self._keep(name, kept)
            return kept.value

        return cast(Stage, reusing) if self._most_bytes else compute

    def _keep(self, name: str, kept: _Kept | None) -> None:
        with self._lock:
            self._kept.pop(name, None)
            if kept is not None and sum(kept.sizes.values()) <= self._most_bytes:
                self._kept[name] = kept
            while self.size > self._most_bytes:
                del self._kept[next(iter(self._kept))]


NO_CACHE = StageCache(0)


def same(one: Any, other: Any) -> bool:
    """Return whether two values are equal, comparing every field, cell and vertex."""
    if one is other:
        return True
    if type(one) is not type(other):
        return False
    if isinstance(one, pd.DataFrame):
        return bool(one.equals(other))
    if isinstance(one, shapely.Geometry):
        return bool(shapely.equals_exact(one, other))  # == from a Shapely 2.1 wheel crashes a QGIS with an older GEOS
    if isinstance(one, np.ndarray):
        if (one.shape, one.dtype) != (other.shape, other.dtype):
            return False
        if _holds_shapes(one) and _holds_shapes(other):
            return bool((shapely.equals_exact(one, other) | shapely.is_missing(one) & shapely.is_missing(other)).all())
        return bool(np.array_equal(one, other, equal_nan=one.dtype.kind == "f"))
    if (parts := _parts(one)) is not None and (others := _parts(other)) is not None:
        return len(parts) == len(others) and all(map(same, parts, others))
    return bool(one == other)


def _parts(value: Any) -> list[Any] | None:
    """Return the members of a dataclass, dict, tuple or list, or None for any other value."""
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, dict):
        return list(value.items())
    return list(value) if isinstance(value, (tuple, list)) else None


def _holds_shapes(array: np.ndarray) -> bool:
    return array.dtype == object and bool(shapely.is_valid_input(array).all())


def _sizes(value: Any) -> Iterator[tuple[int, int]]:
    """Yield the id and the approximate size in bytes of each array and table within a value."""
    if isinstance(value, pd.DataFrame):
        sample = value.iloc[:: len(value) // 1000 + 1]
        yield id(value), int(sample.memory_usage(deep=True).sum() * len(value) / max(len(sample), 1))
    elif isinstance(value, np.ndarray) and _holds_shapes(value):
        yield id(value), 200 * value.size + 24 * int(shapely.get_num_coordinates(value).sum())
    elif isinstance(value, np.ndarray):
        whole = value.base if isinstance(value.base, np.ndarray) else value
        yield id(whole), whole.nbytes
    else:
        for part in _parts(value) or ():
            yield from _sizes(part)
