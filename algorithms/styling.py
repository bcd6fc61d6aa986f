"""Styles that reach an output however it is opened: at once, at the end of a model, or from its file later."""

from __future__ import annotations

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
from ..solver.feedback import Feedback
from ..solver.parameters.kinds import LayerOutput
from .groups import RunGroup
from .styles import apply_style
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


def store_style(target: str, output: LayerOutput, legend: Legend, feedback: Feedback) -> None:
    """In a GeoPackage's own table of styles; beside any other file."""
    address = Address.parse(target) if output.style and Address.is_file(target) else None
    if address is None or not address.path.is_file():
        return
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    layer = QgsVectorLayer(target, address.layer or address.path.stem, "ogr", options)
    if not layer.isSpatial():
        return
    apply_style(layer, output.style, legend)
    if address.suffix == ".gpkg":
        problem = compat.save_style_in_database(layer, "parkride")
    else:
        message, saved = layer.saveNamedStyle(str(address.path.with_suffix(".qml")))
        problem = "" if saved else message
    if problem:
        feedback.warn(f"The style of {output.name} could not be stored with its file: {problem}")
