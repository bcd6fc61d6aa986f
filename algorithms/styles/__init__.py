"""Layer styles, by the names that the output declarations use."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ..properties import remember_warnings
from . import inputs, results
from .legend import Legend

STYLE_PROPERTY = "parkride/style"
PLAN_STYLES = ("sites", "closed", "flows", "catchments", "candidates", "stability", "projects", "lots")

_BY_SITE = {
    "sites": results.sites,
    "catchments": results.catchments,
    "flows": results.flows,
    "projects": results.projects,
}
_PLAIN = {
    "candidates": results.candidates,
    "stability": results.stability,
    "calibration": results.calibration,
    "lots": results.lots,
    "today": inputs.today,
    "closed": results.closed,
    "problems": inputs.problems,
    "zones": inputs.zones,
    "proposed": inputs.proposed,
    "rejected": inputs.rejected,
    "stations": inputs.stations,
    "rail": inputs.rail,
    "roads": inputs.roads,
    "congestion": inputs.congestion,
}


def apply_style(layer: QgsVectorLayer, style: str, legend: Legend | None = None) -> None:
    if not style or not layer.isSpatial():
        return
    if style in _BY_SITE:
        _BY_SITE[style](layer, legend or Legend())
    else:
        _PLAIN[style](layer)
    layer.setCustomProperty(STYLE_PROPERTY, style)
    remember_warnings(layer, legend.warnings if legend else ())
    layer.triggerRepaint()
