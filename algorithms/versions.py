"""Whether a layer still holds what it held when it was last read."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QThread

from ..files.stamps import can_stamp, stamp_of

SEEN = "parkrideStamp"  # a property of the layer that lasts as long as it does, and is not saved


def current_version(layer: QgsVectorLayer, path: Path, reload: bool) -> tuple[object, ...] | None:
    """Return a value that changes whenever the layer's content does, or None if the layer shows more than its file.

    QGIS goes on showing a file as it was when it opened it. With `reload`, the layer is first brought up to date.
    """
    if layer.isEditable() or not can_stamp(path) or layer.thread() != QThread.currentThread():
        return None
    stamp = stamp_of(path)
    if reload and layer.project() is not None and (stamp is None or layer.property(SEEN) != repr(stamp)):
        layer.reload()
        stamp = stamp_of(path)  # opening a GeoPackage may touch it
        layer.setProperty(SEEN, repr(stamp))
    names = layer.fields().names()
    if stamp is None or names != layer.dataProvider().fields().names():
        return None
    return layer.providerType(), layer.source(), layer.subsetString(), names, stamp
