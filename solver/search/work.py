"""The work limit, which tells a search when to stop."""

from __future__ import annotations

import math
import time

from ..feedback import Feedback

CALL_COST = 25_000  # NumPy's overhead on one pass over a matrix, in weights


class WorkLimit:
    """Work is counted in weights visited, not in seconds, so that a run without a time-out repeats exactly."""

    def __init__(self, feedback: Feedback) -> None:
        self._feedback = feedback
        self._work_left, self._deadline = 0.0, math.inf

    def allow(self, work: float, deadline: float = math.inf) -> None:
        """From now, go on until this much work is done or `time.monotonic()` passes the deadline."""
        self._work_left, self._deadline = work, deadline

    def add(self, weights: float, passes: int = 1) -> None:
        """Count some passes over this many weights."""
        self._work_left -= passes * (weights + CALL_COST)

    def check(self) -> None:
        """Raise Cancelled if the user has asked to stop."""
        self._feedback.check()

    def spent(self) -> bool:
        self.check()
        return self._work_left <= 0 or time.monotonic() >= self._deadline
