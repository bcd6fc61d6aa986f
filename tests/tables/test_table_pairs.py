import csv

import numpy as np
import pandas as pd
import pytest

from parkride.solver.errors import InputError
from parkride.solver.feedback import Feedback
from parkride.solver.layer import Layer
from parkride.solver.tables import Ids, read_table, read_times, read_trips

NAN = np.nan
ZONES = Ids(["1", "2", "3"])
SITES = Ids(["North", "South"])
TRIPS = [[0, 10, 20], [30, 0, 0], [0, 5, 0]]
PAIRS = [[1, 2, 10], [1, 3, 20], [2, 1, 30], [3, 2, 5]]
AUTOMATIC = ["field_1", "field_2", "field_3", "field_4"]


def table(header, *rows):
    return Layer("Table", pd.DataFrame(list(rows), columns=header, dtype=object))


@pytest.mark.parametrize(
    "header",
    [
        ["origin", "destination", "trips"],
        ["From Zone", "To Zone", "Flow"],
        ["O_TAZ", "D_TAZ", "VOLUME"],
        ["I", "J", "mf01"],
        ["h_geocode", "w_geocode", "S000"],
        ["起点", "终点", "出行量"],
        AUTOMATIC[:3],
    ],
)
def test_usual_field_names(header):
    assert read_trips(table(header, *PAIRS), ZONES, Feedback()).tolist() == TRIPS


def test_chosen_fields():
    layer = table(["a", "b", "am", "pm"], *([*pair, 1] for pair in PAIRS))
    trips = read_trips(layer, ZONES, Feedback(), origin_field="b", destination_field="a", trips_field="AM")
    assert trips.T.tolist() == TRIPS


@pytest.mark.parametrize("above", [[], [["Survey", None, None], ["from", "to", "cars"]]])
def test_fields_chosen_by_the_names_that_qgis_made_up(above):
    layer = table(AUTOMATIC[:3], *above, ["North", 1, 4], [1, "North", 5])
    chosen = dict(zip(("origin_field", "destination_field", "trips_field"), AUTOMATIC))
    assert read_trips(layer, Ids(["North", "1"]), Feedback(), **chosen).tolist() == [[0, 4], [5, 0]]


def test_two_fields_of_trips_need_a_choice():
    with pytest.raises(InputError, match=r"'demand', 'flow'.*OD_TRIPS_FIELD"):
        read_trips(table(["from", "to", "demand", "flow"], [1, 2, 3, 4]), ZONES, Feedback())


LAYOUTS = {
    "any order": table(["zone", "3", "1", "2"], [2, 0, 30, None], ["003", "", 0, 5], [1.0, 20, 0, 10]),
    "integer labels": table(["from", 1, 2, 3], *([zone + 1, *row] for zone, row in enumerate(TRIPS))),
    "from R": table(["X", "X1", "X2", "X3"], *([zone + 1, *row] for zone, row in enumerate(TRIPS))),
    "counter and names": table(
        ["fid", "zone", "name", "1", "2", "3"], [1, 3, "c", 0, 5, 0], [2, 1, "a", 0, 10, 20], [3, 2, "b", 30, 0, 0]
    ),
    "header in first row": table(AUTOMATIC, [None, 1.0, 2.0, 3.0], [1, 0, 10, 20], [2, 30, 0, 0], [3, 0, 5, 0]),
    "zero in the corner": table(
        [*AUTOMATIC, "field_5"], [0, 1, 2, 3, "02"], [1, 0, 10, 20, 0], [2, 30, 0, 0, 0], [3, 0, 0, 0, 5]
    ),
    "title above": table(["Survey", "Field2", "Field3"], [None] * 3, ["from", "to", "trips"], *PAIRS),
    "totals": table(
        ["", "1", "2", "3", "Total"], [1, 0, 10, 20, 30], [2, 30, 0, 0, 30], [3, 0, 5, 0, 5], ["合计", 30, 15, 20, 65]
    ),
    "unnamed totals": table(
        ["", "1", "2", "3", "field_5"], [1, 0, 10, 20, 30], [2, 30, 0, 0, 30], [3, 0, 5, 0, 5], [None, 30, 15, 20, 65]
    ),
    "long with totals": table(["o", "d", "trips"], *PAIRS, ["1 Total", None, 30], ["Grand Total", None, 65]),
    "long with an unnamed total": table(["o", "d", "trips"], *PAIRS, [None, None, 65]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_trips(layout):
    feedback = Feedback()
    assert read_trips(LAYOUTS[layout], ZONES, feedback).tolist() == TRIPS
    assert not any("skipped" in warning for warning in feedback.warnings)
    assert any("left out the totals" in warning for warning in feedback.warnings) == ("total" in layout)


def test_a_rectangular_matrix_with_a_zone_outside():
    feedback = Feedback()
    trips = read_trips(table(["zone", "9", "2"], [1, 2, 10], [3, 3, 5]), ZONES, feedback)
    assert trips.tolist() == [[0, 10, 0], [0, 0, 0], [0, 5, 0]]
    assert "5 trips (25.0 % of all)" in feedback.warnings[0]


def test_zones_may_be_named_like_fields_and_totals():
    layer = table(["origin", "D", "Total"], ["Total", 1, 2], ["D", 3, 4])
    assert read_trips(layer, Ids(["D", "Total"]), Feedback()).tolist() == [[3, 4], [1, 2]]


def test_repeats_blanks_and_unknown_ids_are_counted():
    feedback = Feedback()
    layer = table(["o", "d", "trips"], [1, 2, 4], ["01", 2.0, 5], [2, 3, None], [2, 99, 1])
    assert read_trips(layer, ZONES, feedback).tolist() == [[0, 9, 0], [0, 0, 0], [0, 0, 0]]
    for words in ("1 repeat", "1 blank cell", "(10.0 % of all)", "'99'"):
        assert words in " ".join(feedback.warnings)


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        (table(["o", "d", "trips"], [1, 2, 4], [101, 102, 6]), r"60.0 % of all.*'101', '102'.*ZONE_ID_FIELD"),
        (table(["zone", "11", "12", "13"], [11, 1, 2, 3]), "100.0 % of all"),
        (table(["o", "d", "trips"], ["5.3033E+10", "5.3033E+10", 4]), "rounded long ids"),
        (table(["o", "d", "trips"], [1, 2, 4], [1, 3, -1]), "'-1' in row 2 is negative"),
        (table(["zone", "1", "2"], [1, 0, 1], [2, "x", 0]), "'x' in row 2, column '1'"),
        (table(["o", "d", "trips"], [1, 2, 0]), "no trips"),
        (table(["o", "d", "trips"]), "no rows"),
        (table(["a", "b", "c"], [1, 2, 3]), "OD_ORIGIN_FIELD"),
    ],
)
def test_unusable_trips(layer, message):
    with pytest.raises(InputError, match=message):
        read_trips(layer, ZONES, Feedback())


