"""Read the text files of a feed from a zip file or a folder."""

from __future__ import annotations

import csv
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np
import pandas as pd

from ..errors import InputError, ParkRideError
from ..feedback import Feedback
from ..messages import tr, trn
from ..tables import distinct_texts, find_encoding
from ..wording import sentences, some

MAX_BYTES = 8_000_000_000  # well above a feed for a whole country
MAX_COMPRESSION = 100  # real timetables compress by a factor of 10 to 20
MAX_ROWS = 30_000_000  # the most rows that are kept from one file
_SMALL_BYTES = 20_000_000
_CHUNK_ROWS = 200_000
_FILES = {
    f"{name}.txt"
    for name in "agency routes trips stops stop_times calendar calendar_dates frequencies shapes transfers".split()  # noqa: SIM905
}
# zipfile raises RuntimeError for a password, and its subclass NotImplementedError for an unsupported compression.
_ERRORS = (OSError, EOFError, RuntimeError, ValueError, csv.Error, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


class Feed:
    """A GTFS feed, whose files are read as tables of text. Nothing is unpacked to the disk.

    Parameters
    ----------
    path : str or Path
        A zip file, a folder, or one of the feed's text files in a folder.

    Attributes
    ----------
    name : Message
        The feed's name at the start of a message, such as "Feed 'metra.zip'".

    Raises
    ------
    InputError
        If the path does not hold exactly one readable feed, or the feed is too large.
    """

    def __init__(self, path: str | Path) -> None:
        path = Path(path)
        self._path = path.parent if path.name.lower() in _FILES and path.is_file() else path
        self.name = tr("Feed '{name}'", name=self._path.name)
        if not self._path.exists():
            raise InputError(
                tr(
                    "The feed '{path}' does not exist. Choose a GTFS zip file, or a folder with its unpacked files.",
                    path=str(path),
                )
            )
        with self._reading():
            members = self._list_members()
        folder = self._feed_folder(members)
        self._members: dict[str, tuple[str, int]] = {}
        packed = 0
        for member, (size, packed_size) in members.items():
            if _split(member)[0] == folder and _split(member)[1] in _FILES and size:
                self._members[_split(member)[1]] = member, size
                packed += packed_size
        self._check_size(sum(size for _, size in self._members.values()), packed)

    def has(self, file: str) -> bool:
        """Return whether the feed has this file, and the file is not empty."""
        return file in self._members

    def table(
        self,
        file: str,
        required: Sequence[str],
        optional: Sequence[str],
        feedback: Feedback,
        keep: Callable[[pd.DataFrame], pd.DataFrame] = lambda chunk: chunk,
    ) -> pd.DataFrame:
        """Read some fields of one file as text, without surrounding spaces.

        Parameters
        ----------
        file : str
            The file's name, such as "stops.txt".
        required, optional : sequence of str
            The fields to read. An optional field that the file lacks is returned blank.
        feedback : Feedback
            Receives progress and warnings.
        keep : callable, optional
            Filters and converts each chunk of rows, so that a large file is never held in memory as text.

        Returns
        -------
        pandas.DataFrame
            The rows that `keep` returned.

        Raises
        ------
        InputError
            If the file is missing or unreadable, lacks a required field, or has too many rows to keep.
        """
        if not self.has(file):
            raise InputError(
                tr(
                    "{feed} has no {file}, or that file is empty. Download the whole feed again.",
                    feed=self.name,
                    file=file,
                )
            )
        fields = [*required, *optional]
        kept = []
        with self._reading(file):
            for chunk in self._chunks(file, fields, feedback):
                missing = [field for field in required if field not in chunk]
                if missing:
                    raise InputError(
                        trn(
                            "{feed}: {file} lacks the field {fields}. Correct the field names in its first line.",
                            "{feed}: {file} lacks the fields {fields}. Correct the field names in its first line.",
                            len(missing),
                            feed=self.name,
                            file=file,
                            fields=some(missing),
                        )
                    )
                columns = {field: _stripped(chunk, field) for field in fields}
                kept.append(keep(pd.DataFrame(columns, index=chunk.index, dtype=object)))
                if sum(map(len, kept)) > MAX_ROWS:
                    raise InputError(
                        tr(
                            "{feed}: the import needs more than {limit:,} rows of {file}, which is too many to hold in "
                            "memory. Choose fewer routes with {ROUTES} or {ROUTE_TYPES}, or use an extract of the feed "
                            "for your region.",
                            feed=self.name,
                            limit=MAX_ROWS,
                            file=file,
                        )
                    )
        return pd.concat([part for part in kept if len(part)] or kept[:1])

    def _chunks(self, file: str, fields: list[str], feedback: Feedback) -> Iterator[pd.DataFrame]:
        member, size = self._members[file]
        with self._open(member) as source:
            head = source.read(2**22)
        whole_lines = head if len(head) == size else head[: head.rfind(b"\n") + 1]
        encoding = find_encoding(whole_lines, tr("{feed}: {file}", feed=self.name, file=file), feedback)
        with self._open(member) as source:
            text = io.TextIOWrapper(source, encoding=encoding, errors="replace")
            header = next((line for line in text if line.strip()), "").lstrip("\ufeff")
            separator = max(",;\t", key=header.count)  # a spreadsheet may have changed the separator
            cells = next(csv.reader([header], delimiter=separator, skipinitialspace=True))
            names = [name.strip().lower() for name in cells]
            wanted = {names.index(field): field for field in fields if field in names}
            yield pd.DataFrame(columns=list(wanted.values()))  # so that a file with no rows still has its fields
            text.seek(0)  # if it reads the header itself, pandas accepts rows that omit trailing blank fields
            for chunk in pd.read_csv(
                text,
                sep=separator,
                header=0,
                names=range(len(names)),
                usecols=list(wanted),
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                chunksize=_CHUNK_ROWS,
            ):
                feedback.progress(source.tell() / size)
                yield chunk.rename(columns=wanted)

    def _list_members(self) -> dict[str, tuple[int, int]]:
        """Return the unpacked and the packed size of each file, in bytes."""
        if self._path.is_dir():
            files = [file for pattern in ("*", "*/*") for file in self._path.glob(pattern) if file.is_file()]
            return {file.relative_to(self._path).as_posix(): (file.stat().st_size,) * 2 for file in files}
        with zipfile.ZipFile(self._path) as archive:
            return {member.filename: (member.file_size, member.compress_size) for member in archive.infolist()}

    def _feed_folder(self, members: dict[str, tuple[int, int]]) -> str:
        """Find the one folder, in the zip file or on the disk, that holds the feed's files."""
        folders = sorted({folder for folder, file in map(_split, members) if file in ("stop_times.txt", "routes.txt")})
        if len(folders) == 1 or "." in folders:
            return "." if "." in folders else folders[0]
        inner = folders or [member for member in members if member.lower().endswith(".zip")]
        if inner:
            raise InputError(
                tr(
                    "{feed} holds other feeds: {feeds}. Unpack it and choose one of them.",
                    feed=self.name,
                    feeds=some(inner),
                )
            )
        if not members:
            raise InputError(tr("{feed} is not a GTFS feed: it contains no files.", feed=self.name))
        raise InputError(
            tr(
                "{feed} is not a GTFS feed: it has no stop_times.txt. It contains only {files}.",
                feed=self.name,
                files=some(members),
            )
        )

    def _check_size(self, size: int, packed: int) -> None:
        # zipfile never reads more than a member's declared size, so a false size cannot evade this check.
        if size > MAX_BYTES:
            raise InputError(
                tr(
                    "{feed} unpacks to {size:,.0f} MB, and the limit is {limit:,.0f} MB. Use an extract of the feed "
                    "for your region.",
                    feed=self.name,
                    size=size / 1e6,
                    limit=MAX_BYTES / 1e6,
                )
            )
        if size > max(_SMALL_BYTES, MAX_COMPRESSION * packed):
            raise InputError(
                tr(
                    "{feed} would unpack from {packed:,.1f} MB to {size:,.0f} MB, which is far more than is normal for "
                    "a timetable. Download it again or, if you trust it, unpack it yourself and choose the folder.",
                    feed=self.name,
                    packed=packed / 1e6,
                    size=size / 1e6,
                )
            )

    @contextmanager
    def _open(self, member: str) -> Iterator[IO[bytes]]:
        if self._path.is_dir():
            with (self._path / member).open("rb") as source:
                yield source
        else:
            with zipfile.ZipFile(self._path) as archive, archive.open(member) as packed:
                yield packed

    @contextmanager
    def _reading(self, file: str | None = None) -> Iterator[None]:
        """Turn a failure to read one file, or the feed as a whole, into an InputError."""
        try:
            yield
        except ParkRideError:
            raise
        except _ERRORS as error:
            reason = " ".join(str(error).split())[:200]
            if file is None:
                message = tr("{feed} cannot be read ({reason}). Download it again.", feed=self.name, reason=reason)
            else:
                message = tr(
                    "{feed}: {file} cannot be read ({reason}). Download the feed again.",
                    feed=self.name,
                    file=file,
                    reason=reason,
                )
            raise InputError(message) from error


def warn_of_unusable_file(file: str, error: InputError, feedback: Feedback) -> None:
    """Warn that an optional file could not be read, and that the import goes on."""
    feedback.warn(sentences(error.message, tr("The import continued without {file}.", file=file)))


def floats(texts: pd.Series) -> np.ndarray:
    """Convert a field to numbers. Text that is not a number gives NaN."""
    return converted(texts, _float)


def converted(texts: pd.Series, convert: Callable[[str], float]) -> np.ndarray:
    """Apply `convert` to a field, calling it once for each distinct text."""
    codes, labels = distinct_texts(texts)
    return np.asarray(np.array([convert(label) for label in labels], dtype=float)[codes])


def _float(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return np.nan
    return number if abs(number) < 1e15 else np.nan


def _stripped(chunk: pd.DataFrame, field: str) -> np.ndarray:
    if field not in chunk:
        return np.full(len(chunk), "", dtype=object)
    codes, labels = distinct_texts(chunk[field])
    return np.asarray(labels[codes])


def _split(member: str) -> tuple[str, str]:
    """Split a member's path into its folder and its name in lower case."""
    path = PurePosixPath(member.replace("\\", "/"))
    return str(path.parent), path.name.lower()
