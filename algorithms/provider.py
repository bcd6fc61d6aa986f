"""The entry in the Processing Toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider, QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from ..solver.parameters import ALGORITHMS
from .algorithm import ParkRideAlgorithm
from .icons import icon, icon_path
from .kept import KeptStages

TITLE = "Park & Ride Planner"  # the product's name, which is not translated


class ParkRideProvider(QgsProcessingProvider):
    """Lists the algorithms, holds their shared cache, and announces their runs."""

    ran = pyqtSignal(object)  # the Result of each successful run
    used = pyqtSignal(object, object)  # that run's declaration, and its inputs as a dialog takes them

    def __init__(self) -> None:
        super().__init__()
        self.kept = KeptStages()
        QgsProject.instance().cleared.connect(self.kept.forget)

    def release(self) -> None:
        """Disconnect from the project and free the cache, before the plugin unloads."""
        QgsProject.instance().cleared.disconnect(self.kept.forget)
        self.kept.forget()

    def id(self) -> str:
        return "parkride"

    def name(self) -> str:
        return TITLE

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return icon("parkride")

    def svgIconPath(self) -> str:
        return icon_path("parkride")

    def supportsNonFileBasedOutput(self) -> bool:
        return True

    def loadAlgorithms(self) -> None:
        for declaration in ALGORITHMS.values():
            self.addAlgorithm(ParkRideAlgorithm(declaration, self.kept))
