import shutil

import pytest
from cities import FEED, case, case_frames
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRenderContext,
)
from qgis.PyQt.QtCore import QSize
from qgis_help import CITY, MAPS, TEMPORARY, opened, rows, run

from parkride.solver.parameters import ALGORITHMS
from parkride.ui.example import in_geopackage

STUDY = {**case("monocentric"), "P": 6}
BY = {"OUTPUT": "site_id", "OUTPUT_FLOWS": "site_id", "OUTPUT_ZONES": "main_site"}


def colours(layer):
    return {
        category.value(): category.symbol().color().name()
        for category in layer.renderer().categories()
        if category.value()
    }


def assert_styled(layers):
    sites = layers["OUTPUT"]
    assert sites.labelsEnabled()
    assert set(colours(sites)) == set(rows(sites)["site_id"])
    for name, field in BY.items():
        assert layers[name].renderer().classAttribute() == field
        assert colours(layers[name]) == colours(sites)
    assert "spacing" in colours(layers["OUTPUT_CANDIDATES"])


def test_temporary_layers_are_styled_and_every_feature_is_drawn():
    result = run("locate", {**STUDY, **MAPS})
    assert_styled(result)
    for layer in map(result.get, MAPS):
        context, renderer = QgsRenderContext(), layer.renderer().clone()
        context.setExpressionContext(layer.createExpressionContext())
        renderer.startRender(context, layer.fields())
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            assert renderer.willRenderFeature(feature, context)
        renderer.stopRender(context)


def test_a_larger_site_is_drawn_larger():
    sites = run("locate", STUDY)["OUTPUT"]
    sites.setLabelsEnabled(False)
    settings = QgsMapSettings()
    settings.setLayers([sites])
    settings.setExtent(sites.extent().buffered(3000))
    settings.setOutputSize(QSize(500, 500))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    pixels = [image.pixelColor(x, y).name() for x in range(500) for y in range(500)]
    areas = [pixels.count(colour) for colour in colours(sites).values()]
    assert areas[0] > 1.5 * areas[-1] > 0


@pytest.mark.parametrize("kind", ["gpkg", "shp", "geojson", "one geopackage"])
def test_files_bring_their_style_and_their_order(tmp_path, kind):
    paths = {
        name: in_geopackage(tmp_path / "all.gpkg", name) if " " in kind else str(tmp_path / "new" / f"{name}.{kind}")
        for name in MAPS
    }
    run("locate", {**STUDY, **paths, "P": 3})
    result = run("locate", {**STUDY, **paths})
    assert_styled({name: opened(result[name]) for name in MAPS})
    assert rows(result["OUTPUT"])["rank"].tolist() == [1, 2, 3, 4, 5, 6]


def test_layers_loaded_on_completion_are_styled(project, tmp_path):
    import processing

    result = processing.runAndLoadResults("parkride:locate", {**STUDY, **MAPS, "OUTPUT": str(tmp_path / "sites.gpkg")})
    by_source = {layer.source().split("|")[0]: layer for layer in project.mapLayers().values()}
    assert_styled({name: project.mapLayer(result[name]) or by_source[result[name]] for name in MAPS})


def test_every_output_of_every_algorithm_is_written_with_its_declared_fields(tmp_path):
    city = run("examplecity", {**CITY, "SURVEY": TEMPORARY})
    lots = run("evaluate", city)["OUTPUT"]
    inputs = {"calibrate": {**city, "CANDIDATES": lots, "SITE_COUNT_FIELD": "attraction"}, "examplecity": {}}
    inputs["invest"] = {**city, "BUDGET": 100, "STALL_COST": 1}
    inputs["gtfs"] = {"FEED": str(tmp_path)}
    for table, text in FEED.items():
        (tmp_path / f"{table}.txt").write_text(text)
    for name, algorithm in ALGORITHMS.items():
        outputs = {
            output.name: str(tmp_path / f"{name}_{output.name}.{'html' if output.name == 'REPORT' else 'gpkg'}")
            for output in algorithm.file_outputs
        }
        result = run(name, {**inputs.get(name, city), **outputs})
        assert set(result) == {output.name for output in algorithm.outputs}
        for output in algorithm.layer_outputs:
            layer = opened(result[output.name])
            assert layer.isSpatial() == bool(output.geometry)
            assert (layer.customProperty("parkride/style") or "") == output.style
            if output.geometry and layer.labelsEnabled():
                assert not QgsExpression(layer.labeling().settings().fieldName).hasParserError()


