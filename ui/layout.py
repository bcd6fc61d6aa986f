"""A run's map as a print layout, which the user can go on to edit."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QRectF, Qt
from qgis.PyQt.QtGui import QColor

from .. import __version__, compat
from ..algorithms import groups
from ..algorithms.properties import as_plain_text, text_property
from ..algorithms.provider import TITLE
from ..algorithms.styles import PLAN_STYLES, STYLE_PROPERTY
from ..algorithms.styles.legend import FLOWS_SHOWN
from ..report.palette import BLUE, GREY, INK
from ..solver.errors import InputError
from ..solver.messages import joined, tr, trn
from ..solver.wording import sentences
from .explorer.traces import our_groups
from .study.storage import unused_name

# In mm, on landscape A4.
MAP, LEGEND = QRectF(12, 38, 205, 155), QRectF(220, 36, 65, 130)
MARGIN = 1000  # metres or feet, around a single site
MOST_LEGEND_ROWS = 10
CATCHMENTS = tr(
    "A circle's area shows its cars. Each zone has the colour of its main site, and the lines are the largest flows."
)
LEFT_OUT = ("problems", "candidates", "proposed", "rejected")
NOT_IN_LEGEND = ("flows", "catchments", "zones")  # they have the sites' colours, or none


def print_layout(group: QgsLayerTreeGroup, project: QgsProject) -> QgsPrintLayout:
    """Add a layout to the project that shows a run's layers over the other visible ones, and return it."""
    layout, manager = QgsPrintLayout(project), project.layoutManager()
    layout.initializeDefaults()
    layout.setName(unused_name(group.name(), [other.name() for other in manager.layouts()]))
    own = [
        layer for layer in _drawn(group.findLayers()) if isinstance(layer, QgsVectorLayer) and layer.featureCount() > 0
    ]
    if not own:
        raise InputError(tr("The last run has no sites to put on a map."))
    of_runs = {name for run in (*groups.run_groups(project), *our_groups()) for name in run.findLayerIds()}
    shown = [node for node in project.layerTreeRoot().findLayers() if node.isVisible()]
    others = _drawn([node for node in shown if node.layerId() not in of_runs])
    layers = own + [layer for layer in others if layer.customProperty(STYLE_PROPERTY) not in PLAN_STYLES]
    picture = _map(layout, layers, own, project)
    _legend(layout, picture, layers)
    _scale_bar(layout, picture)
    if any(layer.customProperty(STYLE_PROPERTY) == "catchments" for layer in own):
        _text(layout, CATCHMENTS, QRectF(222, 168, 63, 25), 8, GREY)
    answer = sentences(text_property(group, groups.HEADLINE), text_property(group, groups.MORE))
    if group.customProperty(groups.CAVEATS):
        answer = joined("\n", [answer, tr("This result may not be reliable. The first page of the report says why.")])
    credit = tr(
        "{date}. This is a forecast by {product} {version}. Its report gives the range and the assumptions.",
        date=QDate.currentDate().toString(Qt.DateFormat.ISODate),
        product=TITLE,
        version=__version__,
    )
    _text(layout, text_property(group, groups.TITLE), QRectF(12, 9, 273, 9), 17, BLUE)
    _text(layout, answer, QRectF(12, 19, 273, 18), 12 if len(answer) < 220 else 9, INK)
    _text(layout, credit, QRectF(12, 195, 273, 6), 8, GREY)
    manager.addLayout(layout)
    return layout


def _drawn(nodes: list[QgsLayerTreeLayer]) -> list[QgsMapLayer]:
    layers = [node.layer() for node in nodes if node.layer() is not None and node.layer().isSpatial()]
    return [layer for layer in layers if layer.customProperty(STYLE_PROPERTY) not in LEFT_OUT]


def _map_crs(project: QgsProject, layers: list[QgsMapLayer]) -> QgsCoordinateReferenceSystem:
    """Return the project's CRS, or UTM in place of degrees, which would distort the map and its scale bar."""
    crs = project.crs() if project.crs().isValid() else layers[0].crs()
    if not crs.isGeographic():
        return crs
    centre = QgsCoordinateTransform(layers[0].crs(), crs, project).transform(layers[0].extent().center())
    return QgsCoordinateReferenceSystem(
        f"EPSG:{(32701 if centre.y() < 0 else 32601) + int((centre.x() + 180) // 6) % 60}"
    )


