"""Reading the matrix files of travel models. A format is recognised by its content, because extensions vary."""

from __future__ import annotations

import re
from pathlib import Path

from ...errors import InputError
from ...feedback import Feedback
from ...layer import Matrix
from ...messages import tr
from ..delimited import file_content
from ..encoding import as_utf8
from .emme import read_emme
from .omx import read_omx
from .tntp import read_tntp
from .visum import read_visum

# Extensions that only travel models use: OMX, TransCAD, Visum, Cube, EMME and AequilibraE.
SUFFIXES = frozenset({".omx", ".mtx", ".mx", ".mat", ".emx", ".aem"})
_HEAD = 20_000  # bytes
_SIGNATURES = {
    "OMX": re.compile(rb"\A\x89HDF\r\n"),
    "Visum": re.compile(rb"\A\s*(?:\*.*\n\s*)*\$[BEOSTV][A-Z]{0,3}[ \t]*(?:[;\r\n]|\Z)"),
    "EMME": re.compile(rb"^(?:t[ \t]+matrices|[am][ \t]+(?:matrix[ \t]*=[ \t]*)?m[fod]\d+\s)", re.MULTILINE),
    "TNTP": re.compile(rb"<NUMBER OF ZONES>|<END OF METADATA>|\A\s*Origin[ \t]+\d+\s+\d+[ \t]*:"),
}


def format_of(path: Path) -> str | None:
    """Recognise the matrix file of a travel model.

    Parameters
    ----------
    path : Path

    Returns
    -------
    str or None
        "OMX", "Visum", "EMME" or "TNTP"; "unknown" for a model's file that cannot be read; or None for any other file,
        including one that cannot be opened.
    """
    if path.suffix.lower() == ".gpkg":
        return None  # do not open it: closing it would drop the locks that SQLite holds on it in this process
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD)
    except OSError:
        return None  # the reader will report the error
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "ignore").encode()
    if _SIGNATURES["OMX"].match(head):
        return "OMX"
    head = head.removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"\n")
    if b"\0" in head or head.startswith(b"%%MatrixMarket") or path.suffix.lower() == ".omx":
        return "unknown" if path.suffix.lower() in SUFFIXES else None
    return next((kind for kind, signature in _SIGNATURES.items() if signature.search(head)), None)


def read_matrix(path: Path, kind: str, wanted: str | None, setting: str, feedback: Feedback) -> Matrix:
    """Read a matrix in the format `kind`, as `format_of` returned it.

    `wanted` names one of the file's matrices, and `setting` is the name of the parameter that holds that choice.
    """
    name = tr("File '{name}'", name=path.name)
    if kind == "unknown":
        raise InputError(
            tr(
                "{file} is damaged, or is in a travel model's own format, which cannot be read. In the model, export "
                "the matrix as OMX or CSV.",
                file=name,
            )
        )
    if kind == "OMX":
        matrix = read_omx(path, name, wanted, setting, feedback)
    else:
        # Only names and comments can have characters outside ASCII, so their encoding does not matter.
        content = file_content(path, name, feedback)
        content = as_utf8(content, name, feedback)[0] if content.startswith((b"\xff\xfe", b"\xfe\xff")) else content
        text = content.removeprefix(b"\xef\xbb\xbf").decode("latin-1").rstrip("\x1a")
        lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        if kind == "EMME":
            matrix = read_emme(lines, name, wanted, setting, feedback)
        else:
            matrix = (read_visum if kind == "Visum" else read_tntp)(lines, name, feedback)
    rows, columns = matrix.values.shape
    feedback.info(
        tr(
            "{file} was read as a matrix of {rows:,} x {columns:,} in the {format} format.",
            file=name,
            rows=rows,
            columns=columns,
            format=kind,
        )
    )
    return matrix
