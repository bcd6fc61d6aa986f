import numpy as np
import pytest
from cities import corridor, lines, said

from parkride import Feedback, api
from parkride.solver.jobs.stages import read_study
from parkride.solver.study.directions import BACKWARD, BOTH, CLOSED, FORWARD


def roads(settings=(), **fields):
    count = len(next(iter(fields.values())))
    layer = lines(*([(0, y), (20, y)] for y in range(count)), **fields)
    feedback = Feedback()
    return read_study(api.prepare("evaluate", corridor(roads=layer, **dict(settings))), feedback).roads, feedback


def test_directions():
    values = {
        FORWARD: ["yes", "Yes ", 1, 1.0, True, "true", "F", "FT"],
        BACKWARD: ["-1", -1, "T", "TF"],
        BOTH: ["no", 0, False, "B", "reversible", None, ""],
    }
    read, feedback = roads(oneway=np.array([value for group in values.values() for value in group], dtype=object))
    assert read.direction.tolist() == [way for way, group in values.items() for _ in group]
    assert not said(feedback.warnings, "unknown")


def test_unknown_directions_are_listed_and_blank_ones_follow_the_parameter():
    read, feedback = roads({"road_direction": "forward"}, oneway=["sometimes", None, "no"])
    assert read.direction.tolist() == [FORWARD, FORWARD, BOTH]
    assert said(feedback.warnings, "unknown direction in 1 feature", "'sometimes'", "no=both")
    assert said(feedback.log, "No direction is given for 2 roads", "ROAD_DIRECTION (forward)")


def test_n_is_closed_beside_ft_and_tf():
    assert roads(oneway=["FT", "N", None])[0].direction.tolist() == [FORWARD, CLOSED, BOTH]


def test_a_two_way_field_means_the_opposite():
    assert roads({"road_direction_field": "two_way"}, two_way=[1, 0])[0].direction.tolist() == [BOTH, FORWARD]


def test_roundabouts_and_motorways_are_one_way_unless_tagged():
    read, _ = roads(
        highway=["primary", "primary", "motorway", "primary"],
        junction=["roundabout", "roundabout", None, None],
        oneway=[None, "no", None, None],
    )
    assert read.direction.tolist() == [FORWARD, BOTH, FORWARD, BOTH]


def test_speeds():
    read, feedback = roads(maxspeed=["50", "30 mph", "50;70", "42,5", "BR:urban", None, "0", "-5"])
    np.testing.assert_allclose(read.speed[0], [50, 48.28032, 50, 42.5, 60, 60, 60, 60])
    assert said(feedback.warnings, "'BR:urban'", "'-5'")
    assert said(feedback.warnings, "FREE_SPEED (60 km/h) in 4 features")


@pytest.mark.parametrize(
    "fields",
    [
        {
            "highway": ["primary", "residential", "footway", "steps", "proposed", "service", "service"],
            "maxspeed": ["70", None, None, None, None, None, None],
            "oneway": ["-1", None, None, None, None, None, None],
            "access": [None, None, None, None, None, "private", "no"],
            "motor_vehicle": [None, None, None, None, None, None, "yes"],
        },
        {
            "fclass": ["primary", "residential", "track_grade2", "path", "service"],
            "maxspeed": [70, 0, 0, 0, 0],
            "oneway": list("TBBBB"),
        },
        {
            "highway": ["primary", "residential", None, "service", "service"],
            "waterway": [None, None, "river", None, None],
            "other_tags": [
                '"oneway:bicycle"=>"no","maxspeed"=>"70","oneway"=>"-1"',
                None,
                None,
                '"access"=>"private"',
                '"source:maxspeed"=>"9"',
            ],
        },
    ],
    ids=["QuickOSM", "Geofabrik", "GDAL"],
)
def test_openstreetmap_needs_no_preparation(fields):
    read, feedback = roads(**fields)
    assert read.speed[0].tolist() == [70, 30, 20]
    assert read.direction.tolist() == [BACKWARD, BOTH, BOTH]
    assert all(said(feedback.log, "OpenStreetMap", f"ROAD_{name}_FIELD") for name in ("CLASS", "SPEED", "DIRECTION"))
    assert said(feedback.warnings, "cars are kept off")


def test_other_fields_are_pointed_out_but_not_used():
    read, feedback = roads(highway=["I-90", "SR 520"], speed=[10, 20])
    assert read.speed[0].tolist() == [60, 60]
    assert said(feedback.warnings, "'speed' is not used", "ROAD_SPEED_FIELD")


@pytest.mark.parametrize(("field", "minutes"), [("time_s", 20), ("Time (seconds)", 20), ("minutes", 20)])
def test_a_time_in_seconds_is_converted(field, minutes):
    read, feedback = roads({"road_time_field": field}, **{field: [1200]})
    assert read.minutes[0, 0] == pytest.approx(minutes)
    assert said(feedback.warnings, "1.00 km/h", "read as seconds") == (field == "minutes")
