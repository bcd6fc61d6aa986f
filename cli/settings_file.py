"""The JSON that QGIS's "Copy as JSON" gives."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files.address import Address
from ..solver.errors import InputError
from ..solver.feedback import Feedback
from ..solver.parameters import ALGORITHMS
from ..solver.parameters.kinds import Algorithm, File, Source
from ..solver.wording import some


def read_settings(path: Path, algorithm: Algorithm, overridden: set[str], feedback: Feedback) -> dict[str, Any]:
    """The file's parameters. Those of our other algorithms are left out, so that one file serves a whole study."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"The settings file '{path}' cannot be read: {error.strerror}.") from error
    except ValueError as error:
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
    return values


def _located(name: str, given: Any, folder: Path) -> Address:
    """A relative path counts from the working folder, or else from the settings file's."""
    if not isinstance(given, str):
        raise InputError(f"The setting {name} is not a file, but perhaps a selection. Export it, and give that file.")
    address = Address.parse(given)
    return address if address.path.exists() else replace(address, path=folder / address.path)
