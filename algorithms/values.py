"""The parameters that are not layers, as plain Python values."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProperty
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .. import compat
from ..solver.errors import InputError
from ..solver.parameters.kinds import Algorithm, Source, Text


def plain_values(
    algorithm: QgsProcessingAlgorithm, declaration: Algorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> dict[str, Any]:
    """Those given. QGIS's own conversions are not used: they put the default in place of what they cannot read."""
    values = {}
    for parameter in declaration.parameters:
        if isinstance(parameter, Source) or parameter.name not in parameters:
            continue
        value = parameters[parameter.name]
        if isinstance(value, QgsProperty):
            value, evaluated = value.value(algorithm.createExpressionContext(parameters, context))
            if not evaluated:
                raise InputError(f"The expression for {parameter.name} ({parameter.label}) gives no value. Correct it.")
        if isinstance(value, (QDate, QTime, QDateTime)):
            value = value.toString(Qt.DateFormat.ISODate)
        if compat.is_null(value) or (isinstance(value, str) and not value):
            value = "" if isinstance(parameter, Text) and parameter.may_be_blank else None
        values[parameter.name] = value
    return values


def is_file(given: Any) -> bool:
    return isinstance(given, str) and os.path.isfile(given)  # noqa: PTH113 - Path raises on a long layer source
