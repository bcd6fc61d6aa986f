"""Roads that meet on the map join only where their node ids and levels agree."""

import pytest
from cities import IN_MINUTES, corridor, lines, said

import parkride
from parkride import InputError

WEST, EAST, SOUTH, NORTH, MIDDLE = (0, 0), (20, 0), (10, -5), (10, 5), (10, 0)
# A road from north to south, which reaches the motorway from west to east only by a ramp from its southern end.
SPLIT = [[WEST, MIDDLE], [MIDDLE, EAST], [SOUTH, MIDDLE], [MIDDLE, NORTH], [SOUTH, (0, -5), WEST]]
WHOLE = [[WEST, MIDDLE, EAST], [SOUTH, MIDDLE, NORTH], SPLIT[-1]]
FROM, TO = [1, 2, 4, 5, 4], [2, 3, 5, 6, 1]
TURNING, BY_THE_RAMP = 15, 45


def drive(courses, settings=None, **fields):
    study = corridor(home=NORTH, work=EAST, site=SOUTH, roads=lines(*courses, **fields))
    result = parkride.evaluate(**study, **IN_MINUTES, **settings or {}, output_trips=True)
    return round(result.output_trips["drive_cost"][0]), result.warnings


@pytest.mark.parametrize(
    ("courses", "fields", "minutes"),
    [
        (SPLIT, {}, TURNING),
        (SPLIT, {"from_node_id": FROM, "to_node_id": TO}, BY_THE_RAMP),
        (SPLIT, {"u": [2, 2, 5, 5, 1], "v": ["1", "3", "4", "6", "4"]}, BY_THE_RAMP),
        (SPLIT, {"A": [1, 2, 4, 2, 4], "B": [2, 3, 2, 6, 1]}, TURNING),
        (SPLIT, {"F_ELEV": [0, 0, 0, 1, 0], "T_ELEV": [0, 0, 1, 0, 0]}, BY_THE_RAMP),
        (
            SPLIT,
            {"A": [1, 2, 4, 2, 4], "B": [2, 3, 2, 6, 1], "F_ZLEV": [0, 0, 0, -1, 0], "T_ZLEV": [0, 0, -1, 0, 0]},
            45,
        ),
        (WHOLE, {}, TURNING),
        (WHOLE, {"a_node": [1, 4, 4], "b_node": [3, 6, 1]}, BY_THE_RAMP),
        ([*SPLIT[:2], [SOUTH, (10.0005, 0.0003)], [(10.0005, 0.0003), NORTH], SPLIT[4]], {"u": FROM, "v": TO}, 45),
        # A road that somebody has drawn in has no ids, and joins whatever it touches.
        ([*SPLIT, [NORTH, (10, 0.001), (10.5, 0)]], {"u": [*FROM, None], "v": [*TO, None]}, TURNING),
    ],
)
def test_the_drive(courses, fields, minutes):
    assert drive(courses, **fields)[0] == minutes


def test_fields_of_other_names_can_be_chosen():
    chosen = {"road_from_node_field": "i", "road_to_node_field": "j"}
    assert drive(SPLIT, chosen, i=FROM, j=TO)[0] == BY_THE_RAMP
    with pytest.raises(InputError, match="Set both"):
        drive(SPLIT, {"road_from_level_field": "i"}, i=FROM)


def test_fields_that_only_look_like_node_ids_are_named_and_not_used():
    minutes, warnings = drive(SPLIT, source=list("abcde"), target=list("vwxyz"))
    assert minutes == TURNING and said(warnings, "'source'", "ROAD_FROM_NODE_FIELD")
