"""The plugin's menu and toolbar."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProcessingException, QgsProject, QgsReferencedRectangle
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from .. import compat, libraries
from ..algorithms.icons import icon
from ..algorithms.provider import TITLE, ParkRideProvider
from ..solver.parameters import ALGORITHMS, EXAMPLE_CITY, LOCATE
from .example import load_example
from .explorer.traces import remove_traces

if TYPE_CHECKING:
    from ..solver.jobs.job import Result
    from .explorer.panel import ExplorerPanel

PLAIN_TITLE = TITLE.replace("&", "and")  # for places where Qt would take & as a shortcut
# These mean something else, or have another default, in each algorithm.
OF_ONE_QUESTION = ("MIN_SPACING", "BUDGET")


class Menu:
    def __init__(self, iface: Any, provider: ParkRideProvider) -> None:
        self._iface, self._provider = iface, provider
        self._result: Result | None = None
        self._study: dict[str, Any] = {}
        self.panel: ExplorerPanel | None = None
        self.dialogs: list[Any] = []
        self.actions: dict[str, Any] = {}
        self._menu = iface.pluginMenu().addMenu(icon("parkride"), TITLE.replace("&", "&&"))
        self._toolbar = iface.addToolBar(PLAIN_TITLE)
        self._toolbar.setObjectName("ParkRideToolbar")
        self._add(EXAMPLE_CITY.id, "Try the example city", self._try_example)
        group = ""
        for algorithm in ALGORITHMS.values():
            if algorithm.group != group:
                group = algorithm.group
                self._menu.addSeparator()
            if algorithm is not EXAMPLE_CITY:
                self._add(algorithm.id, f"{algorithm.title}…", self._opener(algorithm.id))
        self._menu.addSeparator()
        self._add("explorer", "Explore the last result", self._explore)
        self._toolbar.addActions([self.actions[name] for name in (EXAMPLE_CITY.id, "locate", "plan", "explorer")])

        provider.ran.connect(self._remember)
        provider.used.connect(self._remember_study)
        QgsProject.instance().cleared.connect(self._forget)
        iface.projectRead.connect(remove_traces)
        if libraries.lacking():
            iface.messageBar().pushWarning(
                PLAIN_TITLE,
                "A Python library is missing or too old. Choose any entry of its menu to see how to install it.",
            )

    def remove(self) -> None:
        self._provider.ran.disconnect(self._remember)
        self._provider.used.disconnect(self._remember_study)
        QgsProject.instance().cleared.disconnect(self._forget)
        self._iface.projectRead.disconnect(remove_traces)
        for dialog in self.dialogs:
            if not sip.isdeleted(dialog):
                dialog.close()
        if self.panel is not None:
            self.panel.release()
            self._iface.removeDockWidget(self.panel)
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._iface.mainWindow().removeToolBar(self._toolbar)
        for widget in (self.panel, self._toolbar, self._menu):
            if widget is not None:
                widget.setParent(None)
                widget.deleteLater()

    def _add(self, name: str, text: str, act: Callable[[], None]) -> None:
        action = self.actions[name] = compat.QAction(icon(name), text, self._menu)
        action.setObjectName(f"parkride_{name}")
        action.triggered.connect(lambda: act() if self._is_ready() else None)
        self._menu.addAction(action)

    def _is_ready(self) -> bool:
        advice = libraries.advice()
        if advice is not None:
            box = QMessageBox(
                QMessageBox.Icon.Warning,
                TITLE,
                "\n\n".join(advice),
                QMessageBox.StandardButton.Close,
                self._iface.mainWindow(),
            )
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.addButton("Copy the command", QMessageBox.ButtonRole.AcceptRole).clicked.connect(
                lambda: QApplication.clipboard().setText(advice[1])
            )
            box.open()
        return advice is None

    def _opener(self, name: str) -> Callable[[], None]:
        """A dialog opens with the last study's layers and prices."""
        names = ALGORITHMS[name].argument_names if "VALUE_OF_TIME" in ALGORITHMS[name].argument_names else []
        return lambda: self._open_dialog(name, {key: value for key, value in self._study.items() if key in names})

    def _open_dialog(self, name: str, parameters: dict[str, Any]) -> None:
        import processing

        dialog = processing.createAlgorithmDialog(f"parkride:{name}", parameters)
        self.dialogs = [*(earlier for earlier in self.dialogs if not sip.isdeleted(earlier)), dialog]
        dialog.show()

    def _try_example(self) -> None:
        try:
            layers = load_example(
                QgsProject.instance(), Path(QgsApplication.qgisSettingsDirPath(), "parkride", "example_city.gpkg")
            )
        except QgsProcessingException as error:
            self._iface.messageBar().pushCritical(PLAIN_TITLE, str(error))
            return
        canvas, zones = self._iface.mapCanvas(), layers["ZONES"]
        if not QgsProject.instance().crs().isValid():
            QgsProject.instance().setCrs(zones.crs())
        canvas.setReferencedExtent(QgsReferencedRectangle(zones.extent().scaled(1.08), zones.crs()))
        canvas.refresh()
        self._iface.setActiveLayer(layers["CANDIDATES"])  # results are added above the active layer
        self._open_dialog(LOCATE.id, {name: layer.id() for name, layer in layers.items()})

    def _remember(self, result: Result) -> None:
        if result.forecast is not None:
            self._result = result
            if self.panel is not None:
                self.panel.close()  # or it would cover the run's own layers
                self.panel.explore(result)

    def _remember_study(self, inputs: dict[str, Any]) -> None:
        if "VALUE_OF_TIME" in inputs:
            self._study = {
                name: value for name, value in inputs.items() if name not in OF_ONE_QUESTION and value is not None
            }

    def _forget(self) -> None:
        self._result, self._study = None, {}
        if self.panel is not None:
            self.panel.explore(None)

    def _explore(self) -> None:
        from .explorer.panel import ExplorerPanel  # needs the libraries

        if self.panel is None:
            self.panel = ExplorerPanel(self._iface.mapCanvas(), self._iface.mainWindow())
            self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel, [], True)
            self.panel.explore(self._result)
        self.panel.open()
