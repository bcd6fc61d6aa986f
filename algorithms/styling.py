"""Styles that reach an output however it is opened: at once, at the end of a model, or from its file later."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from .. import compat
from ..files.address import Address
from ..files.overwriting import DATABASES
from ..solver.feedback import Feedback
from ..solver.messages import Message, parameter, tr
from ..solver.parameters.kinds import LayerOutput
from .groups import RunGroup
from .styles import STYLE_PROPERTY, style_output
from .styles.legend import Legend

# QGIS does not keep a post-processor's Python half alive.
_waiting: list[_Styler] = []


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, output: LayerOutput, legend: Legend, group: RunGroup | None) -> None:
        super().__init__()
        self._output, self._legend, self._group = output, legend, group

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        style_output(layer, self._output, self._legend)
        if self._group is not None and layer.project() is not None:
            self._group.take(layer, self._output, layer.project())


def style_when_loaded(
    target: str,
    output: LayerOutput,
    name: Message | None,
    legend: Legend,
    group: RunGroup,
    context: QgsProcessingContext,
) -> None:
    """Have an output styled and grouped when QGIS loads it. With `name` None, it keeps the caller's name."""
    temporary = context.temporaryLayerStore().mapLayer(target)
    if temporary is not None:
        style_output(temporary, output, legend)
    if context.willLoadLayerOnCompletion(target):
        details = context.layerToLoadOnCompletionDetails(target)
        details.name = details.name if name is None else str(name)
        styler = _Styler(output, legend, None if getattr(details, "groupName", "") else group)
        _waiting[:] = [*(earlier for earlier in _waiting if not sip.isdeleted(earlier)), styler]
        details.setPostProcessor(styler)


def store_style(target: str, output: LayerOutput, legend: Legend, inputs: list[Path], feedback: Feedback) -> None:
    """Store an output's style in its database's table of styles, or in a .qml file beside any other file."""
    address = Address.parse(target) if output.style and Address.is_file(target) else None
    if address is None or not address.path.is_file():
        return
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    layer = QgsVectorLayer(target, address.layer or address.path.stem, "ogr", options)
    if not layer.isSpatial():
        return
    style_output(layer, output, legend)
    path = address.path.with_suffix(".qml")
    if address.suffix in DATABASES:
        problem = compat.save_style_in_database(layer, "parkride")
    elif _belongs_to_another(path, inputs):
        problem = tr(
            "The style file '{file}' belongs to another file with the same name as this output. Give the output a "
            "different name.",
            file=path.name,
        )
    else:
        message, saved = layer.saveNamedStyle(str(path))
        problem = "" if saved else message
    if problem:
        feedback.warn(
            tr(
                "The style of {output} could not be stored with its file: {cause}",
                output=parameter(output.name),
                cause=problem,
            )
        )


def _belongs_to_another(style: Path, inputs: list[Path]) -> bool:
    """Return whether the style file is not ours, or would restyle an input. It applies to all files of its name."""
    if any(path.resolve().with_suffix(".qml") == style.resolve() for path in inputs if path.is_file()):
        return True
    try:
        return style.exists() and STYLE_PROPERTY.encode() not in style.read_bytes()
    except OSError:
        return True
