"""Real QGIS. If it cannot be imported, these tests fail; they are never skipped."""

import pytest
from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMainWindow

from parkride.algorithms import headless
from parkride.ui.study.panel import StudyPanel
from parkride.ui.study.settings import StudySettings


@pytest.fixture(scope="session", autouse=True)
def plugin(tmp_path_factory):
    return headless.start(str(tmp_path_factory.mktemp("profile")))


@pytest.fixture(autouse=True)
def project(plugin):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def panel(plugin, project, tmp_path):
    window = QMainWindow()
    panel = StudyPanel(StudySettings(), plugin.provider, QgsMapCanvas(window), window)
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
    window.show()
    project.write(str(tmp_path / "O'Hare.qgs"))  # the quote is in the results' path
    yield panel
    panel.release()
    window.close()