def test_too_many_zones_are_refused():
    with pytest.raises(InputError, match=r"20,000 x 20,000 \(3.2 GB\)"):
        read_trips(table(["o", "d", "trips"], *PAIRS), Ids(map(str, range(20_000))), Feedback())


def test_puget_sound_as_it_is(data):
    with (data / "puget_sound" / "od.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    ids = Ids(sorted({tract for row in rows for tract in row[:2]}))
    trips = read_trips(Layer("OD", read_table(data / "puget_sound" / "od.csv", Feedback())), ids, Feedback())
    assert (trips.sum(), np.count_nonzero(trips)) == (pytest.approx(sum(float(row[2]) for row in rows)), 66_630)


@pytest.mark.parametrize(
    ("header", "time", "distance"),
    [
        (["from", "to", "minutes", "km"], 30, 16.09344),
        (["origin_id", "destination_id", "duration_s", "Distance (m)"], 1800, 16093.44),
        (["FROM_ID", "TO_ID", "DURATION_H", "DIST_KM"], 0.5, 16.09344),
        (["OriginID", "DestinationID", "Total_Minutes", "Total_Miles"], 30, 10),
        (AUTOMATIC, 30, 16.09344),
    ],
)
def test_times_in_any_units(header, time, distance):
    minutes, km = read_times(table(header, [1, 3, time, distance], [2, 1, 0, None]), ZONES, ZONES, Feedback())
    np.testing.assert_allclose(minutes, [[NAN, NAN, 30], [0, NAN, NAN], [NAN] * 3])
    np.testing.assert_allclose(km, [[NAN, NAN, 16.09344], [NAN] * 3, [NAN] * 3])


@pytest.mark.parametrize(
    "layer",
    [
        table(["zone", "site", "minutes"], [2, "South", 7]),
        table(["site_id", "minutes", "TAZ"], ["South", 7, 2]),
        table(["zone", "South"], [2, 7]),
        table(["site", "1", "2"], ["South", None, 7]),
    ],
)
def test_times_between_zones_and_sites_either_way_round(layer):
    expected = np.array([[NAN, NAN], [NAN, 7], [NAN, NAN]])
    np.testing.assert_array_equal(read_times(layer, ZONES, SITES, Feedback(), ends=("zone", "site"))[0], expected)
    np.testing.assert_array_equal(read_times(layer, SITES, ZONES, Feedback(), ends=("site", "zone"))[0], expected.T)


def test_a_matrix_keeps_its_rows_as_from_where_sites_and_zones_share_numbers():
    layer = table(["from", "1", "3"], [1, 5, 6], [2, 7, 8])
    minutes, _ = read_times(layer, ZONES, Ids(["1", "2"]), Feedback(), ends=("zone", "site"))
    np.testing.assert_array_equal(minutes, [[5, 7], [NAN, NAN], [6, 8]])  # only zones have a 3
    layer = table(["from", "1", "2"], [1, 5, 6], [2, 7, 8])
    minutes, _ = read_times(layer, ZONES, Ids(["1", "2"]), Feedback(), ends=("zone", "site"))
    np.testing.assert_array_equal(minutes, [[5, 6], [7, 8], [NAN, NAN]])


def test_what_happens_to_times_is_reported():
    feedback = Feedback()
    layer = table(["from", "to", "duration"], [1, 2, 1000], [1, 2, 2000], [1, 9, 5], [2, 1, None])
    assert read_times(layer, ZONES, ZONES, feedback, straight_km=np.full((3, 3), 20.0))[0][0, 1] == pytest.approx(25)
    for words in ("read as seconds", "DRIVE_TIMES_TIME_UNIT", "averaged 1 repeat", "'9'", "1 blank time"):
        assert words in " ".join(feedback.warnings)


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        (table(["from", "to", "minutes"], ["a", "b", 1]), "no row runs from a known zone"),
        (table(["from", "to", "cost"], [1, 2, 1]), "Set DRIVE_TIMES_TIME_FIELD to one of"),
        (table(["from", "to", "minutes"], [1, 2, 9999]), "none of the times is plausible"),
        (table(["from", "to", "minutes"], [1, 2, None]), "every time is blank"),
    ],
)
def test_unusable_times(layer, message):
    with pytest.raises(InputError, match=message):
        read_times(layer, ZONES, ZONES, Feedback())
