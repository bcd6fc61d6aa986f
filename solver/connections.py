"""Rules for changing lines, and their text format in the field `connections` of a rail layer."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from typing import NamedTuple

FIELD = "connections"
FORBIDDEN, TIMED, MINIMUM = "forbidden", "timed", "minimum"


class Connection(NamedTuple):
    """A rule for the change from the end of one link to the link of `line` that leaves `stop`.

    Attributes
    ----------
    line, stop : str
        The name of the onward line, and the id of the stop at which riders board it.
    kind : str
        FORBIDDEN, TIMED or MINIMUM.
    minutes : float
        For a timed change, the time from the arrival to the departure. For a minimum, the shortest time for the walk.
    """

    line: str
    stop: str
    kind: str
    minutes: float


def connections_text(connections: Sequence[Connection]) -> str | None:
    """Format the connections of one link as the value of its field.

    Parameters
    ----------
    connections : sequence of Connection
        The rules at the end of the link.

    Returns
    -------
    str or None
        A line of text such as "Red to Alewife|70061|timed|2.5" for each connection, or None if there are none.
    """
    rows = ([one.line, one.stop, one.kind, f"{one.minutes:g}"] for one in connections)
    text = io.StringIO()
    csv.writer(text, delimiter="|", lineterminator="\n").writerows(rows)
    return text.getvalue().strip() or None


def parse_connections(text: str | None) -> list[Connection]:
    """Parse the text that `connections_text` writes.

    Parameters
    ----------
    text : str or None
        The value of one link's field.

    Returns
    -------
    list of Connection
        Empty if the text is blank.

    Raises
    ------
    ValueError
        If the text is malformed, for example because a shapefile truncated it.
    """
    try:
        rows = list(csv.reader(io.StringIO(text or ""), delimiter="|"))
    except csv.Error as error:
        raise ValueError(text) from error
    found = [Connection(line, stop, kind, float(minutes)) for line, stop, kind, minutes in filter(None, rows)]
    if any(one.kind not in (FORBIDDEN, TIMED, MINIMUM) or not 0 <= one.minutes < math.inf for one in found):
        raise ValueError(text)
    return found
