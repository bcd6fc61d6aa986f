"""What the runs of a dialog leave in the project."""

from cities import case, town
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsProcessingOutputLayerDefinition,
    QgsRenderContext,
)
from qgis_help import MAPS, TEMPORARY, opened, rows, run


def load(name, parameters):
    import processing

    processing.runAndLoadResults(f"parkride:{name}", parameters)


def labels(layer):
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    for feature in layer.getFeatures():
        context.setFeature(feature)
        yield QgsExpression(layer.labeling().settings().fieldName).evaluate(context)


def files(study, folder):
    for name, value in study.items():
        if hasattr(value, "geometry"):
            value.to_file(folder / f"{name}.gpkg")
        elif hasattr(value, "columns"):
            value.to_csv(folder / f"{name}.csv", index=False)
    return {name: next(map(str, folder.glob(f"{name}.*")), value) for name, value in study.items()}


def test_each_run_has_its_own_group_and_hides_the_earlier_ones(project):
    load("locate", {**case("lattice"), **MAPS, "P": 2, "CAPACITY": 1500})
    load("candidates", {"CANDIDATES": case("lattice")["CANDIDATES"], "OUTPUT": TEMPORARY})
    load("plan", {**case("lattice"), "OUTPUT": TEMPORARY, "P_VALUES": "1-2", "CAPACITIES": "0"})
    plan, screened, first = project.layerTreeRoot().children()
    assert first.name().startswith("Run 1: 2 ") and "2,292" in first.name() and plan.name().startswith("Run 2: 2 ")
    assert [group.isVisible() for group in (plan, screened, first)] == [True, True, False]
    styles = [node.layer().customProperty("parkride/style") for node in first.children()]
    assert styles == ["sites", "candidates", "flows", "catchments"]
    assert [node.name() for node in plan.children()] == ["Sites of the smallest plan"]


def test_a_name_that_the_caller_gives_a_layer_is_kept(project):
    output = QgsProcessingOutputLayerDefinition(TEMPORARY, project)
    output.destinationName = "Recommended sites"
    load("plan", {**case("lattice"), "OUTPUT": output, "P_VALUES": "1", "CAPACITIES": "0"})
    assert [layer.name() for layer in project.mapLayers().values()] == ["Recommended sites"]


def test_sites_go_by_their_names_whatever_the_field_is_called(tmp_path):
    study = town(6)
    study["CANDIDATES"]["a\") || 'name"] = names = [f"Park '{number}'" for number in range(6)]
    result = run("evaluate", {**files(study, tmp_path), **MAPS, "BEHAVIOUR": 1})
    assert sorted(text.split("\n")[0] for text in labels(result["OUTPUT"])) == names
    assert sorted(category.label() for category in result["OUTPUT_FLOWS"].renderer().categories()) == names
    assert rows(result["OUTPUT_CANDIDATES"])["name"].tolist() == names


def test_of_many_flows_only_the_largest_are_drawn(tmp_path):
    layer = opened(run("evaluate", {**files(town(12), tmp_path), **MAPS, "BEHAVIOUR": 1})["OUTPUT_FLOWS"])
    renderer, context, drawn = layer.renderer().clone(), QgsRenderContext(), []
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    for flow in layer.getFeatures():
        context.expressionContext().setFeature(flow)
        drawn += [flow["users"]] * renderer.willRenderFeature(flow, context)
    renderer.stopRender(context)
    assert layer.featureCount() > 400 and sorted(drawn) == sorted(rows(layer)["users"])[-60:]


def test_new_sites_stand_out_among_many_lots(tmp_path):
    study = town(30)
    study["CANDIDATES"]["status"] = ["existing"] * 25 + ["candidate"] * 5
    settings = {"SITE_STATUS_FIELD": "status", "BEHAVIOUR": 1, "P": 2, "MIN_SPACING": 0, "TIME_LIMIT": 0}
    layer = opened(run("locate", {**files(study, tmp_path), **MAPS, **settings})["OUTPUT"])
    new = sorted(set(rows(layer)["site_id"]) - {f"L{number}" for number in range(25)})
    assert sorted(text.split("\n")[0] for text in labels(layer) if text) == [f"New: {site}" for site in new]
    assert len(new) == 2 and [category.label() for category in layer.renderer().categories()[2:]] == ["Existing lots"]
    assert sorted(category.label() for category in layer.renderer().categories()[:2]) == [
        f"{site} (new)" for site in new
    ]
