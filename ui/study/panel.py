"""The study panel: it ties the pages and the background steps to the study's settings."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum, auto
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QTabWidget, QVBoxLayout, QWidget

from ...algorithms.provider import ParkRideProvider
from ...solver.errors import ParkRideError
from ...solver.feedback import Feedback
from ...solver.jobs.job import Result
from ...solver.messages import NOTHING, Message, tr
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.kinds import Algorithm
from ...solver.parameters.labels import labelled
from ..widgets import ALERT, QUIET, plain_label, say, side_by_side
from . import check, dialogs, exchange
from .answer_page import AnswerPage
from .assumptions import STARTS
from .data_page import BESIDE_LOTS, DataPage
from .page import as_page, button
from .pages import DriversPage, PricesPage, QuestionPage
from .placing import load_calibration, show_answer, show_city
from .preparation import Preparation
from .settings import QUESTIONS, StudySettings
from .steps import Steps

DATA, PRICES, DRIVERS, QUESTION, ANSWER = range(5)
SETTLE = 400  # ms without a change, before the layers are read


class Action(Enum):
    """What the panel's main button does."""

    NEXT = auto()
    PROPOSE_SITES = auto()
    RUN = auto()
    RUN_AGAIN = auto()


ACTION_LABELS = {
    Action.NEXT: tr("Next"),
    Action.PROPOSE_SITES: tr("Propose sites"),
    Action.RUN: tr("Run"),
    Action.RUN_AGAIN: tr("Run again"),
}


