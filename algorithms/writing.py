"""Writing the solver's layers to Processing's destinations."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from .. import compat
from ..files.address import Address
from ..files.destinations import fitted, is_ascii, unwritable
from ..files.overwriting import DATABASES, row_count
from ..solver.feedback import Feedback
from ..solver.layer import Layer
from ..solver.messages import parameter, tr
from ..solver.parameters.kinds import LayerOutput
from .features import feature_batches, fields_of, geometry_type

SHAPEFILE_TEXT = 254  # the longest that it holds


def destination_of(given: Any, context: QgsProcessingContext) -> str:
    """Return an output's destination as the user gave it, or "" if the output is not wanted."""
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        given = given.sink
    if isinstance(given, QgsProperty):
        given = given.valueAsString(context.expressionContext())[0]
    return "" if compat.is_null(given) else str(given)


def has_own_name(given: Any) -> bool:
    """Return whether a script or a model has chosen the name under which an output is loaded."""
    return isinstance(given, QgsProcessingOutputLayerDefinition) and bool(given.destinationName)


def is_appended(given: Any) -> bool:
    """Return whether the user chose to add the features to a layer that exists."""
    return isinstance(given, QgsProcessingOutputLayerDefinition) and bool(given.useRemapping())


def write_layer(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    output: LayerOutput,
    layer: Layer,
    crs: QgsCoordinateReferenceSystem,
    address: Address | None,
    feedback: Feedback,
) -> str:
    """Write one output layer, close its file, and return its id or its path."""
    target = _through_sink(algorithm, parameters, context, output, layer, crs, address, feedback)
    # QGIS writes a table's last features as the sink closes, and does not say if that fails.
    if address and address.layer and address.suffix in DATABASES and row_count(address) < len(layer):
        raise unwritable(parameter(output.name), tr("the database refused its rows"))
    return target


def _through_sink(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    output: LayerOutput,
    layer: Layer,
    crs: QgsCoordinateReferenceSystem,
    address: Address | None,
    feedback: Feedback,
) -> str:
    """Write the features. The sink ends with this call, even if a debugger has kept a copy of its variables."""
    layer = replace(layer, table=fitted(layer.table, address.suffix if address else ""))
    fields = fields_of(layer.table, SHAPEFILE_TEXT if address and address.suffix == ".shp" else 0)
    kind = geometry_type(layer, output.geometry)
    crs = QgsCoordinateReferenceSystem() if layer.geometry is None else crs
    # By default the context and the dialog give the system's code page, which may lack some letters of an id.
    encoding, given = context.defaultEncoding(), parameters.get(output.name)
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        given = QgsProcessingOutputLayerDefinition(given)
        given.createOptions = {**given.createOptions, "fileEncoding": "UTF-8"}
    context.setDefaultEncoding("UTF-8")
    # Excel reads UTF-8 only after a byte-order mark.
    marked = ["WRITE_BOM=YES"] if address and address.suffix == ".csv" and not is_ascii(layer.table) else []
    try:
        sink, target = algorithm.parameterAsSink(
            {**parameters, output.name: given}, output.name, context, fields, kind, crs, layerOptions=marked
        )
    except QgsProcessingException as error:
        raise unwritable(parameter(output.name), error) from None
    finally:
        context.setDefaultEncoding(encoding)
    try:
        for done, features in feature_batches(layer, fields, kind):
            feedback.progress(done)
            if not sink.addFeatures(features):
                raise unwritable(parameter(output.name), sink.lastError())
    finally:
        del sink  # closes the file
    return str(target)
