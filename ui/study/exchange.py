"""The study handed to Processing's dialogs and to the command line, and taken from a dialog's run."""

from __future__ import annotations

import json
import zlib
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...algorithms.values import is_file
from ...solver.errors import InputError
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.fares import Fares
from ...solver.parameters.kinds import Algorithm, Choice, Parameter
from .settings import OF_ONE_QUESTION, StudySettings, key_of, name_in
from .storage import results_folder, saved_copy, unused_stem, vector_layer

FEW_FEATURES = 3000


def is_available(reference: str, project: QgsProject) -> bool:
    layer = vector_layer(project, reference)
    return layer.isValid() if layer is not None else is_file(reference.partition("|")[0])


def checked_inputs(study: StudySettings, algorithm: Algorithm, project: QgsProject) -> dict[str, Any]:
    """With the message for whatever would stop the run, or would quietly change it."""
    inputs = study.inputs(algorithm)
    for source in algorithm.sources:
        if source.name in inputs and not is_available(inputs[source.name], project):
            raise InputError(f"What was chosen for {source.name} is no longer there. Choose another layer, or none.")
    if "VALUE_OF_TIME" in algorithm.argument_names and "VALUE_OF_TIME" not in inputs:
        raise InputError("VALUE_OF_TIME is needed: the other prices are guessed from it.")
    algorithm.check(inputs)
    return inputs


def dialog_parameters(study: StudySettings, algorithm: Algorithm, project: QgsProject) -> dict[str, Any]:
    parameters = {}
    inputs = study.inputs(algorithm)
    inputs.pop("GUESSES", None)  # the dialog would not know when one is typed over
    for parameter in algorithm.parameters:
        if parameter.name in inputs:
            parameters[parameter.name] = _for_dialog(parameter, inputs[parameter.name])
    if parameters.get("CALIBRATION"):
        parameters["CALIBRATION"] = str(_calibration_file(inputs["CALIBRATION"], results_folder(project)))
    return parameters


def _for_dialog(parameter: Parameter, value: Any) -> Any:
    value = parameter.check(value)
    if isinstance(parameter, Choice):
        return parameter.words.index(value)
    return [cell for row in value for cell in row] if isinstance(parameter, Fares) else value


def _calibration_file(text: str, folder: Path) -> Path:
    content = text.encode("utf-8")
    for path in sorted(folder.glob("*.json")):
        if path.stat().st_size == len(content) and path.read_bytes() == content:
            return path
    path = unused_stem(folder, "calibration").with_suffix(".json")
    _write(path, content)
    return path


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"'{path}' cannot be written: {error.strerror}. Choose another folder.") from error


def export_settings(study: StudySettings, project: QgsProject, path: Path) -> None:
    """For the study's question. The calibration, and any layer that is not just a file, go beside it."""
    algorithm = ALGORITHMS[study.question]
    inputs = checked_inputs(study, algorithm, project)
    for source in algorithm.sources:
        if (layer := vector_layer(project, inputs.get(source.name, ""))) is not None:
            inputs[source.name] = _as_file(layer, path.parent, source.name.lower())
    if "CALIBRATION" in inputs:
        inputs["CALIBRATION"] = str(_calibration_file(inputs["CALIBRATION"], path.parent))
    _write(path, (json.dumps({"inputs": inputs}, indent=2, ensure_ascii=False) + "\n").encode("utf-8"))


def _as_file(layer: QgsVectorLayer, folder: Path, name: str) -> str:
    is_file = layer.providerType() == "ogr" or (layer.providerType() == "delimitedtext" and not layer.isSpatial())
    as_saved = not layer.isModified() and layer.fields().names() == layer.dataProvider().fields().names()
    if is_file and as_saved and layer.crs() == layer.dataProvider().crs() and not layer.source().startswith("/vsi"):
        return str(layer.source())
    return saved_copy(layer, folder, name)


def adopt(study: StudySettings, algorithm: Algorithm, inputs: dict[str, Any], project: QgsProject) -> None:
    """A dialog's run becomes the study, unless the panel has made one, or its layers lived only within a model."""
    layers = [inputs[source.name] for source in algorithm.sources if inputs.get(source.name)]
    if (
        study.is_the_users
        or "VALUE_OF_TIME" not in algorithm.argument_names
        or not all(is_available(one, project) for one in layers)
    ):
        return
    values = {key: value for key, value in study.values.items() if name_in(key) in OF_ONE_QUESTION}
    for parameter in algorithm.parameters:
        value = parameter.check(inputs.get(parameter.name))
        values[key_of(parameter.name, algorithm.id)] = parameter.shown(value) if isinstance(parameter, Fares) else value
    calibration = values.get("CALIBRATION") or ""
    if calibration and not calibration.lstrip().startswith("{"):
        from ...solver.calibration.file import read_calibration  # needs the libraries

        values["CALIBRATION"] = read_calibration(calibration).text()
    values.pop("GUESSES")
    study.restore(values, question=algorithm.id, from_dialog=True)


def fingerprint(layer: QgsVectorLayer) -> tuple[str, int, str, int]:
    """It changes with any edit of a small layer. Of a large one it sees only the filter and the number of features."""
    count, content = layer.featureCount(), 0
    for feature in layer.getFeatures() if 0 <= count <= FEW_FEATURES else ():
        cells = [cell if isinstance(cell, (str, int, float)) else None for cell in feature.attributes()]
        content += zlib.crc32(bytes(feature.geometry().asWkb()), zlib.crc32(json.dumps(cells).encode()))
    return layer.id(), count, layer.subsetString(), content


def digest(study: StudySettings, algorithm: Algorithm, project: QgsProject) -> str:
    """Tells whether a run was of the study as it is now. Paths are left out, since a project may move."""
    inputs = study.inputs(algorithm)
    for name in inputs.keys() & {source.name for source in algorithm.sources}:
        layer = vector_layer(project, inputs[name])
        inputs[name] = Path(inputs[name]).name if layer is None else fingerprint(layer)
    return f"{algorithm.id} {zlib.crc32(json.dumps(inputs, sort_keys=True).encode())}"
