"""What could not be used, kept for the map of input problems."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ..feedback import Feedback
from ..layer import Layer
from ..wording import counted, some


@dataclass(frozen=True, eq=False)
class InputProblem:
    """Some things of one kind that share a reason, and where they lie."""

    kind: str
    ids: Sequence[object] | np.ndarray
    xy: np.ndarray
    reason: str

    @classmethod
    def on_lines(cls, kind: str, rows: np.ndarray, lines: np.ndarray, reason: str) -> InputProblem:
        """With a point in the middle of each line. `rows` are the features' row numbers, from 0."""
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        return cls(kind, np.array([f"row {row + 1}" for row in rows]), shapely.get_coordinates(middles), reason)

    def reported(self, effect: str, feedback: Feedback) -> InputProblem:
        """The same, after a warning that names them, if there are any."""
        if len(self.ids):
            feedback.warn(f"{self.reason}: {counted(len(self.ids), self.kind)} ({some(self.ids, 8)}). {effect}")
        return self


def problems_layer(problems: Sequence[InputProblem]) -> Layer:
    rows = [(problem.kind, str(label), problem.reason) for problem in problems for label in problem.ids]
    xy = np.concatenate([np.empty((0, 2)), *(problem.xy for problem in problems)])
    return Layer("problems", pd.DataFrame(rows, columns=["kind", "id", "reason"], dtype=object), shapely.points(xy))
