"""A file, and perhaps a layer in it, as users and QGIS write that down."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit
from urllib.request import url2pathname

from ..solver.errors import InputError

_QGIS_TABLE = re.compile(r"""ogr:dbname='(.+)' table="(.+?)".*""")
_COLON = re.compile(r"(.+?\.\w{2,8}):([^\\/]+)")


def _url_path(host: str, path: str) -> Path:
    """A host is a Windows share, unless it is a drive."""
    if host.casefold() in ("", "localhost"):
        return Path(unquote(path) if path.startswith("//") else url2pathname(path))
    return Path(unquote(f"{host}{path}" if re.fullmatch(r"[A-Za-z]:", host) else f"//{host}{path}"))


@dataclass(frozen=True)
class Address:
    path: Path
    layer: str | None = None
    filter: str | None = None  # an SQL condition on the features
    options: tuple[tuple[str, str], ...] = ()  # what else QGIS knows of the layer

    @staticmethod
    def is_file(text: str) -> bool:
        """Whether QGIS means a file by this, and not a temporary layer, a database or a service."""
        temporary = text in ("", "TEMPORARY_OUTPUT") or text.startswith("/vsi")
        return not temporary and (text.startswith(("ogr:", "file:")) or not re.match(r"[A-Za-z]{2,}:", text))

    @classmethod
    def parse(cls, given: object) -> Address:
        """From "city.gpkg:zones", or from the forms that QGIS's "Copy as JSON" gives."""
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
            raise InputError(f"'{text[:60]}' is not a file on this computer. Export that layer to a GeoPackage first.")
        text, _, condition = text.partition("|subset=")
        path, *pieces = text.split("|")
        options = tuple(piece.partition("=")[::2] for piece in pieces)
        layer = dict(options).get("layername")
        if layer is None and not os.path.exists(path) and (colon := _COLON.fullmatch(path)):  # noqa: PTH110 - Path raises on a long source
            path, layer = colon[1], colon[2]
        return cls(Path(path).expanduser(), layer, condition or None, options)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def name(self) -> str:
        return self.layer or self.path.name
