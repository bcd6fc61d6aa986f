"""Finds English text in the plugin while QGIS runs in the pseudo-language, whose letters are all outside ASCII.

An ASCII word must then come from the user: from a layer's name, fields or cells, from a file's name, or typed in.
"""

import html
import os
import re

from driver import plugin, project
from qgis.core import QgsApplication, QgsExpression, QgsLayoutItemLabel, QgsLayoutItemLegend, QgsVectorLayer
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QLabel,
    QLineEdit,
    QProgressBar,
    QTableWidget,
    QTabWidget,
    QWidget,
)

# Names that are the same in every language.
NAMES = (
    "Fang, He, Chen, Yu and Chen, “Optimal location of a park-and-ride system under capture rate and capacity "
    "constraints”, Journal of Harbin Engineering University 38(2), 2017, 207–214, doi:10.11990/jheu.201610038",
    *("Park & Ride Planner", "OSM", "SciPy", "NetworkX", "parkride locate --settings"),
    *("minutes, density, offered, bid1, yes1, bid2", "yes2"),  # the fields of a crowding survey
)


def words_in(text):
    return set(re.findall(r"(?<![^\W\d_])[A-Za-z]{2,}(?![^\W\d_]|…)", text))  # a name may be cut short


def widget_texts(widget):
    yield widget.toolTip()
    if isinstance(widget, (QLabel, QAbstractButton)):
        yield widget.text()
    elif isinstance(widget, QLineEdit):
        yield widget.placeholderText()
    elif isinstance(widget, QProgressBar):
        yield widget.text()
    elif isinstance(widget, QComboBox):
        yield from map(widget.itemText, range(widget.count()))
    elif isinstance(widget, QTabWidget):
        yield from map(widget.tabText, range(widget.count()))
    elif isinstance(widget, QTableWidget):
        rows, columns = range(widget.rowCount()), range(widget.columnCount())
        items = [widget.item(row, column) for row in rows for column in columns]
        items += [*map(widget.horizontalHeaderItem, columns), *map(widget.verticalHeaderItem, rows)]
        yield from (text for item in items if item is not None for text in (item.text(), item.toolTip()))


def panel_texts():
    menu = plugin().menu
    yield from (action.text() for action in menu.actions.values())
    for panel in filter(None, (menu.study_panel, menu.panel)):
        yield panel.windowTitle()
        yield from (text for widget in panel.widget().findChildren(QWidget) for text in widget_texts(widget))


def toolbox_texts():
    for algorithm in QgsApplication.processingRegistry().providerById("parkride").algorithms():
        yield from (algorithm.displayName(), algorithm.group(), algorithm.shortHelpString())
        yield from (output.description() for output in algorithm.outputDefinitions())
        for parameter in algorithm.parameterDefinitions():
            yield from (parameter.description(), parameter.help())
            yield from parameter.options() if parameter.type() == "enum" else ()


def map_texts():
    yield from (group.name() for group in project.layerTreeRoot().findGroups(True))
    for layer in project.mapLayers().values():
        yield layer.name()
        if layer.renderer() is not None:
            yield from (item.label() for item in layer.renderer().legendSymbolItems())
        if layer.labelsEnabled():
            label, context = QgsExpression(layer.labeling().settings().fieldName), layer.createExpressionContext()
            for feature in layer.getFeatures():
                context.setFeature(feature)
                yield label.evaluate(context) or ""
                assert not label.hasEvalError(), label.evalErrorString()
    for layout in project.layoutManager().printLayouts():
        for item in layout.items():
            if isinstance(item, QgsLayoutItemLabel):
                yield item.text()
            elif isinstance(item, QgsLayoutItemLegend):
                yield from (
                    node.customProperty("legend/title-label", "") for node in item.model().rootGroup().children()
                )


def without_markup(text):
    return html.unescape(re.sub(r"(?s)<(style|script|metadata)\b.*?</\1>|</?[A-Za-z!?][^>]*>", " ", text))


class Proofreader:
    def __init__(self):
        self.is_on = os.environ["TOUR_LANGUAGE"] == "pseudo"
        self._texts, self._known, self._layers_read = set(), set(), set()

    def allow(self, text):
        """Take note of text that the user gave."""
        self._known |= words_in(str(text))

    def look(self):
        """Collect the texts as they are now, on hidden pages too."""
        if not self.is_on:
            return
        texts, panel = {*panel_texts(), *map_texts(), *toolbox_texts()}, plugin().menu.study_panel
        if panel is not None and panel.answer.report is not None:
            texts.update(without_markup(panel.answer.report.read_text(encoding="utf-8")).splitlines())
        for text in texts:
            for part in NAMES:
                text = text.replace(part, " ")
            # Messages put the user's values in single quotes.
            self._texts.add(re.sub(r"(?<!\w)'.*?'(?!\w)", " ", without_markup(text)))
        self._read_layers()

    def _read_layers(self):
        for layer in project.mapLayers().values():
            if not isinstance(layer, QgsVectorLayer) or layer.id() in self._layers_read:
                continue
            self._layers_read.add(layer.id())
            self.allow(layer.fields().names())
            if not layer.customProperty("parkride/role") and not layer.customProperty("parkride/explorer"):
                self.allow(layer.source())
            if layer.customProperty("parkride/style") in ("proposed", "today", "stations", "rail"):
                for at in (at for at, field in enumerate(layer.fields()) if not field.isNumeric()):
                    self.allow(layer.uniqueValues(at))
            elif layer.customProperty("parkride/style") == "roads":
                self.allow(layer.uniqueValues(layer.fields().indexOf("highway")))

    def english(self):
        """The texts that have words of unknown origin, each with those words."""
        unknown = {text: sorted(words_in(text) - self._known) for text in self._texts}
        return {text: words for text, words in unknown.items() if words}
