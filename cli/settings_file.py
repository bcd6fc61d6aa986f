"""The JSON that QGIS's "Copy as JSON" gives."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files.address import Address
from ..files.destinations import overwrites
from ..files.overwriting import exists, replaces
from ..files.writing import with_layer_names
from ..solver.errors import InputError
from ..solver.feedback import Feedback
from ..solver.parameters import ALGORITHMS
from ..solver.parameters.kinds import Algorithm, File, Source
from ..solver.parameters.preparation import paths_in
from ..solver.wording import some
from .arguments import flag


def read_settings(path: Path, algorithm: Algorithm, overridden: set[str], feedback: Feedback) -> dict[str, Any]:
    """The file's parameters. Those of our other algorithms are left out, so that one file serves a whole study."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"The settings file '{path}' cannot be read: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"The settings file '{path}' is not JSON ({error}). Copy it from QGIS again.") from error
    inputs = document.get("inputs", document) if isinstance(document, dict) else None
    if not isinstance(inputs, dict):
        raise InputError(f'The settings file \'{path}\' must hold names and values, such as {{"inputs": {{"P": 7}}}}.')
    values = {name.upper(): value for name, value in inputs.items() if name.upper() not in overridden}
    elsewhere = {name for other in ALGORITHMS.values() for name in other.argument_names} - set(algorithm.argument_names)
    if left_out := sorted(elsewhere & values.keys()):
        feedback.warn(f"{algorithm.id} does not use these settings: {some(left_out, 12)}.")
    values = {name: value for name, value in values.items() if name not in elsewhere}
    for output in algorithm.file_outputs:
        if values.get(output.name) in (None, "TEMPORARY_OUTPUT") or str(values[output.name]).startswith("memory:"):
            values.pop(output.name, None)
    for parameter in algorithm.parameters:
        if isinstance(parameter, (Source, File)) and values.get(parameter.name):
            address = _located(parameter.name, values[parameter.name], path.parent)
            values[parameter.name] = address.path if isinstance(parameter, File) else address
    if isinstance(values.get("MORE_FEEDS"), str):
        feeds = (_located("MORE_FEEDS", feed, path.parent).path for feed in paths_in(values["MORE_FEEDS"]))
        values["MORE_FEEDS"] = "|".join(map(str, feeds))
    return values


def check_outputs(algorithm: Algorithm, values: dict[str, Any], path: Path, unconfirmed: Collection[str]) -> None:
    """Refuse an output that would replace the settings file, or anything at all if only that file names it."""
    given = {one.name: values.get(one.name) for one in algorithm.file_outputs}
    paths = {name: Address.parse(value) for name, value in given.items() if isinstance(value, str) and value}
    for name, address in with_layer_names(algorithm, paths).items():
        if replaces(address, Address(path)):
            raise overwrites(name, path, "the settings file")
        if name in unconfirmed and exists(address):
            raise InputError(
                f"The settings file gives '{given[name]}' as {name}, which would overwrite what is there now. Add "
                f"--overwrite if you want that, or name another file with {flag(name)}."
            )


def _located(name: str, given: Any, folder: Path) -> Address:
    """A relative path counts from the working folder, or else from the settings file's."""
    if not isinstance(given, str):
        raise InputError(f"The setting {name} is not a file, but perhaps a selection. Export it, and give that file.")
    address = Address.parse(given)
    return address if address.path.exists() else replace(address, path=folder / address.path)
