"""The log and a progress bar, on standard error."""

from __future__ import annotations

import re
import sys

from ..solver.feedback import Feedback

WIDTH = 30


def printable(text: str) -> str:
    """Without the control characters by which a name in a layer could command the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


class Console:
    def __init__(self, quiet: bool) -> None:
        self._bar = ""
        self._quiet = quiet
        self.feedback = Feedback(self._progress, self._info, lambda text: self._line(f"Warning: {text}"))

    def _progress(self, fraction: float) -> None:
        if sys.stderr.isatty():
            self._bar = f"[{'#' * round(WIDTH * fraction):<{WIDTH}}] {100 * fraction:3.0f} %"
            print(f"\r{self._bar}", end="", file=sys.stderr, flush=True)

    def _info(self, text: str) -> None:
        if not self._quiet:
            self._line(text)

    def _line(self, text: str) -> None:
        bar = self._bar
        self.clear()
        self._bar = bar
        print(f"{printable(text)}\n{bar}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._bar:
            print(f"\r{' ' * len(self._bar)}\r", end="", file=sys.stderr, flush=True)
        self._bar = ""
