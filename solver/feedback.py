"""Progress, log messages and Cancel for one run."""

from __future__ import annotations

import copy
from collections.abc import Callable

from .errors import Cancelled


def _ignore(_: object) -> None:
    return None


class Feedback:
    """What a long computation talks to. With no callbacks it only keeps the messages."""

    def __init__(
        self,
        on_progress: Callable[[float], None] = _ignore,
        on_info: Callable[[str], None] = _ignore,
        on_warning: Callable[[str], None] = _ignore,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.log: list[str] = []
        self.warnings: list[str] = []
        self._on_progress = on_progress
        self._on_info = on_info
        self._on_warning = on_warning
        self._is_cancelled = is_cancelled
        self._start, self._width = 0.0, 1.0
        self._reached = [0.0]  # shared by all parts, so that the bar never runs backwards

    def info(self, text: str) -> None:
        """Say how something was read or what was found."""
        self.log.append(text)
        self._on_info(text)

    def warn(self, text: str) -> None:
        """Say what was skipped, repaired or defaulted. Warnings also go into the report."""
        if text not in self.warnings:
            self.warnings.append(text)
            self._on_warning(text)

    def is_cancelled(self) -> bool:
        return self._is_cancelled()

    def check(self) -> None:
        """Raise Cancelled if the user asked to stop."""
        if self._is_cancelled():
            raise Cancelled

    def progress(self, fraction: float) -> None:
        """Report how much of this part is done, from 0 to 1, and check for Cancel."""
        overall = self._start + self._width * min(max(fraction, 0.0), 1.0)
        if overall >= self._reached[0] + 0.002 or overall >= 1 > self._reached[0]:
            self._reached[0] = overall
            self._on_progress(overall)
        self.check()

    def part(self, start: float, end: float) -> Feedback:
        """The feedback for a step that fills this share of the present one."""
        part = copy.copy(self)
        part._start = self._start + self._width * start
        part._width = self._width * (end - start)
        return part

    def quiet(self) -> Feedback:
        """The same progress and Cancel, with the messages dropped: for trial runs."""
        quiet = copy.copy(self)
        quiet.log, quiet.warnings = [], []
        quiet._on_info = quiet._on_warning = _ignore
        return quiet

    def nested(self) -> Feedback:
        """One that passes everything on to this one, and whose own log and warnings start empty."""
        return Feedback(self.progress, self.info, self.warn, self._is_cancelled)

    def unstoppable(self) -> Feedback:
        """The same, deaf to Cancel: for a step that would do harm if left half done."""
        deaf = copy.copy(self)
        deaf._is_cancelled = lambda: False
        return deaf
