"""The cache of stages that the runs in one project share."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..solver.cache import StageCache


class KeptStages:
    """Holds a `StageCache`, which is created on first use because it needs the numerical libraries."""

    def __init__(self) -> None:
        self._cache: StageCache | None = None

    @property
    def cache(self) -> StageCache:
        from ..solver.cache import StageCache  # needs the libraries

        self._cache = self._cache or StageCache()
        return self._cache

    def forget(self) -> None:
        """Drop the cache. A run in progress keeps the old one until it ends."""
        self._cache = None
