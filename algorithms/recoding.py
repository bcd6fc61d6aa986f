"""Rereading a shapefile that does not declare its encoding. QGIS assumes the system's encoding, or Latin-1."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from osgeo import gdal
from qgis.core import QgsProviderRegistry, QgsVectorLayer

from ..files.shapefiles import undeclared_encoding
from ..solver.feedback import Feedback
from ..solver.layer import Layer

_NOT_CHOSEN = re.compile(r"(?i)system|utf-?8|iso-?8859-1|(windows-|cp)1252|")


@dataclass(frozen=True)
class Shapefile:
    """A shapefile whose text QGIS may have decoded wrongly."""

    path: Path  # of the file, or of its zip
    source: str  # as GDAL takes it
    name: str | None

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> Shapefile | None:
        """Return the layer's shapefile, or None if it has none, is being edited, or has an encoding set by the user."""
        provider = layer.dataProvider()
        if provider.storageType() != "ESRI Shapefile" or layer.isModified():
            return None
        if not _NOT_CHOSEN.fullmatch(provider.encoding()):
            return None
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        path, inner = parts["path"], parts.get("vsiSuffix") or ""
        source = f"/vsizip/{path}{inner}" if path.lower().endswith(".zip") else path
        return cls(Path(path), source, Path(inner).stem or parts.get("layerName") or None)

    def recoded(self, read: Layer, ids: list[int], chosen: list[str], feedback: Feedback) -> Layer:
        """Return the layer with its text decoded again. A field that the user chose keeps the name that QGIS shows."""
        table, guess = read.table, undeclared_encoding(self.path, self.name, feedback)
        if guess is None:
            return read
        options = [f"ENCODING={guess.encodings[0].upper()}"]
        file = gdal.OpenEx(self.source, gdal.OF_VECTOR | gdal.OF_READONLY, open_options=options)
        if not file:
            return read
        layer = (self.name and file.GetLayerByName(self.name)) or file.GetLayer(0)
        fields = [(field.GetName(), field.GetTypeName()) for field in layer.schema]
        rows = [layer.GetFeature(number) for number in ids]
        if len(fields) > table.shape[1] or any(row is None for row in rows):
            return read
        columns = {}
        for at, (shown, values) in enumerate(table.items()):
            feedback.check()
            name, kind = fields[at] if at < len(fields) else (shown, "")  # joined fields come last
            text = pd.Series([row.GetField(at) for row in rows], dtype=object) if kind == "String" else values
            columns[shown if shown in chosen else name] = text
        return replace(read, table=pd.DataFrame(columns), encoding=guess)
