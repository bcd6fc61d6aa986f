"""The algorithms as Python functions on GeoDataFrames and files, without QGIS."""

from __future__ import annotations

import difflib
import inspect
import os
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from .files import frames
from .files.address import Address
from .files.destinations import check_destinations, kept_safe, named_files
from .files.graphs import road_settings
from .files.reading import is_graph, read
from .files.writing import with_layer_names, write
from .report import render
from .solver.errors import InputError
from .solver.feedback import Feedback
from .solver.jobs import assumptions, runner
from .solver.jobs.job import Job
from .solver.layer import Layer
from .solver.messages import NOTHING, tr
from .solver.parameters import ALGORITHMS
from .solver.parameters.kinds import (
    Algorithm,
    Choice,
    Field,
    File,
    Flag,
    LayerOutput,
    Number,
    Output,
    Parameter,
    ReportOutput,
    Source,
    Text,
)
from .solver.routing.export import rail_digraph, road_digraph
from .solver.study.osm_rail import open_stations
from .solver.study.places import Places, site_places, zone_places
from .solver.study.rail import read_rail
from .solver.study.roads import read_roads
from .solver.wording import sentences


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
    job = _network_job("ROADS", {"roads": roads, "zones": zones, "candidates": candidates}, parameters, feedback)
    settings = job.settings
    graph = road_digraph(
        read_roads(settings["ROADS"], assumptions.road_reading(settings, False), feedback),
        None if settings["CONGESTION"] is None else shapely.union_all(settings["CONGESTION"].shapes),
        *_places(job, feedback),
        assumptions.driving(settings),
        assumptions.path_cost(settings),
        lambda shapes: _reprojected(shapes, job, feedback),
        feedback.part(0.3, 1),
    )
    graph.graph["crs"] = job.crs
    return graph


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
    job = _network_job("RAIL", {"rail": rail, "zones": zones, "candidates": candidates}, parameters, feedback)
    settings = job.settings
    graph = rail_digraph(
        read_rail(settings["RAIL"], assumptions.rail_reading(settings, False), feedback),
        None if settings["STATIONS"] is None else open_stations(settings["STATIONS"], settings["RAIL_TRACK"], feedback),
        *_places(job, feedback),
        assumptions.riding(settings),
        lambda shapes: _reprojected(shapes, job, feedback),
        feedback.part(0.3, 1),
    )
    graph.graph["crs"] = job.crs
    return graph


def _network_job(network: str, layers: dict[str, Any], parameters: dict[str, Any], feedback: Feedback) -> Job:
    """Prepare a job of locate that requires only one network, and has that network's CRS."""
    locate = ALGORITHMS["locate"]
    declared = tuple(replace(one, required=one.name == network) for one in locate.parameters)
    algorithm = replace(locate, parameters=declared, crs_from=(network,))
    given = {**parameters, **{name: layer for name, layer in layers.items() if layer is not None}}
    values = _with_layers(algorithm, _by_name(algorithm, given), feedback.part(0, 0.2))
    return runner.prepare(algorithm, values, (), frames.transform, feedback.part(0.2, 0.3))


def _places(job: Job, feedback: Feedback) -> tuple[Places | None, Places | None]:
    """Read the zones and the sites, if they are given, with the ids that the study's tables use."""
    settings = job.settings
    od, tables = assumptions.demand(settings).od, assumptions.time_tables(settings).values()

    def referred(kind: str) -> np.ndarray | None:
        found = [ids for table in tables for ids in table.ids_of(kind)]
        found += [od.zone_ids()] if od is not None and kind == "zone" else []
        return np.unique(np.concatenate(found)) if found else None

    zones, sites = settings["ZONES"], settings["CANDIDATES"]
    return (
        None if zones is None else zone_places(zones, settings["ZONE_ID_FIELD"], referred("zone"), feedback),
        None if sites is None else site_places(sites, settings["SITE_ID_FIELD"], feedback, referred("site")),
    )


def _reprojected(shapes: np.ndarray, job: Job, feedback: Feedback) -> np.ndarray:
    """Move geometries from the job's local frame to the CRS of its outputs."""
    layer = Layer(NOTHING, pd.DataFrame(index=range(len(shapes))), shapes)
    return shapes if job.frame is None else job.frame.leave(layer, job.crs, job.transform, feedback).shapes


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
    function.__doc__ = _docstring(algorithm, signature)
    vars(function)["__signature__"] = signature
    return function


def _docstring(algorithm: Algorithm, signature: inspect.Signature) -> str:
    """Write the NumPy-style docstring of an algorithm's function from its declaration."""
    entries = {one.name.lower(): (_type_of(one), f"{one.caption}. {one.help}") for one in algorithm.parameters}
    for output in algorithm.file_outputs:
        text = f"{output.label}. True returns it, False skips it, and a path writes it as well."
        entries[output.name.lower()] = f"bool or path, default {_by_default(output)}", text
    entries["feedback"] = "Feedback, optional", "Receives the progress, the log and the warnings, and can cancel."
    outputs = [_wrapped(f"- ``{one.name.lower()}``: {one.label}. {one.help}", 4, 6) for one in algorithm.outputs]
    sections = {
        "Parameters": [
            f"{name} : {entries[name][0]}\n{_wrapped(entries[name][1], 4)}" for name in signature.parameters
        ],
        "Returns": ["Outputs\n    Besides ``log`` and ``warnings``, it has these items and attributes:\n", *outputs],
        "Raises": [
            "InputError\n    If a parameter, layer or destination cannot be used.",
            "InfeasibleError\n    If the algorithm searches for a plan, and none meets the rules.",
            "Cancelled\n    If `feedback` cancels the run.",
        ],
    }
    paragraphs = [_wrapped(text, 0) for text in (algorithm.summary, *algorithm.help)]
    paragraphs += ["\n".join([title, "-" * len(title), *lines]) for title, lines in sections.items()]
    return "\n\n".join(paragraphs)


def _wrapped(text: str, indent: int, later_indent: int = 0) -> str:
    return textwrap.fill(text, 100, initial_indent=" " * indent, subsequent_indent=" " * (later_indent or indent))


def _type_of(declared: Parameter) -> str:
    """Describe the values that a parameter takes, and its default."""
    if isinstance(declared, Source):
        frame = "GeoDataFrame" if declared.geometry else "DataFrame"
        kind = f"{frame}, networkx.Graph or path" if declared.name == "ROADS" else f"{frame} or path"
    elif isinstance(declared, Choice):
        kind = "{" + ", ".join(map(repr, declared.words)) + "}"
    elif isinstance(declared, Number):
        kind = "int" if declared.whole else "float"
    else:
        kind = {Flag: "bool", File: "path", Field: "str", Text: "str"}.get(type(declared), "str or sequence")
    if declared.required:
        return kind
    return f"{kind}, optional" if declared.default in (None, "") else f"{kind}, default {declared.default!r}"
