"""The explorer panel: it ties the form, the map tool, the layers and the background search to one trial."""

from __future__ import annotations

from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QStackedWidget, QWidget

from ...algorithms.styles.results import site_heights, site_millimetres
from ...report.words import Words
from ...solver.decision.forecast import Forecast
from ...solver.decision.steps import Decision
from ...solver.decision.sweep import Cell
from ...solver.decision.trial import Trial
from ...solver.errors import ParkRideError
from ...solver.feedback import Feedback
from ...solver.jobs.job import Result
from ...solver.messages import Message, tr
from ...solver.results.projects import Investment
from ...solver.search.options import Options
from ...solver.search.plan import evaluate
from ..task import Task
from ..widgets import plain_label, scrolling
from .form import Form
from .layers import PlanLayers
from .site_tool import SiteTool

NO_RUN = tr(
    "There is no plan to explore yet. Locate sites, evaluate sites, compare plans or spend a budget first. You can "
    "then try changes to the plan here."
)
SHORTLIST = tr("Click a plan to see it. The blue ones are on the shortlist, and ★ marks the recommended one.")
NO_TARGET = tr("Click a plan to see it. There is no target, so none is recommended, and ★ marks the smallest.")


class ExplorerPanel(QgsDockWidget):
    """The panel in which the user opens, closes and resizes the sites of the last result."""

    def __init__(self, canvas: QgsMapCanvas, parent: QWidget) -> None:
        super().__init__(tr("Park-and-ride explorer"), parent)
        self.setObjectName("ParkRideExplorer")
        self.trial: Trial | None = None
        self.layers: PlanLayers | None = None
        self.task: Task | None = None
        self.form = form = Form()
        self._canvas, self._tool, self._pages = canvas, SiteTool(canvas), QStackedWidget()
        self._is_open = False
        waiting = plain_label(NO_RUN)
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        waiting.setMargin(16)
        self._pages.addWidget(waiting)
        self._pages.addWidget(scrolling(form))
        self._pages.setMinimumWidth(form.minimumWidth() + 20)
        self.setWidget(self._pages)

        self._tool.setButton(form.pick)
        self._tool.picked.connect(self.toggle)
        form.pick.clicked.connect(self._use_tool)
        form.grid.chosen.connect(self._show_cell)
        form.sites.resized.connect(self.resize_lot)
        form.sites.refused.connect(self._refuse)
        form.optimise.clicked.connect(self._optimise_or_cancel)
        form.reset.clicked.connect(self._reset)
        form.save.clicked.connect(self._save)
        self.closed.connect(self._leave_map)

    def explore(self, result: Result | None) -> None:
        """Start from the result of locate, evaluate, plan or invest. With None, drop the last result."""
        self._stop_search()
        self._clear_map()
        self.trial = self.layers = self._tool.candidates = None
        self._pages.setCurrentIndex(int(result is not None))
        if result is None or result.frame is None or result.forecast is None:
            return
        self.layers = PlanLayers(result.forecast, result.frame, result.crs)
        self._tool.candidates = self.layers.candidates
        decision = result.findings if isinstance(result.findings, Decision) else None
        self.form.grid.setVisible(decision is not None)
        self.form.grid_caption.setVisible(decision is not None)
        if decision is not None:
            self.form.grid.fill(decision)
            self.form.grid_caption.setText(SHORTLIST if decision.min_rate else NO_TARGET)
        self.form.words = Words(result)
        self._start_from(
            result.forecast, 0, result.findings.options if isinstance(result.findings, Investment) else None
        )
        self._use_tool(self._is_open)

    def open(self) -> None:
        self._is_open = True
        self.setUserVisible(True)
        if self.trial is not None:
            self._show(self.trial)
            self._use_tool(True)

    def release(self) -> None:
        """Stop the search and remove the layers and the map tool, before the plugin unloads."""
        self._stop_search(wait=True)
        self.explore(None)
        self._tool.deleteLater()

    def _start_from(self, reference: Forecast, p: int, spending: Options | None = None) -> None:
        trial = Trial.of(reference, spending)
        self.form.searching.setVisible(len(reference.model.rules.existing) < reference.model.problem.site_count)
        self.form.p.setRange(1, reference.model.problem.site_count)
        self.form.p.setValue(p or trial.count(trial.sites))
        self._show(trial)

    def _show(self, trial: Trial) -> None:
        self._stop_search()
        self.trial = trial
        if self.layers is not None and self._is_open:
            self.layers.show(trial.forecast)
            plan = trial.forecast.plan
            self._tool.circles = plan.sites, site_millimetres(plan.attraction), site_heights(trial.forecast)
            self.form.show_trial(trial, self.layers.legend.colours)

    def _show_cell(self, cell: Cell) -> None:
        trial = self.trial
        if trial is not None and trial.forecast.plan is cell.plan and trial.forecast.model is cell.model:
            return
        self._start_from(Forecast.of(cell.model, cell.plan or evaluate(cell.model.problem, []), Feedback()), cell.p)
        if cell.plan is None:
            self.form.say(cell.note)

    def toggle(self, site: int) -> None:
        if self.trial is not None:
            self._show(self.trial.toggled(site))

    def resize_lot(self, site: int, stalls: float) -> None:
        if self.trial is not None:
            self._show(self.trial.resized(site, stalls))

    def _refuse(self, reason: Message) -> None:
        if self.trial is not None:
            self._show(self.trial)
        self.form.say(reason)

    def _reset(self) -> None:
        if self.trial is not None:
            self._show(Trial.of(self.trial.reference, self.trial.spending))

    def _save(self) -> None:
        if self.trial is not None and self.layers is not None:
            try:
                self.layers.save(self.trial.forecast)
            except ParkRideError as error:
                self.form.say(error.message)

    def _use_tool(self, wanted: bool) -> None:
        if wanted:
            self._canvas.setMapTool(self._tool)
        else:
            self._canvas.unsetMapTool(self._tool)

    def _clear_map(self) -> None:
        self._use_tool(False)
        if self.layers is not None:
            self.layers.remove()
            self._canvas.refresh()

    def _leave_map(self) -> None:
        self._is_open = False
        self._stop_search()
        self._clear_map()

    def _optimise_or_cancel(self) -> None:
        trial, p, keep_closed = self.trial, self.form.p.value(), self.form.keep_closed.isChecked()
        if self.task is not None:
            self._stop_search()
        elif trial is not None:
            self.task = Task(
                tr("Optimising park-and-ride sites"),
                lambda feedback: trial.showing(trial.completed(p, keep_closed, feedback)),
            )
            self.task.advanced.connect(self.form.progress.setValue)
            self.task.ended.connect(self._search_ended)
            self.form.show_search(True)
            self.task.start()

    def _search_ended(self) -> None:
        task = self.task
        self._stop_search()
        if task is not None and task.problem:
            self.form.say(task.problem)
        elif task is not None:
            self._show(task.outcome)

    def _stop_search(self, wait: bool = False) -> None:
        task, self.task = self.task, None
        self.form.show_search(False)
        if task is not None:
            task.abandon(wait)
