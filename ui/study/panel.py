"""The study panel: it ties the pages and the background steps to the study's settings."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsReferencedRectangle, QgsSettings
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QProgressBar, QTabWidget, QVBoxLayout, QWidget

from ...algorithms.provider import ParkRideProvider
from ...solver.errors import InputError, ParkRideError
from ...solver.feedback import Feedback
from ...solver.wording import some
from ..widgets import ALERT, QUIET, plain_label, say, side_by_side
from . import check, exchange, files
from .answer_page import AnswerPage
from .data_page import DataPage
from .editors import plain
from .guesses import STARTS
from .page import as_page, button
from .pages import DriversPage, PricesPage, QuestionPage
from .proposals import propose
from .settings import StudySettings
from .steps import Steps
from .storage import has_study, unused_stem

DATA, PRICES, DRIVERS, QUESTION, ANSWER = range(5)
LAST_FOLDER = "parkride/lastFolder"
MANY_SITES = 50
SETTLE = 400  # ms without a change, before the layers are read


class StudyPanel(QgsDockWidget):
    def __init__(self, study: StudySettings, provider: ParkRideProvider, canvas: QgsMapCanvas, parent: QWidget) -> None:
        super().__init__("Park-and-ride study", parent)
        self.setObjectName("ParkRideStudy")
        self.study, self._canvas, self._project = study, canvas, QgsProject.instance()
        self.steps = Steps(study, provider, self._project)
        self.data, self.prices, self.drivers = DataPage(study), PricesPage(study), DriversPage(study)
        self.question, self.answer = QuestionPage(study), AnswerPage(study)
        self._pages = (self.data, self.prices, self.drivers, self.question, self.answer)
        self._read: object = None  # what the last check was of
        self._just_imported: list[str] = []
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(SETTLE)
        self._build()
        self._links = [
            (study.changed, self._changed),
            (self._project.layersAdded, self._changed),
            (self._project.layersRemoved, self._changed),
            (self._project.layersWillBeRemoved["QStringList"], self.steps.let_go_of),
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
            (self.data.add_files, lambda: self._guarded(self._choose_files, "All files (*)")),
            (self.data.add_feed, lambda: self._guarded(self._choose_files, "GTFS feed (*.zip *.txt)")),
            (self.data.import_again, lambda: self.run("gtfs")),
            (self.data.start_again, self._start_again),
            (self.data.screen, self._screen),
            (self.drivers.calibrate, lambda: self.run("calibrate")),
            (self.drivers.load, lambda: self._guarded(self._load_calibration)),
            (self.question.export, lambda: self._guarded(self._export)),
        ):
            signal.connect(slot)
        self.refresh()

    def _build(self) -> None:
        self.tabs, self.progress, self.message = QTabWidget(), QProgressBar(), plain_label(style=ALERT)
        for page, title in zip(self._pages, ("Data", "Prices", "Drivers", "Question", "Answer")):
            self.tabs.addTab(as_page(page), title)
        self.news = plain_label(style=QUIET)
        self.back = button("Back", lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() - 1))
        self.forward, self.cancel = button("Next", self._go_on), button("Cancel", self.steps.cancel)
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
        """Leave nothing behind, before the plugin unloads."""
        self._timer.stop()
        self.steps.stop()
        for signal, slot in self._links:
            signal.disconnect(slot)

    def refresh(self) -> None:
        at, running = self.tabs.currentIndex(), self.steps.running
        self._pages[at].refresh()
        self._busy.setVisible(running is not None)
        self.news.setVisible(running is not None)
        self.progress.setFormat(f"{running.title}: %p %" if running else "")
        self.back.setEnabled(at > DATA)
        texts = {QUESTION: "Run", ANSWER: "Run again", DATA: "Propose sites" if self._needs_sites else "Next"}
        self.forward.setText(texts.get(at, "Next"))
        self.forward.setEnabled(running is None or self.forward.text() == "Next")

    @property
    def _needs_sites(self) -> bool:
        return not self.study.get("CANDIDATES") and bool(self.study.get("STATIONS") or self.study.get("RAIL"))

    def run(self, algorithm: str, *superseded: str) -> None:
        if self.steps.running is not None:
            say(self.message, "Wait for the step that is running, or cancel it.")
        elif self._is_ready(algorithm):
            if self.data.reading is None:
                self._read = None  # the check gives way, and is made again afterwards
            self._advanced(0, "")
            self._guarded(self.steps.run, algorithm, superseded)
        self.refresh()

    def add_files(self, paths: list[Path]) -> None:
        feeds, matrices = list(filter(files.is_feed, paths)), list(filter(files.is_matrix, paths))
        opened = {path: files.layers_in(path, self._project) for path in paths if path not in (*feeds, *matrices)}
        zones = self.study.get("ZONES")
        added = files.add_layers([layer for layers in opened.values() for layer in layers], self._project)
        propose(self.study, self._project, added)
        self.study.set({name: str(found[0]) for name, found in (("FEED", feeds), ("OD", matrices)) if found})
        files.show_what_is_used(self.study, self._project)
        if self.study.get("ZONES") != zones:
            QTimer.singleShot(0, self._show_city)  # after QGIS has given the project its CRS
        if feeds:
            self.run("gtfs")
        # A shapefile's side files come with it.
        stems = {path.with_suffix("") for path, layers in opened.items() if layers}
        if unread := [path.name for path, layers in opened.items() if not layers and path.with_suffix("") not in stems]:
            raise InputError(f"No layer, table or timetable was found in {some(unread)}.")
        if others := [path.name for path in (*feeds[1:], *matrices[1:])]:
            raise InputError(f"A study takes one timetable and one matrix of trips, so {some(others)} is not used.")

    def _is_ready(self, algorithm: str) -> bool:
        """If not, turn to the page where something is missing."""
        study = self.study
        needs = (
            []
            if algorithm in ("gtfs", "candidates")
            else [
                (study.get("ZONES") and check.has_trips(study), DATA, "The study needs zones and their trips."),
                (study.get("CANDIDATES"), DATA, "The study needs sites. Choose a layer, or have them proposed."),
                (
                    study.has_hour,
                    PRICES,
                    "Type a value of time above 0. The other prices follow from it.",
                ),
            ]
        )
        for has, page, message in needs:
            if not has:
                self.tabs.setCurrentIndex(page)
                say(self.message, message)
                return False
        return True

    def _guarded(self, act: Callable[..., None], *arguments: Any) -> None:
        say(self.message, "")
        try:
            act(*arguments)
        except ParkRideError as error:
            say(self.message, plain(str(error)))

    def _go_on(self) -> None:
        if self.tabs.currentIndex() == DATA and self._needs_sites:
            self._screen()
        elif self.tabs.currentIndex() < QUESTION:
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

    def _forget(self) -> None:
        self.steps.stop()
        self._read = self.data.reading = None
        self.data.step_notes, self.data.step_details, self._just_imported = {}, [], []
        self.question.exported.clear()
        self.tabs.setCurrentIndex(DATA)
        self._turned()

    def _start_again(self) -> None:
        question = "Forget this study's settings and its calibration? Its layers and results stay."
        if QMessageBox.question(self, "Start a new study", question) == QMessageBox.StandardButton.Yes:
            self.study.restore(STARTS)
            self._forget()

    def _catch_up(self) -> None:
        """Propose what is still open, and read what has changed."""
        if self.steps.running is not None or not self.isVisible():
            return
        if self.study.values or not has_study(self._project):  # one that we could not read is not ours to replace
            propose(self.study, self._project)
        files.show_what_is_used(self.study, self._project)
        inputs = check.data_inputs(self.study)
        layers = [self._project.mapLayer(value) for value in inputs.values() if isinstance(value, str)]
        state = inputs, [(one.id(), one.featureCount(), one.subsetString()) for one in layers if one is not None]
        if state != self._read:
            self._read, self.data.reading = state, None
            self.steps.stop()
            if "ZONES" in inputs and check.has_trips(self.study):
                try:
                    self.steps.check(inputs)
                except ParkRideError as error:
                    self.data.reading = check.Reading.failed(str(error))
        self.refresh()

    def _advanced(self, percent: int, news: str) -> None:
        self.progress.setValue(percent)
        self.news.setText(
            self.fontMetrics().elidedText(plain(news), Qt.TextElideMode.ElideRight, self.tabs.width() - 12)
        )

    def _checked(self, reading: check.Reading) -> None:
        self.data.reading = reading
        is_imported = self._just_imported == [self.study.get("RAIL"), self.study.get("STATIONS")]
        if (
            reading.far_share > 0.5
            and is_imported
            and self.study.is_open("ROUTE_TYPES")
            and not self.study.get("ROUTE_TYPES")
        ):
            self.study.propose({"ROUTE_TYPES": "all"})
            self.run("gtfs", *self._just_imported)
        self.refresh()

    def _screen(self) -> None:
        """Sites that were screened are screened again from those that they came from."""
        sites = self._project.mapLayer(self.study.get("CANDIDATES") or "")
        if sites is None or "trips_near" not in sites.fields().names():
            self.study.set({"candidates.CANDIDATES": None if sites is None else sites.id()})
        self.run("candidates")

    def _ended(self, algorithm: str, problem: str, feedback: Feedback) -> None:
        if algorithm == "gtfs" and not problem:
            self._just_imported = [self.study.get("RAIL"), self.study.get("STATIONS")]
            has_buses = self.study.is_open("ROUTE_TYPES") and self.study.get("ROUTE_TYPES")
            self.data.step_notes["RAIL"] = "Most sites are far from rail, so buses count too." if has_buses else ""
            self.data.step_details = feedback.log + feedback.warnings
        elif algorithm == "candidates" and not problem:
            problem = " ".join(text for text in feedback.warnings if text.startswith("No site passes"))
            has_rejected = any(text.startswith("Sites rejected") for text in feedback.log)
            self.data.step_notes["CANDIDATES"] = (
                "The layer of rejected sites says why others failed." if has_rejected else ""
            )
            if problem:
                self.data.folds["Screening"].button.setChecked(True)
        elif not problem and algorithm == self.study.question:
            self.tabs.setCurrentIndex(ANSWER)
        files.show_what_is_used(self.study, self._project)
        say(self.message, plain(problem))
        self._changed()

    def _show_city(self) -> None:
        """Many sites show best where the study is: zones often reach far into the country."""
        zones, sites = (self._project.mapLayer(self.study.get(name) or "") for name in ("ZONES", "CANDIDATES"))
        city = sites if sites is not None and sites.featureCount() > MANY_SITES else zones
        if city is not None:
            self._canvas.setReferencedExtent(QgsReferencedRectangle(city.extent().scaled(1.08), city.crs()))
            self._canvas.refresh()

    def _choose_files(self, kinds: str) -> None:
        paths = QFileDialog.getOpenFileNames(self, "Add files", QgsSettings().value(LAST_FOLDER, ""), kinds)[0]
        if paths:
            QgsSettings().setValue(LAST_FOLDER, str(Path(paths[0]).parent))
            self.add_files([Path(path) for path in paths])

    def _load_calibration(self) -> None:
        path = QFileDialog.getOpenFileName(
            self, "Load a calibration", self._project.homePath(), "Calibration file (*.json)"
        )[0]
        if path:
            self.study.set({"CALIBRATION": exchange.calibration_text(Path(path))})

    def _export(self) -> None:
        if not self._is_ready(self.study.question):
            return
        start = str(Path(self._project.homePath(), "study.json"))
        path = QFileDialog.getSaveFileName(self, "Export the settings", start, "Settings file (*.json)")[0]
        if path:
            file = (
                Path(path)
                if Path(path).suffix
                else unused_stem(Path(path).parent, Path(path).name).with_suffix(".json")
            )
            exchange.export_settings(self.study, self._project, file)
            self.question.exported.setText(
                f'Saved. In its folder, run: parkride {self.study.question} --settings "{file.name}"'
            )
