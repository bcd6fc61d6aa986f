"""Finding the row of field names among titles, notes and empty rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr, trn
from .cells import text_of
from .numerals import is_number

HEAD_ROWS = 60  # the number of rows that are searched for the header
_AUTOMATIC_NAME = re.compile(r"(field_?|unnamed: )\d+|", re.IGNORECASE)


def is_automatic(name: object) -> bool:
    """Return whether QGIS, GDAL or pandas generated this name for a column that had none."""
    return bool(_AUTOMATIC_NAME.fullmatch(text_of(name)))


def find_header(rows: Sequence[Sequence[str]]) -> int:
    """Return the position of the first row that is about as wide as the table. Titles and notes are narrower."""
    widths = [0 if _is_remark(row) else sum(map(bool, row)) for row in rows]
    for position, row in enumerate(rows):
        if row and re.fullmatch(r"\d+ x \d+", row[0]):  # the corner of a matrix copied from Visum
            return position
        corner = widths[position] > 1 and not row[0]  # a matrix leaves its first cell empty
        wide = any(row) and widths[position] + corner >= 0.75 * max(widths)
        if wide and not _is_above_header(row, rows[position + 1 :]):
            return position
    return 0


def is_data(row: Sequence[str]) -> bool:
    """Return whether a first row is data rather than field names: all numbers, or two ids and an amount."""
    cells = [cell for cell in row if cell]
    is_pair = len(cells) in (3, 4) and all(row[:3]) and not is_number(row[1]) and all(map(is_number, cells[2:]))
    return is_pair or _all_numbers(row)


def field_names(row: Sequence[str]) -> list[str]:
    """Turn a header row into field names. An empty cell gets a name such as field_3."""
    # Visum puts the name of its list, such as "$ZONE:", before the first field name.
    return [
        " ".join(re.sub(r"^\$[A-Z]+:", "", cell).split()) or f"field_{position + 1}"
        for position, cell in enumerate(row)
    ]


def with_header(layer: Layer, feedback: Feedback) -> Layer:
    """Restore a table's field names if they were read as one of its rows, as happens when QGIS opens a matrix.

    Parameters
    ----------
    layer : Layer
    feedback : Feedback

    Returns
    -------
    Layer
        The rows below the header, with the real field names and without geometry. If the layer already has real field
        names, or has no header row, it is returned unchanged.
    """
    table = layer.table
    if table.shape[1] < 2 or table.empty or not all(map(is_automatic, table.columns[1:])):
        return layer
    rows = [[text_of(cell) for cell in row] for row in table.iloc[:HEAD_ROWS].to_numpy(dtype=object)]
    position = find_header(rows)
    # Up to four columns of data are a list of pairs with no header; more are a matrix with a number in its corner.
    if is_data(rows[position]) and table.shape[1] <= 4:
        return layer
    if position:
        feedback.info(
            trn(
                "{layer}: took the field names from its first full row, below {count:,} row of titles.",
                "{layer}: took the field names from its first full row, below {count:,} rows of titles.",
                position,
                layer=layer.name,
            )
        )
    else:
        feedback.info(tr("{layer}: took the field names from its first full row.", layer=layer.name))
    body = table.iloc[position + 1 :]
    body.columns = field_names(rows[position])
    return Layer(layer.name, body)


def _all_numbers(row: Sequence[str]) -> bool:
    return bool(row and row[0]) and all(is_number(cell) for cell in row if cell)


def _is_remark(row: Sequence[str]) -> bool:
    """Return whether a row is a comment that happens to contain commas. "#" alone and "#origin" are field names."""
    return bool(row) and row[0].startswith("# ") and any(" " in cell for cell in row[1:])


def _is_above_header(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Return whether a wide row is a title with commas or a heading for groups of columns, above the real header."""
    filled = [other for other in below if any(other)][:2]
    if len(filled) < 2 or any(map(is_number, filled[0])) or not any(map(is_number, filled[1])):
        return False
    more_names = len(set(filled[0]) - {""}) - len(set(row) - {""})
    units = any(cell.startswith(("(", "[")) for cell in filled[0])
    return not units and (more_names > 0 or (more_names == 0 and (not any(below[0]) or _all_numbers(filled[1]))))
