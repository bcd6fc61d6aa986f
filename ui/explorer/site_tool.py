"""The map tool that picks a candidate."""

from __future__ import annotations

import numpy as np
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ...solver.layer import Layer

REACH = 14  # pixels


class SiteTool(QgsMapTool):
    """Emits `picked` with the position, among the candidates, of the site that the user clicks."""

    picked = pyqtSignal(int)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.candidates: Layer | None = None
        # The open sites, the diameters of their circles in mm, and the order in which they are drawn.
        self.circles = (np.zeros(0, dtype=int), np.zeros(0), np.zeros(0))
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if self.candidates is None or event.button() != Qt.MouseButton.LeftButton:
            return
        xy = self._on_map(self.candidates)
        pixels = np.hypot(*(xy - [event.mapPoint().x(), event.mapPoint().y()]).T) / self.canvas().mapUnitsPerPixel()
        (sites, widths, heights), per_mm = self.circles, self.canvas().mapSettings().outputDpi() / 25.4
        hit = np.flatnonzero(pixels[sites] <= widths * per_mm / 2)
        if len(hit):
            self.picked.emit(int(sites[hit[heights[hit].argmax()]]))
        elif pixels.min() <= REACH:
            self.picked.emit(int(pixels.argmin()))

    def _on_map(self, points: Layer) -> np.ndarray:
        """Return the points' coordinates on the map, with the project's own datum shifts."""
        crs, project = QgsCoordinateReferenceSystem.fromWkt(points.crs), QgsProject.instance()
        together = QgsGeometry()
        together.fromWkb(shapely.to_wkb(shapely.multipoints(points.shapes), output_dimension=2))
        try:
            together.transform(QgsCoordinateTransform(crs, self.canvas().mapSettings().destinationCrs(), project))
        except QgsCsException:  # the map's CRS has no place for them
            return np.full((len(points), 2), np.inf)
        return shapely.get_coordinates(shapely.from_wkb(together.asWkb().data()))
