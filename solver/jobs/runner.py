"""One run of an algorithm: layers into the local frame, the job, and its layers back out."""

from __future__ import annotations

import importlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.frame import Frame, Transform
from ..geometry.shapes import repaired, usable
from ..layer import Layer
from ..parameters.kinds import Algorithm, Field, Settings


@dataclass(frozen=True, eq=False)
class Result:
    algorithm: Algorithm
    settings: Settings
    layers: dict[str, Layer]
    values: Mapping[str, Any]
    findings: Any
    warnings: list[str]
    frame: Frame | None
    crs: Any  # of the outputs


def run(
    algorithm: Algorithm, values: Mapping[str, Any], wanted: Collection[str], transform: Transform, feedback: Feedback
) -> Result:
    """`values` holds the parameters by name, layers as `Layer`s in any CRS; `wanted` names the outputs to make."""
    settings = algorithm.check(values)
    for field in algorithm.parameters:
        if isinstance(field, Field) and settings[field.name] and settings[field.of] is None:
            feedback.warn(f"{field.name} is set, but not used, because {field.of} is not given.")
    frame, crs = enter_frame(algorithm, settings, transform, feedback.part(0, 0.05))
    try:
        answer = importlib.import_module(f".{algorithm.id}", __package__).run(settings, feedback.part(0.05, 0.92))
        names, layers = [name for name in answer.layers if name in wanted], {}
        for done, name in enumerate(names):
            part = feedback.part(0.92, 1).part(done / len(names), (done + 1) / len(names))
            layer = answer.layers[name](part)
            is_local = frame is not None and layer.geometry is not None and layer.crs is None
            layers[name] = frame.leave(layer, crs, transform, part) if frame and is_local else layer
    except MemoryError:
        raise InputError("This computer ran out of memory. Use fewer zones or sites, or a smaller area.") from None
    feedback.progress(1)
    return Result(algorithm, settings, layers, answer.values, answer.findings, feedback.warnings, frame, crs)


def enter_frame(
    algorithm: Algorithm, settings: dict[str, Any], transform: Transform, feedback: Feedback
) -> tuple[Frame | None, Any]:
    """Replace the layers in `settings` by usable ones in metres. Returns the frame and the CRS for the outputs."""
    kinds = {source.name: source.geometry for source in algorithm.sources if source.geometry}
    layers = {name: usable(settings[name], kinds[name], feedback) for name in kinds if settings[name] is not None}
    if not layers:
        return None, None
    frame = Frame.around(layers, transform)
    for done, (name, layer) in enumerate(layers.items()):
        feedback.progress(done / len(layers))
        settings[name] = repaired(frame.enter(layer, transform, feedback), kinds[name], feedback)
    return frame, next((layers[name].crs for name in algorithm.crs_from if name in layers), None)
