"""The changes of line that a timetable forbids or times, as a rail layer's field `connections` holds them."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from typing import NamedTuple

FIELD = "connections"
FORBIDDEN, TIMED, MINIMUM = "forbidden", "timed", "minimum"


class Connection(NamedTuple):
    """From the end of one link to the link of `line` that leaves `stop`.

    The `minutes` of a timed change run from the arrival to the departure. Those of a minimum are the least walk.
    """

    line: str
    stop: str
    kind: str
    minutes: float


def connections_text(connections: Sequence[Connection]) -> str | None:
    """Such as "Red to Alewife|70061|timed|2.5", with a line of text for each connection."""
    rows = ([one.line, one.stop, one.kind, f"{one.minutes:g}"] for one in connections)
    text = io.StringIO()
    csv.writer(text, delimiter="|", lineterminator="\n").writerows(rows)
    return text.getvalue().strip() or None


def parse_connections(text: str | None) -> list[Connection]:
    """Raises ValueError if the text is damaged."""
    try:
        rows = list(csv.reader(io.StringIO(text or ""), delimiter="|"))
    except csv.Error as error:
        raise ValueError(text) from error
    found = [Connection(line, stop, kind, float(minutes)) for line, stop, kind, minutes in filter(None, rows)]
    if any(one.kind not in (FORBIDDEN, TIMED, MINIMUM) or not 0 <= one.minutes < math.inf for one in found):
        raise ValueError(text)
    return found
