"""Saving the study in the project file, and the folder for its results."""

from __future__ import annotations

import datetime
import itertools
import json
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import QStandardPaths

from ...solver.errors import InputError
from ...solver.messages import tr
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.fares import Fares
from ...solver.parameters.kinds import Choice, Flag, Number, Source, Text
from ...solver.parameters.preparation import paths_in
from .settings import PARAMETERS, QUESTIONS, StudySettings, key_of, name_in

SCOPE, ENTRY, VERSION = "parkride", "study", 1
UNSAVED = "folder"  # the entry that names an unsaved project's folder


def save(study: StudySettings, project: QgsProject) -> None:
    """Write the study into the project. Paths are stored like those of layers, so that they move with the project."""
    if not study.values:
        return
    values, files = dict(study.values), {}
    for key, value in study.values.items():
        if _is_file(key, value) and Path(value).is_absolute():
            files[key] = _resolved(values.pop(key), project.writePath)
    _resolve_more_feeds(values, project.writePath)
    document = {
        "version": VERSION,
        "question": study.question,
        "values": values,
        "files": files,
        "guessed": sorted(study.assumed),
        "proposed": sorted(study.proposed),
        "from_dialog": study.from_dialog,
        "calibration_set_aside": study.calibration_set_aside,
    }
    project.writeEntry(SCOPE, ENTRY, json.dumps(document, sort_keys=True))


def load(study: StudySettings, project: QgsProject) -> None:
    """Read the project's study. If that raises InputError, the stored study stays until the user starts another."""
    text = project.readEntry(SCOPE, ENTRY)[0]
    study.restore({})
    if not text:
        return
    try:
        document = json.loads(text)
        is_later = document["version"] > VERSION
        stored = {} if is_later else _stored(document, project)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(tr("This project's study is damaged. Set it up again in the study panel.")) from None
    if is_later:
        raise InputError(
            tr("This project's study is from a later version of the plugin. Update the plugin to open it.")
        )
    study.restore(**stored)


def _stored(document: dict[str, Any], project: QgsProject) -> dict[str, Any]:
    values, files = document["values"], document["files"]
    if document["question"] not in QUESTIONS or not all(_may_be_stored(*item) for item in (values | files).items()):
        raise ValueError
    values |= {key: _resolved(path, project.readPath) for key, path in files.items() if _is_file(key, path)}
    if not files.keys() <= values.keys():
        raise ValueError
    _resolve_more_feeds(values, project.readPath)
    marks = {"assumed": set(document["guessed"]) & values.keys(), "proposed": set(document["proposed"]) & values.keys()}
    flags = {flag: bool(document[flag]) for flag in ("from_dialog", "calibration_set_aside")}
    return {"values": values, "question": document["question"], **marks, **flags}


def _is_file(key: str, value: Any) -> bool:
    return bool(value) and (key == "FEED" or isinstance(PARAMETERS[name_in(key)], Source))


def _may_be_stored(key: str, value: Any) -> bool:
    """Return whether the panel could have stored this value. It does store numbers that are mistyped or too large."""
    parameter = PARAMETERS[name_in(key)]
    if key not in {key_of(parameter.name, algorithm) for algorithm in ALGORITHMS}:
        return False
    if isinstance(parameter, Choice):
        return value in parameter.words
    if isinstance(parameter, Flag):
        return isinstance(value, bool)
    if not isinstance(value, str):
        is_number = type(value) in (int, float) and math.isfinite(value)
        return (
            is_number if isinstance(parameter, (Number, Fares)) else value is None and not isinstance(parameter, Text)
        )
    value.encode()  # raises for a lone surrogate
    if key == "CALIBRATION" and value:
        calibration = json.loads(value)
        return calibration["format"] == "parkride calibration" and isinstance(calibration.get("note", ""), str)
    return True


def _resolve_more_feeds(values: dict[str, Any], resolve: Callable[[str], str]) -> None:
    if values.get("MORE_FEEDS"):
        values["MORE_FEEDS"] = "|".join(_resolved(path, resolve) for path in paths_in(values["MORE_FEEDS"]))


def _resolved(path: str, resolve: Callable[[str], str]) -> str:
    """Resolve a path with its suffix hidden. QGIS 3.22 would leave one that ends in .zip or .gz absolute."""
    return resolve(f"{path}_").removesuffix("_")


def vector_layer(project: QgsProject, reference: Any) -> QgsVectorLayer | None:
    """Return the project's layer that a value of the study refers to, if that is a vector layer or a table."""
    layer = project.mapLayer(reference) if isinstance(reference, str) else None
    return layer if isinstance(layer, QgsVectorLayer) else None


def has_study(project: QgsProject) -> bool:
    return bool(project.readEntry(SCOPE, ENTRY)[0])


def unsaved_results() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(documents, "Park and Ride studies")


def results_folder(project: QgsProject) -> Path:
    """Create and return the folder for results: beside the project or, until it is saved, in the user's documents."""
    saved = Path(project.absoluteFilePath())
    if saved.is_file():
        folder = saved.with_name(f"{saved.stem} results")
    else:
        name = project.readEntry(SCOPE, UNSAVED)[0]
        if not re.fullmatch(r"[\d ()-]+", name):
            name = unused_name(datetime.date.today().isoformat(), (path.name for path in unsaved_results().glob("*")))
            project.writeEntry(SCOPE, UNSAVED, name)
        folder = unsaved_results() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            tr(
                "The folder for results, '{folder}', cannot be created: {cause}. Save the project in a folder that "
                "you have permission to change.",
                folder=folder,
                cause=error.strerror,
            )
        ) from error
    return folder


def unused_name(name: str, taken: Iterable[str]) -> str:
    known = {one.casefold() for one in taken}
    names = (name if number == 1 else f"{name} ({number})" for number in itertools.count(1))
    return next(one for one in names if one.casefold() not in known)


def unused_stem(folder: Path, name: str) -> Path:
    """Return a path, without a suffix, that no file has yet, so that nothing is ever overwritten."""
    return folder / unused_name(name, (path.name.partition(".")[0] for path in folder.iterdir()))


def saved_copy(layer: QgsVectorLayer, folder: Path, name: str) -> str:
    """Save the layer in a new GeoPackage, and return its path."""
    path, options = unused_stem(folder, name).with_suffix(".gpkg"), QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    failed, why, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)
    if failed:
        raise InputError(
            tr(
                "The layer '{layer}' cannot be saved in '{folder}': {cause}",
                layer=layer.name(),
                folder=folder,
                cause=why,
            )
        )
    return str(path)
