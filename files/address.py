"""The address of a file or of a layer in it, parsed from the forms that users and QGIS write."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit
from urllib.request import url2pathname

from ..solver.errors import InputError
from ..solver.messages import tr

_QGIS_TABLE = re.compile(r"""ogr:dbname='(.+)' table="(.+?)".*""")
_COLON = re.compile(r"(.+?\.\w{2,8}):([^\\/]+)")


def _url_path(host: str, path: str) -> Path:
    """Convert the parts of a file URL to a path. The host is a Windows server, unless it is a drive letter."""
    if host.casefold() in ("", "localhost"):
        return Path(unquote(path) if path.startswith("//") else url2pathname(path))
    return Path(unquote(f"{host}{path}" if re.fullmatch(r"[A-Za-z]:", host) else f"//{host}{path}"))


@dataclass(frozen=True)
class Address:
    """A file, and optionally a layer in it.

    Attributes
    ----------
    path : Path
        The file or folder.
    layer : str or None
        The name of a layer, sheet or matrix in the file.
    filter : str or None
        An SQL condition that selects features.
    options : tuple of (str, str)
        The options in a QGIS layer source, such as the coordinate fields of a CSV file.
    """

    path: Path
    layer: str | None = None
    filter: str | None = None
    options: tuple[tuple[str, str], ...] = ()

    @staticmethod
    def is_file(text: str) -> bool:
        """Return whether a QGIS source or destination is a file, and not a temporary layer, a server or a service."""
        temporary = text in ("", "TEMPORARY_OUTPUT") or text.startswith("/vsi")
        return not temporary and (text.startswith(("ogr:", "file:")) or not re.match(r"[A-Za-z]{2,}:", text))

    @classmethod
    def parse(cls, given: object) -> Address:
        """Parse an address.

        Parameters
        ----------
        given : str, Path or Address
            A path, a path and a layer as in "city.gpkg:zones", or a layer source from QGIS's "Copy as JSON".

        Returns
        -------
        Address
            The address. The file need not exist.

        Raises
        ------
        InputError
            If `given` names a temporary layer, a database server or a service.
        """
        if isinstance(given, Address):
            return given
        text = str(given).removeprefix("ogr://").removeprefix("delimitedtext://")
        if table := _QGIS_TABLE.fullmatch(text):
            return cls(Path(table[1].replace("\\'", "'")), table[2])
        if text.startswith("file:"):
            parts = urlsplit(text)
            query = tuple(parse_qsl(parts.query))
            return cls(_url_path(parts.netloc, parts.path), None, dict(query).get("subset"), query)
        if not cls.is_file(text):
            raise InputError(
                tr(
                    "'{source}' is not a file on this computer. Export that layer to a GeoPackage first.",
                    source=text[:60],
                )
            )
        text, _, condition = text.partition("|subset=")
        path, *pieces = text.split("|")
        options = tuple(piece.partition("=")[::2] for piece in pieces)
        layer = dict(options).get("layername")
        if layer is None and not os.path.exists(path) and (colon := _COLON.fullmatch(path)):  # noqa: PTH110 - Path raises on a long source
            path, layer = colon[1], colon[2]
        return cls(Path(path).expanduser(), layer, condition or None, options)

    @property
    def suffix(self) -> str:
        """The file's suffix, in lower case."""
        return self.path.suffix.lower()

    @property
    def name(self) -> str:
        """The name of the layer, or else of the file."""
        return self.layer or self.path.name
