import numpy as np
import pytest
from cities import case, expected_costs, expected_plans
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException
from qgis_help import TEMPORARY, rows, run

NAMES = ("monocentric", "lattice")
FEET = "PROJ:+proj=tmerc +lon_0=125 +k=0.9996 +x_0=300000 +ellps=GRS80 +units=us-ft +no_defs"


@pytest.mark.parametrize("name", NAMES)
def test_every_cost(name):
    trips = rows(run("evaluate", {**case(name), "CHEAPER_ONLY": False, "OUTPUT_TRIPS": TEMPORARY})["OUTPUT_TRIPS"])
    expected = expected_costs(name).set_index(["origin", "destination"])
    trips = trips.astype({"origin": int, "dest": int})
    found = trips.pivot(index=["origin", "dest"], columns="site_id", values="pr_cost")
    found["drive"] = trips.groupby(["origin", "dest"])["drive_cost"].first()
    np.testing.assert_allclose(
        found.reindex(index=expected.index, columns=expected.columns).fillna(np.inf), expected, atol=0.001
    )


@pytest.mark.parametrize(
    ("name", "p", "capacity", "rule", "users"),
    [(name, *row[:4]) for name in NAMES for row in expected_plans(name).itertuples(index=False)],
)
def test_every_plan(name, p, capacity, rule, users):
    parameters = {**case(name), "P": int(p), "CAPACITY": int(capacity), "CAPACITY_RULE": int(rule == "fill")}
    if np.isnan(users):
        with pytest.raises(QgsProcessingException, match="CAPACITY"):
            run("locate", parameters)
        return
    result = run("locate", parameters)
    sites = rows(result["OUTPUT"])
    assert (result["USERS"], sites["attraction"].sum()) == pytest.approx((users, users), abs=0.01)
    assert (result["PROVEN"], result["GAP"], len(sites)) == (True, 0, p)
    assert sites["attraction"].max() <= (capacity or np.inf) + 1e-4


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "systems",
    [["EPSG:4326"], [FEET], ["EPSG:3857"], ["EPSG:3857", FEET, "EPSG:4326"]],
    ids=["degrees", "feet", "mercator", "mixed"],
)
def test_the_crs_does_not_matter(name, systems):
    study = {**case(name), "P": 4}
    expected = run("locate", study)
    for at, key in enumerate(sorted(key for key, value in study.items() if str(value).endswith(".geojson"))):
        target = QgsCoordinateReferenceSystem(systems[at % len(systems)])
        study[key] = run("native:reprojectlayer", {"INPUT": study[key], "TARGET_CRS": target, "OUTPUT": TEMPORARY})[
            "OUTPUT"
        ]
    result = run("locate", study)
    assert (result["SITES"], result["USERS"]) == (expected["SITES"], pytest.approx(expected["USERS"], abs=0.01))
    assert result["OUTPUT"].crs() == study["CANDIDATES"].crs()
    places = {site["site"]: site.geometry() for site in study["CANDIDATES"].getFeatures()}
    assert max(site.geometry().distance(places[site["site_id"]]) for site in result["OUTPUT"].getFeatures()) < 1e-3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"OD_TRIPS_FIELD": "cars"}, "no field 'cars'.*OD_TRIPS_FIELD.*'trips'"),
        ({"P": 40}, "P is 40.*Lower P to 25"),
        ({"P": -1}, "P .* must be a whole number from 0 to 100,000"),
        ({"P": 20}, "MIN_SPACING = “Least distance between sites”"),
        ({"THETA": 0}, "THETA .* above 0"),
        ({"FARES": [3, 2]}, "FARES .* one row for 0 km"),
        ({"ZONES": None}, "ZONES is needed"),
        ({"RAIL_SPEED": 5}, "No trip is cheaper"),
    ],
)
def test_a_mistake_is_one_message(change, words):
    with pytest.raises(QgsProcessingException, match=words) as error:
        run("locate", {**case("monocentric"), **change})
    assert "Traceback" not in str(error.value)
