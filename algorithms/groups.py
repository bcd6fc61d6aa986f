"""Each run's own group in the layer tree. A new run hides the earlier ones."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsMapLayer, QgsProject

from ..report import answers
from ..report.words import Words
from ..solver.jobs.job import Result
from ..solver.parameters.kinds import LayerOutput, ReportOutput
from .properties import WARNINGS, text_property, whole_property

# Properties of a run's group, which are saved with the project.
NUMBER, TITLE, REPORT = "parkride/run", "parkride/title", "parkride/report"
HEADLINE, MORE, DOUBTS = "parkride/headline", "parkride/more", "parkride/doubts"
INPUTS = "parkride/inputs"  # a digest of the study that the panel ran
HEIGHT = "parkride/height"


def run_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    """From the first run to the last."""
    return sorted(filter(run_number, project.layerTreeRoot().findGroups(True)), key=run_number)


def run_number(group: QgsLayerTreeGroup) -> int:
    return whole_property(group, NUMBER)


def next_number(project: QgsProject) -> int:
    return 1 + max(map(run_number, run_groups(project)), default=0)


def report_of(group: QgsLayerTreeGroup) -> Path | None:
    """Where it was written or, if the results have moved with the project, beside their layers.

    Only ever a web page, since the system will open it with whatever program goes with its suffix.
    """
    written = text_property(group, REPORT)
    name = re.split(r"[\\/]", written)[-1]
    layers = [node.layer() for node in group.findLayers() if node.layer() is not None]
    folders = [Path(one.source().partition("|")[0]).parent for one in layers[:1] if one.providerType() == "ogr"]
    # Even to look at a path on another computer would send it the user's name.
    is_remote = re.match(r"[\\/]{2}", written) and not re.match(r"[\\/]{2}", QgsProject.instance().absoluteFilePath())
    paths = [*([] if is_remote else [Path(written)]), *(folder / name for folder in folders)]
    return next(filter(_is_web_page, paths), None)


def _is_web_page(path: Path) -> bool:
    """Also behind any link. On Windows, a colon would name a hidden part of another file."""
    try:
        names = (path, path.resolve())
        return (
            all(one.suffix.lower() in ReportOutput.suffixes and ":" not in one.name for one in names) and path.is_file()
        )
    except (OSError, ValueError, RuntimeError):
        return False


class RunGroup:
    """It appears with its first layer."""

    def __init__(self, result: Result, report: str = "") -> None:
        self._order = [output.name for output in result.algorithm.layer_outputs]
        self._name: str = result.algorithm.title
        self._properties: dict[str, str] = {}
        self._is_no_advice = result.settings.get("MIN_RATE") == 0
        self._group: QgsLayerTreeGroup | None = None
        if "VALUE_OF_TIME" in result.settings:  # a study, and not the making of its layers
            self._name = answers.in_short(result)
            others = [text for text in result.warnings if text not in result.caveats]
            doubts, warnings = ("\n".join(map(Words(result).plain, texts)) for texts in (result.caveats, others))
            headline, more = answers.headline(result)
            title = answers.title(result)
            self._properties = {TITLE: title, HEADLINE: headline, MORE: more, REPORT: report}
            self._properties |= {DOUBTS: doubts, WARNINGS: warnings}

    def take(self, layer: QgsMapLayer, output: LayerOutput, project: QgsProject) -> QgsLayerTreeLayer:
        """Put a layer of the project in its place, from wherever QGIS has put it."""
        group = self._group = self._group if self._group is not None else self._new_group(project)
        height = -1 if output.style == "problems" else self._order.index(output.name)
        old = project.layerTreeRoot().findLayer(layer.id())
        node = group.insertLayer(sum(whole_property(node, HEIGHT) < height for node in group.children()), layer)
        node.setCustomProperty(HEIGHT, height)
        node.setExpanded(True)  # QGIS notes a long legend as folded, and yet shows it open
        node.setExpanded(output.style not in ("flows", "catchments") and len(_legend_items(layer)) <= 12)
        group.setExpanded(True)
        if self._is_no_advice and output.style == "sites" and layer.name() == output.label:
            layer.setName("Sites of the smallest plan")
        if output.style == "sites" and layer.name() == output.label and not layer.featureCount():
            layer.setName(f"{output.label}: none")
        if old is not None:
            old.parent().removeChildNode(old)
        return node

    def _new_group(self, project: QgsProject) -> QgsLayerTreeGroup:
        if not self._properties:
            return project.layerTreeRoot().insertGroup(0, self._name)
        number = next_number(project)
        for earlier in run_groups(project):
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
        group = project.layerTreeRoot().insertGroup(0, f"Run {number}: {self._name}")
        group.setExpanded(False)  # QGIS 3.22 can only open it once it has a layer
        for name, value in {NUMBER: number, **self._properties}.items():
            group.setCustomProperty(name, value)
        return group


def _legend_items(layer: QgsMapLayer) -> list[object]:
    return [] if layer.renderer() is None else list(layer.renderer().legendSymbolItems())
