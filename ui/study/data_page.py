"""The first page: the layers, each with how it was read."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel

from ...solver.parameters import ALGORITHMS
from ...solver.parameters.topics import Topic, topic_of
from ..widgets import ALERT, say, side_by_side
from .check import OTHER, Reading, has_trips
from .editors import LayerEditor, plain
from .page import Rows, button
from .settings import OF_SCREENING, PARAMETERS, TRIP_ENDS, StudySettings

BLANKS = {
    "OD": "(from the zones)",
    "RAIL": "(straight rides)",
    "ROADS": "(straight drives)",
    "STATIONS": "(board anywhere)",
}
BESIDE_LOTS = "Propose new sites beside these lots"
# In sight once either has a value: lots of today need both.
SITE_FIELDS = ("SITE_STATUS_FIELD", "SITE_CAPACITY_FIELD")


class DataPage(Rows):
    add_files, add_feed, import_again, screen, start_again = (pyqtSignal() for _ in range(5))

    def __init__(self, study: StudySettings) -> None:
        super().__init__(study)
        self.reading: Reading | None = None
        self.step_notes: dict[str, str] = {}  # from the import and the screening
        self.step_details: list[str] = []
        self.files = button("Add files…", self.add_files.emit)
        self.feed, self.again = (
            button("Import GTFS zips…", self.add_feed.emit),
            button("Import again", self.import_again.emit),
        )
        self.sites = button("", self.screen.emit)
        self.notes: dict[str, QLabel] = {}
        self.alerts: dict[str, QLabel] = {}
        self.add_text("Add your city's files, a GTFS zip too. Layers in the project are proposed below.")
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
        self.add_heading("More")
        self.add_fold("How each layer was read", ())
        self.details = self.folds["How each layer was read"].rows.add_text()
        self.add_topics(Topic.ZONES_AND_TRIPS)
        self.add_fold("Sites", ("SITE_ID_FIELD", *SITE_FIELDS, "SITE_COUNT_FIELD", "SITE_FEE_FIELD"))
        screening = [one.name for one in ALGORITHMS["candidates"].parameters if topic_of(one.name) is Topic.SCREENING]
        self.add_fold("Screening", [*OF_SCREENING, *screening], "candidates")
        self.add_topics(Topic.TIMETABLE)
        self.folds[Topic.TIMETABLE.label].layout().addWidget(side_by_side(self.again))
        self.folds[Topic.TIMETABLE.label].button.toggled.connect(self.again.setVisible)
        self.again.hide()
        self.add_topics(Topic.RAIL, Topic.ROADS, Topic.OBSERVED_TIMES)
        self.add(button("Start a new study…", self.start_again.emit))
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
        with_sites = BESIDE_LOTS if reading.are_all_lots else "Screen these sites"
        self.sites.setText(with_sites if study.get("CANDIDATES") else "Propose sites at the stations")
        self.again.setEnabled(bool(study.get("FEED")))
        waiting = self._waiting()
        for name, label in self.notes.items():
            say(
                label, waiting.get(name) or f"{reading.summaries.get(name, '')} {self.step_notes.get(name, '')}".strip()
            )
        for name, alerts in self.alerts.items():
            elsewhere = [text for part, texts in reading.warnings.items() if part not in self.alerts for text in texts]
            say(alerts, "\n".join(map(plain, (elsewhere if name == OTHER else []) + reading.warnings.get(name, []))))
        parts = [
            "\n".join([*([PARAMETERS[name].label] if name else []), *(f"• {plain(text)}" for text in texts)])
            for name, texts in reading.details.items()
        ]
        parts += [plain(text) for text in self.step_details]
        self.details.setText("\n\n".join(parts) or "Nothing has been read yet.")

    def _waiting(self) -> dict[str, str]:
        """What the user should do next, or wait for."""
        if not self.study.get("ZONES"):
            return {"ZONES": "Needed: where trips start and end."}
        if not has_trips(self.study):
            return {"OD": "Needed: a table of trips, or these two fields of the zones."}
        sites = (
            {} if self.study.get("CANDIDATES") else {"CANDIDATES": "Needed: choose a layer, or have sites proposed."}
        )
        return sites | ({"ZONES": "Reading…"} if self.reading is None else {})
