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
from ..report.palette import site_colours
from ..solver.feedback import Feedback
from ..solver.jobs.job import Result
from ..solver.parameters.kinds import LayerOutput
from .styles import apply_style

# QGIS does not keep a post-processor's Python half alive.
_waiting: list[_Styler] = []


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str, colours: dict[str, str]) -> None:
        super().__init__()
        self._style, self._colours = style, colours

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        apply_style(layer, self._style, self._colours)


def _colours(result: Result) -> dict[str, str]:
    return {} if result.forecast is None else site_colours(result.forecast)


def style_when_loaded(
    target: str, output: LayerOutput, result: Result, height: int, context: QgsProcessingContext
) -> None:
    temporary = context.temporaryLayerStore().mapLayer(target)
    if temporary is not None:
        apply_style(temporary, output.style, _colours(result))
    if context.willLoadLayerOnCompletion(target):
        details = context.layerToLoadOnCompletionDetails(target)
        compat.set_stacking(details, result.algorithm.title, {"": 0, "problems": 99}.get(output.style, height))
        _waiting[:] = [
            *(styler for styler in _waiting if not sip.isdeleted(styler)),
            _Styler(output.style, _colours(result)),
        ]
        details.setPostProcessor(_waiting[-1])


def store_style(target: str, output: LayerOutput, result: Result, feedback: Feedback) -> None:
    """In a GeoPackage's own table of styles; beside any other file."""
    address = Address.parse(target) if output.style and Address.is_file(target) else None
    if address is None or not address.path.is_file():
        return
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    layer = QgsVectorLayer(target, address.layer or address.path.stem, "ogr", options)
    if not layer.isSpatial():
        return
    apply_style(layer, output.style, _colours(result))
    if address.suffix == ".gpkg":
        problem = compat.save_style_in_database(layer, "parkride")
    else:
        message, saved = layer.saveNamedStyle(str(address.path.with_suffix(".qml")))
        problem = "" if saved else message
    if problem:
        feedback.warn(f"The style of {output.name} could not be stored with its file: {problem}")
