"""One run of an algorithm: its settings checked, its layers brought into the local frame, and its job done."""

from __future__ import annotations

import importlib
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from ..cache import NO_CACHE, StageCache
from ..errors import InputError
from ..feedback import Feedback
from ..geometry.frame import Frame, Transform
from ..geometry.shapes import repaired, usable
from ..layer import Layer
from ..messages import parameter, tr
from ..parameters.kinds import Algorithm, Field
from ..tables.recoding import with_settled_encodings
from .job import Job, Result

if TYPE_CHECKING:
    from .findings import Findings


def run(
    algorithm: Algorithm,
    values: Mapping[str, Any],
    wanted: Collection[str],
    transform: Transform,
    feedback: Feedback,
    cache: StageCache = NO_CACHE,
) -> Result[Findings]:
    """Run an algorithm.

    Parameters
    ----------
    algorithm : Algorithm
    values : mapping
        The parameters by name, with layers as `Layer` objects in any CRS.
    wanted : collection of str
        The names of the outputs to make.
    transform : Transform
        Reprojects coordinates.
    feedback : Feedback
    cache : StageCache, optional
        The stages of earlier runs, which are used again if their inputs are the same.

    Returns
    -------
    Result

    Raises
    ------
    ParkRideError
        If the input cannot be used, no plan meets the rules, or the user cancels.
    """
    try:
        job = prepare(algorithm, values, wanted, transform, feedback.part(0, 0.05), cache)
        result: Result[Findings] = importlib.import_module(f".{algorithm.id}", __package__).run(
            job, feedback.part(0.05, 1)
        )
    except MemoryError:
        raise InputError(tr("This computer ran out of memory. Use fewer zones or sites, or a smaller area.")) from None
    feedback.progress(1)
    return result


def prepare(
    algorithm: Algorithm,
    values: Mapping[str, Any],
    wanted: Collection[str],
    transform: Transform,
    feedback: Feedback,
    cache: StageCache = NO_CACHE,
) -> Job:
    """Check the settings, and bring the layers into the local frame. The arguments are those of `run`."""
    settings = algorithm.check(values)
    for doubt in filter(None, (one.doubt(values.get(one.name)) for one in algorithm.parameters)):
        feedback.warn(doubt)
    for field in algorithm.parameters:
        if isinstance(field, Field) and settings[field.name] and settings[field.of] is None:
            feedback.warn(
                tr(
                    "{field} is set, but not used, because {layer} is not given.",
                    field=parameter(field.name),
                    layer=parameter(field.of),
                )
            )
    given = {source.name: settings[source.name] for source in algorithm.sources if settings[source.name] is not None}
    settings |= with_settled_encodings(given, feedback)
    for layer in given.values():
        for warning in layer.warnings:
            feedback.warn(tr("{layer}: {warning}", layer=layer.name, warning=warning))
    kinds = {source.name: source.geometry for source in algorithm.sources if source.geometry}
    layers = {
        name: cache.stage(f"usable {name}", usable)(settings[name], kinds[name], feedback)
        for name in kinds
        if settings[name] is not None
    }
    if not layers:
        return Job(algorithm, settings, wanted, None, None, transform, cache)

    def around(places: list[Layer], others: list[Layer], _: Feedback) -> Frame:
        return Frame.around(places, others, transform)

    def entered(layer: Layer, kinds: tuple[str, ...], frame: Frame, feedback: Feedback) -> Layer:
        return repaired(frame.enter(layer, transform, feedback), kinds, feedback)

    places = [layers[name] for name in ("ZONES", "CANDIDATES") if name in layers]
    frame = cache.stage("frame", around)(places, [other for other in layers.values() if other not in places], feedback)
    for done, (name, layer) in enumerate(layers.items()):
        feedback.progress(done / len(layers))
        settings[name] = cache.stage(f"local {name}", entered)(layer, kinds[name], frame, feedback)
    crs = next((layers[name].crs for name in algorithm.crs_from if name in layers), None)
    return Job(algorithm, settings, wanted, frame, crs, transform, cache)
