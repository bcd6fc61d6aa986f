"""The group in the layer tree that holds each run's layers and its answer. A new run hides the earlier ones."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsMapLayer, QgsProject

from ..report import answers
from ..solver.decision.steps import Decision
from ..solver.jobs.job import Result
from ..solver.messages import Message, joined, tr
from ..solver.parameters.kinds import LayerOutput, ReportOutput
from ..solver.parameters.labels import labelled
from .properties import WARNINGS, text_property, whole_property

# Properties of a run's group, which are saved with the project.
NUMBER, TITLE, REPORT = "parkride/run", "parkride/title", "parkride/report"
HEADLINE, MORE, CAVEATS = "parkride/headline", "parkride/more", "parkride/doubts"
INPUTS = "parkride/inputs"  # a digest of the study that the panel ran
HEIGHT = "parkride/height"  # of a layer's node: its position among the run's layers


def run_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    """Return the groups of the runs, from the first to the last."""
    return sorted(filter(run_number, project.layerTreeRoot().findGroups(True)), key=run_number)


def run_number(group: QgsLayerTreeGroup) -> int:
    return whole_property(group, NUMBER)


def next_number(project: QgsProject) -> int:
    return 1 + max(map(run_number, run_groups(project)), default=0)


def report_of(group: QgsLayerTreeGroup) -> Path | None:
    """Find a run's report where it was written or, if the results have moved with the project, beside their layers.

    Only a web page is returned, because the system will open the file with whatever program goes with its suffix.
    """
    written = text_property(group, REPORT)
    name = re.split(r"[\\/]", written)[-1]
    layers = [node.layer() for node in group.findLayers() if node.layer() is not None]
    folders = [Path(one.source().partition("|")[0]).parent for one in layers[:1] if one.providerType() == "ogr"]
    # Merely testing a path on another computer would send that computer the user's login name.
    is_remote = re.match(r"[\\/]{2}", written) and not re.match(r"[\\/]{2}", QgsProject.instance().absoluteFilePath())
    paths = [*([] if is_remote else [Path(written)]), *(folder / name for folder in folders)]
    return next(filter(_is_web_page, paths), None)


def _is_web_page(path: Path) -> bool:
    """Check both the path and the target of any link. On Windows, a colon would name a stream of another file."""
    try:
        names = (path, path.resolve())
        return (
            all(one.suffix.lower() in ReportOutput.suffixes and ":" not in one.name for one in names) and path.is_file()
        )
    except (OSError, ValueError, RuntimeError):
        return False


def layer_name(result: Result, output: LayerOutput) -> Message:
    """Return the name of an output's layer. It is the output's label, unless that would mislead."""
    if output.style != "sites":
        return output.label
    if isinstance(result.findings, Decision) and not result.findings.min_rate:  # no plan is recommended
        return tr("Sites of the smallest plan")
    return output.label if len(result.layers[output.name]) else tr("{layer}: none", layer=output.label)


class RunGroup:
    """The group of one run. It is created when it is given its first layer.

    Parameters
    ----------
    result : Result
        The run. Its answer and its warnings are stored on the group as plain text, with the parameters' labels.
    report : str, optional
        The path of the run's report.
    """

    def __init__(self, result: Result, report: str = "") -> None:
        self._order = [output.name for output in result.algorithm.layer_outputs]
        self._name: str = result.algorithm.title
        self._properties: dict[str, str] = {}
        self._group: QgsLayerTreeGroup | None = None
        if "VALUE_OF_TIME" in result.settings:  # it answers a question, and does not just prepare layers
            self._name = answers.in_short(result)
            headline, more = answers.headline(result)
            texts = {
                TITLE: answers.title(result),
                HEADLINE: headline,
                MORE: more,
                CAVEATS: joined("\n", result.caveats),
                WARNINGS: joined("\n", (text for text in result.warnings if text not in result.caveats)),
            }
            self._properties = {name: labelled(text, result.algorithm) for name, text in texts.items()}
            self._properties[REPORT] = report

    def take(self, layer: QgsMapLayer, output: LayerOutput, project: QgsProject) -> QgsLayerTreeLayer:
        """Move a layer of the project to its place in the group, and return its new node."""
        group = self._group = self._group if self._group is not None else self._new_group(project)
        height = -1 if output.style == "problems" else self._order.index(output.name)
        old = project.layerTreeRoot().findLayer(layer.id())
        node = group.insertLayer(sum(whole_property(node, HEIGHT) < height for node in group.children()), layer)
        node.setCustomProperty(HEIGHT, height)
        node.setExpanded(True)  # QGIS records a long legend as collapsed, but shows it expanded
        node.setExpanded(output.style not in ("flows", "catchments") and len(_legend_items(layer)) <= 12)
        group.setExpanded(True)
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
        group = project.layerTreeRoot().insertGroup(0, tr("Run {number}: {summary}", number=number, summary=self._name))
        group.setExpanded(False)  # QGIS 3.22 can only open it once it has a layer
        for name, value in {NUMBER: number, **self._properties}.items():
            group.setCustomProperty(name, value)
        return group


def _legend_items(layer: QgsMapLayer) -> list[object]:
    return [] if layer.renderer() is None else list(layer.renderer().legendSymbolItems())