def _place(layout: QgsPrintLayout, item: QgsLayoutItem, box: QRectF) -> None:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)


def _map(
    layout: QgsPrintLayout, layers: list[QgsMapLayer], own: list[QgsMapLayer], project: QgsProject
) -> QgsLayoutItemMap:
    picture = QgsLayoutItemMap(layout)
    _place(layout, picture, MAP)
    picture.setCrs(_map_crs(project, own))
    picture.setLayers(layers)
    picture.setKeepLayerSet(True)
    picture.setFrameEnabled(True)
    picture.setFrameStrokeColor(QColor(GREY))
    # The sites, and the zones from which their largest flows come.
    shapes = [
        shape
        for layer in own[:1] + [layer for layer in own if layer.customProperty(STYLE_PROPERTY) == "flows"]
        for shape in _main_shapes(layer, picture.crs(), project)
    ]
    extent = QgsGeometry.collectGeometry(shapes).boundingBox()
    picture.zoomToExtent(extent.buffered(max(0.1 * extent.width(), 0.1 * extent.height(), MARGIN)))
    return picture


def _main_shapes(layer: QgsMapLayer, crs: QgsCoordinateReferenceSystem, project: QgsProject) -> list[QgsGeometry]:
    request = QgsFeatureRequest().setDestinationCrs(crs, project.transformContext())
    if layer.customProperty(STYLE_PROPERTY) == "flows":
        request = request.addOrderBy("users", False).setLimit(FLOWS_SHOWN)
    return [QgsGeometry.fromRect(feature.geometry().boundingBox()) for feature in layer.getFeatures(request)]


def _legend(layout: QgsPrintLayout, picture: QgsLayoutItemMap, layers: list[QgsMapLayer]) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(picture)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        style = layer.customProperty(STYLE_PROPERTY)
        if not isinstance(layer, QgsVectorLayer) or style in NOT_IN_LEGEND:
            continue
        node, rows = root.addLayer(layer), len(layer.renderer().legendSymbolItems()) if layer.renderer() else 0
        most = 1 if style == "lots" else MOST_LEGEND_ROWS  # the projects explain its other symbols
        _keep_text_plain(legend, node)
        if rows > most:
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(most)))
            title = (
                tr("Other lots")
                if style == "lots"
                else trn("The first {count} entry", "The first {count} entries", most)
            )
            node.setCustomProperty("legend/title-label", str(title))
            legend.model().refreshLayerLegend(node)
    compat.set_legend_text(legend, 8)
    legend.setResizeToContents(False)
    _place(layout, legend, LEGEND)


def _keep_text_plain(legend: QgsLayoutItemLegend, node: QgsLayerTreeLayer) -> None:
    """Escape any expression in a layer's name and legend labels, which may come from anyone's file."""
    if (name := as_plain_text(node.name())) != node.name():
        node.setCustomProperty("legend/title-label", name)
    for at, row in enumerate(legend.model().layerOriginalLegendNodes(node)):
        text = str(row.data(Qt.ItemDataRole.DisplayRole) or "")
        if as_plain_text(text) != text:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, at, as_plain_text(text))
    legend.model().refreshLayerLegend(node)


def _scale_bar(layout: QgsPrintLayout, picture: QgsLayoutItemMap) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    layout.addLayoutItem(bar)
    bar.setLinkedMap(picture)
    bar.setStyle("Line Ticks Up")
    bar.applyDefaultSize(compat.KILOMETRES)
    bar.setNumberOfSegmentsLeft(0)
    bar.setTextFormat(_format(8, INK))
    bar.attemptMove(QgsLayoutPoint(MAP.left() + 3, MAP.bottom() - 14))


def _format(points: float, colour: str) -> QgsTextFormat:
    style = QgsTextFormat()
    style.setSize(points)
    style.setColor(QColor(colour))
    return style


def _text(layout: QgsPrintLayout, text: str, box: QRectF, points: float, colour: str) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setText(as_plain_text(text))
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    compat.set_label_text(label, _format(points, colour))
    _place(layout, label, box)
