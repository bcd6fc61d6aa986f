"""A declared algorithm in Processing."""

from __future__ import annotations

import re
from html import escape
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from .. import libraries
from ..solver.errors import Cancelled, InputError, ParkRideError
from ..solver.feedback import Feedback
from ..solver.parameters.kinds import Algorithm, LayerOutput, Source, TextOutput, ValueOutput
from .batch import is_batch, list_report
from .definitions import destination_definition, parameter_definition, value_definition
from .icons import icon, icon_path
from .kept import KeptStages
from .values import is_file, plain_values

if TYPE_CHECKING:
    from .execution import Execution

Parameters = dict[str, Any]


class ParkRideAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, declaration: Algorithm, kept: KeptStages) -> None:
        super().__init__()
        self._declaration, self._kept = declaration, kept
        self._execution: Execution | None = None
        self._refusal = ""
        self._unlisted_report = ""

    def createInstance(self) -> ParkRideAlgorithm:
        return ParkRideAlgorithm(self._declaration, self._kept)

    def name(self) -> str:
        return self._declaration.id

    def displayName(self) -> str:
        return self._declaration.title

    def group(self) -> str:
        return self._declaration.group.label

    def groupId(self) -> str:
        return self._declaration.group.id

    def tags(self) -> list[str]:
        return list(self._declaration.tags)

    def icon(self) -> QIcon:
        return icon(self.name())

    def svgIconPath(self) -> str:
        return icon_path(self.name())

    def shortDescription(self) -> str:
        return self._declaration.summary

    def shortHelpString(self) -> str:
        return "\n".join(
            escape(paragraph, quote=False) for paragraph in (self._declaration.summary, *self._declaration.help)
        )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        for parameter in self._declaration.parameters:
            self.addParameter(parameter_definition(parameter))
        for output in self._declaration.outputs:
            if isinstance(output, ValueOutput):
                self.addOutput(value_definition(output))
            elif isinstance(output, (LayerOutput, TextOutput)):
                self.addParameter(destination_definition(output))

    def checkParameterValues(self, parameters: Parameters, context: QgsProcessingContext) -> tuple[bool, str]:
        """Our own messages first: QGIS's name neither the cause nor the mend."""
        try:
            values = plain_values(self, self._declaration, parameters, context)
            for parameter in self._declaration.parameters:
                given = (parameters if isinstance(parameter, Source) else values).get(parameter.name)
                parameter.check(None if isinstance(given, str) and not given else given)
        except InputError as error:
            return False, self._with_labels(str(error))
        left_to_qgis = dict(parameters)
        for parameter in self._declaration.parameters:
            given = parameters.get(parameter.name)
            if not isinstance(parameter, Source) and not parameter.required:
                left_to_qgis[parameter.name] = self.parameterDefinition(parameter.name).defaultValue()
            elif isinstance(parameter, Source) and not parameter.geometry and is_file(given):
                del left_to_qgis[parameter.name]  # we read those ourselves, even if QGIS cannot
        return super().checkParameterValues(left_to_qgis, context)

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Runs in the main thread, where layers may be touched. An error raised here would lose its text."""
        advice = libraries.advice()
        self._refusal = "\n".join(advice or ())
        if not advice:
            from .execution import Execution

            try:
                self._execution = Execution(self, self._declaration, parameters, context, self._kept.cache)
            except ParkRideError as error:
                self._refusal = str(error)
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        execution, self._execution = self._execution, None
        if execution is None:
            raise QgsProcessingException(self._refusal)
        listener = self._listening(feedback)
        try:
            outputs = execution.run(parameters, context, listener)
        except Cancelled:
            listener.info("Cancelled. No output was written.")
            return {}
        except ParkRideError as error:
            raise QgsProcessingException(self._with_labels(str(error))) from None
        self._execution = execution
        if is_batch(feedback):
            self._unlisted_report = outputs.pop("REPORT", "")
        return outputs

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        execution, self._execution = self._execution, None
        if execution is not None:
            execution.style_layers(context, self._listening(feedback))
            if self._unlisted_report:
                list_report(self, self._unlisted_report)
            if self.provider() is not None:
                self.provider().ran.emit(execution.result)
                self.provider().used.emit(self._declaration, execution.inputs)
        return {}

    def _listening(self, feedback: QgsProcessingFeedback | None) -> Feedback:
        if feedback is None:
            return Feedback()
        return Feedback(
            lambda done: feedback.setProgress(100 * done),
            feedback.pushInfo,
            lambda text: feedback.pushWarning(self._with_labels(text)),
            feedback.isCanceled,
        )

    def _with_labels(self, message: str) -> str:
        """Messages call parameters by name, but the dialog shows only their labels."""
        words = set(re.findall(r"\b[A-Z][A-Z_]+\b", message))
        named = [p for p in self._declaration.parameters if p.name in words and not isinstance(p, Source)]
        labels = ", ".join(f'{parameter.name} is "{parameter.label}"' for parameter in named)
        return f"{message} (In the dialog, {labels}.)" if named else message
