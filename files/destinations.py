"""Safeguards for outputs: they must not replace an input, damage an earlier result, or have their text misread."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ..solver.errors import InputError, ParkRideError
from ..solver.messages import parameter, tr, trn
from ..solver.parameters.kinds import Algorithm, File
from ..solver.parameters.preparation import paths_in
from ..solver.wording import sentences, some
from .address import Address
from .overwriting import DATABASES, files_written, replaces

# The first characters by which a spreadsheet recognises a formula. An xlsx cell has a type, so its text is safe.
_FORMULAS = {".csv": r"[=+\-@\t\r]", ".tsv": r"[=+\-@\t\r]", ".ods": "of:="}


def named_files(algorithm: Algorithm, values: Mapping[str, Any]) -> list[Address]:
    """Return the addresses of the inputs that are not layers: the calibration file and the GTFS feeds."""
    given = [str(values.get(one.name) or "") for one in algorithm.parameters if isinstance(one, File)]
    given += paths_in(str(values.get("MORE_FEEDS") or ""))
    paths = [Path(text).expanduser() for text in given if text and not text.lstrip().startswith("{")]
    return [Address(path.parent if path.suffix.lower() == ".txt" else path) for path in paths]


def check_destinations(destinations: Mapping[str, Address], sources: Iterable[Address]) -> None:
    """Check the destinations before a run starts, and create their folders.

    Parameters
    ----------
    destinations : mapping of str to Address
        Where each output is to be written, by the output's name.
    sources : iterable of Address
        Everything that the run reads.

    Raises
    ------
    InputError
        If an output cannot be written, or would replace an input or another output.
    """
    taken: list[tuple[Address, str | None]] = [(address, None) for address in sources]
    for name, address in destinations.items():
        for other, other_output in taken:
            if replaces(address, other):
                raise overwrites(name, other.path if not other.layer else f"{other.path}:{other.layer}", other_output)
        taken.append((address, name))
        _check_writable(name, address)


def _check_writable(name: str, address: Address) -> None:
    output = parameter(name)
    if address.path.is_dir():  # such as a file geodatabase, which QGIS would replace with all its layers
        raise InputError(
            tr(
                "{output} cannot be written to '{path}', which is a folder. Choose a new name.",
                output=output,
                path=address.path,
            )
        )
    if not _prepare_folder(address.path):
        raise InputError(
            tr(
                "{output} cannot be written to '{path}'. Choose a file and a folder that you have permission to "
                "change.",
                output=output,
                path=address.path,
            )
        )
    # A database is not opened, because closing it would drop the locks that SQLite holds on it in this process.
    for path in filter(Path.is_file, [] if address.suffix in DATABASES else files_written(address.path)):
        try:
            path.open("r+b").close()  # on Windows this fails while Excel has it open
        except OSError as error:
            raise unwritable(tr("{output} file '{path}'", output=output, path=path), error.strerror) from error


def _prepare_folder(path: Path) -> bool:
    """Create the file's folder, and return whether the file may be written."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return os.access(path if path.exists() else path.parent, os.W_OK)
    except OSError:
        return False


def overwrites(output: str, what: object, other_output: str | None) -> InputError:
    """Return the error for an output that would replace something in use.

    Parameters
    ----------
    output : str
        The name of the output.
    what : object
        The file or table that it would replace.
    other_output : str or None
        The name of the output that is also written there, or None if `what` is an input.
    """
    if other_output is None:
        return InputError(
            tr(
                "{output} would overwrite '{target}', which is an input. Choose another file or layer.",
                output=parameter(output),
                target=str(what),
            )
        )
    return InputError(
        tr(
            "{output} would overwrite '{target}', which is also given for {other}. Choose another file or layer.",
            output=parameter(output),
            target=str(what),
            other=parameter(other_output),
        )
    )


