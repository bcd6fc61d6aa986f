"""Layer styles, by the names that the output declarations use."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...solver.parameters.kinds import LayerOutput
from ..properties import ROLE, remember_warnings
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


def style_output(layer: QgsVectorLayer, output: LayerOutput, legend: Legend | None = None) -> None:
    """Style an output's layer, and record its role, which the study panel cannot tell from a translated name."""
    layer.setCustomProperty(ROLE, "CANDIDATES" if output.style == "proposed" else output.name)
    apply_style(layer, output.style, legend)


def apply_style(layer: QgsVectorLayer, style: str, legend: Legend | None = None) -> None:
    """Apply the style of this name to a layer. Nothing is done for a table, or if the name is empty."""
    if not style or not layer.isSpatial():
        return
    if style in _BY_SITE:
        _BY_SITE[style](layer, legend or Legend())
    else:
        _PLAIN[style](layer)
    layer.setCustomProperty(STYLE_PROPERTY, style)
    remember_warnings(layer, legend.warnings if legend else ())
    layer.triggerRepaint()
