"""The last page: the latest run's answer. It is read from the run's group, so it is saved with the project."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ...algorithms import groups
from ...algorithms.properties import WARNINGS, text_property
from ...solver.messages import Message, tr
from ...solver.parameters import ALGORITHMS, CALIBRATE
from ...solver.wording import sentences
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
        self.caveats = self.add_text(style=ALERT)
        self.opener = button(tr("Open the report"), lambda: _open(self.report))
        self.explorer = button(tr("Try changes on the map"), self.explore.emit)
        self.layouter = button(tr("Make a print layout"), self.lay_out.emit)
        self.folder = button(tr("Open the folder of results"), lambda: _open(_folder_of(self.report)))
        for one in (self.opener, self.explorer, self.layouter, self.folder):
            self.add(one)
        self._warnings_title = self.add_text(style="font-weight: bold")
        self.warnings = self.add_text(style=ALERT)

    def refresh(self) -> None:
        group = next(reversed(groups.run_groups(QgsProject.instance())), None)
        self.report = None if group is None else groups.report_of(group)
        self.name.setText(tr("Choose a question, and press Run.") if group is None else group.name())
        for label, name in ((self.headline, groups.HEADLINE), (self.more, groups.MORE), (self.caveats, groups.CAVEATS)):
            say(label, text_property(group, name))
        self.opener.setEnabled(self.report is not None)
        self.folder.setEnabled(_folder_of(self.report) is not None)
        self.layouter.setEnabled(group is not None)
        self.explorer.setEnabled(self.can_explore)
        say(self.note, "" if group is None else self._note(text_property(group, groups.INPUTS)))
        warnings = text_property(group, WARNINGS).splitlines()
        say(self._warnings_title, tr("Warnings ({number})", number=len(warnings)) if warnings else "")
        say(self.warnings, "\n\n".join(warnings))

    def _note(self, of_inputs: str) -> Message:
        """Say how the last run, whose `digest` is given, relates to the study as it is now."""
        ran, notes = of_inputs.partition(" ")[0], []
        if ran in ALGORITHMS and of_inputs != digest(self.study, ALGORITHMS[ran], QgsProject.instance()):
            notes.append(tr("The study has changed since this run."))
        elif not ran and not self.study.from_dialog:
            notes.append(tr("This run was made in a dialog, and not with the settings of this study."))
        if not self.can_explore and ran != CALIBRATE.id:
            notes.append(tr("Run it again to try changes on the map."))
        return sentences(*notes)


def _folder_of(report: Path | None) -> Path | None:
    """Return the report's folder, unless it has a name such as results.app, which the system would run."""
    is_plain = report is not None and not re.search(r"\.([A-Za-z]\w*|\{.*\})$", report.parent.resolve().name)
    return report.parent if report is not None and is_plain else None


def _open(path: Path | None) -> None:
    if path is not None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
