"""The last page: the latest run's answer, and where to go from it. It reads the run's group, so it outlasts a save."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsLayerTreeGroup, QgsProject
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ...algorithms import groups
from ...solver.parameters import ALGORITHMS
from ..widgets import ALERT, say
from .exchange import digest
from .page import Rows, button
from .settings import StudySettings


class AnswerPage(Rows):
    explore, lay_out = pyqtSignal(), pyqtSignal()

    def __init__(self, study: StudySettings) -> None:
        super().__init__(study)
        self.can_explore = False
        self.report: Path | None = None
        self.name = self.add_text()
        self.note = self.add_text(style=f"{ALERT}; font-weight: bold")
        self.headline = self.add_text(style="font-size: 12pt; font-weight: bold")
        self.more = self.add_text(style="")
        self.doubts = self.add_text(style=ALERT)
        self.opener = button("Open the report", lambda: _open(self.report))
        self.explorer = button("Try changes on the map", self.explore.emit)
        self.layouter = button("Make a print layout", self.lay_out.emit)
        self.folder = button("Open the folder of results", lambda: _open(self.report and self.report.parent))
        for one in (self.opener, self.explorer, self.layouter, self.folder):
            self.add(one)
        self.add_fold("Warnings", ())
        self._warnings = self.folds["Warnings"].rows.add_text()

    def refresh(self) -> None:
        group = next(reversed(groups.run_groups(QgsProject.instance())), None)
        self.report = None if group is None else groups.report_of(group)
        self.name.setText("Choose a question, and press Run." if group is None else group.name())
        for label, name in ((self.headline, groups.HEADLINE), (self.more, groups.MORE), (self.doubts, groups.DOUBTS)):
            say(label, _property(group, name))
        for one in (self.opener, self.folder):
            one.setEnabled(self.report is not None)
        self.layouter.setEnabled(group is not None)
        self.explorer.setEnabled(self.can_explore)
        say(self.note, "" if group is None else self._note(_property(group, groups.INPUTS)))
        warnings = _property(group, groups.WARNINGS).splitlines()
        self._warnings.setText("\n\n".join(warnings))
        self.folds["Warnings"].button.setText(f"Warnings ({len(warnings)})")
        self.folds["Warnings"].setVisible(bool(warnings))

    def _note(self, of_inputs: str) -> str:
        ran, notes = of_inputs.partition(" ")[0], []
        if ran in ALGORITHMS and of_inputs != digest(self.study, ALGORITHMS[ran], QgsProject.instance()):
            notes.append("The study has changed since this run.")
        elif not ran and not self.study.from_dialog:
            notes.append("This run is a dialog's, and not of this study.")
        if not self.can_explore and ran != "calibrate":
            notes.append("Run it again to try changes on the map.")
        return " ".join(notes)


def _property(group: QgsLayerTreeGroup | None, name: str) -> str:
    return "" if group is None else str(group.customProperty(name) or "")


def _open(path: Path | None) -> None:
    if path is not None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
