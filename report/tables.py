"""Tables, in parts that each fit a printed page."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from html import unescape

import numpy as np

from .markup import Html, join, tag

# As printed on A4 or Letter, in a wide font.
LETTERS_ON_A_LINE, PADDING, BAR = 112, 2, 8  # letters
LINES_ON_A_PAGE, BETWEEN_ROWS = 46, 0.35  # lines, beside the heading and the table's head


def tables(headings: Sequence[str], rows: Iterable[Sequence[object]], marked: Collection[int] = ()) -> list[Html]:
    """A heading that starts with # is over numbers."""
    kinds, rows = [".number" if heading.startswith("#") else "" for heading in headings], list(rows)
    head = tag("tr", *(tag(f"th{kind}", heading.removeprefix("#")) for kind, heading in zip(kinds, headings)))
    body = [
        tag("tr.marked" if at in marked else "tr", *(tag(f"td{kind}", cell) for kind, cell in zip(kinds, row)))
        for at, row in enumerate(rows)
    ]
    return [
        tag("div.scroll", tag("table", tag("thead", head), tag("tbody", *body[part])))
        for part in _parts(_heights(headings, rows))
    ]


def _parts(heights: np.ndarray) -> list[slice]:
    """As few as will do, and of about the same height."""
    tops = np.cumsum(heights) - heights
    count = math.ceil(heights.sum() / max(LINES_ON_A_PAGE - heights.max(initial=0), 1))
    starts = np.searchsorted(tops, np.arange(1, count) * heights.sum() / max(count, 1))
    edges = sorted({0, *starts[starts < len(heights)].tolist()})
    return [slice(start, end) for start, end in zip(edges, [*edges[1:], len(heights)])]


def _heights(headings: Sequence[str], rows: list[Sequence[object]]) -> np.ndarray:
    """Of each row, in lines. Numbers never wrap, and the texts share the rest of the line."""
    columns = [[_lines(cell) for cell in column] for column in zip(*rows)]
    longest = np.array([max(len(line) for cell in column for line in cell) for column in columns], dtype=float)
    least = np.array([max(map(len, heading.split()), default=BAR) for heading in headings[: len(columns)]])
    is_text = np.array([not heading.startswith("#") for heading in headings[: len(columns)]], dtype=bool) & (
        longest > BAR
    )
    room = LETTERS_ON_A_LINE - PADDING * len(columns) - np.maximum(longest, least)[~is_text].sum()
    widths = np.where(is_text, np.maximum(room * longest / max(longest[is_text].sum(), 1), BAR), longest + 1)
    lines = [
        [sum(len(textwrap.wrap(line, int(width))) or 1 for line in cell) for cell in column]
        for column, width in zip(columns, widths)
    ]
    return np.asarray(np.max(lines, axis=0) + BETWEEN_ROWS) if rows else np.zeros(0)


def _lines(cell: object) -> list[str]:
    """Its text. Each remark has a line of its own."""
    parts = join(cell).split('<span class="remark">')
    return [unescape(re.sub("<[^>]*>", "", part.replace('<span class="site">', "  "))) for part in parts if part] or [
        ""
    ]
