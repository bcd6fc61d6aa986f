"""Tables, split into parts that each fit on a printed page."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from html import unescape
from typing import NamedTuple

import numpy as np

from ..solver.messages import Message
from .markup import Html, join, tag

# The sizes as printed on A4 or Letter, in a wide font.
LETTERS_ON_A_LINE, PADDING, BAR = 112, 2, 8  # letters
LINES_ON_A_PAGE, BETWEEN_ROWS = 46, 0.35  # lines, not counting the section's heading and the column heads


class Column(NamedTuple):
    """A column of a table. A numeric one is aligned to the right, and its cells never wrap."""

    head: Message
    cells: list[object]
    is_numeric: bool


def text_column(head: Message, cells: Iterable[object]) -> Column:
    """Make a column of text or markup."""
    return Column(head, list(cells), is_numeric=False)


def number_column(head: Message, cells: Iterable[object]) -> Column:
    """Make a column of numbers that are already formatted."""
    return Column(head, list(cells), is_numeric=True)


def tables(columns: Sequence[Column], marked: Collection[int] = ()) -> list[Html]:
    """Make a table, in as many parts as it needs pages. The rows at the positions in `marked` are shaded."""
    classes = [".number" if column.is_numeric else "" for column in columns]
    head = tag("tr", *(tag(f"th{css}", column.head) for css, column in zip(classes, columns)))
    body = [
        tag("tr.marked" if at in marked else "tr", *(tag(f"td{css}", cell) for css, cell in zip(classes, row)))
        for at, row in enumerate(zip(*(column.cells for column in columns)))
    ]
    return [
        tag("div.scroll", tag("table", tag("thead", head), tag("tbody", *body[part])))
        for part in _parts(_heights(columns) if body else np.zeros(0))
    ]


def _parts(heights: np.ndarray) -> list[slice]:
    """Split the rows into the fewest parts that fit on a page, all of about the same height."""
    tops = np.cumsum(heights) - heights
    count = math.ceil(heights.sum() / max(LINES_ON_A_PAGE - heights.max(initial=0), 1))
    starts = np.searchsorted(tops, np.arange(1, count) * heights.sum() / max(count, 1))
    edges = sorted({0, *starts[starts < len(heights)].tolist()})
    return [slice(start, end) for start, end in zip(edges, [*edges[1:], len(heights)])]


def _heights(columns: Sequence[Column]) -> np.ndarray:
    """Estimate the height of each row in lines. The columns of text share the width that the numbers leave."""
    texts = [[_lines(cell) for cell in column.cells] for column in columns]
    longest = np.array([max(len(line) for cell in cells for line in cell) for cells in texts], dtype=float)
    longest_word = np.array([max(map(len, column.head.split()), default=BAR) for column in columns])
    wraps = np.array([not column.is_numeric for column in columns]) & (longest > BAR)
    room = LETTERS_ON_A_LINE - PADDING * len(columns) - np.maximum(longest, longest_word)[~wraps].sum()
    widths = np.where(wraps, np.maximum(room * longest / max(longest[wraps].sum(), 1), BAR), longest + 1)
    lines = [
        [sum(len(textwrap.wrap(line, int(width))) or 1 for line in cell) for cell in cells]
        for cells, width in zip(texts, widths)
    ]
    return np.asarray(np.max(lines, axis=0) + BETWEEN_ROWS)


def _lines(cell: object) -> list[str]:
    """Return the text of a cell without its markup. Each remark is on a line of its own."""
    parts = join(cell).replace('<span class="site">', "  ").split('<span class="remark">')
    return [unescape(re.sub("<[^>]*>", "", part)) for part in parts if part] or [""]
