"""Outputs that never cost the user an input, an earlier result, or the meaning of their text."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ..solver.errors import InputError
from ..solver.parameters.kinds import Algorithm, File
from ..solver.parameters.preparation import paths_in
from ..solver.wording import some
from .address import Address
from .overwriting import DATABASES, files_written, replaces

# An xlsx cell that is written as text stays text. In these formats, a spreadsheet goes by the first characters.
_FORMULAS = {".csv": r"[=+\-@\t\r]", ".tsv": r"[=+\-@\t\r]", ".ods": "of:="}


def named_files(algorithm: Algorithm, values: Mapping[str, Any]) -> list[Address]:
    """The inputs that are not layers: a calibration file and GTFS feeds."""
    given = [str(values.get(one.name) or "") for one in algorithm.parameters if isinstance(one, File)]
    given += paths_in(str(values.get("MORE_FEEDS") or ""))
    paths = [Path(text).expanduser() for text in given if text and not text.lstrip().startswith("{")]
    return [Address(path.parent if path.suffix.lower() == ".txt" else path) for path in paths]


def check_destinations(destinations: Mapping[str, Address], sources: Iterable[Address]) -> None:
    """Refuse, before the work starts, an output that cannot be written or would replace something in use."""
    taken = [(address, "an input") for address in sources]
    for name, address in destinations.items():
        for other, role in taken:
            if replaces(address, other):
                raise overwrites(name, other.path if not other.layer else f"{other.path}:{other.layer}", role)
        taken.append((address, f"also given for {name}"))
        if address.path.is_dir():  # such as a file geodatabase, which QGIS would replace with all its layers
            raise InputError(f"{name} cannot be written to '{address.path}', which is a folder. Choose a new name.")
        if not _make_room(address.path):
            raise InputError(
                f"{name} cannot be written to '{address.path}'. Choose a file in a folder that you may change."
            )
        # Not a database: closing it would drop the locks that SQLite holds on it in this process.
        for path in filter(Path.is_file, [] if address.suffix in DATABASES else files_written(address.path)):
            try:
                path.open("r+b").close()  # on Windows this fails while Excel has it open
            except OSError as error:
                raise unwritable(f"{name}, '{path}',", error.strerror) from error


def overwrites(output: str, what: object, role: str) -> InputError:
    return InputError(f"{output} would overwrite '{what}', which is {role}. Choose another file or layer.")


def _make_room(path: Path) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return os.access(path if path.exists() else path.parent, os.W_OK)
    except OSError:
        return False


def unwritable(what: object, cause: object) -> InputError:
    mend = "Close any program that has the file open, or choose a GeoPackage in another folder."
    return InputError(f"{what} cannot be written ({cause}). {mend}")


@contextmanager
def kept_safe(paths: Iterable[Path]) -> Iterator[None]:
    """If the block fails or is cancelled, these files are put back as they were."""
    files = {companion for path in paths for companion in files_written(path.resolve())}
    with tempfile.TemporaryDirectory(prefix="parkride") as folder:
        try:
            copies = {path: shutil.copy2(path, Path(folder, str(n))) for n, path in enumerate(files) if path.is_file()}
        except OSError as error:
            raise unwritable(f"'{error.filename}'", error.strerror) from error
        try:
            yield
        except BaseException as cause:
            stuck = [path for path in files if not _put_back(path, copies.get(path))]
            if stuck:
                raise InputError(
                    f"{cause} Another program holds {some(stuck, 3)}, which may be left half written."
                ) from cause
            raise


def _put_back(path: Path, copy: Path | str | None) -> bool:
    try:
        if copy is None:
            path.unlink(missing_ok=True)
        elif not path.exists() or path.stat().st_mtime_ns != Path(copy).stat().st_mtime_ns:
            shutil.copy2(copy, path)
    except OSError:
        return False
    return True


def fitted(table: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """The table as a file of this kind can hold it without a change of meaning."""
    if suffix == ".shp":
        return table.set_axis(_short_names(list(map(str, table.columns))), axis=1)
    return _without_formulas(table, suffix) if suffix in _FORMULAS else table


def is_ascii(table: pd.DataFrame) -> bool:
    words = [
        table.columns,
        *(table[name].dropna().astype(str).unique() for name in table.select_dtypes(exclude="number")),
    ]
    return all(str(word).isascii() for column in words for word in column)


def _short_names(names: list[str]) -> list[str]:
    """Of ten bytes. Names that fit stay: left to GDAL, a user's attraction_old would become our attraction."""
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
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    pattern = rf"^(?![+-]?\d+([.,]\d+)?$)(?={_FORMULAS[suffix]})"
    table = table.copy()
    for name in table.columns:
        if not pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].replace(pattern, "'", regex=True)
    return table.set_axis(table.columns.astype(str).str.replace(pattern, "'", regex=True), axis=1)