class StudyPanel(QgsDockWidget):
    """The panel that leads the user through five pages, from the data to the answer."""

    def __init__(self, study: StudySettings, provider: ParkRideProvider, canvas: QgsMapCanvas, parent: QWidget) -> None:
        super().__init__(tr("Park-and-ride study"), parent)
        self.setObjectName("ParkRideStudy")
        self.study, self._canvas, self._project = study, canvas, QgsProject.instance()
        self.steps = Steps(study, provider, self._project)
        self.data, self.prices, self.drivers = DataPage(study), PricesPage(study), DriversPage(study)
        self.question, self.answer = QuestionPage(study), AnswerPage(study)
        self._pages = (self.data, self.prices, self.drivers, self.question, self.answer)
        self._preparation = Preparation(self.data, self.steps, self._project, self.run)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(SETTLE)
        self._build()
        self._watch(self._project.mapLayers().values())
        self._links = [
            (study.changed, self._changed),
            (self._project.layersAdded, self._watch),
            (self._project.layersAdded, self._changed),
            (self._project.layersRemoved, self._changed),
            (self._project.layersWillBeRemoved["QStringList"], self.steps.let_go_of),
            (self._project.layerTreeRoot().nameChanged, self._changed),
            (self._project.cleared, self._forget),
        ]
        for signal, slot in (
            *self._links,
            (self._timer.timeout, self._catch_up),
            (self.opened, self._changed),
            (self.tabs.currentChanged, self._turned),
            (self.steps.checked, self._checked),
            (self.steps.advanced, self._advanced),
            (self.steps.ended, self._ended),
            (self.data.add_files, lambda: self._choose_files(only_feeds=False)),
            (self.data.add_feed, lambda: self._choose_files(only_feeds=True)),
            (self.data.import_again, lambda: self.run("gtfs")),
            (self.data.start_again, self._start_again),
            (self.data.screen, self._preparation.screen),
            (self.drivers.calibrate, lambda: self.run("calibrate")),
            (self.drivers.load, lambda: self._guarded(self._load_calibration)),
            (self.question.export, lambda: self._guarded(self._export)),
        ):
            signal.connect(slot)
        self.refresh()

    def _build(self) -> None:
        self.tabs, self.progress, self.message = QTabWidget(), QProgressBar(), plain_label(style=ALERT)
        titles = (tr("Data"), tr("Prices"), tr("Drivers"), tr("Question"), tr("Answer"))
        for page, title in zip(self._pages, titles):
            self.tabs.addTab(as_page(page), title)
        self.news = plain_label(style=QUIET)
        self.back = button(tr("Back"), lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() - 1))
        self.forward, self.cancel = button(NOTHING, self._go_on), button(tr("Cancel"), self.steps.cancel)
        self.forward.setStyleSheet("font-weight: bold")
        self._busy, self._idle = side_by_side(self.progress, self.cancel), side_by_side(self.back, self.forward)
        body = QWidget()
        body.setMinimumWidth(58 * self.fontMetrics().averageCharWidth())
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 4, 4, 4)
        for widget in (self.tabs, self.message, self.news, self._busy, self._idle):
            layout.addWidget(widget, int(widget is self.tabs))
        self.message.hide()
        self.setWidget(body)

    def release(self) -> None:
        """Stop any work and disconnect from the project, before the plugin unloads."""
        self._timer.stop()
        self.steps.stop()
        for signal, slot in self._links:
            signal.disconnect(slot)

    @property
    def action(self) -> Action:
        """What the main button does now."""
        page = self.tabs.currentIndex()
        if page == DATA and self._preparation.needs_sites:
            return Action.PROPOSE_SITES
        return {QUESTION: Action.RUN, ANSWER: Action.RUN_AGAIN}.get(page, Action.NEXT)

    def refresh(self) -> None:
        at, running = self.tabs.currentIndex(), self.steps.running
        self._pages[at].refresh()
        self._busy.setVisible(running is not None)
        self.news.setVisible(running is not None)
        self.progress.setFormat(tr("{step}: {percent} %", step=running.title, percent="%p") if running else "")
        self.back.setEnabled(at > DATA)
        self.forward.setText(ACTION_LABELS[self.action])
        self.forward.setEnabled(running is None or self.action is Action.NEXT)

    def run(self, algorithm: str, *superseded: str) -> None:
        """Start an algorithm by its id. The layers with the ids `superseded` are removed if it succeeds."""
        if self.steps.running is not None:
            say(self.message, tr("Wait for the step that is running, or cancel it."))
        elif algorithm not in QUESTIONS or self._is_ready(algorithm):
            self._preparation.propose()  # the fields of a layer that was chosen a moment ago
            self._advanced(0, NOTHING)
            self._guarded(self.steps.run, algorithm, superseded, algorithm=ALGORITHMS[algorithm])
        self.refresh()

    def add_files(self, paths: list[Path], keep_feeds: bool = True) -> None:
        """Add files to the study. Without `keep_feeds`, any GTFS feeds among them replace the earlier ones."""
        zones = self.study.get("ZONES")
        self._guarded(self._preparation.add_files, paths, keep_feeds)
        if self.study.get("ZONES") != zones:
            # After QGIS has given the project its CRS.
            QTimer.singleShot(0, lambda: show_city(self.study, self._project, self._canvas))

    def _is_ready(self, algorithm: str) -> bool:
        """Return whether the study can answer a question. If not, turn to the page where something is missing."""
        study = self.study
        has_a_choice = algorithm not in ("locate", "plan") or not self._preparation.has_only_lots
        only_lots = tr(
            "Every site is an existing lot. Press “{button}”, or spend a budget on extensions.", button=BESIDE_LOTS
        )
        for has, page, message in (
            (study.get("ZONES") and check.has_trips(study), DATA, tr("The study needs zones and their trips.")),
            (study.get("CANDIDATES"), DATA, tr("The study needs sites. Choose a layer, or have them proposed.")),
            (has_a_choice, DATA, only_lots),
            (study.has_value_of_time, PRICES, tr("Type a value of time above 0. The other prices follow from it.")),
        ):
            if not has:
                self.tabs.setCurrentIndex(page)
                say(self.message, message)
                return False
        return True

    def _guarded(self, act: Callable[..., None], *arguments: Any, algorithm: Algorithm | None = None) -> None:
        """Call `act`, and show any error with the labels of `algorithm`."""
        say(self.message, "")
        try:
            act(*arguments)
        except ParkRideError as error:
            say(self.message, labelled(error.message, algorithm))

    def _go_on(self) -> None:
        if self.action is Action.PROPOSE_SITES:
            self._preparation.screen()
        elif self.action is Action.NEXT:
            self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1)
        else:
            self.run(self.study.question)

    def _turned(self) -> None:
        say(self.message, "")
        self._changed()

    def _changed(self, *_: object) -> None:
        if self.isVisible():
            self.refresh()
            self._timer.start()

    def _watch(self, layers: Iterable[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                # Only once the edits pause: a refresh reads the layers, and a script may make thousands of edits.
                for signal in (layer.layerModified, layer.editingStopped, layer.subsetStringChanged):
                    signal.connect(self._timer.start)

    def _forget(self) -> None:
        self.steps.stop()
        self._preparation.forget()
        self.question.exported.clear()
        self.tabs.setCurrentIndex(DATA)
        self._turned()

    def _start_again(self) -> None:
        if dialogs.may_start_again(self):
            self.study.restore(STARTS)
            self._forget()

    def _catch_up(self) -> None:
        if self.steps.running is None and self.isVisible():
            self._preparation.catch_up()
            self.refresh()

    def _advanced(self, percent: int, news: Message) -> None:
        self.progress.setValue(percent)
        room = self.tabs.width() - 12
        self.news.setText(
            self.fontMetrics().elidedText(labelled(news, self.steps.running), Qt.TextElideMode.ElideRight, room)
        )

    def _checked(self, reading: check.Reading) -> None:
        self._preparation.checked(reading)
        self.refresh()

    def _ended(self, algorithm: Algorithm, result: Result | None, problem: Message, feedback: Feedback) -> None:
        problem = problem if result is None else self._preparation.ended(result, feedback)
        if result is not None and not problem and algorithm is ALGORITHMS[self.study.question]:
            self.tabs.setCurrentIndex(ANSWER)
            show_answer(self._project, self._canvas)
        say(self.message, labelled(problem, algorithm))
        self._changed()

    def _choose_files(self, only_feeds: bool) -> None:
        if paths := dialogs.data_files(self, only_feeds):
            self.add_files(paths, keep_feeds=not only_feeds)

    def _load_calibration(self) -> None:
        if path := dialogs.calibration_file(self):
            load_calibration(self.study, self._project, path)

    def _export(self) -> None:
        if self._is_ready(self.study.question) and (path := dialogs.settings_file(self)):
            exchange.export_settings(self.study, self._project, path)
            command = f'parkride {self.study.question} --settings "{path.name}"'
            self.question.exported.setText(
                tr("The settings are saved. To use them, run this in their folder: {command}", command=command)
            )
