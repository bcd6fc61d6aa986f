"""The first page: the layers, each with how it was read."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel

from ...solver.messages import NOTHING, Message, joined, tr
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.topics import Topic, topic_of
from ...solver.wording import sentences
from ..widgets import ALERT, say, side_by_side
from .check import OTHER, Reading, has_trips
from .editors import LayerEditor
from .page import Fold, Rows, button
from .settings import OF_SCREENING, PARAMETERS, TRIP_ENDS, StudySettings

BLANKS = {
    "OD": tr("(from the zones)"),
    "RAIL": tr("(straight-line rides)"),
    "ROADS": tr("(straight-line drives)"),
    "STATIONS": tr("(board anywhere)"),
}
BESIDE_LOTS = tr("Propose new sites beside these lots")
# Both are shown once either has a value, because existing lots need both.
SITE_FIELDS = ("SITE_STATUS_FIELD", "SITE_CAPACITY_FIELD")


class DataPage(Rows):
    """Shows `reading`, and the notes from the import and the screening, under the layers that they are about."""

    add_files, add_feed, import_again, screen, start_again = (pyqtSignal() for _ in range(5))

    def __init__(self, study: StudySettings) -> None:
        super().__init__(study)
        self.reading: Reading | None = None
        self.step_notes: dict[str, Message] = {}
        self.step_details: list[Message] = []
        self.files = button(tr("Add files…"), self.add_files.emit)
        self.feed, self.again = (
            button(tr("Import GTFS zips…"), self.add_feed.emit),
            button(tr("Import again"), self.import_again.emit),
        )
        self.sites = button(NOTHING, self.screen.emit)
        self.notes: dict[str, QLabel] = {}
        self.alerts: dict[str, QLabel] = {}
        self.add_text(tr("Add your city's files, including any GTFS zip. Layers in the project are proposed below."))
        self.add(self.files)
        self._add_part("ZONES")
        self._add_part("OD", *TRIP_ENDS, "TRIP_FACTOR")
        self._add_part("RAIL")
        self.add(self.feed)
        self._add_part("STATIONS")
        self._add_part("CANDIDATES", "ALL_EXISTING", SITE_FIELDS[0], "SITE_STATUS_CODES", SITE_FIELDS[1])
        self.add(self.sites)
        self._add_part("ROADS")
        self.alerts[OTHER] = self.add_text(style=ALERT)
        self.add_heading(tr("More"))
        self.details_fold = Fold(tr("How each layer was read"), Rows(study), [])
        self.details = self.details_fold.rows.add_text()
        self.add(self.details_fold)
        self.add_topics(Topic.ZONES_AND_TRIPS)
        self.add_fold(Topic.SITES, ("SITE_ID_FIELD", *SITE_FIELDS, "SITE_COUNT_FIELD", "SITE_FEE_FIELD"))
        screening = [one.name for one in ALGORITHMS["candidates"].parameters if topic_of(one.name) is Topic.SCREENING]
        self.add_fold(Topic.SCREENING, [*OF_SCREENING, *screening], "candidates")
        self.add_topics(Topic.TIMETABLE)
        self.folds[Topic.TIMETABLE].layout().addWidget(side_by_side(self.again))
        self.folds[Topic.TIMETABLE].button.toggled.connect(self.again.setVisible)
        self.again.hide()
        self.add_topics(Topic.RAIL, Topic.ROADS, Topic.OBSERVED_TIMES)
        self.add(button(tr("Start a new study…"), self.start_again.emit))
        for name, text in BLANKS.items():
            editor = self.editors[name]
            if isinstance(editor, LayerEditor):
                editor.blank = text

    def _add_part(self, name: str, *more: str) -> None:
        self.add_editors(name, *more)
        self.editors[name].label.setStyleSheet("font-weight: bold")
        self.editors[name].setContentsMargins(0, 6, 0, 0)
        self.notes[name], self.alerts[name] = self.add_text(), self.add_text(style=ALERT)

    def refresh(self) -> None:
        super().refresh()
        study, reading = self.study, self.reading or Reading()
        for name in (*TRIP_ENDS, "TRIP_FACTOR"):
            self.editors[name].setVisible(bool(study.get("ZONES")) and (name == "TRIP_FACTOR" or not study.get("OD")))
        has_sites = bool(study.get("CANDIDATES"))
        self.editors["ALL_EXISTING"].setVisible(has_sites and not study.get("SITE_STATUS_FIELD"))
        for name in SITE_FIELDS:
            self.editors[name].setVisible(has_sites and any(map(study.get, (*SITE_FIELDS, "ALL_EXISTING"))))
        with_sites = BESIDE_LOTS if reading.are_all_lots else tr("Screen these sites")
        self.sites.setText(with_sites if study.get("CANDIDATES") else tr("Propose sites at the stations"))
        self.again.setEnabled(bool(study.get("FEED")))
        waiting = self._waiting()
        for name, label in self.notes.items():
            notes = sentences(reading.summaries.get(name, NOTHING), self.step_notes.get(name, NOTHING))
            say(label, waiting.get(name, notes))
        for name, alerts in self.alerts.items():
            say(alerts, joined("\n", reading.warnings.get(name, [])))
        parts = [
            joined("\n", [PARAMETERS[name].label if name else NOTHING, *(joined(" ", ["•", text]) for text in texts)])
            for name, texts in reading.details.items()
        ]
        say(self.details, joined("\n\n", [*parts, *self.step_details]) or tr("Nothing has been read yet."))

    def _waiting(self) -> dict[str, Message]:
        """Return what the user should do next or wait for, by the layer under which it is shown."""
        if not self.study.get("ZONES"):
            return {"ZONES": tr("Choose the zones in which trips start and end.")}
        if not has_trips(self.study):
            return {"OD": tr("Choose a table of trips, or these two fields of the zones.")}
        waiting = {"ZONES": tr("Reading…")} if self.reading is None else {}
        if not self.study.get("CANDIDATES"):
            waiting["CANDIDATES"] = tr("Choose a layer of sites, or have sites proposed.")
        return waiting
