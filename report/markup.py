"""HTML in which text stays text: whatever is not already Html is escaped."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from html import escape

ROWS_ON_A_PAGE = 28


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


def tables(headings: Sequence[str], rows: Iterable[Sequence[object]], marked: Collection[int] = ()) -> list[Html]:
    """One table, in parts that each fit a page. A heading that starts with # is over numbers."""
    kinds = [".number" if heading.startswith("#") else "" for heading in headings]
    head = tag("tr", *(tag(f"th{kind}", heading.removeprefix("#")) for kind, heading in zip(kinds, headings)))
    body = [
        tag("tr.marked" if at in marked else "tr", *(tag(f"td{kind}", cell) for kind, cell in zip(kinds, row)))
        for at, row in enumerate(rows)
    ]
    size = math.ceil(len(body) / math.ceil(len(body) / ROWS_ON_A_PAGE)) if body else 1
    return [
        tag("div.scroll", tag("table", tag("thead", head), tag("tbody", *body[start : start + size])))
        for start in range(0, len(body) or 1, size)
    ]


def figures(*items: tuple[str, str]) -> Html:
    """A row of large numbers, each with its caption."""
    return tag("div.figures", *(tag("div", tag("b", value), caption) for value, caption in items))


def number(value: float, decimals: int = 0, unit: str = "") -> str:
    return f"{value:,.{decimals}f}{unit}" if math.isfinite(value) else "–"
