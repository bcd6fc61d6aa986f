"""The docstrings of the algorithms' Python functions, written from their declarations."""

from __future__ import annotations

import inspect
import textwrap

from .kinds import Algorithm, Choice, Field, File, Flag, Number, Parameter, Source, Text


def docstring(algorithm: Algorithm, signature: inspect.Signature) -> str:
    """Write the NumPy-style docstring of an algorithm's function from its declaration."""
    entries = {one.name.lower(): (_type_of(one), f"{one.caption}. {one.help}") for one in algorithm.parameters}
    for output in algorithm.file_outputs:
        text = f"{output.label}. True returns it, False skips it, and a path writes it as well."
        name = output.name.lower()
        entries[name] = f"bool or path, default {signature.parameters[name].default}", text
    entries["feedback"] = "Feedback, optional", "Receives the progress, the log and the warnings, and can cancel."
    outputs = [_wrapped(f"- ``{one.name.lower()}``: {one.label}. {one.help}", 4, 6) for one in algorithm.outputs]
    sections = {
        "Parameters": [
            f"{name} : {entries[name][0]}\n{_wrapped(entries[name][1], 4)}" for name in signature.parameters
        ],
        "Returns": ["Outputs\n    Besides ``log`` and ``warnings``, it has these items and attributes:\n", *outputs],
        "Raises": [
            "InputError\n    If a parameter, layer or destination cannot be used.",
            "InfeasibleError\n    If the algorithm searches for a plan, and none meets the rules.",
            "Cancelled\n    If `feedback` cancels the run.",
        ],
    }
    paragraphs = [_wrapped(text, 0) for text in (algorithm.summary, *algorithm.help)]
    paragraphs += ["\n".join([title, "-" * len(title), *lines]) for title, lines in sections.items()]
    return "\n\n".join(paragraphs)


def _wrapped(text: str, indent: int, later_indent: int = 0) -> str:
    return textwrap.fill(text, 100, initial_indent=" " * indent, subsequent_indent=" " * (later_indent or indent))


def _type_of(declared: Parameter) -> str:
    """Describe the values that a parameter takes, and its default."""
    if isinstance(declared, Source):
        frame = "GeoDataFrame" if declared.geometry else "DataFrame"
        kind = f"{frame}, networkx.Graph or path" if declared.name == "ROADS" else f"{frame} or path"
    elif isinstance(declared, Choice):
        kind = "{" + ", ".join(map(repr, declared.words)) + "}"
    elif isinstance(declared, Number):
        kind = "int" if declared.whole else "float"
    else:
        kind = {Flag: "bool", File: "path", Field: "str", Text: "str"}.get(type(declared), "str or sequence")
    if declared.required:
        return kind
    return f"{kind}, optional" if declared.default in (None, "") else f"{kind}, default {declared.default!r}"
