from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
)
from qgis_help import CITY, TEMPORARY, rows, run

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("path", ["resources/models/stations_to_sites.model3", "tests/project/stored/model_1.0.model3"])
def test_the_model_gives_what_its_steps_give_and_keeps_the_styles(project, path):
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(ROOT / path))
    assert model.validate()[0]
    city = run("examplecity", CITY)
    destinations = {
        parameter.name(): TEMPORARY
        for parameter in model.destinationParameterDefinitions()
        if parameter.type() == "sink"
    }
    processing.runAndLoadResults(model, {**city, **destinations, "P": 5, "DENSITY": 2})
    sites, catchments, areas = (project.mapLayersByName(name)[0] for name in ("Sites", "Catchments", "Service areas"))

    candidates = run("candidates", {"STATIONS": city["STATIONS"], "CONGESTION": city["CONGESTION"]})["OUTPUT"]
    expected = run("locate", {**city, "CANDIDATES": candidates, "P": 5, "RIDE_PENALTY": 1.05})
    assert sorted(rows(areas)["main_site"].dropna()) == sorted(expected["SITES"].split(","))
    assert rows(sites)["attraction"].sum() == pytest.approx(expected["USERS"])
    assert sites.labelsEnabled()
    assert catchments.renderer().classAttribute() == "main_site"


def model_of(steps, last_output):
    """`steps` has each algorithm's sources, by parameter."""
    model = QgsProcessingModelAlgorithm("test", "test")
    for name, sources in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"parkride:{name}")
        step.setChildId(name)
        for parameter, given in sources.items():
            step.addParameterSources(parameter, [given])
        if name == list(steps)[-1]:
            output = QgsProcessingModelOutput("result", "result")
            output.setChildOutputName(last_output)
            step.setModelOutputs({"result": output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    return model, model.destinationParameterDefinitions()[0].name()


def test_a_budget_is_spent_on_the_lots_of_an_earlier_step(project):
    import processing

    source = QgsProcessingModelChildParameterSource
    fields = {"SITE_STATUS_FIELD": "status", "SITE_CAPACITY_FIELD": "stalls", "SITE_STALL_COST_FIELD": "stall_cost"}
    values = {**fields, "BUDGET": 6e6, "TIME_LIMIT": 0}
    layers = {"ZONES": "ZONES", "OD": "OD", "CONGESTION": "CONGESTION", "CANDIDATES": "LOTS"}
    sources = {name: source.fromChildOutput("examplecity", output) for name, output in layers.items()}
    sources |= {name: source.fromStaticValue(value) for name, value in values.items()}
    model, name = model_of({"examplecity": {}, "invest": sources}, "OUTPUT")
    projects = rows(processing.run(model, {name: TEMPORARY})[name])

    city = run("examplecity", dict.fromkeys(layers.values(), TEMPORARY))
    expected = run("invest", {**{name: city[output] for name, output in layers.items()}, **values})
    assert projects["users_added"].sum() == pytest.approx(expected["USERS_ADDED"])
    assert 0 < projects["cost"].sum() <= 6e6


@pytest.mark.parametrize("by_file", [False, True])
def test_calibration_feeds_locate(project, tmp_path, by_file):
    import processing

    source = QgsProcessingModelChildParameterSource
    city = run("examplecity", CITY)
    lots = run("evaluate", {**city, "THETA": 0.4, "PR_CONSTANT": 2})["OUTPUT"]
    project.addMapLayers([*city.values(), lots])
    layers = {name: source.fromStaticValue(layer.id()) for name, layer in city.items()}
    steps = {
        "calibrate": {
            "CANDIDATES": source.fromStaticValue(lots.id()),
            "SITE_COUNT_FIELD": source.fromStaticValue("attraction"),
        },
        "locate": {name: source.fromChildOutput("calibrate", name) for name in ("THETA", "PR_CONSTANT")},
    }
    expected = {"THETA": 0.4, "PR_CONSTANT": 2}
    if by_file:
        steps["calibrate"]["BEHAVIOUR"] = source.fromStaticValue(1)
        steps["locate"] = {"CALIBRATION": source.fromChildOutput("calibrate", "OUTPUT_CALIBRATION")}
        counted = {**city, "CANDIDATES": lots, "SITE_COUNT_FIELD": "attraction", "BEHAVIOUR": 1}
        path = run("calibrate", {**counted, "OUTPUT_CALIBRATION": str(tmp_path / "fit.json")})["OUTPUT_CALIBRATION"]
        expected = {"CALIBRATION": path}
    model, name = model_of({name: {**layers, **own} for name, own in steps.items()}, "OUTPUT")
    sites = processing.run(model, {name: TEMPORARY})[name]
    assert rows(sites)["attraction"].sum() == pytest.approx(run("locate", {**city, **expected})["USERS"], rel=1e-4)
