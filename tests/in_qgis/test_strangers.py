"""A project or a layer from someone else runs nothing, opens nothing but a report, and raises no Python error."""

import json
import shutil

import pytest
from cities import FAULTS
from panel_help import finish
from qgis.core import QgsLayoutItemLegend, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtTest import QTest

import parkride
from parkride.algorithms import groups
from parkride.ui.layout import print_layout
from parkride.ui.study import answer_page, storage
from parkride.ui.study.page import Fold
from parkride.ui.study.settings import PARAMETERS


@pytest.fixture
def handed(monkeypatch):
    """The names of the files that would have gone to the system."""
    found = []
    monkeypatch.setattr(answer_page, "_open", lambda path: found.extend([path.name] if path else []))
    return found


@pytest.mark.parametrize(
    ("folder", "report", "opened"),
    [
        ("study", "report.bat", []),
        ("study", "link.html", []),
        ("study", "report.bat:a.html", []),
        ("study", "", []),
        ("study", "x" * 5000 + ".html", []),
        ("study", ["report.html"], []),
        ("study", "C:\\elsewhere\\report.html", ["report.html", "study"]),
        ("study.app", "report.html", ["report.html"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_only_a_web_page_is_opened(panel, project, tmp_path, handed, folder, report, opened):
    folder = shutil.copytree(FAULTS / "report-button-opens-any-file", tmp_path / folder)
    (folder / "link.html").symlink_to(folder / "report.bat")
    for name in ("report.html", "report.bat:a.html"):
        (folder / name).touch()
    assert project.read(str(folder / "study.qgs"))
    groups.run_groups(project)[0].setCustomProperty(groups.REPORT, report)
    panel.answer.refresh()
    panel.answer.opener.click()
    panel.answer.folder.click()
    assert handed == opened


def test_no_name_runs_in_the_legend(panel, project):
    panel.add_files([FAULTS / "legend-runs-site-names" / name for name in ("zones.geojson", "sites.geojson", "od.csv")])
    project.addMapLayer(QgsVectorLayer(str(FAULTS / "shift-jis" / "sites.geojson"), "Layer [% 6*7 %]"))
    panel.study.set({"VALUE_OF_TIME": 20, "P": 1, "SCENARIOS": 0})
    assert finish(panel, "locate") == ""
    layout = print_layout(groups.run_groups(project)[-1], project)
    (legend,) = [item for item in layout.items() if isinstance(item, QgsLayoutItemLegend)]
    model = legend.model()
    shown = [model.data(model.node2index(node), 0) for node in model.rootGroup().findLayers()]
    shown += [
        row.evaluateLabel(legend.createExpressionContext())
        for node in model.rootGroup().findLayers()
        for row in model.layerLegendNodes(node)
    ]
    assert sum("6*7" in text for text in shown) >= 2 and not any("[%" in text or "42" in text for text in shown)


def visit_every_row(panel):
    for page in range(panel.tabs.count()):
        panel.tabs.setCurrentIndex(page)
        for fold in panel.findChildren(Fold):
            fold.button.setChecked(True)
        panel.refresh()


def test_the_damaged_study(panel, project):
    assert project.read(str(FAULTS / "damaged-study" / "study.qgs"))
    with pytest.raises(parkride.InputError, match="study is damaged"):
        storage.load(panel.study, project)


def stored(**parts):
    flags = dict.fromkeys(("from_dialog", "calibration_set_aside"), False)
    return json.dumps(
        {"version": 1, "question": "locate", "values": {}, "files": {}, "guessed": [], "proposed": [], **flags} | parts
    )


@pytest.mark.parametrize(
    "value",
    ["x", "x" * 5000, "\0", "\ud800", "{}", 5, -1.5, 10**400, float("nan"), True, None, [1], {}],
    ids=lambda value: ascii(value)[:9],
)
def test_any_stored_value_is_refused_or_can_be_shown_and_run(panel, project, value):
    accepted = {}
    for key in [*PARAMETERS, "invest.BUDGET", "x.P"]:
        project.writeEntry(storage.SCOPE, storage.ENTRY, stored(values={key: value}))
        try:
            panel.study.blockSignals(True)
            storage.load(panel.study, project)
            accepted[key] = value
        except parkride.InputError as error:
            assert "damaged" in str(error)
    assert not {"x.P", "BEHAVIOUR", "CAPACITY_RULE"} & accepted.keys()
    panel.study.restore({**accepted, "VALUE_OF_TIME": 20})
    visit_every_row(panel)
    panel._catch_up()
    for algorithm in ("locate", "gtfs", "candidates"):
        assert finish(panel, algorithm)


@pytest.mark.parametrize(
    "parts", [{"files": {"P": "x"}}, {"files": {"OD": 5}}, {"question": []}, {"values": []}, {"guessed": 5}]
)
def test_a_damaged_structure(panel, project, parts):
    project.writeEntry(storage.SCOPE, storage.ENTRY, stored(**parts))
    with pytest.raises(parkride.InputError, match="damaged"):
        storage.load(panel.study, project)


def test_a_run_whose_properties_are_of_other_types_and_a_raster_as_zones(panel, project):
    raster = project.addMapLayer(
        QgsRasterLayer(str(FAULTS.parents[1] / "docs" / "images" / "answer.png"), "picture"), False
    )
    group = project.layerTreeRoot().addGroup("Run")
    group.addLayer(raster).setCustomProperty("parkride/part", "new")
    project.layerTreeRoot().addGroup("Other").setCustomProperty(groups.NUMBER, "x")
    for name in (groups.NUMBER, groups.TITLE, groups.HEADLINE, groups.INPUTS, groups.REPORT):
        group.setCustomProperty(name, 1)
    panel.study.restore({"ZONES": raster.id(), "CANDIDATES": raster.id(), "OD": raster.id(), "VALUE_OF_TIME": 20})
    visit_every_row(panel)
    panel._catch_up()
    QTest.qWait(50)
    assert "no longer there" in finish(panel, "locate")
    with pytest.raises(parkride.InputError, match="no sites"):
        print_layout(group, project)
