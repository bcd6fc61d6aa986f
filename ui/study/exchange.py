"""The study handed to Processing's dialogs and to the command line, and taken from a dialog's run."""

from __future__ import annotations

import json
import zlib
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...algorithms.values import is_file
from ...solver.errors import InputError
from ...solver.messages import parameter, tr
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
    """Return an algorithm's inputs. Raise InputError for anything that would stop the run or silently change it."""
    inputs = study.inputs(algorithm)
    for source in algorithm.sources:
        if source.name in inputs and not is_available(inputs[source.name], project):
            raise InputError(
                tr(
                    "The layer that was chosen for {name} is no longer there. Choose another layer, or none.",
                    name=parameter(source.name),
                )
            )
    if "VALUE_OF_TIME" in algorithm.argument_names and "VALUE_OF_TIME" not in inputs:
        raise InputError(tr("{VALUE_OF_TIME} is needed, because the other prices are assumed from it."))
    algorithm.check(inputs)
    return inputs


def dialog_parameters(study: StudySettings, algorithm: Algorithm, project: QgsProject) -> dict[str, Any]:
    """Return the study's values in the form that an algorithm's dialog takes."""
    parameters = {}
    inputs = study.inputs(algorithm)
    inputs.pop("GUESSES", None)  # the dialog would not notice when an assumed value is replaced
    for declared in algorithm.parameters:
        if declared.name in inputs:
            parameters[declared.name] = _for_dialog(declared, inputs[declared.name])
    if parameters.get("CALIBRATION"):
        parameters["CALIBRATION"] = str(_calibration_file(inputs["CALIBRATION"], results_folder(project)))
    return parameters


def _for_dialog(declared: Parameter, value: Any) -> Any:
    value = declared.check(value)
    if isinstance(declared, Choice):
        return declared.words.index(value)
    return [cell for row in value for cell in row] if isinstance(declared, Fares) else value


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
        raise InputError(
            tr("'{path}' cannot be written: {cause}. Choose another folder.", path=path, cause=error.strerror)
        ) from error


def export_settings(study: StudySettings, project: QgsProject, path: Path) -> None:
    """Write a settings file for the study's question, with the calibration and any unsaved layers beside it."""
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
    """Make a dialog's run the study, unless the user has one already, or its layers existed only within a model."""
    layers = [inputs[source.name] for source in algorithm.sources if inputs.get(source.name)]
    if (
        study.is_the_users
        or "VALUE_OF_TIME" not in algorithm.argument_names
        or not all(is_available(one, project) for one in layers)
    ):
        return
    values = {key: value for key, value in study.values.items() if name_in(key) in OF_ONE_QUESTION}
    for declared in algorithm.parameters:
        value = declared.check(inputs.get(declared.name))
        values[key_of(declared.name, algorithm.id)] = declared.shown(value) if isinstance(declared, Fares) else value
    calibration = values.get("CALIBRATION") or ""
    if calibration and not calibration.lstrip().startswith("{"):
        from ...solver.calibration.file import read_calibration  # needs the libraries

        values["CALIBRATION"] = read_calibration(calibration).text()
    values.pop("GUESSES")
    study.restore(values, question=algorithm.id, from_dialog=True)


def fingerprint(layer: QgsVectorLayer) -> tuple[str, int, str, int]:
    """Return a value that changes with any edit of a small layer, and with the filter or the size of a large one."""
    count, content = layer.featureCount(), 0
    for feature in layer.getFeatures() if 0 <= count <= FEW_FEATURES else ():
        cells = [cell if isinstance(cell, (str, int, float)) else None for cell in feature.attributes()]
        content += zlib.crc32(bytes(feature.geometry().asWkb()), zlib.crc32(json.dumps(cells).encode()))
    return layer.id(), count, layer.subsetString(), content


def digest(study: StudySettings, algorithm: Algorithm, project: QgsProject) -> str:
    """Return the algorithm's id and a checksum of its inputs. Paths are left out, since a project may move."""
    inputs = study.inputs(algorithm)
    for name in inputs.keys() & {source.name for source in algorithm.sources}:
        layer = vector_layer(project, inputs[name])
        inputs[name] = Path(inputs[name]).name if layer is None else fingerprint(layer)
    return f"{algorithm.id} {zlib.crc32(json.dumps(inputs, sort_keys=True).encode())}"
