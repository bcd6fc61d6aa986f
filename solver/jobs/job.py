"""What goes into an algorithm, and what comes out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..cache import StageCache
from ..decision.appraisal import Appraisal
from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..geometry.frame import Frame, Transform
from ..investment.robustness import Robustness
from ..layer import Layer
from ..parameters.kinds import Algorithm, Settings


@dataclass(frozen=True, eq=False)
class Result:
    """Plain data, which may outlive the thread that made it."""

    algorithm: Algorithm
    settings: Settings
    layers: dict[str, Layer]
    texts: dict[str, str]  # the files that are neither layers nor the report
    values: Mapping[str, Any]
    forecast: Forecast | None  # the plan that the styles, the report and the explorer show
    appraisal: Appraisal | None
    robustness: Robustness | None
    findings: Any  # what else the algorithm's own report draws on
    warnings: list[str]
    doubts: list[str]  # those of the warnings that question the result itself
    frame: Frame | None
    crs: Any  # of the outputs


@dataclass(frozen=True, eq=False)
class Job:
    """An algorithm with checked settings, and its layers in the local frame."""

    algorithm: Algorithm
    settings: Settings
    wanted: Collection[str]  # the outputs to make
    frame: Frame | None
    crs: Any  # of the outputs
    transform: Transform
    cache: StageCache

    def result(
        self,
        layers: Mapping[str, Layer | Callable[[Feedback], Layer]],
        values: Mapping[str, Any],
        feedback: Feedback,
        forecast: Forecast | None = None,
        findings: Any = None,
        doubts: Sequence[str] = (),
        texts: Mapping[str, str] | None = None,
        appraisal: Appraisal | None = None,
        robustness: Robustness | None = None,
    ) -> Result:
        """With the wanted layers, in the outputs' CRS. One that is given as a function is made only if wanted."""
        names, made = [name for name in layers if name in self.wanted], {}
        for done, name in enumerate(names):
            part, given = feedback.part(done / len(names), (done + 1) / len(names)), layers[name]
            layer = given if isinstance(given, Layer) else given(part)
            if self.frame is not None and layer.geometry is not None and layer.crs is None:
                layer = self.frame.leave(layer, self.crs, self.transform, part)
            made[name] = layer
        for doubt in doubts:
            feedback.warn(doubt)
        return Result(
            algorithm=self.algorithm,
            settings=self.settings,
            layers=made,
            texts={name: text for name, text in (texts or {}).items() if name in self.wanted},
            values=values,
            forecast=forecast,
            appraisal=appraisal,
            robustness=robustness,
            findings=findings,
            warnings=feedback.warnings,
            doubts=list(doubts),
            frame=self.frame,
            crs=self.crs,
        )

    @property
    def centre(self) -> tuple[float, float]:
        """The longitude and latitude of the local frame's origin."""
        lon, lat = self.in_degrees(np.zeros((1, 2)))[0].tolist()
        return lon, lat

    def in_degrees(self, xy: np.ndarray) -> np.ndarray:
        """Longitudes and latitudes of positions in the local frame."""
        return xy if self.frame is None else self.frame.degrees(xy, self.transform)
