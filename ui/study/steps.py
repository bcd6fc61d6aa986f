"""The study's work in the background: the check of its data, and the runs of the algorithms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.execution import Execution
from ...algorithms.groups import INPUTS, RunGroup, layer_name, next_number, run_groups
from ...algorithms.properties import remember_warnings
from ...algorithms.provider import ParkRideProvider
from ...algorithms.styles import style_output
from ...algorithms.styles.legend import Legend
from ...solver.errors import InputError
from ...solver.feedback import Feedback
from ...solver.jobs.findings import Imported, Screened
from ...solver.jobs.job import Result
from ...solver.messages import NOTHING, Message, tr, verbatim
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.kinds import Algorithm, Field, LayerOutput, TextOutput
from ..example import in_geopackage
from ..task import Task
from . import check
from .exchange import checked_inputs, digest, is_available
from .files import add_layers
from .settings import PARAMETERS, StudySettings
from .storage import results_folder, unused_name, unused_stem

# File names are not translated, so that a folder of results is the same in every language.
FILE_NAMES = {"gtfs": "timetable", "candidates": "sites"}


class Steps(QObject):
    """Runs one check or one algorithm at a time. Starting an algorithm stops a check."""

    checked = pyqtSignal(object)  # a Reading
    advanced = pyqtSignal(int, object)  # the percentage done, and the log's last Message
    # The Algorithm, its Result or None, the Message that stopped it or an empty one, and its Feedback.
    ended = pyqtSignal(object, object, object, object)

    def __init__(self, study: StudySettings, provider: ParkRideProvider, project: QgsProject) -> None:
        super().__init__()
        self.running: Algorithm | None = None
        self._study, self._provider, self._project = study, provider, project
        self._task: Task | None = None
        self._layers: list[str] = []  # that the task reads
        self._superseded: list[str] = []

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def check(self, inputs: dict[str, Any]) -> None:
        """Start a trial reading of these inputs, which ends with `checked`."""
        self.stop()
        if not all(is_available(inputs[one.name], self._project) for one in check.CHECK.sources if one.name in inputs):
            raise InputError(tr("A layer of the study is no longer there. Choose another, or none."))
        opened, cache = self._execution(check.CHECK, inputs), self._provider.kept.cache

        def read(feedback: Feedback) -> check.Reading:
            # This keeps the context alive too. It owns the layers that were given as paths.
            return check.read(opened[0], cache, feedback)

        def ended(task: Task) -> None:
            self.checked.emit(task.outcome or check.Reading.failed(task.problem))

        self._start(tr("Reading the study's layers"), read, ended)

    def run(self, name: str, superseded: Sequence[str] = ()) -> None:
        """Start an algorithm by its id. The layers with the ids `superseded` are removed if it succeeds."""
        algorithm = ALGORITHMS[name]
        inputs = checked_inputs(self._study, algorithm, self._project)
        self.stop()
        stem = unused_stem(results_folder(self._project), FILE_NAMES.get(name, f"run {next_number(self._project)}"))
        parameters = inputs | _destinations(algorithm, stem)
        execution, context = self._execution(algorithm, parameters)
        of_inputs = digest(self._study, algorithm, self._project)

        def work(feedback: Feedback) -> dict[str, Any]:
            own = QgsProcessingContext()  # the layers that it opens belong to this thread
            own.copyThreadSafeSettings(context)
            return execution.run(parameters, own, feedback)

        def ended(task: Task) -> None:
            if not task.problem:
                execution.style_layers(context, task.feedback)
                self._take_outputs(execution.result, task.outcome, of_inputs)
            self.ended.emit(algorithm, None if task.problem else execution.result, task.problem, task.feedback)

        self.running, self._superseded = algorithm, list(superseded)
        task = self._start(algorithm.title, work, ended)
        log = task.feedback.log
        task.advanced.connect(lambda percent: self.advanced.emit(percent, verbatim(log[-1]) if log else NOTHING))

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def stop(self) -> None:
        task, self._task, self.running = self._task, None, None
        if task is not None:
            task.abandon(wait=True)

    def let_go_of(self, layers: list[str]) -> None:
        """Stop any task that reads one of these layers, which are about to be removed. It would crash QGIS."""
        if self._task is not None and set(layers) & set(self._layers):
            running = self.running
            self.stop()
            if running is not None:
                self.ended.emit(
                    running, None, tr("The run was stopped, because one of its layers was removed."), Feedback()
                )

    def _execution(self, algorithm: Algorithm, parameters: dict[str, Any]) -> tuple[Execution, QgsProcessingContext]:
        context = QgsProcessingContext()
        context.setProject(self._project)
        in_processing = self._provider.algorithm(algorithm.id).create()
        self._layers = [parameters[source.name] for source in algorithm.sources if source.name in parameters]
        return Execution(in_processing, algorithm, parameters, context, self._provider.kept.cache), context

    def _start(self, title: Message, work: Callable[[Feedback], Any], then: Callable[[Task], None]) -> Task:
        task = self._task = Task(title, work)

        def ended() -> None:
            self._task = self.running = None
            then(task)

        task.ended.connect(ended)
        task.start()
        return task

    def _take_outputs(self, result: Result, written: dict[str, Any], of_inputs: str) -> None:
        """Add a run's layers to the project, and give the study whatever it will use next."""
        outputs = [output for output in result.algorithm.layer_outputs if output.name in written]
        layers = {output.name: QgsVectorLayer(written[output.name], layer_name(result, output)) for output in outputs}
        if isinstance(result.findings, Imported):
            for output in outputs:
                layers[output.name].setName(tr("{layer} from GTFS", layer=output.label))
            self._prepare_inputs(layers, result)
            add_layers(layers.values(), self._project)
            self._study.set({name: layer.id() for name, layer in layers.items()})
        elif isinstance(result.findings, Screened):
            self._prepare_inputs(layers, result)
            add_layers([layer for layer in layers.values() if layer.featureCount()], self._project)
            if result.values["KEPT"]:
                self._use_sites(layers["OUTPUT"], result)
        else:
            group, legend = RunGroup(result, written["REPORT"]), Legend.of(result.forecast)
            for output in outputs:
                if output.style != "problems" or layers[output.name].featureCount():
                    style_output(self._project.addMapLayer(layers[output.name], False), output, legend)
                    node = group.take(layers[output.name], output, self._project)
                    if output.style == "problems":  # the warnings point to it; it would clutter the answer
                        node.setItemVisibilityChecked(False)
                        node.setExpanded(False)
            run_groups(self._project)[-1].setCustomProperty(INPUTS, of_inputs)
            if "OUTPUT_CALIBRATION" in result.texts:
                self._study.set({"CALIBRATION": result.texts["OUTPUT_CALIBRATION"]})
            self._provider.ran.emit(result)

    def _prepare_inputs(self, layers: dict[str, QgsVectorLayer], result: Result) -> None:
        """Remove the superseded layers, and give the new ones their warnings and unused names."""
        self._project.removeMapLayers(self._superseded)
        for key, layer in layers.items():
            remember_warnings(layer, result.layers[key].warnings)
            layer.setName(unused_name(layer.name(), [one.name() for one in self._project.mapLayers().values()]))

    def _use_sites(self, layer: QgsVectorLayer, result: Result) -> None:
        """Make the screened sites the study's sites. They keep their fields, though some have a new name."""
        names, fields = layer.fields().names(), {}
        for name, parameter in PARAMETERS.items():
            was = self._study.get(name) if isinstance(parameter, Field) and parameter.of == "CANDIDATES" else None
            if was and (result.settings["CANDIDATES"] is not None or result.settings["LOTS"] is not None):
                fields[name] = f"{was}_2" if f"{was}_2" in names else was
        if result.settings["LOTS"] is not None:
            fields |= {"SITE_ID_FIELD": "site_id", "SITE_STATUS_FIELD": "status"}
            fields |= {"SITE_CAPACITY_FIELD": "stalls"} if "stalls" in names else {}
        codes = "" if result.settings["LOTS"] is not None else self._study.get("SITE_STATUS_CODES")
        self._study.set({"CANDIDATES": layer.id()})
        self._study.set(
            {name: field for name, field in fields.items() if field in names} | {"SITE_STATUS_CODES": codes}
        )


def _destinations(algorithm: Algorithm, stem: Path) -> dict[str, str]:
    """Return the outputs' destinations: one GeoPackage, with the report and the calibration beside it."""
    destinations = {}
    for output in algorithm.file_outputs:
        if isinstance(output, LayerOutput) and (output.by_default or output.style == "problems"):
            table = output.name.removeprefix("OUTPUT_")
            destinations[output.name] = in_geopackage(stem.with_suffix(".gpkg"), table, bool(output.geometry))
        elif isinstance(output, TextOutput):
            destinations[output.name] = str(stem.with_suffix(output.suffixes[0]))
    return destinations
