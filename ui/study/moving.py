"""Bringing the results that were made before the project was first saved to the project's own folder."""

from __future__ import annotations

import shutil
from pathlib import Path

from qgis.core import QgsDataProvider, QgsProject, QgsVectorLayer

from ...algorithms.groups import REPORT, run_groups
from ...algorithms.properties import text_property
from ...solver.errors import InputError
from ...solver.messages import tr
from .storage import results_folder, unsaved_results, unused_stem


def bring_results_along(project: QgsProject) -> bool:
    """Copy the results, and point their layers at the copies. Return whether there were any."""
    by_file: dict[Path, list[QgsVectorLayer]] = {}
    for layer in project.mapLayers().values():
        path = Path(layer.source().partition("|")[0])
        if (
            layer.providerType() == "ogr"
            and layer.isValid()
            and path.resolve().parent.parent == unsaved_results().resolve()
        ):
            by_file.setdefault(path, []).append(layer)
    by_file = {path: layers for path, layers in by_file.items() if not any(layer.isEditable() for layer in layers)}
    if not Path(project.absoluteFilePath()).is_file():
        return False
    for path, layers in by_file.items():
        stem = _copied(path, results_folder(project))
        for layer in layers:
            _, bar, table = layer.source().partition("|")
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource(f"{stem.with_suffix(path.suffix).as_posix()}{bar}{table}", layer.name(), "ogr", options)
        for group in run_groups(project):
            if Path(text_property(group, REPORT)) == path.with_suffix(".html"):
                group.setCustomProperty(REPORT, str(stem.with_suffix(".html")))
    return bool(by_file)


def _copied(path: Path, folder: Path) -> Path:
    """Copy a GeoPackage with its write-ahead log, its report and its calibration. Return the new path's stem."""
    stem = unused_stem(folder, path.stem)
    try:
        for suffix in (path.suffix, f"{path.suffix}-wal", ".html", ".json"):
            if path.with_suffix(suffix).is_file():
                shutil.copyfile(path.with_suffix(suffix), stem.with_suffix(suffix))
    except OSError as error:
        raise InputError(
            tr(
                "The results stay in '{old}', because they cannot be copied to '{new}': {cause}.",
                old=path.parent,
                new=folder,
                cause=error.strerror,
            )
        ) from error
    return stem
