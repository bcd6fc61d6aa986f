"""The algorithms as Python functions on GeoDataFrames and files, without QGIS."""

from __future__ import annotations

import difflib
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

from .files import frames
from .files.address import Address
from .files.destinations import check_destinations, kept_safe, named_files
from .files.reading import read
from .files.writing import with_layer_names, write
from .report import render
from .solver.errors import InputError
from .solver.feedback import Feedback
from .solver.jobs import runner
from .solver.jobs.job import Job
from .solver.parameters import ALGORITHMS
from .solver.parameters.kinds import Algorithm, LayerOutput, Output, ReportOutput, Source


class Outputs(Mapping[str, Any]):
    """An algorithm's outputs by name: `outputs["USERS"]`, or `outputs.users`. Layers are (Geo)DataFrames."""

    def __init__(self, outputs: Mapping[str, Any], feedback: Feedback) -> None:
        self._outputs = dict(outputs)
        self.log, self.warnings = feedback.log, feedback.warnings

    def __getitem__(self, name: str) -> Any:
        return self._outputs[str(name).upper()]

    def __getattr__(self, name: str) -> Any:
        if name.upper() not in vars(self).get("_outputs", ()):
            raise AttributeError(f"There is no output {name!r}.")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __len__(self) -> int:
        return len(self._outputs)

    def __repr__(self) -> str:
        return f"<Outputs {', '.join(self)}>"


def run(algorithm_id: str, parameters: Mapping[str, Any], feedback: Feedback | None = None) -> Outputs:
    """Run an algorithm by its id. Names may be in either case.

    A layer is a (Geo)DataFrame or a path such as "city.gpkg:zones". An output is True or False to have it or not, or
    a path to have it written too.
    """
    algorithm, feedback = ALGORITHMS[algorithm_id], feedback or Feedback()
    values = _by_name(algorithm, parameters)
    choices = {output.name: values.get(output.name, _by_default(output)) for output in algorithm.file_outputs}
    paths = {name: Address.parse(choice) for name, choice in choices.items() if _is_path(choice)}
    destinations = with_layer_names(algorithm, paths)
    sources = [Address.parse(values[source.name]) for source in algorithm.sources if _is_path(values.get(source.name))]
    check_destinations(destinations, [*sources, *named_files(algorithm, values)])
    algorithm.check(values)  # before the slow reading

    values = _with_layers(algorithm, values, feedback.part(0, 0.1))
    wanted = [name for name, choice in choices.items() if choice]
    result = runner.run(algorithm, values, wanted, frames.transform, feedback.part(0.1, 0.95))
    outputs: dict[str, Any] = {name: frames.to_frame(layer) for name, layer in result.layers.items()}
    outputs.update(result.texts)
    if "REPORT" in wanted:
        outputs["REPORT"] = render(result, feedback)
    with kept_safe(address.path for address in destinations.values()):
        for name, address in destinations.items():
            feedback.check()
            write(outputs[name], address)
    feedback.unstoppable().progress(1)
    return Outputs({**outputs, **result.values}, feedback)


def prepare(algorithm_id: str, parameters: Mapping[str, Any]) -> Job:
    """The job as the engine takes it, with the layers in ground metres: for working on its stages."""
    algorithm, feedback = ALGORITHMS[algorithm_id], Feedback()
    values = _with_layers(algorithm, _by_name(algorithm, parameters), feedback)
    return runner.prepare(algorithm, values, (), frames.transform, feedback)


def _by_default(output: Output) -> bool:
    return output.by_default if isinstance(output, LayerOutput) else not isinstance(output, ReportOutput)


def _is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike, Address)) and value != ""


def _by_name(algorithm: Algorithm, parameters: Mapping[str, Any]) -> dict[str, Any]:
    values = {name.upper(): value for name, value in parameters.items()}
    for name in values.keys() - set(algorithm.argument_names):
        close = difflib.get_close_matches(name, algorithm.argument_names, 1)
        raise InputError(f"{algorithm.id} has no parameter {name}." + (f" Did you mean {close[0]}?" if close else ""))
    return values


def _with_layers(algorithm: Algorithm, values: dict[str, Any], feedback: Feedback) -> dict[str, Any]:
    layers = {
        source.name: read(source, values.get(source.name), feedback, values.get(source.part))
        for source in algorithm.sources
    }
    return {**values, **layers}


@cache
def function_for(algorithm: Algorithm) -> Callable[..., Outputs]:
    """The algorithm as a function whose arguments are its parameters in lower case.

    Its main layers may be positional.
    """
    leading = [p for p in algorithm.parameters if p.required and p.name != "SITE_COUNT_FIELD"]
    leading = leading or [p for p in algorithm.parameters[:1] if isinstance(p, Source)]
    argument = inspect.Parameter
    signature = inspect.Signature(
        [argument(p.name.lower(), argument.POSITIONAL_OR_KEYWORD, default=None) for p in leading]
        + [
            argument(p.name.lower(), argument.KEYWORD_ONLY, default=p.default)
            for p in algorithm.parameters
            if p not in leading
        ]
        + [argument(o.name.lower(), argument.KEYWORD_ONLY, default=_by_default(o)) for o in algorithm.file_outputs]
        + [argument("feedback", argument.KEYWORD_ONLY, default=None)]
    )

    def function(*layers: Any, feedback: Feedback | None = None, **parameters: Any) -> Outputs:
        positional = signature.bind_partial(*layers).arguments
        return run(algorithm.id, dict(**positional, **parameters), feedback)

    function.__name__ = function.__qualname__ = algorithm.id
    function.__doc__ = "\n\n".join(
        [
            algorithm.summary,
            *algorithm.help,
            "\n".join(f"{p.name.lower()}: {p.caption}. {p.help}" for p in algorithm.parameters),
            "Outputs:\n" + "\n".join(f"{o.name.lower()}: {o.label}. {o.help}" for o in algorithm.outputs),
        ]
    )
    vars(function)["__signature__"] = signature
    return function
