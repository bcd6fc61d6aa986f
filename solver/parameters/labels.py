"""Messages with the parameters' labels in place of their names, for readers who never see those names."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..messages import Naming, rendered, tr
from .kinds import Choice, Output, Parameter


def with_labels(message: str, parameters: Iterable[Parameter | Output]) -> str:
    """Render a message with labels, in quotes, in place of the names of parameters and options.

    Parameters
    ----------
    message : str
        The message. It is rendered in the present language.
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

    return _in_plain_text(rendered(message, naming), naming)


def _in_plain_text(text: str, naming: Naming) -> str:
    """Replace the names in text that is not a `Message`. Labels and the user's own text are in quotes, and stay."""

    def replacement(found: re.Match[str]) -> str:
        name, link, word = found.groups("")
        return naming(name, "") + link + (word and naming(name, word)) if name else found[0]

    quoted, name = r"“[^”]*”|(?<!\w)'[^']*'(?!\w)", r"(?<![\w&+-])([A-Z][A-Z0-9_]*)(?![\w&+-])"
    return re.sub(rf"{quoted}|{name}(?:( to |,? )([a-z]+)\b)?", replacement, text)
