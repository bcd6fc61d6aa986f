"""What the scripts of this folder share. Each runs inside the QGIS desktop, and leaves what it saw as JSON."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit

FOLDER = Path(os.environ["TOUR_FOLDER"])
iface, project = qgis.utils.iface, QgsProject.instance()
files_to_choose = []  # for each file dialog that is to come, its paths


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        QgsApplication.processEvents()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.02)


def pause(seconds):
    end = time.monotonic() + seconds
    wait_until(lambda: time.monotonic() > end, seconds + 60)


def plugin():
    return qgis.utils.plugins["parkride"]


def styled(style, explorer=False):
    """The layers of the runs, or of the explorer, that have this style. Their names depend on the language."""
    return [
        layer
        for layer in project.mapLayers().values()
        if layer.customProperty("parkride/style") == style
        and bool(layer.customProperty("parkride/explorer")) == explorer
    ]


def answer_questions(errors):
    """QGIS asks which datum shift to use when the map's CRS changes. Any other question is a fault."""
    question = QApplication.activeModalWidget()
    if question is not None and question.metaObject().className() == "QgsDatumTransformDialog":
        question.accept()
    elif isinstance(question, QFileDialog) and files_to_choose:
        paths = files_to_choose.pop(0)
        question.setDirectory(str(paths[0].parent))
        question.findChild(QLineEdit, "fileNameEdit").setText(" ".join(f'"{path.name}"' for path in paths))
        QTest.keyClick(question.findChild(QLineEdit, "fileNameEdit"), Qt.Key.Key_Return)
    elif question is not None:
        errors.append(f"Asked: {question.windowTitle()}")
        question.close()


def play(script):
    """Call script(seen) once the desktop is up, and leave."""

    def main():
        faulthandler.enable(sys.__stderr__)
        seen = {"errors": []}
        sys.excepthook = lambda *error: seen["errors"].append("".join(traceback.format_exception(*error)))
        watch = QTimer()
        watch.timeout.connect(lambda: answer_questions(seen["errors"]))
        watch.start(500)
        try:
            script(seen)
        except Exception:
            seen["errors"].append(traceback.format_exc())
        (FOLDER / "seen.json").write_text(json.dumps(seen, ensure_ascii=False), encoding="utf-8")
        os._exit(0)

    QTimer.singleShot(0, main)
