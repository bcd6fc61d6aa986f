"""HTML in which text stays text: whatever is not already Html is escaped."""

from __future__ import annotations

import math
from html import escape


class Html(str):
    """Markup that is safe as it is."""


def join(*parts: object) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(str(part)) for part in parts))


def tag(name: str, *content: object, **attributes: object) -> Html:
    """An element. `name` may carry classes, as in "td.number"."""
    name, *classes = name.split(".")
    attributes = {"class": " ".join(classes), **attributes}
    opening = "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items() if value != "")
    return Html(f"<{name}{opening}>" if name == "img" else f"<{name}{opening}>{join(*content)}</{name}>")


def figures(*items: tuple[str, str]) -> Html:
    """A row of large numbers, each with its caption."""
    return tag("div.figures", *(tag("div", tag("b", value), caption) for value, caption in items))


def number(value: float, decimals: int = 0, unit: str = "") -> str:
    return f"{round(value, decimals) + 0:,.{decimals}f}{unit}" if math.isfinite(value) else "–"
