"""Visum's text matrices, which SUMO reads too: $O has a line for each pair, and $V the zones and then every value."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, takewhile

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from .entries import check_shape, from_entries, numbered, numbers_in, zone_numbers


def read_visum(lines: list[str], name: str, feedback: Feedback) -> Matrix:
    content = ((number, line) for number, line in numbered(lines) if not line.startswith("*"))
    letters = next(content, (0, ""))[1].partition(";")[0].strip()[1:]
    if letters[:1] not in ("O", "V"):
        raise InputError(f"{name} is in Visum's format ${letters}, which cannot be read. Save it as $O, $V or OMX.")
    body = ((number, line.split()) for number, line in takewhile(lambda item: item[1][0] != "$", content))
    # M adds a line for the mode; N leaves out those for the period and the factor.
    header, factor = list(islice(body, ("M" in letters) + 2 * ("N" not in letters))), 1.0
    if "N" not in letters:
        if [len(words) for _, words in header[-2:]] != [2, 1]:
            raise InputError(f"{name} lacks the period and the factor that follow ${letters}. Export the matrix again.")
        factor = float(numbers_in(header[-1:], name, feedback)[0])
        if not 0 < factor < 1e12:
            raise InputError(f"{name} has the factor {factor:g}. Write 1 in line {header[-1][0]}.")
    if letters[0] == "O":
        matrix = from_entries(numbers_in(_triples(body, name), name, feedback), name, feedback)
    else:
        matrix = _full(numbers_in(body, name, feedback), name)
    if factor != 1:
        feedback.warn(f"{name}: every value was multiplied by the file's own factor, {factor:g}.")
        with np.errstate(over="ignore"):
            matrix.values[:] *= factor
    return matrix


def _triples(body: Iterator[tuple[int, list[str]]], name: str) -> Iterator[tuple[int, list[str]]]:
    for number, words in body:
        if len(words) != 3:
            raise InputError(f"{name}, line {number}: it must hold an origin, a destination and a value. Correct it.")
        yield number, words


def _full(numbers: np.ndarray, name: str) -> Matrix:
    count = max(int(zone_numbers(numbers[:1], name).sum()), 0)
    check_shape(name, count, count)
    if len(numbers) != 1 + count + count**2:
        raise InputError(
            f"{name} names {count:,} zones, which need {count + count**2:,} numbers, but has {len(numbers) - 1:,}. "
            "Export the matrix again."
        )
    zones = zone_numbers(numbers[1 : count + 1], name)
    return Matrix(numbers[count + 1 :].reshape(count, count), {"": zones}, {"": zones})
