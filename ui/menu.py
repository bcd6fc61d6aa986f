"""The plugin's menu and toolbar."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProcessingException, QgsProject, QgsReferencedRectangle
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from .. import compat, libraries
from ..algorithms.icons import icon
from ..algorithms.provider import TITLE, ParkRideProvider
from ..solver.errors import ParkRideError
from ..solver.messages import Message, tr
from ..solver.parameters import ALGORITHMS, EXAMPLE_CITY, LOCATE
from ..solver.parameters.kinds import Algorithm
from ..solver.parameters.labels import labelled
from ..solver.wording import sentences
from .example import load_example
from .explorer.traces import remove_traces
from .study import exchange, storage
from .study.settings import StudySettings
from .widgets import sweep_tab_bars

if TYPE_CHECKING:
    from ..solver.jobs.job import Result
    from .explorer.panel import ExplorerPanel
    from .study.panel import StudyPanel

PLAIN_TITLE = TITLE.replace("&", "and")  # for places where Qt would take & as a shortcut


class Menu:
    """Owns the menu, the toolbar and the two panels, and keeps the study in step with the project."""

    def __init__(self, iface: Any, provider: ParkRideProvider) -> None:
        self._iface, self._provider = iface, provider
        self._result: Result | None = None
        self._project, self.study = QgsProject.instance(), StudySettings()
        self.study_panel: StudyPanel | None = None
        self.panel: ExplorerPanel | None = None
        self.dialogs: list[Any] = []
        self.actions: dict[str, Any] = {}
        self._menu = iface.pluginMenu().addMenu(icon("parkride"), TITLE.replace("&", "&&"))
        self._toolbar = iface.addToolBar(PLAIN_TITLE)
        self._toolbar.setObjectName("ParkRideToolbar")
        self._add("study", tr("Park-and-ride study"), self._open_study)
        self._add(EXAMPLE_CITY.id, tr("Try the example city"), self._try_example)
        group = None
        for algorithm in ALGORITHMS.values():
            if algorithm.group != group:
                group = algorithm.group
                self._menu.addSeparator()
            if algorithm is not EXAMPLE_CITY:
                self._add(algorithm.id, tr("{command}…", command=algorithm.title), self._opener(algorithm.id))
        self._menu.addSeparator()
        self._add("explorer", tr("Explore the last result"), self._explore)
        self._add("layout", tr("Make a print layout of the last result"), self._lay_out)
        self._toolbar.addActions([self.actions[name] for name in ("study", EXAMPLE_CITY.id, "explorer")])

        self._after_saving = QTimer(self._menu)  # QGIS is still writing when it says that it has saved
        self._after_saving.setSingleShot(True)
        self._after_saving.timeout.connect(self._bring_results_along)
        self._load_study()
        self._links = [
            (provider.ran, self._remember),
            (provider.used, self._adopt),
            (self.study.changed, self._save_study),
            (self._project.writeProject, self._save_study),  # its paths depend on where the project goes
            (self._project.projectSaved, lambda: self._after_saving.start(0)),
            (self._project.readProject, self._load_study),
            (self._project.cleared, self._forget),
            (iface.projectRead, remove_traces),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        if libraries.lacking():
            self._warn(
                tr(
                    "A Python library is missing or too old. Choose any entry of the plugin's menu to see how to "
                    "install it."
                )
            )

    def remove(self) -> None:
        """Remove all the widgets and connections, before the plugin unloads."""
        for signal, slot in self._links:
            signal.disconnect(slot)
        for dialog in self.dialogs:
            if not sip.isdeleted(dialog):
                dialog.close()
        for panel in (self.panel, self.study_panel):
            if panel is not None:
                panel.release()
                self._iface.removeDockWidget(panel)
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._iface.mainWindow().removeToolBar(self._toolbar)
        for widget in (self.panel, self.study_panel, self._toolbar, self._menu):
            if widget is not None:
                widget.setParent(None)
                widget.deleteLater()

    def _add(self, name: str, text: Message, act: Callable[[], None]) -> None:
        action = self.actions[name] = compat.QAction(icon("parkride" if name == "study" else name), text, self._menu)
        action.setObjectName(f"parkride_{name}")
        action.triggered.connect(lambda: act() if self._is_ready() else None)
        self._menu.addAction(action)

    def _is_ready(self) -> bool:
        """Return whether the libraries can be used. If not, show how to install them."""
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
            box.addButton(tr("Copy the command"), QMessageBox.ButtonRole.AcceptRole).clicked.connect(
                lambda: QApplication.clipboard().setText(advice[1])
            )
            box.open()
        return advice is None

    def _opener(self, name: str) -> Callable[[], None]:
        def open_with_study() -> None:
            try:
                self._open_dialog(name, exchange.dialog_parameters(self.study, ALGORITHMS[name], self._project))
            except ParkRideError as error:
                self._warn(sentences(tr("Correct the study first."), error.message), ALGORITHMS[name])

        return open_with_study

    def _warn(self, message: Message, algorithm: Algorithm | None = None) -> None:
        self._iface.messageBar().pushWarning(PLAIN_TITLE, escape(labelled(message, algorithm)))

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
            self._iface.messageBar().pushCritical(PLAIN_TITLE, escape(str(error)))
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
        if self.study_panel is not None:
            self.study_panel.answer.can_explore = result.forecast is not None

    def _adopt(self, algorithm: Algorithm, inputs: dict[str, Any]) -> None:
        if self.study.values or not storage.has_study(self._project):
            exchange.adopt(self.study, algorithm, inputs, self._project)

    def _save_study(self, *_: object) -> None:
        storage.save(self.study, self._project)

    def _bring_results_along(self) -> None:
        if self.study_panel is None and self.panel is None:  # nothing was made, and the libraries may be missing
            return
        from .study.moving import bring_results_along

        if self.study_panel is not None and self.study_panel.steps.is_busy:  # it is reading those layers
            self._after_saving.start(1000)
            return
        try:
            if bring_results_along(self._project):
                self._iface.actionSaveProject().trigger()
        except ParkRideError as error:
            self._warn(error.message)

    def _load_study(self, *_: object) -> None:
        try:
            storage.load(self.study, self._project)
        except ParkRideError as error:
            self._warn(error.message)

    def _forget(self) -> None:
        self._result = None
        self._after_saving.stop()
        self.study.restore({})
        if self.panel is not None:
            self.panel.explore(None)
        if self.study_panel is not None:
            self.study_panel.answer.can_explore = False

    def _open_study(self) -> None:
        from .study.panel import StudyPanel  # needs the libraries

        if self.study_panel is None:
            panel = self.study_panel = StudyPanel(
                self.study, self._provider, self._iface.mapCanvas(), self._iface.mainWindow()
            )
            panel.answer.can_explore = self._result is not None
            panel.answer.explore.connect(self._explore)
            panel.answer.lay_out.connect(self._lay_out)
            self._dock(panel)
        self.study_panel.setUserVisible(True)

    def _explore(self) -> None:
        from .explorer.panel import ExplorerPanel  # needs the libraries

        if self.panel is None:
            self.panel = ExplorerPanel(self._iface.mapCanvas(), self._iface.mainWindow())
            self._dock(self.panel)
            self.panel.explore(self._result)
        self.panel.open()

    def _dock(self, panel: StudyPanel | ExplorerPanel) -> None:
        self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel, [], True)
        afterwards = QTimer(panel)
        afterwards.setSingleShot(True)
        afterwards.timeout.connect(lambda: sweep_tab_bars(self._iface.mainWindow()))
        panel.visibilityChanged.connect(lambda: afterwards.start(50))

    def _lay_out(self) -> None:
        from ..algorithms.groups import run_groups  # needs the libraries
        from .layout import print_layout

        if not (runs := run_groups(self._project)):
            self._warn(tr("There is no result to lay out. Run a study first."))
            return
        try:
            designer = self._iface.openLayoutDesigner(print_layout(runs[-1], self._project))
            if self.panel is not None and self.panel.trial is not None and self.panel.trial.is_changed:
                designer.messageBar().pushInfo(
                    PLAIN_TITLE, tr("This is the run's plan, without your changes in the explorer.")
                )
        except ParkRideError as error:
            self._warn(error.message)
