"""The panel's dialogs. Each returns None, False or an empty list if the user cancels it."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ...algorithms.definitions import ALL_FILES
from ...solver.messages import tr
from .storage import unused_stem

LAST_FOLDER = "parkride/lastFolder"


def data_files(parent: QWidget, only_feeds: bool) -> list[Path]:
    kinds = tr("GTFS feed") + " (*.zip *.txt)" if only_feeds else ALL_FILES
    paths = QFileDialog.getOpenFileNames(parent, tr("Add files"), QgsSettings().value(LAST_FOLDER, ""), kinds)[0]
    if paths:
        QgsSettings().setValue(LAST_FOLDER, str(Path(paths[0]).parent))
    return [Path(path) for path in paths]


def calibration_file(parent: QWidget) -> Path | None:
    start = QgsProject.instance().homePath()
    path = QFileDialog.getOpenFileName(parent, tr("Load a calibration"), start, tr("Calibration file") + " (*.json)")[0]
    return Path(path) if path else None


def settings_file(parent: QWidget) -> Path | None:
    start = str(Path(QgsProject.instance().homePath(), "study.json"))
    path = QFileDialog.getSaveFileName(parent, tr("Export the settings"), start, tr("Settings file") + " (*.json)")[0]
    if not path:
        return None
    # The dialog confirmed overwriting only for the name as typed, so a name that needs a suffix must be unused.
    return Path(path) if Path(path).suffix else unused_stem(Path(path).parent, Path(path).name).with_suffix(".json")


def may_start_again(parent: QWidget) -> bool:
    question = tr("Forget this study's settings and its calibration? Its layers and results stay.")
    return bool(QMessageBox.question(parent, tr("Start a new study"), question) == QMessageBox.StandardButton.Yes)
