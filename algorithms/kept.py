"""What the runs of one project keep for each other."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..solver.cache import StageCache


class KeptStages:
    def __init__(self) -> None:
        self._cache: StageCache | None = None

    @property
    def cache(self) -> StageCache:
        from ..solver.cache import StageCache  # needs the libraries

        self._cache = self._cache or StageCache()
        return self._cache

    def forget(self) -> None:
        """A run that is still going holds the old cache, which then ends with it."""
        self._cache = None
