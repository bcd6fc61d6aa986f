"""Messages with the parameters' labels in place of their names, for readers who never see those names."""

from __future__ import annotations

from collections.abc import Iterable

from ..messages import rendered, tr
from . import ALGORITHMS
from .kinds import Algorithm, Choice, Output, Parameter

# Where algorithms label a name differently, the label of the first one here is used.
_PREFERRED = ("locate", "invest", "plan", "calibrate", "candidates", "gtfs")
_FROM_LAST = [ALGORITHMS[name] for name in reversed(dict.fromkeys([*_PREFERRED, *ALGORITHMS]))]
_DECLARED: list[Parameter | Output] = [
    *(output for algorithm in _FROM_LAST for output in algorithm.outputs),
    *(parameter for algorithm in _FROM_LAST for parameter in algorithm.parameters),
]


def with_labels(message: str, parameters: Iterable[Parameter | Output]) -> str:
    """Render a message with labels, in quotes, in place of the names of parameters and options.

    Parameters
    ----------
    message : str
        The message. It is rendered in the present language. A plain string is returned as it is.
    parameters : iterable of Parameter or Output
        The declarations whose labels are used. Of two with the same name, the later one counts.

    Returns
    -------
    str
        The text. A name that is not among `parameters` stays as it is.
    """
    declared = {one.name: one for one in parameters}

    def naming(name: str, option: str) -> str:
        one = declared.get(name)
        if one is None:
            return option or name
        if not option:
            return tr("“{label}”", label=one.label)
        options = dict(one.options) if isinstance(one, Choice) else {}
        return tr("“{label}”", label=options[option]) if option in options else option

    return str(rendered(message, naming))


def labelled(message: str, algorithm: Algorithm | None = None) -> str:
    """As `with_labels`, with the labels of all the algorithms. Those of `algorithm` take precedence."""
    own: list[Parameter | Output] = [] if algorithm is None else [*algorithm.outputs, *algorithm.parameters]
    return with_labels(message, _DECLARED + own)
