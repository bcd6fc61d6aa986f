"""The class that presents a declared algorithm to Processing."""

from __future__ import annotations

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
from ..solver.messages import NOTHING, Message, joined, tr, verbatim
from ..solver.parameters.kinds import Algorithm, LayerOutput, Source, TextOutput, ValueOutput
from ..solver.parameters.labels import labelled
from ..solver.wording import sentences, with_commas
from .batch import is_batch, list_report
from .definitions import destination_definition, parameter_definition, value_definition
from .icons import icon, icon_path
from .kept import KeptStages
from .values import is_file, plain_values

if TYPE_CHECKING:
    from .execution import Execution

Parameters = dict[str, Any]


class ParkRideAlgorithm(QgsProcessingAlgorithm):
    """One algorithm of the Processing Toolbox.

    Parameters
    ----------
    declaration : Algorithm
        Its texts, parameters and outputs.
    kept : KeptStages
        The cache that all the runs in a project share.
    """

    def __init__(self, declaration: Algorithm, kept: KeptStages) -> None:
        super().__init__()
        self._declaration, self._kept = declaration, kept
        self._execution: Execution | None = None
        self._refusal: Message = NOTHING  # why the run cannot start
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
        return labelled(self._declaration.summary, self._declaration)

    def shortHelpString(self) -> str:
        paragraphs = joined("\n", (self._declaration.summary, *self._declaration.help))
        return escape(labelled(paragraphs, self._declaration), quote=False)

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        for parameter in self._declaration.parameters:
            self.addParameter(parameter_definition(parameter, self._declaration))
        for output in self._declaration.outputs:
            if isinstance(output, ValueOutput):
                self.addOutput(value_definition(output))
            elif isinstance(output, (LayerOutput, TextOutput)):
                self.addParameter(destination_definition(output, self._declaration))

    def checkParameterValues(self, parameters: Parameters, context: QgsProcessingContext) -> tuple[bool, str]:
        """Check the values ourselves before QGIS does, because its messages give neither the cause nor the remedy."""
        try:
            values = plain_values(self, self._declaration, parameters, context)
            for parameter in self._declaration.parameters:
                given = (parameters if isinstance(parameter, Source) else values).get(parameter.name)
                parameter.check(None if isinstance(given, str) and not given else given)
        except InputError as error:
            return False, self._with_key(error.message)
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
        """Open the layers, which may be done only here, in the main thread.

        An error raised here would lose its text, so it is kept for `processAlgorithm` to raise.
        """
        advice = libraries.advice()
        self._refusal = joined("\n", advice or ())
        if not advice:
            from .execution import Execution

            try:
                self._execution = Execution(self, self._declaration, parameters, context, self._kept.cache)
            except ParkRideError as error:
                self._refusal = error.message
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        execution, self._execution = self._execution, None
        if execution is None:
            raise QgsProcessingException(self._with_key(self._refusal))
        listener = self._solver_feedback(feedback)
        try:
            outputs = execution.run(parameters, context, listener)
        except Cancelled:
            listener.info(tr("Cancelled. No output was written."))
            return {}
        except ParkRideError as error:
            raise QgsProcessingException(self._with_key(error.message)) from None
        self._execution = execution
        if is_batch(feedback):
            self._unlisted_report = outputs.pop("REPORT", "")
        return outputs

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        execution, self._execution = self._execution, None
        if execution is not None:
            execution.style_layers(context, self._solver_feedback(feedback))
            if self._unlisted_report:
                list_report(self, self._unlisted_report)
            if self.provider() is not None:
                self.provider().ran.emit(execution.result)
                self.provider().used.emit(self._declaration, execution.inputs)
        return {}

    def _solver_feedback(self, feedback: QgsProcessingFeedback | None) -> Feedback:
        if feedback is None:
            return Feedback()
        return Feedback(
            lambda done: feedback.setProgress(100 * done),
            feedback.pushInfo,
            lambda text: feedback.pushWarning(self._with_key(verbatim(text))),
            feedback.isCanceled,
        )

    def _with_key(self, message: Message) -> str:
        """Append the labels of the parameters that a message names.

        The same text goes to scripts, which know only the names, and to the dialog, which shows only the labels.
        """
        labels = {one.name: one.label for one in self._declaration.parameters if not isinstance(one, Source)}
        pairs = [
            tr("{name} = “{label}”", name=name, label=labels[name]) for name in message.parameters if name in labels
        ]
        return str(
            sentences(message, tr("(In the dialog: {labels}.)", labels=with_commas(pairs))) if pairs else message
        )
