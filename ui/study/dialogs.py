"""The panel's questions to the user. Each gives None or nothing if it is cancelled."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from .storage import unused_stem

LAST_FOLDER = "parkride/lastFolder"


def data_files(parent: QWidget, kinds: str) -> list[Path]:
    paths = QFileDialog.getOpenFileNames(parent, "Add files", QgsSettings().value(LAST_FOLDER, ""), kinds)[0]
    if paths:
        QgsSettings().setValue(LAST_FOLDER, str(Path(paths[0]).parent))
    return [Path(path) for path in paths]


def calibration_file(parent: QWidget) -> Path | None:
    start = QgsProject.instance().homePath()
    path = QFileDialog.getOpenFileName(parent, "Load a calibration", start, "Calibration file (*.json)")[0]
    return Path(path) if path else None


def settings_file(parent: QWidget) -> Path | None:
    start = str(Path(QgsProject.instance().homePath(), "study.json"))
    path = QFileDialog.getSaveFileName(parent, "Export the settings", start, "Settings file (*.json)")[0]
    if not path:
        return None
    # The dialog has asked about writing over only the name as it was typed.
    return Path(path) if Path(path).suffix else unused_stem(Path(path).parent, Path(path).name).with_suffix(".json")


def may_start_again(parent: QWidget) -> bool:
    question = "Forget this study's settings and its calibration? Its layers and results stay."
    return bool(QMessageBox.question(parent, "Start a new study", question) == QMessageBox.StandardButton.Yes)
