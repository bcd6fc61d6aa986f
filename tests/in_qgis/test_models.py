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
    model = QgsProcessingModelAlgorithm("test", "test")
    for name, own in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"parkride:{name}")
        step.setChildId(name)
        for parameter, given in {**layers, **own}.items():
            step.addParameterSources(parameter, [given])
        if name == "locate":
            output = QgsProcessingModelOutput("sites", "sites")
            output.setChildOutputName("OUTPUT")
            step.setModelOutputs({"sites": output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    name = model.destinationParameterDefinitions()[0].name()
    sites = processing.run(model, {name: TEMPORARY})[name]
    assert rows(sites)["attraction"].sum() == pytest.approx(run("locate", {**city, **expected})["USERS"], rel=1e-4)
