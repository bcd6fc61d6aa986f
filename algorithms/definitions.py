"""Processing's parameter definitions, made from the declarations."""

from __future__ import annotations

from html import escape

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .. import compat
from ..solver.messages import tr
from ..solver.parameters import kinds
from ..solver.parameters.fares import Fares
from ..solver.parameters.labels import labelled

ALL_FILES = tr("All files") + " (*)"  # Qt parses the brackets, so they are not translated


def parameter_definition(parameter: kinds.Parameter, algorithm: kinds.Algorithm) -> QgsProcessingParameterDefinition:
    """Return Processing's definition of one of an algorithm's inputs."""
    definition = _definition(parameter)
    definition.setHelp(escape(labelled(parameter.help, algorithm), quote=False))
    if isinstance(parameter, kinds.Number) and parameter.unit is not None and parameter.unit.decimals is not None:
        definition.setMetadata({"widget_wrapper": {"decimals": parameter.unit.decimals}})
    if not parameter.everyday:
        definition.setFlags(definition.flags() | compat.ADVANCED)
    return definition


def _definition(parameter: kinds.Parameter) -> QgsProcessingParameterDefinition:
    name, caption, default, optional = parameter.name, parameter.caption, parameter.default, not parameter.required
    if isinstance(parameter, kinds.Source):
        types = [compat.SOURCE_TYPES[kind] for kind in parameter.geometry or ("",)]
        return QgsProcessingParameterFeatureSource(name, caption, types, optional=optional)
    if isinstance(parameter, kinds.Field):
        return QgsProcessingParameterField(name, caption, parentLayerParameterName=parameter.of, optional=optional)
    if isinstance(parameter, kinds.Number):
        kind = compat.INTEGER if parameter.whole else compat.DOUBLE
        return QgsProcessingParameterNumber(
            name, caption, kind, default, parameter.added_later, parameter.low, parameter.high
        )
    if isinstance(parameter, kinds.Flag):
        return QgsProcessingParameterBoolean(name, caption, default, parameter.added_later)
    if isinstance(parameter, kinds.Choice):
        labels = [label for _, label in parameter.options]
        return QgsProcessingParameterEnum(
            name, caption, labels, defaultValue=parameter.words.index(default), optional=parameter.added_later
        )
    if isinstance(parameter, Fares):
        cells = [cell for row in default for cell in row]
        # Optional, or qgis_process 3.22 would ask for it despite its default.
        return QgsProcessingParameterMatrix(name, caption, len(default), False, list(parameter.columns), cells, True)
    if isinstance(parameter, kinds.File):
        filters = f"{parameter.filter};;{ALL_FILES}"
        return QgsProcessingParameterFile(name, caption, optional=optional, fileFilter=filters)
    may_be_blank = not isinstance(parameter, kinds.Text) or parameter.may_be_blank
    return QgsProcessingParameterString(name, caption, default or None, optional=may_be_blank)


def destination_definition(
    output: kinds.LayerOutput | kinds.TextOutput, algorithm: kinds.Algorithm
) -> QgsProcessingParameterDefinition:
    """Return Processing's definition of an output for which the user chooses a destination."""
    if isinstance(output, kinds.LayerOutput):
        definition = QgsProcessingParameterFeatureSink(
            output.name, output.label, compat.SOURCE_TYPES[output.geometry], None, output.optional, output.by_default
        )
    else:
        files = tr("{format} files", format=output.kind) + f" (*{output.suffixes[0]})"
        definition = QgsProcessingParameterFileDestination(output.name, output.label, files, None, True, True)
    definition.setHelp(escape(labelled(output.help, algorithm), quote=False))
    return definition


def value_definition(output: kinds.ValueOutput) -> QgsProcessingOutputDefinition:
    """Return Processing's definition of an output that is a single value."""
    kind = {str: QgsProcessingOutputString, bool: QgsProcessingOutputBoolean}.get(
        output.type, QgsProcessingOutputNumber
    )
    return kind(output.name, output.label)