def unwritable(what: str, cause: object) -> InputError:
    """Return the error for a write that failed.

    Parameters
    ----------
    what : str
        A reference to the output, or a path in quotes.
    cause : object
        A message, or the error of the system or of another library.
    """
    return InputError(
        tr(
            "{target} cannot be written ({cause}). Close any program that has the file open, or choose a GeoPackage "
            "in another folder.",
            target=what,
            cause=cause if isinstance(cause, str) else str(cause),
        )
    )


@contextmanager
def kept_safe(paths: Iterable[Path]) -> Iterator[None]:
    """Back up files, and restore them if the `with` block fails or is cancelled.

    Parameters
    ----------
    paths : iterable of Path
        The files that the block writes. Their side files are included. Any that did not exist before are deleted.

    Raises
    ------
    InputError
        If a file cannot be backed up or restored.
    """
    files = {companion for path in paths for companion in files_written(path.resolve())}
    with tempfile.TemporaryDirectory(prefix="parkride") as folder:
        try:
            copies = {path: shutil.copy2(path, Path(folder, str(n))) for n, path in enumerate(files) if path.is_file()}
        except OSError as error:
            raise unwritable(f"'{error.filename}'", error.strerror) from error
        try:
            yield
        except BaseException as cause:
            stuck = [path for path in files if not _restore(path, copies.get(path))]
            if stuck:
                failure = cause.message if isinstance(cause, ParkRideError) else str(cause)
                warning = trn(
                    "Another program is using {files}, so that file may be left half written.",
                    "Another program is using {files}, so those files may be left half written.",
                    len(stuck),
                    files=some(stuck, 3),
                )
                raise InputError(sentences(failure, warning)) from cause
            raise


def _restore(path: Path, copy: Path | str | None) -> bool:
    """Restore a file from its copy, or delete it if it has none. Return whether that succeeded."""
    try:
        if copy is None:
            path.unlink(missing_ok=True)
        elif not path.exists() or path.stat().st_mtime_ns != Path(copy).stat().st_mtime_ns:
            shutil.copy2(copy, path)
    except OSError:
        return False
    return True


def fitted(table: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """Adapt a table to a file format, so that it keeps its meaning there.

    Parameters
    ----------
    table : DataFrame
        The table to write. It is not changed.
    suffix : str
        The suffix of the file, in lower case, such as ".shp".

    Returns
    -------
    DataFrame
        The table with field names shortened for a shapefile, or with formulas escaped for a spreadsheet.
    """
    if suffix == ".shp":
        return table.set_axis(_short_names(list(map(str, table.columns))), axis=1)
    return _without_formulas(table, suffix) if suffix in _FORMULAS else table


def is_ascii(table: pd.DataFrame) -> bool:
    """Return whether all the field names and text of a table are ASCII."""
    words = [
        table.columns,
        *(table[name].dropna().astype(str).unique() for name in table.select_dtypes(exclude="number")),
    ]
    return all(str(word).isascii() for column in words for word in column)


def _short_names(names: list[str]) -> list[str]:
    """Shorten field names to a shapefile's ten bytes, without changing those that already fit.

    GDAL's own shortening would let a user's attraction_old take the name of the output field attraction.
    """
    taken = {name.casefold() for name in names if len(name.encode()) <= 10}
    short = []
    for name in names:
        if len(name.encode()) > 10:
            endings = ("", *(f"_{number}" for number in range(2, len(names) + 2)))
            trials = (name.encode()[: 10 - len(ending)].decode(errors="ignore") + ending for ending in endings)
            name = next(trial for trial in trials if trial.casefold() not in taken)
            taken.add(name.casefold())
        short.append(name)
    return short


def _without_formulas(table: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""
    pattern = rf"^(?![+-]?\d+([.,]\d+)?$)(?={_FORMULAS[suffix]})"
    table = table.copy()
    for name in table.columns:
        if not pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].replace(pattern, "'", regex=True)
    return table.set_axis(table.columns.astype(str).str.replace(pattern, "'", regex=True), axis=1)
