"""Turning the rows of a text file or a sheet into a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, tr, trn
from ..wording import some
from .cells import NUMBERING, RowNumbering, text_of
from .header import HEAD_ROWS, field_names, find_header, is_data

MAX_CELLS = 50_000_000  # up to about 4 GB as text
_CHUNK_CELLS = 60_000


def check_size(name: Message, cells: float) -> None:
    """Raise `InputError` if a table with this many cells would take too much memory."""
    if cells > MAX_CELLS:
        raise InputError(
            tr(
                "{file} has about {cells:,.0f} cells or more, and at most {limit:,} can be read. "
                "Remove the columns that are not needed, the rows with no trips, or the zones outside the study area.",
                file=name,
                cells=cells,
                limit=MAX_CELLS,
            )
        )


def table_from_rows(
    rows: Iterator[list[str]], name: Message, done: Callable[[], float], feedback: Feedback, *, is_text_file: bool
) -> pd.DataFrame:
    """Build a table of text from the rows below the header, leaving out empty rows.

    `done` returns the share of the source that has been read so far, from 0 to 1.
    """
    head = _first_rows(rows)
    tidy = [[text_of(cell) for cell in row] for row in head]
    if not any(map(any, tidy)):
        raise InputError(tr("{file} is empty. Export the table again.", file=name))
    position = find_header(tidy)
    titles = [next(filter(None, row)) for row in tidy[:position] if any(row)]
    if titles:
        feedback.warn(_skipped_titles(name, titles, is_text_file))
    named = not is_data(tidy[position])
    names = tidy[position] if named else [""] * len(tidy[position])
    start = position + named
    numbering = RowNumbering(start + 1, is_text_file)

    body = chain(head[start:], rows)
    blocks = [np.empty((0, len(names)), dtype=object)]
    filled = [blocks[0].astype(bool)]
    count = 0
    while chunk := list(islice(body, max(1, _CHUNK_CELLS // len(names)))):
        if set(map(len, chunk)) != {len(names)}:
            chunk = [_fit_to_width(row, len(names), name, numbering, count + at) for at, row in enumerate(chunk)]
        # Equal texts share one object, which makes a long table of few ids several times smaller.
        codes, distinct = pd.factorize(np.array(list(chain.from_iterable(chunk)), dtype=object))
        distinct[:] = [cell.strip() for cell in distinct]
        blocks.append(distinct[codes].reshape(len(chunk), len(names)))
        filled.append(distinct.astype(bool)[codes].reshape(len(chunk), len(names)))
        count += len(chunk)
        check_size(name, count * len(names))
        feedback.progress(done())

    table = _without_empty(np.concatenate(blocks), np.concatenate(filled), names)
    table.attrs[NUMBERING] = numbering
    return table


def _first_rows(rows: Iterator[list[str]]) -> list[list[str]]:
    """Read enough rows to find the header in, even if many empty rows come first."""
    head: list[list[str]] = []
    filled = 0
    for row in islice(rows, 100 * HEAD_ROWS):
        head.append(row)
        filled += any(row)
        if filled == HEAD_ROWS:
            break
    return head


def _skipped_titles(name: Message, titles: list[str], is_text_file: bool) -> Message:
    if is_text_file:
        return trn(
            "{file}: skipped {count:,} line above the table: {titles}.",
            "{file}: skipped {count:,} lines above the table: {titles}.",
            len(titles),
            file=name,
            titles=some(titles, 3),
        )
    return trn(
        "{file}: skipped {count:,} row above the table: {titles}.",
        "{file}: skipped {count:,} rows above the table: {titles}.",
        len(titles),
        file=name,
        titles=some(titles, 3),
    )


def _fit_to_width(row: list[str], width: int, name: Message, numbering: RowNumbering, index: int) -> list[str]:
    """Pad or trim a row to the width of the header. Raises `InputError` if a value would be lost."""
    if any(cell.strip() for cell in row[width:]):
        raise InputError(
            trn(
                "{file}, {row}: {values} ({examples}) were found, but the table has only {count:,} field name. "
                'Name every column, and put quotes around values that contain the separator, such as "1,234".',
                "{file}, {row}: {values} ({examples}) were found, but the table has only {count:,} field names. "
                'Name every column, and put quotes around values that contain the separator, such as "1,234".',
                width,
                file=name,
                row=numbering.name(index),
                values=trn("{count:,} value", "{count:,} values", len(row)),
                examples=some(map(text_of, row), 8),
            )
        )
    return row[:width] + [""] * (width - len(row))


def _without_empty(cells: np.ndarray, filled: np.ndarray, names: list[str]) -> pd.DataFrame:
    """Drop the empty rows, and the empty columns that have no name. The index still counts the source's rows."""
    rows = np.flatnonzero(filled.any(axis=1))
    columns = np.flatnonzero(filled.any(axis=0) | np.array(names, dtype=object).astype(bool))
    if (len(rows), len(columns)) != cells.shape:
        cells = cells[np.ix_(rows, columns)]
    return pd.DataFrame(cells, index=rows, columns=field_names([names[at] for at in columns]), dtype=object)
