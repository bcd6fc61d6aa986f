"""The trips of the Transportation Networks for Research collection: "Origin 1", then "destination : value;"."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from .entries import from_entries, numbered, numbers_in

_TOTAL = re.compile(r"<TOTAL OD FLOW>\s*(\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)")


def read_tntp(lines: list[str], name: str, feedback: Feedback) -> Matrix:
    metadata = " ".join(lines[:50])
    if "<NUMBER OF LINKS>" in metadata:
        raise InputError(f"{name} is a TNTP network, not a matrix. Choose the file whose name ends in _trips.")
    matrix = from_entries(numbers_in(_entries(lines, name), name, feedback), name, feedback)
    total, stated = float(np.nansum(matrix.values.clip(-1e100, 1e100))), _TOTAL.search(metadata)
    if stated and abs(total - float(stated[1])) > 0.5 + 1e-3 * total:
        feedback.warn(f"{name} says that it has {stated[1]} trips, but lists {total:,.0f}. It may be cut short.")
    return matrix


def _entries(lines: list[str], name: str) -> Iterator[tuple[int, list[str]]]:
    origin = ""
    for number, line in numbered(lines):
        words = line.replace(":", " ").replace(";", " ").split()
        if line[0] in "<~" or not words:
            continue
        if words[0].casefold() == "origin" and len(words) > 1:
            origin, words = words[1], words[2:]
        if not origin or len(words) % 2:
            raise InputError(f"{name}, line {number}: it must hold 'destination : trips;' below an origin. Correct it.")
        yield number, [word for at in range(0, len(words), 2) for word in (origin, words[at], words[at + 1])]
