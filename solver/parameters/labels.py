"""Messages call parameters by name. People who never see those names get the labels instead."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..messages import rendered, tr
from . import ALGORITHMS
from .kinds import Choice, Parameter, Source

# The user's own text stands in quotes, and stays as it is.
_QUOTED_OR_NAME = re.compile(
    r"(?<!\w)'[^']*'(?!\w)|(?<![\w&+-])([A-Z][A-Z0-9_]*)(?![\w&+-])(?: (layer|table)\b|( to |,? )([a-z]+)\b)?"
)


def with_labels(message: str, parameters: Iterable[Parameter]) -> str:
    by_name = {parameter.name: parameter for parameter in parameters}

    def naming(name: str, option: str) -> str:
        parameter = by_name.get(name)
        if parameter is None:
            return option or name
        label = dict(parameter.options)[option] if option and isinstance(parameter, Choice) else parameter.label
        return tr("“{label}”", label=label)

    message = rendered(message, naming)

    def label(found: re.Match[str]) -> str:
        parameter = by_name.get(found[1])
        if parameter is None:
            return found[0]
        if isinstance(parameter, Source) and found[2]:
            return f"{parameter.label.partition(' (')[0].partition(',')[0]} {found[2]}"
        options = dict(parameter.options) if isinstance(parameter, Choice) else {}
        rest = f"{found[3]}“{options[found[4]]}”" if found[4] in options else found[0].removeprefix(found[1])
        return f"“{parameter.label}”{rest}"

    for one in (parameter for algorithm in ALGORITHMS.values() for parameter in algorithm.parameters):
        message = message.replace(f"{one.name} ({one.label})", one.name) if one.name in by_name else message
    return _QUOTED_OR_NAME.sub(label, message)
