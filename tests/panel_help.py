from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis_help import wait_until

from parkride.ui.study.panel import DATA


def type_in(editor, text):
    editor.control.selectAll()
    QTest.keyClicks(editor.control, text) if text else QTest.keyClick(editor.control, Qt.Key.Key_Delete)
    QTest.keyClick(editor.control, Qt.Key.Key_Return)


def finish(panel, algorithm=None):
    if algorithm:
        panel.run(algorithm)
    wait_until(lambda: panel.steps.running is None)
    return panel.message.text()


def read(panel):
    panel.tabs.setCurrentIndex(DATA)
    QTest.qWait(500)
    wait_until(lambda: panel.data.reading is not None)
    return {name: label.text() for name, label in panel.data.notes.items()}
