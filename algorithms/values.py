"""The parameters that are not layers, as plain Python values."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProperty
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .. import compat
from ..solver.errors import InputError
from ..solver.messages import parameter, tr
from ..solver.parameters.kinds import Algorithm, Source, Text


def plain_values(
    algorithm: QgsProcessingAlgorithm, declaration: Algorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> dict[str, Any]:
    """Return the values that were given, by name, with expressions evaluated.

    QGIS's own conversions are not used, because they silently put the default in place of what they cannot read.
    """
    values = {}
    for declared in declaration.parameters:
        if isinstance(declared, Source) or declared.name not in parameters:
            continue
        value = parameters[declared.name]
        if isinstance(value, QgsProperty):
            value, evaluated = value.value(algorithm.createExpressionContext(parameters, context))
            if not evaluated:
                raise InputError(
                    tr("The expression for {name} gives no value. Correct it.", name=parameter(declared.name))
                )
        if isinstance(value, (QDate, QTime, QDateTime)):
            value = value.toString(Qt.DateFormat.ISODate)
        if compat.is_null(value) or (isinstance(value, str) and not value):
            value = "" if isinstance(declared, Text) and declared.may_be_blank else None
        values[declared.name] = value
    return values


def is_file(given: Any) -> bool:
    return isinstance(given, str) and os.path.isfile(given)  # noqa: PTH113 - Path raises on a long layer source
