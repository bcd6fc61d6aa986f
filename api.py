"""The algorithms as Python functions on GeoDataFrames and files, without QGIS."""

from __future__ import annotations

import difflib
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from .files import frames
from .files.address import Address
from .files.destinations import check_destinations, kept_safe, named_files
from .files.graphs import road_settings
from .files.reading import is_graph, read
from .files.writing import with_layer_names, write
from .report import render
from .solver.errors import InputError
from .solver.feedback import Feedback
from .solver.jobs import networks, runner
from .solver.jobs.job import Job
from .solver.messages import tr
from .solver.parameters import ALGORITHMS
from .solver.parameters.docstrings import docstring
from .solver.parameters.kinds import Algorithm, LayerOutput, Output, ReportOutput, Source
from .solver.wording import sentences

if TYPE_CHECKING:
    import networkx as nx


class Outputs(Mapping[str, Any]):
    """The outputs of an algorithm, by name: ``outputs["USERS"]``, ``outputs["users"]`` or ``outputs.users``.

    A layer is a GeoDataFrame, a table is a DataFrame, and a report or calibration file is a string. Layers and files
    that were not asked for are absent.

    Parameters
    ----------
    outputs : mapping
        The values, by their names in capitals.
    feedback : Feedback
        The feedback of the run that made them.

    Attributes
    ----------
    log : list of str
        How the input was read, and what was found.
    warnings : list of str
        What was skipped, repaired or assumed.
    """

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
    """Run an algorithm by its id.

    Parameters
    ----------
    algorithm_id : str
        The algorithm, such as "locate".
    parameters : mapping
        Its parameters and outputs, by their names in upper or lower case. A layer is a (Geo)DataFrame or a path such
        as "city.gpkg:zones"; the roads may also be a NetworkX graph or a GraphML file. An output is True to return
        it, False to skip it, or a path to write it as well.
    feedback : Feedback, optional
        Receives the progress, the log and the warnings, and can cancel the run.

    Returns
    -------
    Outputs

    Raises
    ------
    InputError
        If a parameter, layer or destination cannot be used.
    InfeasibleError
        If no plan meets the rules.
    Cancelled
        If `feedback` cancels the run.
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
    """Read an algorithm's input without running it, so that its stages can be called one by one.

    The parameters are those of `run`. The job that is returned has checked settings, and layers in ground metres.
    """
    algorithm, feedback = ALGORITHMS[algorithm_id], Feedback()
    values = _with_layers(algorithm, _by_name(algorithm, parameters), feedback)
    return runner.prepare(algorithm, values, (), frames.transform, feedback)


def road_graph(
    roads: Any = None, zones: Any = None, candidates: Any = None, *, feedback: Feedback | None = None, **parameters: Any
) -> nx.DiGraph:
    """Return the road network on which drives are routed, as a NetworkX graph.

    A drive is the shortest path by ``weight="cost"``. Its time is the sum of ``minutes`` along that path. Roads that
    are not connected to the main network are left out, and of parallel roads only the cheapest is kept.

    Parameters
    ----------
    roads : GeoDataFrame, networkx.Graph or path
        The roads.
    zones, candidates : GeoDataFrame or path, optional
        The zones and the sites to connect to the roads.
    feedback : Feedback, optional
        Receives the progress, the log and the warnings, and can cancel.
    **parameters
        Any other parameters of `locate`, such as `congestion` or `road_time_field`.

    Returns
    -------
    networkx.DiGraph
        Its attribute ``crs`` is that of the roads. Every node has ``x``, ``y`` and ``kind``. A road node is an
        integer. Drives start at ``("origin", id)`` and end at ``("destination", id)`` or ``("site", id)``, where the
        id is a string. Every edge has ``cost`` and ``toll`` in money, ``minutes``, ``km``, and ``kind``: "road",
        "gap" or "connector". Roads and gaps have a ``geometry``, and roads the ``row`` of their feature, from 0.

    Raises
    ------
    InputError
        If a parameter or layer cannot be used.
    Cancelled
        If `feedback` cancels.
    """
    feedback = feedback or Feedback()
    layers = {"roads": roads, "zones": zones, "candidates": candidates}
    job = _network_job(networks.requiring_only("ROADS"), layers, parameters, feedback)
    return networks.road_graph(job, feedback.part(0.3, 1))


def rail_graph(
    rail: Any = None, zones: Any = None, candidates: Any = None, *, feedback: Feedback | None = None, **parameters: Any
) -> nx.DiGraph:
    """Return the graph of walks, waits and trains on which rides are routed, as a NetworkX graph.

    A ride is the shortest path by ``weight="cost"``. Its time on board is the sum of ``minutes`` along that path. The
    algorithms discard a ride that is shorter than 500 m.

    Parameters
    ----------
    rail : GeoDataFrame or path
        The rail lines.
    zones, candidates : GeoDataFrame or path, optional
        The zones and the sites to connect to the stops.
    feedback : Feedback, optional
        Receives the progress, the log and the warnings, and can cancel.
    **parameters
        Any other parameters of `locate`, such as `stations` or `rail_headway_field`.

    Returns
    -------
    networkx.DiGraph
        Its attribute ``crs`` is that of the rail lines. Rides start at ``("site", id)`` and end at
        ``("destination", id)``, where the id is a string. The other nodes are integers. Every node has ``x``, ``y``
        and ``kind``. The kinds "on_board" and "standing" lie on the track, and have the number of their ``line``.
        The kinds "platform", "alighted" and "changing" have the number of their ``stop`` and its ``name``. Every edge
        has ``cost`` (minutes, with the penalties), ``minutes`` on board, ``km``, ``walk`` and ``wait`` in minutes, and
        ``changes``.

    Raises
    ------
    InputError
        If a parameter or layer cannot be used.
    Cancelled
        If `feedback` cancels.
    """
    feedback = feedback or Feedback()
    layers = {"rail": rail, "zones": zones, "candidates": candidates}
    job = _network_job(networks.requiring_only("RAIL"), layers, parameters, feedback)
    return networks.rail_graph(job, feedback.part(0.3, 1))


def _network_job(algorithm: Algorithm, layers: dict[str, Any], parameters: dict[str, Any], feedback: Feedback) -> Job:
    """Read the input of a graph function. A layer may be among its `layers` or, in capitals, its `parameters`."""
    given = {**parameters, **{name: layer for name, layer in layers.items() if layer is not None}}
    values = _with_layers(algorithm, _by_name(algorithm, given), feedback.part(0, 0.2))
    return runner.prepare(algorithm, values, (), frames.transform, feedback.part(0.2, 0.3))


def _by_default(output: Output) -> bool:
    """Tell whether an output is made when the caller does not mention it."""
    return output.by_default if isinstance(output, LayerOutput) else not isinstance(output, ReportOutput)


def _is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike, Address)) and value != ""


def _by_name(algorithm: Algorithm, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters by their names in capitals, and refuse an unknown name."""
    values = {name.upper(): value for name, value in parameters.items()}
    for name in values.keys() - set(algorithm.argument_names):
        close = difflib.get_close_matches(name, algorithm.argument_names, 1)
        fault = tr("The algorithm '{algorithm}' has no parameter {name}.", algorithm=algorithm.id, name=name)
        raise InputError(sentences(fault, tr("Did you mean {name}?", name=close[0])) if close else fault)
    return values


def _with_layers(algorithm: Algorithm, values: dict[str, Any], feedback: Feedback) -> dict[str, Any]:
    """Replace the value of each layer parameter by the layer that is read from it."""
    layers = {
        source.name: read(source, values.get(source.name), feedback, values.get(source.part))
        for source in algorithm.sources
    }
    if (roads := layers.get("ROADS")) is not None and is_graph(values["ROADS"]):
        return {**values, **layers, **road_settings(roads, {**values, **layers})}
    return {**values, **layers}


@cache
def function_for(algorithm: Algorithm) -> Callable[..., Outputs]:
    """Make the public function of an algorithm, such as `parkride.locate`.

    Its arguments are the algorithm's parameters and outputs in lower case. Its main layers may be positional.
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
    function.__doc__ = docstring(algorithm, signature)
    vars(function)["__signature__"] = signature
    return function
