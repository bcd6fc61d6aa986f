"""Visum's text matrices, which SUMO also uses. $O has a line for each pair; $V lists the zones, then every value."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, takewhile

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from ...messages import Message, tr, trn
from .entries import check_shape, from_entries, numbered, numbers_in, zone_numbers


def read_visum(lines: list[str], name: Message, feedback: Feedback) -> Matrix:
    """Read the matrix from the lines of a Visum file, and multiply it by the file's factor."""
    content = ((number, line) for number, line in numbered(lines) if not line.startswith("*"))
    letters = next(content, (0, ""))[1].partition(";")[0].strip()[1:]
    if letters[:1] not in ("O", "V"):
        raise InputError(
            tr(
                "{file} is in Visum's format ${letters}, which cannot be read. Save it as $O, $V or OMX.",
                file=name,
                letters=letters,
            )
        )
    body = ((number, line.split()) for number, line in takewhile(lambda item: item[1][0] != "$", content))
    # M adds a line for the mode; N leaves out those for the period and the factor.
    header, factor = list(islice(body, ("M" in letters) + 2 * ("N" not in letters))), 1.0
    if "N" not in letters:
        if [len(words) for _, words in header[-2:]] != [2, 1]:
            raise InputError(
                tr(
                    "{file} lacks the time period and the factor that must follow ${letters}. Export the matrix again.",
                    file=name,
                    letters=letters,
                )
            )
        factor = float(numbers_in(header[-1:], name, feedback)[0])
        if not 0 < factor < 1e12:
            raise InputError(
                tr(
                    "{file} multiplies its values by {factor:g}, which is not a usable factor. Write 1 in line {line}.",
                    file=name,
                    factor=factor,
                    line=header[-1][0],
                )
            )
    if letters[0] == "O":
        matrix = from_entries(numbers_in(_triples(body, name), name, feedback), name, feedback)
    else:
        matrix = _full_matrix(numbers_in(body, name, feedback), name)
    if factor != 1:
        feedback.warn(
            tr("{file}: every value was multiplied by the file's own factor, {factor:g}.", file=name, factor=factor)
        )
        with np.errstate(over="ignore"):
            matrix.values[:] *= factor
    return matrix


def _triples(body: Iterator[tuple[int, list[str]]], name: Message) -> Iterator[tuple[int, list[str]]]:
    for number, words in body:
        if len(words) != 3:
            raise InputError(
                tr(
                    "{file}, line {line}: this line must hold an origin, a destination and a value. Correct it.",
                    file=name,
                    line=number,
                )
            )
        yield number, words


def _full_matrix(numbers: np.ndarray, name: Message) -> Matrix:
    """Build a matrix from the numbers of a $V file: the number of zones, their ids, and then every value."""
    count = max(int(zone_numbers(numbers[:1], name).sum()), 0)
    check_shape(name, count, count)
    if len(numbers) != 1 + count + count**2:
        raise InputError(
            trn(
                "{file} names {count:,} zone, which needs {needed:,} numbers, but it has {found:,}. Export the matrix "
                "again.",
                "{file} names {count:,} zones, which need {needed:,} numbers, but it has {found:,}. Export the matrix "
                "again.",
                count,
                file=name,
                needed=count + count**2,
                found=len(numbers) - 1,
            )
        )
    zones = zone_numbers(numbers[1 : count + 1], name)
    return Matrix(numbers[count + 1 :].reshape(count, count), {"": zones}, {"": zones})
