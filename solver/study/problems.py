"""Features that could not be used, recorded for the layer of input problems."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd
import shapely

from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, tr, trn, verbatim
from ..wording import sentences, some


class Cause(Enum):
    """Why a feature could not be used. The values are those of the output field ``cause``, in every language."""

    STRAY = "stray"  # far from the rest of the city
    OFF_ROADS = "off roads"  # too far from the connected roads
    CUT_OFF = "cut off"  # a piece of road or rail that is not joined to the rest
    NO_SERVICE = "no service"  # a station at which no line stops
    NO_RIDE = "no ride"  # no ride leads from the site, or to the zone


@dataclass(frozen=True, eq=False)
class InputProblem:
    """Some features of one kind that have the same problem.

    Attributes
    ----------
    kind : {"zone", "site", "station", "road", "rail"}
        What they are. This is a code in the output layer, and is not translated.
    ids : sequence
        The id or name of each feature.
    xy : ndarray, shape (features, 2)
        Their positions, in metres in the local frame.
    cause : Cause
        The problem, as a code.
    reason : Message
        The problem, as a phrase without a full stop.
    """

    kind: str
    ids: Sequence[object] | np.ndarray
    xy: np.ndarray
    cause: Cause
    reason: Message

    @classmethod
    def on_lines(cls, kind: str, rows: np.ndarray, lines: np.ndarray, cause: Cause, reason: Message) -> InputProblem:
        """Record a problem at the middle of each line. `rows` are the features' row numbers, counted from 0."""
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        ids = np.array([str(tr("row {number}", number=row + 1)) for row in rows])
        return cls(kind, ids, shapely.get_coordinates(middles), cause, reason)

    def reported(self, effect: Message, feedback: Feedback) -> InputProblem:
        """Warn about the features, if there are any, and return the problem. `effect` is one or more sentences."""
        if len(self.ids):
            features = _features(self.kind, len(self.ids))
            found = tr("{reason}: {features} ({ids}).", reason=self.reason, features=features, ids=some(self.ids, 8))
            feedback.warn(sentences(found, effect))
        return self


def _features(kind: str, count: int) -> Message:
    return {
        "zone": trn("{count:,} zone", "{count:,} zones", count),
        "site": trn("{count:,} site", "{count:,} sites", count),
        "station": trn("{count:,} station", "{count:,} stations", count),
        "road": trn("{count:,} road", "{count:,} roads", count),
        "rail": trn("{count:,} rail link", "{count:,} rail links", count),
    }[kind]


def problems_layer(problems: Sequence[InputProblem]) -> Layer:
    """Build a point layer in the local frame, with the fields ``kind``, ``id``, ``reason`` and ``cause``."""
    rows = [
        (problem.kind, str(label), str(problem.reason), problem.cause.value)
        for problem in problems
        for label in problem.ids
    ]
    xy = np.concatenate([np.empty((0, 2)), *(problem.xy for problem in problems)])
    table = pd.DataFrame(rows, columns=["kind", "id", "reason", "cause"], dtype=object)
    return Layer(verbatim("problems"), table, shapely.points(xy))
