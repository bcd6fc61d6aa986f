"""Detects the encoding of a shapefile, zipped or not, that declares none or wrongly declares UTF-8."""

from __future__ import annotations

import zipfile
import zlib
from pathlib import Path, PurePosixPath

from ..solver.feedback import Feedback
from ..solver.layer import EncodingGuess
from ..solver.messages import tr
from ..solver.tables import guess_encoding

_SAMPLE = 8_000_000  # bytes
_NO_CODE_PAGE = (0, 0x57)  # 0x57 means only "the code page of the Windows system that wrote the file"


def undeclared_encoding(path: Path, layer: str | None, feedback: Feedback) -> EncodingGuess | None:
    """Detect the encoding of a shapefile's attributes where GDAL would not know it.

    Parameters
    ----------
    path : Path
        The shapefile, or a zip file that contains it.
    layer : str or None
        The name of the shapefile, if the zip file contains several.
    feedback : Feedback
        Receives a warning if the text is damaged.

    Returns
    -------
    EncodingGuess or None
        The possible encodings, or None if the decoding can be left to GDAL.
    """
    try:
        table, declared = _zipped(path, layer) if path.suffix.lower() == ".zip" else _unzipped(path)
    except (OSError, zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError, EOFError):
        return None  # GDAL will say what is wrong
    is_utf8 = declared.replace(b"-", b"").strip().lower() in (b"utf8", b"65001")
    if len(table) < 32 or (declared.strip() and not is_utf8) or (not declared and table[29] not in _NO_CODE_PAGE):
        return None
    start, width = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    # A field's name may be cut in the middle of a letter, so names are used only if the values are all ASCII.
    names = b" ".join(table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 31, 32))
    text = table[start : start + (len(table) - start) // max(width, 1) * width].replace(b"\0", b" ")
    text = names if text.isascii() else text
    if text.isascii():
        return None
    name = tr("File '{name}'", name=path.name)
    try:
        encoding, guess = guess_encoding(b" ".join(text.split()), name, feedback.quiet() if is_utf8 else feedback)
    except ValueError:
        return None
    return None if encoding == "utf-8" and is_utf8 else guess or EncodingGuess(name, (encoding,), b"")


def _unzipped(path: Path) -> tuple[bytes, bytes]:
    """Return the first bytes of the .dbf and .cpg files. A missing file gives no bytes."""
    return _sample_of(path, ".dbf"), _sample_of(path, ".cpg")


def _sample_of(path: Path, suffix: str) -> bytes:
    for file in filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))):
        with file.open("rb") as stream:
            return stream.read(_SAMPLE)
    return b""


def _zipped(path: Path, layer: str | None) -> tuple[bytes, bytes]:
    """Return the first bytes of the .dbf and .cpg files in a zip file. A missing file gives no bytes."""
    with zipfile.ZipFile(path) as archive:
        members = {name.lower(): name for name in archive.namelist() if not name.startswith("__MACOSX")}
        tables = [name for name in members if name.endswith(".dbf")]
        tables = [name for name in tables if PurePosixPath(name).stem == str(layer).lower()] or tables

        def sample_of(name: str) -> bytes:
            if name not in members:
                return b""
            with archive.open(members[name]) as stream:
                return stream.read(_SAMPLE)

        return (sample_of(tables[0]), sample_of(tables[0][:-4] + ".cpg")) if tables else (b"", b"")
