"""Layer styles, by the names that the output declarations use."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsVectorLayer

from . import inputs, results

STYLE_PROPERTY = "parkride/style"

_BY_SITE = {"sites": results.sites, "catchments": results.catchments, "flows": results.flows}
_PLAIN = {
    "candidates": results.candidates,
    "stability": results.stability,
    "calibration": results.calibration,
    "projects": results.projects,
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


def apply_style(layer: QgsVectorLayer, style: str, colours: Mapping[str, str]) -> None:
    """`colours` gives each open site its colour, in order of rank, so that a site and its catchment match."""
    if not style or not layer.isSpatial():
        return
    if style in _BY_SITE:
        _BY_SITE[style](layer, colours)
    else:
        _PLAIN[style](layer)
    layer.setCustomProperty(STYLE_PROPERTY, style)
    layer.triggerRepaint()
