"""The explorer's own layers. The user may remove any of them at any time; it is then made again."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer

from ...algorithms.features import attribute_values, feature_batches, memory_layer
from ...algorithms.projection import Projector
from ...algorithms.styles import PLAN_STYLES, STYLE_PROPERTY, apply_style
from ...algorithms.styles.legend import FLOWS_SHOWN, Legend
from ...solver.decision.forecast import Forecast
from ...solver.feedback import Feedback
from ...solver.geometry.frame import Frame
from ...solver.layer import Layer
from ...solver.messages import tr, trn
from ...solver.results.catchments import flows_layer, zone_figures, zones_layer
from ...solver.results.sites import sites_layer
from ..study.storage import results_folder, saved_copy
from .traces import HIDDEN, OURS, our_groups, remove_traces

# From the top down: style, name and geometry.
LAYERS = {
    "sites": (tr("Open sites"), "point"),
    "closed": (tr("Candidates"), "point"),
    "flows": (tr("Largest flows"), "line"),
    "catchments": (tr("Catchments"), "any"),
}


class PlanLayers:
    """The layers that show a trial on the map, in the CRS `wkt`."""

    def __init__(self, forecast: Forecast, frame: Frame, wkt: str) -> None:
        self.crs = QgsCoordinateReferenceSystem.fromWkt(wkt)
        self.legend = Legend()
        self._frame, self._wkt, self._projector = frame, wkt, Projector()
        self._ids: dict[str, str] = {}
        sites = forecast.model.study.sites
        self.candidates = self._placed(
            Layer(
                "candidates", pd.DataFrame({"site_id": sites.labels, **sites.name_column()}), shapely.points(sites.xy)
            )
        )

    def layer(self, style: str) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self._ids.get(style, ""))

    def show(self, forecast: Forecast) -> None:
        self._hide_results()
        self.legend = Legend.of(forecast, self.legend)
        self._fill("sites", self._placed(sites_layer(replace(forecast, lost_users=None))))
        if self.layer("closed") is None:
            self._fill("closed", self.candidates)
        self._fill("flows", self._placed(flows_layer(forecast, FLOWS_SHOWN if self.legend.has_many_flows else None)))
        catchments = self.layer("catchments")
        if catchments is None or catchments.featureCount() != len(forecast.zone_users):
            self._fill("catchments", self._placed(zones_layer(forecast)))
        else:  # the outlines stay, which is much quicker
            rows = zip(*(attribute_values(column) for _, column in zone_figures(forecast).items()))
            changes = {fid: dict(enumerate(row)) for fid, row in zip(sorted(catchments.allFeatureIds()), rows)}
            catchments.dataProvider().changeAttributeValues(changes)
            apply_style(catchments, "catchments", self.legend)

    def save(self, forecast: Forecast) -> QgsVectorLayer:
        """Add the plan to the project as a layer of its own, with the fields that locate gives."""
        cars = trn("{count:,} car", "{count:,} cars", round(forecast.plan.users))
        name = trn(
            "Plan with {count:,} site, {cars}", "Plan with {count:,} sites, {cars}", len(forecast.plan.sites), cars=cars
        )
        sites = memory_layer(name, self._placed(sites_layer(forecast.with_losses(Feedback()))), "point", self.crs)
        project = QgsProject.instance()
        layer = QgsVectorLayer(saved_copy(sites, results_folder(project), "plan"), name)
        apply_style(layer, "sites", self.legend)
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
        return layer

    def remove(self) -> None:
        """Take our layers away, and show the run's own again."""
        remove_traces()
        self._ids = {}

    def _placed(self, layer: Layer) -> Layer:
        return self._frame.leave(layer, self._wkt, self._projector, Feedback())

    def _fill(self, style: str, content: Layer) -> None:
        layer = self.layer(style)
        if layer is None:
            layer = self._add(style, content)
        else:
            layer.dataProvider().truncate()
            for _, features in feature_batches(content, layer.dataProvider().fields(), layer.wkbType()):
                layer.dataProvider().addFeatures(features)
            layer.updateExtents()
        apply_style(layer, style, self.legend)

    def _add(self, style: str, content: Layer) -> QgsVectorLayer:
        name, geometry = LAYERS[style]
        layer = memory_layer(name, content, geometry, self.crs)
        layer.setReadOnly(True)
        layer.setCustomProperty(OURS, True)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # nothing is lost when it goes
        project = QgsProject.instance()
        project.addMapLayer(layer, False)
        group = next(iter(our_groups()), None)
        if group is None:
            group = project.layerTreeRoot().insertGroup(0, tr("Park-and-ride explorer"))
            group.setCustomProperty(OURS, True)
        group.insertLayer(min(list(LAYERS).index(style), len(group.children())), layer).setExpanded(False)
        self._ids[style] = layer.id()
        return layer

    def _hide_results(self) -> None:
        """Turn off the layers of other plans, whose sites would show through ours."""
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            layer = node.layer()
            is_plan = layer is not None and layer.customProperty(STYLE_PROPERTY) in PLAN_STYLES
            if not is_plan or layer.customProperty(OURS):
                continue
            if node.itemVisibilityChecked() and not node.customProperty(HIDDEN):
                node.setItemVisibilityChecked(False)
                node.setCustomProperty(HIDDEN, True)
