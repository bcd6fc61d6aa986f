"""The matrix files of travel models. A file is told by what it holds, since each office has its own extensions."""

from __future__ import annotations

import re
from pathlib import Path

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from ..delimited import file_content
from ..encoding import as_utf8
from .emme import read_emme
from .omx import read_omx
from .tntp import read_tntp
from .visum import read_visum

# These are always a model's own: TransCAD's, Visum's, Cube's, EMME's and AequilibraE's.
SUFFIXES = frozenset({".omx", ".mtx", ".mx", ".mat", ".emx", ".aem"})
_HEAD = 20_000  # bytes
_SIGNS = {
    "OMX": re.compile(rb"\A\x89HDF\r\n"),
    "Visum": re.compile(rb"\A\s*(?:\*.*\n\s*)*\$[BEOSTV][A-Z]{0,3}[ \t]*(?:[;\r\n]|\Z)"),
    "EMME": re.compile(rb"^(?:t[ \t]+matrices|[am][ \t]+(?:matrix[ \t]*=[ \t]*)?m[fod]\d+\s)", re.MULTILINE),
    "TNTP": re.compile(rb"<NUMBER OF ZONES>|<END OF METADATA>|\A\s*Origin[ \t]+\d+\s+\d+[ \t]*:"),
}
_EXPORT = "In the model, export the matrix as OMX or CSV."


def format_of(path: Path) -> str | None:
    """The name of the file's format, if it is a model's matrix."""
    if path.suffix.lower() == ".gpkg":
        return None  # unopened, since closing a file drops the locks that SQLite holds on it in this process
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD)
    except OSError:
        return None  # whoever reads it will say why
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "ignore").encode()
    if _SIGNS["OMX"].match(head):
        return "OMX"
    head = head.removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"\n")
    if b"\0" in head or head.startswith(b"%%MatrixMarket") or path.suffix.lower() == ".omx":
        return "unknown" if path.suffix.lower() in SUFFIXES else None
    return next((kind for kind, sign in _SIGNS.items() if sign.search(head)), None)


def read_matrix(path: Path, kind: str, wanted: str | None, setting: str, feedback: Feedback) -> Matrix:
    """`wanted` names one of the file's matrices, and messages call that choice `setting`."""
    name = f"File '{path.name}'"
    if kind == "unknown":
        raise InputError(f"{name} is damaged, or is in a model's own format, which cannot be read. {_EXPORT}")
    if kind == "OMX":
        matrix = read_omx(path, name, wanted, setting, feedback)
    else:
        # Only names and comments can have other letters than ASCII's, so their encoding does not matter.
        content = file_content(path, name, feedback)
        content = as_utf8(content, name, feedback)[0] if content.startswith((b"\xff\xfe", b"\xfe\xff")) else content
        text = content.removeprefix(b"\xef\xbb\xbf").decode("latin-1").rstrip("\x1a")
        lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        if kind == "EMME":
            matrix = read_emme(lines, name, wanted, setting, feedback)
        else:
            matrix = (read_visum if kind == "Visum" else read_tntp)(lines, name, feedback)
    rows, columns = matrix.values.shape
    feedback.info(f"{name}: read as a matrix of {rows:,} x {columns:,} in {kind}'s format.")
    return matrix
