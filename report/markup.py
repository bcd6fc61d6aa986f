"""Building HTML safely: everything that is not already `Html` is escaped."""

from __future__ import annotations

import math
from html import escape

from ..solver.messages import rendered


class Html(str):
    """Markup that needs no further escaping."""


def join(*parts: object) -> Html:
    """Concatenate markup and text. Messages are rendered in the present language."""
    return Html("".join(part if isinstance(part, Html) else _escaped(part) for part in parts))


def _escaped(value: object) -> str:
    return escape(rendered(value) if isinstance(value, str) else str(value))


def tag(name: str, *content: object, **attributes: object) -> Html:
    """Make an element. `name` may include classes, as in "td.number". Empty attributes are left out."""
    name, *classes = name.split(".")
    attributes = {"class": " ".join(classes), **attributes}
    pairs = "".join(f' {key}="{_escaped(value)}"' for key, value in attributes.items() if value != "")
    return Html(f"<{name}{pairs}>" if name == "img" else f"<{name}{pairs}>{join(*content)}</{name}>")


def figures(*items: tuple[str, str]) -> Html:
    """Make a row of key figures from pairs of a value and its caption."""
    return tag("div.figures", *(tag("div", tag("b", value), caption) for value, caption in items))


def number(value: float, decimals: int = 0, unit: str = "") -> str:
    """Format a number with thousands separators, or as a dash if it is not finite."""
    return f"{round(value, decimals) + 0:,.{decimals}f}{unit}" if math.isfinite(value) else "–"


def opening(answer: str, details: str) -> Html:
    """Make the start of a report: the answer as its main heading, and the details, if any, below it."""
    return join(tag("h1", answer), tag("p", details) if details else "")


def notes(*texts: str) -> Html:
    """Make the notes under a table, one to a line. Empty ones are left out."""
    return tag("ul.note.notes", *(tag("li", text) for text in texts if text))
