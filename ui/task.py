"""Work in the background, with progress and Cancel."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal

from .. import compat
from ..algorithms.provider import TITLE
from ..solver.errors import Cancelled, ParkRideError
from ..solver.feedback import Feedback
from ..solver.messages import NOTHING, Message, tr

LONGEST_WAIT = 60  # seconds

# QGIS does not keep a task's Python half alive.
_running: set[Task] = set()


class Task(QgsTask):
    """Runs `work` in a background thread, and then emits `ended` in the main thread.

    Attributes
    ----------
    outcome : Any
        What `work` returned, if it succeeded.
    problem : Message
        Why it did not succeed. It is empty after a success.
    feedback : Feedback
        The argument of `work`, with the messages that it gave.
    """

    ended = pyqtSignal()
    advanced = pyqtSignal(int)  # percent

    def __init__(self, title: Message, work: Callable[[Feedback], Any]) -> None:
        super().__init__(title, compat.QUIET_TASK)
        self.outcome: Any = None
        self.problem = Cancelled().message
        self.feedback = Feedback(lambda done: self.setProgress(100 * done), is_cancelled=self.isCanceled)
        self.progressChanged.connect(lambda percent: self.advanced.emit(int(percent)))
        self._work, self._working = work, threading.Lock()

    def start(self) -> None:
        _running.add(self)
        QgsApplication.taskManager().addTask(self)

    def run(self) -> bool:
        with self._working:
            try:
                self.feedback.check()
                self.outcome, self.problem = self._work(self.feedback), NOTHING
            except Cancelled:
                pass
            except ParkRideError as error:
                self.problem = error.message
            except Exception:  # one that escaped from this thread would close QGIS
                QgsMessageLog.logMessage(traceback.format_exc(), TITLE)
                self.problem = tr("This failed because of a bug in the plugin. QGIS's log messages have the details.")
        return not self.problem

    def finished(self, _: bool) -> None:
        _running.discard(self)
        self.ended.emit()

    def abandon(self, wait: bool = False) -> None:
        """Cancel the task and disconnect its signals. With `wait`, return only once it has stopped using its layers."""
        if sip.isdeleted(self):
            return
        for signal in (self.ended, self.advanced):
            if self.receivers(signal):
                signal.disconnect()
        self.cancel()
        if wait and self._working.acquire(timeout=LONGEST_WAIT):
            self._working.release()