def test_names_stay_text_in_labels_and_spreadsheets(tmp_path):
    sites = case_frames("monocentric")["CANDIDATES"]
    sites["site"] = sites["site"].replace({"S1": "=1+1", "S7": 'O\'Hare "<b>" [% 1 %]', "S8": "北站"})
    sites.to_file(tmp_path / "sites.gpkg")
    result = run(
        "locate",
        {
            **STUDY,
            "CANDIDATES": str(tmp_path / "sites.gpkg"),
            "OUTPUT_FLOWS": str(tmp_path / "flows.csv"),
            "OUTPUT_ZONES": str(tmp_path / "zones.shp"),
        },
    )
    layer, labels = result["OUTPUT"], set()
    context = layer.createExpressionContext()
    for feature in layer.getFeatures():
        context.setFeature(feature)
        labels.add(QgsExpression(layer.labeling().settings().fieldName).evaluate(context).split("\n")[0])
    assert {"=1+1", 'O\'Hare "<b>" [% 1 %]', "北站"} < labels == set(colours(layer))
    assert {"'=1+1", "北站"} < set(rows(tmp_path / "flows.csv")["site_id"])
    assert {"=1+1", "北站"} < set(rows(tmp_path / "zones.shp")["main_site"])


def test_an_output_never_replaces_an_input_or_another_output(tmp_path):
    sites = shutil.copy(STUDY["CANDIDATES"], tmp_path / "sites.geojson")
    with pytest.raises(QgsProcessingException, match=r"OUTPUT would overwrite.*an input"):
        run("locate", {**STUDY, "CANDIDATES": str(sites), "OUTPUT": str(sites)})
    with pytest.raises(QgsProcessingException, match="also given for OUTPUT"):
        run("locate", {**STUDY, **dict.fromkeys(["OUTPUT", "OUTPUT_FLOWS"], str(tmp_path / "both.gpkg"))})
    assert len(rows(sites)) == 25


@pytest.mark.parametrize("percent", [1, 20, 60, 88, 95, 98])
def test_cancel_at_any_point_leaves_the_earlier_files(tmp_path, percent):
    outputs = {
        "OUTPUT": str(tmp_path / "sites.gpkg"),
        "OUTPUT_ZONES": str(tmp_path / "zones.shp"),
        "OUTPUT_TRIPS": str(tmp_path / "trips.csv"),
    }
    run("locate", {**STUDY, **outputs, "P": 2})
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda done: done >= percent and feedback.cancel())
    result = run("locate", {**STUDY, **outputs, "OUTPUT_FLOWS": str(tmp_path / "flows.gpkg")}, feedback=feedback)
    assert not result
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_progress_rises_steadily_to_the_end():
    feedback, steps = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(steps.append)
    run("locate", {**case("lattice"), "P": 3, **MAPS}, feedback=feedback)
    assert steps == sorted(steps)
    assert len(steps) > 15
    assert steps[-1] == 100


@pytest.mark.parametrize("name", ALGORITHMS)
def test_each_algorithm_has_an_icon_tags_help_and_a_short_dialog(name):
    from parkride import compat

    algorithm = QgsApplication.processingRegistry().algorithmById(f"parkride:{name}")
    assert not algorithm.icon().pixmap(16).isNull()
    assert len(algorithm.tags()) > 5
    assert len(algorithm.shortHelpString()) > 200
    inputs = [parameter for parameter in algorithm.parameterDefinitions() if not parameter.isDestination()]
    assert all(parameter.help() for parameter in inputs)
    assert sum(not parameter.flags() & compat.ADVANCED for parameter in inputs) <= 16
