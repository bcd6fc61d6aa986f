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
from ..solver.parameters.kinds import LayerOutput
from .groups import RunGroup
from .styles import STYLE_PROPERTY, apply_style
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
        apply_style(layer, self._output.style, self._legend)
        if self._group is not None and layer.project() is not None:
            self._group.take(layer, self._output, layer.project())


def style_when_loaded(
    target: str, output: LayerOutput, legend: Legend, group: RunGroup, context: QgsProcessingContext
) -> None:
    temporary = context.temporaryLayerStore().mapLayer(target)
    if temporary is not None:
        apply_style(temporary, output.style, legend)
    if context.willLoadLayerOnCompletion(target):
        details = context.layerToLoadOnCompletionDetails(target)
        styler = _Styler(output, legend, None if getattr(details, "groupName", "") else group)
        _waiting[:] = [*(earlier for earlier in _waiting if not sip.isdeleted(earlier)), styler]
        details.setPostProcessor(styler)


def store_style(target: str, output: LayerOutput, legend: Legend, inputs: list[Path], feedback: Feedback) -> None:
    """In a database's own table of styles, or beside any other file."""
    address = Address.parse(target) if output.style and Address.is_file(target) else None
    if address is None or not address.path.is_file():
        return
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    layer = QgsVectorLayer(target, address.layer or address.path.stem, "ogr", options)
    if not layer.isSpatial():
        return
    apply_style(layer, output.style, legend)
    path = address.path.with_suffix(".qml")
    if address.suffix in DATABASES:
        problem = compat.save_style_in_database(layer, "parkride")
    elif _is_anothers(path, inputs):
        problem = f"'{path.name}' is the style of another file of that name. Give the output a name of its own."
    else:
        message, saved = layer.saveNamedStyle(str(path))
        problem = "" if saved else message
    if problem:
        feedback.warn(f"The style of {output.name} could not be stored with its file: {problem}")


def _is_anothers(style: Path, inputs: list[Path]) -> bool:
    """Whether we did not write the style file, or it would restyle an input: it serves all files of its name."""
    if any(path.resolve().with_suffix(".qml") == style.resolve() for path in inputs if path.is_file()):
        return True
    try:
        return style.exists() and STYLE_PROPERTY.encode() not in style.read_bytes()
    except OSError:
        return True
