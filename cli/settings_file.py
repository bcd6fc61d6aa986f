"""Reading a settings file, which holds the JSON that QGIS's "Copy as JSON" gives."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files.address import Address
from ..files.overwriting import exists, replaces
from ..files.writing import with_layer_names
from ..solver.errors import InputError
from ..solver.feedback import Feedback
from ..solver.messages import parameter, tr, trn
from ..solver.parameters import ALGORITHMS
from ..solver.parameters.kinds import Algorithm, File, Source
from ..solver.parameters.preparation import paths_in
from ..solver.wording import some
from .arguments import flag


def read_settings(path: Path, algorithm: Algorithm, overridden: set[str], feedback: Feedback) -> dict[str, Any]:
    """Read an algorithm's arguments from a settings file.

    Settings of the other algorithms are left out with a warning, so that one file can serve a whole study.

    Parameters
    ----------
    path : Path
        The settings file.
    algorithm : Algorithm
        The algorithm that is to be run.
    overridden : set of str
        The names that were given as flags, whose values in the file are ignored.
    feedback : Feedback
        Receives the warning.

    Returns
    -------
    dict
        The values by name, not yet checked. Input files are resolved, and temporary outputs are left out.

    Raises
    ------
    InputError
        If the file cannot be read, is not a JSON object, or gives an input that is not a file.
    """
    inputs = _read_inputs(path)
    values = {name.upper(): value for name, value in inputs.items() if name.upper() not in overridden}
    elsewhere = {name for other in ALGORITHMS.values() for name in other.argument_names} - set(algorithm.argument_names)
    if left_out := sorted(elsewhere & values.keys()):
        feedback.warn(
            trn(
                "The algorithm {algorithm} does not use this setting: {names}.",
                "The algorithm {algorithm} does not use these settings: {names}.",
                len(left_out),
                algorithm=algorithm.id,
                names=some(left_out, 12),
            )
        )
    values = {name: value for name, value in values.items() if name not in elsewhere}
    for output in algorithm.file_outputs:
        if values.get(output.name) in (None, "TEMPORARY_OUTPUT") or str(values[output.name]).startswith("memory:"):
            values.pop(output.name, None)
    for one in algorithm.parameters:
        if isinstance(one, (Source, File)) and values.get(one.name):
            address = _located(one.name, values[one.name], path.parent)
            values[one.name] = address.path if isinstance(one, File) else address
    if isinstance(values.get("MORE_FEEDS"), str):
        feeds = (_located("MORE_FEEDS", feed, path.parent).path for feed in paths_in(values["MORE_FEEDS"]))
        values["MORE_FEEDS"] = "|".join(map(str, feeds))
    return values


def check_outputs(algorithm: Algorithm, values: dict[str, Any], path: Path, unconfirmed: Collection[str]) -> None:
    """Refuse outputs that would replace something which the user may not expect to lose.

    Parameters
    ----------
    algorithm : Algorithm
        The algorithm that is to be run.
    values : dict
        Its arguments by name, from the settings file and the flags.
    path : Path
        The settings file, which no output may replace.
    unconfirmed : collection of str
        The names that only the settings file gives. These outputs may not replace anything.

    Raises
    ------
    InputError
        If an output is refused.
    """
    given = {one.name: values.get(one.name) for one in algorithm.file_outputs}
    paths = {name: Address.parse(value) for name, value in given.items() if isinstance(value, str) and value}
    for name, address in with_layer_names(algorithm, paths).items():
        if replaces(address, Address(path)):
            raise InputError(
                tr(
                    "{output} would overwrite '{path}', which is the settings file. Choose another file.",
                    output=parameter(name),
                    path=path,
                )
            )
        if name in unconfirmed and exists(address):
            raise InputError(
                tr(
                    "The settings file gives '{path}' as {output}, which would overwrite what is there now. Add "
                    "--overwrite if you want that, or name another file with {flag}.",
                    path=given[name],
                    output=parameter(name),
                    flag=flag(name),
                )
            )


def _read_inputs(path: Path) -> dict[str, Any]:
    """Return the file's "inputs" object, or the whole document if it has none."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            tr("The settings file '{path}' cannot be read: {cause}.", path=path, cause=error.strerror)
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr(
                "The settings file '{path}' is not JSON ({cause}). Copy it from QGIS again.",
                path=path,
                cause=str(error),
            )
        ) from error
    inputs = document.get("inputs", document) if isinstance(document, dict) else None
    if not isinstance(inputs, dict):
        example = json.dumps({"inputs": {"P": 7}})
        raise InputError(
            tr("The settings file '{path}' must hold names and values, such as {example}.", path=path, example=example)
        )
    return inputs


def _located(name: str, given: Any, folder: Path) -> Address:
    """Resolve an input. A relative path is looked for in the working folder first, and then in `folder`."""
    if not isinstance(given, str):
        raise InputError(
            tr(
                "The setting {name} is not a file. It may be a selection of features. Export those features, and give "
                "that file.",
                name=parameter(name),
            )
        )
    address = Address.parse(given)
    return address if address.path.exists() else replace(address, path=folder / address.path)
