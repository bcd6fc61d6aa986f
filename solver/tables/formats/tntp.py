"""The TNTP format of Transportation Networks for Research: "Origin 1", then entries of "destination : value;"."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from ...messages import Message, tr
from .entries import from_entries, numbered, numbers_in

_TOTAL = re.compile(r"<TOTAL OD FLOW>\s*(\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)")


def read_tntp(lines: list[str], name: Message, feedback: Feedback) -> Matrix:
    """Read the matrix from the lines of a TNTP trips file, and check it against the total that the file states."""
    metadata = " ".join(lines[:50])
    if "<NUMBER OF LINKS>" in metadata:
        raise InputError(
            tr("{file} is a TNTP network, not a matrix. Choose the file whose name ends in _trips.", file=name)
        )
    matrix = from_entries(numbers_in(_entries(lines, name), name, feedback), name, feedback)
    total, stated = float(np.nansum(matrix.values.clip(-1e100, 1e100))), _TOTAL.search(metadata)
    if stated and abs(total - float(stated[1])) > 0.5 + 1e-3 * total:
        feedback.warn(
            tr(
                "{file} states that its trips total {stated}, but they add up to {total:,.0f}. The file may be "
                "incomplete.",
                file=name,
                stated=stated[1],
                total=total,
            )
        )
    return matrix


def _entries(lines: list[str], name: Message) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number, and its cells as a flat list of origin, destination and value."""
    origin = ""
    for number, line in numbered(lines):
        words = line.replace(":", " ").replace(";", " ").split()
        if line[0] in "<~" or not words:
            continue
        if words[0].casefold() == "origin" and len(words) > 1:
            origin, words = words[1], words[2:]
        if not origin or len(words) % 2:
            raise InputError(
                tr(
                    "{file}, line {line}: this line must hold entries of the form 'destination : trips;', below a line "
                    "that names the origin. Correct it.",
                    file=name,
                    line=number,
                )
            )
        yield number, [word for at in range(0, len(words), 2) for word in (origin, words[at], words[at + 1])]
