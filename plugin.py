"""The plugin: the Processing provider, the menu and the panels."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip

from .algorithms.provider import ParkRideProvider


class ParkRidePlugin:
    """The object that QGIS loads and unloads. QGIS dictates the names of its methods."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: ParkRideProvider | None = None
        self.menu: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = ParkRideProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .ui.menu import Menu  # qgis_process has no widgets

        self.initProcessing()
        if self.provider is not None:
            self.menu = Menu(self.iface, self.provider)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
        if self.provider is not None and not sip.isdeleted(self.provider):
            self.provider.release()
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.menu = self.provider = None
