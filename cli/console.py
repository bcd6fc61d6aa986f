"""The log and the progress bar of the command line, which are written to standard error."""

from __future__ import annotations

import re
import sys

from ..solver.feedback import Feedback
from ..solver.messages import tr

WIDTH = 30  # characters of the progress bar


def printable(text: str) -> str:
    """Replace control characters, so that text from the user's data cannot send commands to the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


class Console:
    """Prints what a run reports to `feedback`. If `quiet`, the log is limited to warnings."""

    def __init__(self, quiet: bool) -> None:
        self._bar = ""
        self._quiet = quiet
        self.feedback = Feedback(self._progress, self._info, self._warn)

    def _progress(self, fraction: float) -> None:
        if sys.stderr.isatty():
            self._bar = f"[{'#' * round(WIDTH * fraction):<{WIDTH}}] {100 * fraction:3.0f} %"
            print(f"\r{self._bar}", end="", file=sys.stderr, flush=True)

    def _info(self, text: str) -> None:
        if not self._quiet:
            self._line(text)

    def _warn(self, text: str) -> None:
        self._line(tr("Warning: {warning}", warning=text))

    def _line(self, text: str) -> None:
        """Print a line above the progress bar."""
        bar = self._bar
        self.clear()
        self._bar = bar
        print(f"{printable(text)}\n{bar}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Erase the progress bar."""
        if self._bar:
            print(f"\r{' ' * len(self._bar)}\r", end="", file=sys.stderr, flush=True)
        self._bar = ""
