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
from ..solver.parameters import kinds
from ..solver.parameters.fares import Fares


def parameter_definition(parameter: kinds.Parameter) -> QgsProcessingParameterDefinition:
    definition = _definition(parameter)
    definition.setHelp(escape(parameter.help, quote=False))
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
        return QgsProcessingParameterFile(
            name, caption, optional=optional, fileFilter=f"{parameter.filter};;All files (*)"
        )
    may_be_blank = not isinstance(parameter, kinds.Text) or parameter.may_be_blank
    return QgsProcessingParameterString(name, caption, default or None, optional=may_be_blank)


def destination_definition(output: kinds.LayerOutput | kinds.TextOutput) -> QgsProcessingParameterDefinition:
    if isinstance(output, kinds.LayerOutput):
        definition = QgsProcessingParameterFeatureSink(
            output.name, output.label, compat.SOURCE_TYPES[output.geometry], None, output.optional, output.by_default
        )
    else:
        files = f"{output.kind} files (*{output.suffixes[0]})"
        definition = QgsProcessingParameterFileDestination(output.name, output.label, files, None, True, True)
    definition.setHelp(escape(output.help, quote=False))
    return definition


def value_definition(output: kinds.ValueOutput) -> QgsProcessingOutputDefinition:
    kind = {str: QgsProcessingOutputString, bool: QgsProcessingOutputBoolean}.get(
        output.type, QgsProcessingOutputNumber
    )
    return kind(output.name, output.label)
