"""The entry point of the command line: parkride ALGORITHM --flag value ..."""

from __future__ import annotations

import io
import json
import math
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..solver.errors import InputError, ParkRideError
from ..solver.feedback import Feedback
from ..solver.messages import Message, tr
from ..solver.parameters import ALGORITHMS, EXAMPLE_CITY, LOCATE
from ..solver.parameters.kinds import Algorithm, ValueOutput
from ..solver.study.places import NAMES
from .arguments import build_parser, flag
from .console import Console, printable

MISTAKE, INTERRUPTED = 2, 130  # exit statuses


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words that follow "parkride". By default they are taken from `sys.argv`.

    Returns
    -------
    int
        The exit status: 0 on success, 2 if the input cannot be used or no plan meets the rules, and 130 after Ctrl+C.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console may lack the letters of an id
    try:
        _run(vars(build_parser().parse_args(arguments)))
    except ParkRideError as error:
        print(printable(f"parkride: {error.message}"), file=sys.stderr)
        return MISTAKE
    except KeyboardInterrupt:
        print("parkride:", tr("Cancelled."), file=sys.stderr)
        return INTERRUPTED
    return 0


def _run(options: dict[str, Any]) -> None:
    from .. import api  # slow to import, and not needed for --help

    command, as_json = options.pop("command"), options.pop("json", False)
    console = Console(options.pop("quiet", False))
    try:
        algorithm = ALGORITHMS.get(command, LOCATE)
        values = _demo(options.get("folder")) if command == "demo" else _values(algorithm, options, console.feedback)
        outputs = api.run(algorithm.id, values, console.feedback)
    finally:
        console.clear()
    numbers = {output.name: outputs[output.name] for output in algorithm.outputs if isinstance(output, ValueOutput)}
    if as_json:
        print(json.dumps({name: None if _is_unknown(value) else value for name, value in numbers.items()}, indent=2))
    else:
        _print_plainly(algorithm, outputs, values)


def _values(algorithm: Algorithm, options: dict[str, Any], feedback: Feedback) -> dict[str, Any]:
    """Merge the settings file and the flags into the arguments of the algorithm."""
    from .settings_file import check_outputs, read_settings

    settings, overwrite = options.pop("settings", None), options.pop("overwrite", False)
    stored = {} if settings is None else read_settings(Path(settings), algorithm, set(options), feedback)
    values = {**stored, **options}
    if settings is not None:
        check_outputs(algorithm, values, Path(settings), () if overwrite else stored)
    names = [output.name for output in algorithm.file_outputs]
    if len(names) == len(algorithm.outputs) and not any(values.get(name) for name in names):
        example = f"{flag(names[0])} city.gpkg {flag(names[1])} city.gpkg"
        raise InputError(tr("Say where to write the layers, as in {example}.", example=example))
    return {**{name: name == "OUTPUT" for name in names}, **values}


def _demo(folder: str | None) -> dict[str, Any]:
    """Make the example city, and return the arguments with which to run locate on it."""
    from .. import api

    names = [output.name for output in EXAMPLE_CITY.layer_outputs if output.by_default]
    city = api.run(EXAMPLE_CITY.id, {name: Path(folder, "parkride.gpkg") for name in names} if folder else {})
    values = {name: city[name] for name in names}
    if folder:
        results = {"OUTPUT": "sites", "OUTPUT_ZONES": "catchments", "OUTPUT_FLOWS": "flows"}
        values.update({name: f"{Path(folder, 'parkride.gpkg')}:{layer}" for name, layer in results.items()})
        values["REPORT"] = Path(folder, "report.html")
    return values


def _is_unknown(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def _print_plainly(algorithm: Algorithm, outputs: Mapping[str, Any], values: Mapping[str, Any]) -> None:
    """Print the table of sites or projects, the files that were written, and the numeric outputs."""
    sites = outputs.get("OUTPUT")
    named = [] if sites is None else [field for field in sites.columns if str(field).casefold().endswith(NAMES)][:1]
    if "SITES" in outputs and sites is not None and len(sites):
        columns = ["rank", "site_id", "attraction", "share", "status", *named]
        print(printable(sites[columns].round(1).to_string(index=False)), end="\n\n")
    elif algorithm.id == "invest" and sites is not None and len(sites):
        columns = ["rank", "site_id", "kind", "stalls_added", "cost", "users_added", *named]
        print(printable(sites[columns].round().to_string(index=False, float_format="{:,.0f}".format)), end="\n\n")
    for output in algorithm.outputs:
        if not isinstance(output, ValueOutput):
            if values.get(output.name, False) not in (True, False, ""):
                _print_value(output.label, str(values[output.name]))
        elif not _is_unknown(value := outputs[output.name]):
            _print_value(output.label, _formatted(value))


def _print_value(label: Message, value: str) -> None:
    print(printable(tr("{label}: {value}", label=label, value=value)))


def _formatted(value: object) -> str:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
