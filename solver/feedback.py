"""Progress, log messages and Cancel for one run."""

from __future__ import annotations

import copy
from collections.abc import Callable

from .errors import Cancelled
from .messages import Message


def _ignore(_: object) -> None:
    return None


class Feedback:
    """Receives the progress, log lines and warnings of a run, and tells the run whether to stop.

    Without callbacks, it only collects the messages in `log` and `warnings`. Callbacks are called in the thread that
    does the computation.

    Parameters
    ----------
    on_progress : callable, optional
        Called with the share of the run that is done, from 0 to 1. The share never decreases.
    on_info : callable, optional
        Called with each log line.
    on_warning : callable, optional
        Called with each warning, the first time that it is given.
    is_cancelled : callable, optional
        Called often, with no arguments. It returns True to stop the run.

    Attributes
    ----------
    log : list of str
        The log lines so far, in order.
    warnings : list of str
        The warnings so far, in order and without repeats.

    Examples
    --------
    >>> feedback = Feedback(on_progress=print)
    >>> feedback.part(0.5, 1.0).progress(0.5)
    0.75
    """

    def __init__(
        self,
        on_progress: Callable[[float], None] = _ignore,
        on_info: Callable[[Message], None] = _ignore,
        on_warning: Callable[[Message], None] = _ignore,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.log: list[Message] = []
        self.warnings: list[Message] = []
        self._on_progress = on_progress
        self._on_info = on_info
        self._on_warning = on_warning
        self._is_cancelled = is_cancelled
        self._start, self._width = 0.0, 1.0
        self._reached = [0.0]  # shared by all parts, so that the bar never runs backwards

    def info(self, text: Message) -> None:
        """Add a line to the log, to say how an input was read or what was found.

        Parameters
        ----------
        text : str
            The line. It is appended to `log` and passed to `on_info`.
        """
        self.log.append(text)
        self._on_info(text)

    def warn(self, text: Message) -> None:
        """Give a warning, to say what was skipped, repaired or assumed. Warnings also appear in the report.

        Parameters
        ----------
        text : str
            The warning. Unless it was given before, it is appended to `warnings` and passed to `on_warning`.
        """
        if text not in self.warnings:
            self.warnings.append(text)
            self._on_warning(text)

    def is_cancelled(self) -> bool:
        """Return whether the user has asked to stop the run."""
        return self._is_cancelled()

    def check(self) -> None:
        """Stop the run if the user has asked for that. Long loops call this at least once a second.

        Raises
        ------
        Cancelled
            If the user has asked to stop.
        """
        if self._is_cancelled():
            raise Cancelled

    def progress(self, fraction: float) -> None:
        """Report progress, and stop the run if the user has asked for that.

        `on_progress` is called only when the run has advanced by at least 0.2 %, or has reached its end.

        Parameters
        ----------
        fraction : float
            The share of the current step that is done. It is clipped to the range from 0 to 1.

        Raises
        ------
        Cancelled
            If the user has asked to stop.
        """
        overall = self._start + self._width * min(max(fraction, 0.0), 1.0)
        if overall >= self._reached[0] + 0.002 or overall >= 1 > self._reached[0]:
            self._reached[0] = overall
            self._on_progress(overall)
        self.check()

    def part(self, start: float, end: float) -> Feedback:
        """Return the feedback for one part of the current step.

        Parameters
        ----------
        start, end : float
            Where the part begins and ends, as shares of the current step from 0 to 1.

        Returns
        -------
        Feedback
            Its progress from 0 to 1 is mapped to that range. It shares this feedback's messages and callbacks.
        """
        part = copy.copy(self)
        part._start = self._start + self._width * start
        part._width = self._width * (end - start)
        return part

    def quiet(self) -> Feedback:
        """Return a feedback for a trial run, whose messages the user should not see.

        Returns
        -------
        Feedback
            It reports progress and can be cancelled like this one, but keeps its messages to itself.
        """
        quiet = copy.copy(self)
        quiet.log, quiet.warnings = [], []
        quiet._on_info = quiet._on_warning = _ignore
        return quiet

    def nested(self) -> Feedback:
        """Return a feedback that records the messages of one step separately.

        Returns
        -------
        Feedback
            It passes everything on to this one, but its own `log` and `warnings` start empty.
        """
        return Feedback(self.progress, self.info, self.warn, self._is_cancelled)

    def unstoppable(self) -> Feedback:
        """Return a feedback for a step that would do harm if it were left half done, such as writing a file.

        Returns
        -------
        Feedback
            It shares this feedback's progress and messages, but ignores a request to stop.
        """
        deaf = copy.copy(self)
        deaf._is_cancelled = lambda: False
        return deaf
