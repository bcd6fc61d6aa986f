"""What goes into an algorithm, and what comes out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from ..cache import StageCache
from ..decision.appraisal import Appraisal
from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..geometry.frame import Frame, Transform
from ..investment.robustness import Robustness
from ..layer import Layer
from ..messages import Message
from ..parameters.kinds import Algorithm, Settings

if TYPE_CHECKING:  # importing every algorithm's findings would slow down each of them
    from .findings import Findings

F_co = TypeVar("F_co", bound="Findings", covariant=True)
F = TypeVar("F", bound="Findings")


@dataclass(frozen=True, eq=False)
class Result(Generic[F_co]):
    """The result of a run. It is plain data, which may outlive the thread that made it.

    Attributes
    ----------
    algorithm, settings
        What was run. The settings include the behaviour that was used.
    layers, texts, values
        The outputs that were wanted, by name: tables, files other than the report, and single values.
    findings
        What else the algorithm found. Its type tells the algorithms apart.
    forecast, appraisal, robustness
        The plan that the styles, the report and the explorer show, and what is known of it; None where there is none.
    warnings
        All of the run's warnings.
    caveats
        Those of the warnings that question the result itself.
    frame, crs
        The local frame of the computation, and the CRS of the outputs.
    """

    algorithm: Algorithm
    settings: Settings
    layers: dict[str, Layer]
    texts: dict[str, str]
    values: Mapping[str, Any]
    findings: F_co
    forecast: Forecast | None
    appraisal: Appraisal | None
    robustness: Robustness | None
    warnings: list[Message]
    caveats: list[Message]
    frame: Frame | None
    crs: Any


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
        findings: F,
        *,
        forecast: Forecast | None = None,
        appraisal: Appraisal | None = None,
        robustness: Robustness | None = None,
        caveats: Sequence[Message] = (),
        texts: Mapping[str, str] | None = None,
    ) -> Result[F]:
        """Make the result, with its layers in the outputs' CRS. A layer given as a function is made only if wanted."""
        names, made = [name for name in layers if name in self.wanted], {}
        for done, name in enumerate(names):
            part, given = feedback.part(done / len(names), (done + 1) / len(names)), layers[name]
            layer = given if isinstance(given, Layer) else given(part)
            if self.frame is not None and layer.geometry is not None and layer.crs is None:
                layer = self.frame.leave(layer, self.crs, self.transform, part)
            made[name] = layer
        for caveat in caveats:
            feedback.warn(caveat)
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
            caveats=list(caveats),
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
