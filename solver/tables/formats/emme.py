"""EMME's batch format: "a matrix=mf10 name default", then lines of "origin destination:value destination:value"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from ...messages import Message, tr
from .entries import chosen_matrix, from_entries, numbered, numbers_in

_HEADER = re.compile(r"[am]\s+(?:matrix\s*=\s*)?(m[fods]\w*)\s*(?:name\s*=\s*)?(\"[^\"]*\"|'[^']*'|\S*)\s*(.*)")
_DEFAULT = re.compile(r"(?:default\s*=\s*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:\s|$)")

Lines = list[tuple[int, str]]


def read_emme(lines: list[str], name: Message, wanted: str | None, setting: str, feedback: Feedback) -> Matrix:
    """Read the wanted matrix, or else the only full matrix, from the lines of an EMME batch file."""
    sections: dict[str, tuple[str, Lines]] = {}
    body: Lines = []
    for number, line in numbered(lines):
        if not number % 100_000:
            feedback.check()
        if not line[0].isalpha() or line.startswith("all"):
            body.append((number, line))
        elif header := _HEADER.match(line):
            body = []
            if header[1].startswith("mf"):
                label = " ".join([header[1], header[2].strip("\"'")]).strip()
                body = sections.setdefault(label, (header[3], body))[1]
        elif line[0] not in "cdt":
            raise InputError(
                tr(
                    "{file}, line {line}: this line is not a comment, a command or a row of a matrix. Correct it.",
                    file=name,
                    line=number,
                )
            )
    label = chosen_matrix(list(sections), name, wanted, setting)
    rest, body = sections[label]
    default = float(found[1]) if (found := _DEFAULT.match(rest)) else 0.0
    if body and len(words := _words(body[0][1])) == 3 and words[:2] == ["all", "all"]:
        default = float(numbers_in([(body.pop(0)[0], words[2:])], name, feedback)[0])
    entries = numbers_in(_entries(body, name), name, feedback)
    return replace(from_entries(entries, name, feedback, default if np.isfinite(default) else 0.0), name=label)


def _words(line: str) -> list[str]:
    return line.partition("/")[0].replace(":", " ").split()


def _entries(body: Lines, name: Message) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number, and its cells as a flat list of origin, destination and value."""
    for number, line in body:
        words = _words(line)
        if words and (len(words) % 2 == 0 or "all" in words):
            raise InputError(
                tr(
                    "{file}, line {line}: this line must hold an origin, followed by pairs of a destination and a "
                    "value. Export the matrix again, with a value for each cell.",
                    file=name,
                    line=number,
                )
            )
        yield number, [word for at in range(1, len(words), 2) for word in (words[0], words[at], words[at + 1])]
