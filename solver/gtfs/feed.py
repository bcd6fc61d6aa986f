"""The text files of a feed, in a zip or a folder."""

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
from ..tables import distinct_texts, find_encoding
from ..wording import some

MAX_BYTES = 8_000_000_000  # well above a feed for a whole country
MAX_PACKING = 100  # timetables pack to a tenth or a twentieth of their size
MAX_ROWS = 30_000_000  # kept from one file
_SMALL_BYTES = 20_000_000
_CHUNK_ROWS = 200_000
_FILES = {
    f"{name}.txt"
    for name in "agency routes trips stops stop_times calendar calendar_dates frequencies shapes transfers".split()  # noqa: SIM905
}
# RuntimeError is zipfile's word for a password, and NotImplementedError (one of its kinds) for a rare compression.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, csv.Error, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


class Feed:
    """Reads a feed's files as tables of stripped text. Nothing is unpacked to the disk."""

    def __init__(self, path: str | Path) -> None:
        path = Path(path)
        self._path = path.parent if path.name.lower() in _FILES and path.is_file() else path
        self.name = f"Feed '{self._path.name}'"
        if not self._path.exists():
            raise InputError(f"There is no feed '{path}'. Give a GTFS zip file, or the folder that it unpacks to.")
        with self._reading("it"):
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
        return file in self._members

    def table(
        self,
        file: str,
        required: Sequence[str],
        optional: Sequence[str],
        feedback: Feedback,
        keep: Callable[[pd.DataFrame], pd.DataFrame] = lambda chunk: chunk,
    ) -> pd.DataFrame:
        """These fields of one file; an optional field that it lacks is blank.

        `keep` filters and converts each chunk of rows, so that a large file is never held as text.
        """
        if not self.has(file):
            raise InputError(f"{self.name} has no {file}, or it is empty. Download the whole feed again.")
        fields = [*required, *optional]
        kept = []
        with self._reading(file):
            for chunk in self._chunks(file, fields, feedback):
                missing = [field for field in required if field not in chunk]
                if missing:
                    raise InputError(f"{self.name}: {file} has no field {some(missing)}. Mend its first line.")
                columns = {field: _stripped(chunk, field) for field in fields}
                kept.append(keep(pd.DataFrame(columns, index=chunk.index, dtype=object)))
                if sum(map(len, kept)) > MAX_ROWS:
                    raise InputError(
                        f"{self.name}: over {MAX_ROWS:,} rows of {file} would be needed, which is more than can be "
                        "held. Choose fewer routes with ROUTES or ROUTE_TYPES, or cut the feed to your region."
                    )
        return pd.concat([part for part in kept if len(part)] or kept[:1])

    def _chunks(self, file: str, fields: list[str], feedback: Feedback) -> Iterator[pd.DataFrame]:
        member, size = self._members[file]
        with self._open(member) as source:
            head = source.read(2**22)
        whole_lines = head if len(head) == size else head[: head.rfind(b"\n") + 1]
        encoding = find_encoding(whole_lines, f"{self.name}: {file}", feedback)
        with self._open(member) as source:
            text = io.TextIOWrapper(source, encoding=encoding, errors="replace")
            header = next((line for line in text if line.strip()), "").lstrip("\ufeff")
            separator = max(",;\t", key=header.count)  # a feed that was edited in a spreadsheet may have any
            cells = next(csv.reader([header], delimiter=separator, skipinitialspace=True))
            names = [name.strip().lower() for name in cells]
            wanted = {names.index(field): field for field in fields if field in names}
            yield pd.DataFrame(columns=list(wanted.values()))  # a file with no rows has fields too
            text.seek(0)  # given the header, pandas accepts rows that leave off their last, blank fields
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
        """Each file's size, unpacked and packed."""
        if self._path.is_dir():
            files = [file for pattern in ("*", "*/*") for file in self._path.glob(pattern) if file.is_file()]
            return {file.relative_to(self._path).as_posix(): (file.stat().st_size,) * 2 for file in files}
        with zipfile.ZipFile(self._path) as archive:
            return {member.filename: (member.file_size, member.compress_size) for member in archive.infolist()}

    def _feed_folder(self, members: dict[str, tuple[int, int]]) -> str:
        folders = sorted({folder for folder, file in map(_split, members) if file in ("stop_times.txt", "routes.txt")})
        if len(folders) == 1 or "." in folders:
            return "." if "." in folders else folders[0]
        inner = folders or [member for member in members if member.lower().endswith(".zip")]
        if inner:
            raise InputError(f"{self.name} holds other feeds: {some(inner)}. Unpack it and choose one of them.")
        raise InputError(
            f"{self.name} is not a GTFS feed: it has no stop_times.txt, only {some(members) or 'nothing'}."
        )

    def _check_size(self, size: int, packed: int) -> None:
        # zipfile never gives more than the size that a member declares, so this check cannot be outrun.
        if size > MAX_BYTES:
            raise InputError(
                f"{self.name} unpacks to {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
                "Cut the feed to your region."
            )
        if size > max(_SMALL_BYTES, MAX_PACKING * packed):
            raise InputError(
                f"{self.name} would unpack from {packed / 1e6:,.1f} MB to {size / 1e6:,.0f} MB, far more than a "
                "timetable does. Download it again or, if you trust it, unpack it and give the folder."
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
    def _reading(self, what: str) -> Iterator[None]:
        try:
            yield
        except ParkRideError:
            raise
        except _DAMAGE as error:
            reason = " ".join(str(error).split())[:200]
            raise InputError(f"{self.name}: {what} cannot be read ({reason}). Download the feed again.") from error


def floats(texts: pd.Series) -> np.ndarray:
    """A field as numbers, NaN for what is none."""
    return converted(texts, _float)


def converted(texts: pd.Series, convert: Callable[[str], float]) -> np.ndarray:
    """`convert` of each text, worked out once for each distinct one."""
    codes, labels = distinct_texts(texts)
    return np.array([convert(label) for label in labels], dtype=float)[codes]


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
    return labels[codes]


def _split(member: str) -> tuple[str, str]:
    """A member's folder, and its name in lower case."""
    path = PurePosixPath(member.replace("\\", "/"))
    return str(path.parent), path.name.lower()
