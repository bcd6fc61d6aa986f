"""Times, speeds and distances against what is possible, and fields by what they hold."""

import sqlite3

import numpy as np
import pandas as pd
import pytest
from cities import corridor, lines, points, said, travel

import parkride
from parkride import Feedback, InputError
from parkride.solver.study.shifts import gcj02_shift

TWO_SITES = points((5, 0), (4, 0), site=["A", "B"])


def rides(values, field="minutes", **given):
    feedback, table = Feedback(), pd.DataFrame({"site": ["A", "B"], "zone": 2, field: values})
    costs = travel({**corridor(ride_times=table, **given), "candidates": TWO_SITES}, feedback)
    return costs.skims.rides.minutes[:, 0].tolist(), feedback.warnings


@pytest.mark.parametrize(
    "code", [0, 0.01, -1, -9999, 999, 999.99, 9999, 99999, 32767, 1e20, 3.4e38, np.inf, "inf", 1440]
)
def test_the_codes_for_no_path(code):
    minutes, warnings = rides([20, code])
    assert minutes == [20, np.inf]
    assert said(warnings, "no path", "'B'")


@pytest.mark.parametrize(
    ("field", "values", "unit", "doubted"),
    [
        ("time", [1200, 999], "auto", True),
        ("minutes", [1200, 999], "auto", True),
        ("time", [1 / 3, 0.2775], "auto", True),
        ("time", ["20:00", "16:39"], "auto", True),
        ("time", ["0:20:00", "0:16:39"], "auto", False),
        ("TravelTimeSec", [1200, 999], "auto", False),
        ("time", [1200, 999], "seconds", False),
    ],
)
def test_the_unit_of_a_table(field, values, unit, doubted):
    minutes, warnings = rides(values, field, ride_times_time_unit=unit)
    assert minutes == pytest.approx([20, 16.65])
    assert said(warnings, "RIDE_TIMES_TIME_UNIT") == doubted


def test_a_stated_unit_that_cannot_be_true_is_refused():
    with pytest.raises(InputError, match="Set RIDE_TIMES_TIME_UNIT to minutes"):
        rides([20, 22], ride_times_time_unit="seconds")


def test_a_ride_that_is_not_listed():
    minutes, warnings = rides([20, None])
    assert minutes[1] == pytest.approx(16 / 25 * 60, rel=1e-3)
    assert said(warnings, "'B'", "RIDE_TIMES_COMPLETE")
    assert rides([20, None], ride_times_complete=True)[0] == [20, np.inf]


@pytest.mark.parametrize("distance", [25, 25_000, 25 / 1.609344, 25 / 0.0003048])
def test_the_unit_of_a_distance(distance):
    table = pd.DataFrame({"a": [1], "b": [2], "am": [30], "pm": [50], "distance": [distance]})
    fields = {"drive_times_from_field": "a", "drive_times_to_field": "b", "drive_times_time_field": "pm"}
    drives = travel(corridor(drive_times=table, **fields)).skims.drives
    assert (drives.minutes[0, 0], drives.km[0, 0]) == pytest.approx((50, 25))


def test_arcgis_counts_its_origins_and_keeps_their_ids_in_the_name():
    table = pd.DataFrame({"Name": ["1 - 2"], "OriginID": [2], "DestinationID": [1], "Total_TravelTime": [44]})
    assert travel(corridor(drive_times=table)).skims.drives.minutes.tolist() == [[44]]


@pytest.mark.parametrize(
    ("layer", "fields", "setting"),
    [
        ("candidates", {"site": ["A"], "Spaces": [300]}, "SITE_CAPACITY_FIELD"),
        ("candidates", {"site": ["A"], "lot_status": ["existing"]}, "SITE_STATUS_FIELD"),
        ("candidates", {"site": ["A"], "daily_fee": [2.5]}, "SITE_FEE_FIELD"),
        ("zones", {"zone": [1, 2], "PRKCST": [0, 12]}, "ZONE_FEE_FIELD"),
        ("roads", {"AB_CongTime": [25]}, "ROAD_TIME_FIELD"),
        ("roads", {"POSTED_SPD": [45]}, "ROAD_SPEED_FIELD"),
        ("roads", {"TollCost": [3]}, "ROAD_TOLL_FIELD"),
        ("roads", {"TRAF_DIR": ["FT"]}, "ROAD_DIRECTION_FIELD"),
        ("rail", {"peak_headway": [12]}, "RAIL_HEADWAY_FIELD"),
        ("rail", {"run_time": [22]}, "RAIL_TIME_FIELD"),
    ],
)
def test_a_field_that_looks_as_if_it_matters_is_named_unless_it_is_empty(layer, fields, setting):
    study = corridor(roads=lines([(0, 0), (20, 0)]), rail=lines([(5, 0), (20, 0)]))
    name = list(fields)[-1]
    for values, is_named in ((fields[name], True), (None, False), (0, False)):
        feedback = Feedback()
        travel({**study, layer: study[layer].assign(**{**fields, name: values})}, feedback)
        assert said(feedback.warnings, f"'{name}'", setting) == is_named


def test_the_zones_id_is_the_field_that_the_table_uses():
    zones = points((0, 0), (20, 0), id=[1, 2], OBJECTID=[7, 8], BEZIRK=[104, 101])
    od = pd.DataFrame({"origin": [104], "destination": [101], "trips": [100]})
    assert travel({**corridor(), "zones": zones, "od": od}).study.zones.labels.tolist() == ["104", "101"]


def test_a_repeat_in_ids_that_a_table_uses_is_still_refused():
    with pytest.raises(InputError, match="duplicate ids: '1'"):
        travel({**corridor(), "zones": points((0, 0), (9, 0), (20, 0), zone=[1, 1, 2], fid=[1, 2, 3])})


def test_zones_that_no_table_refers_to_need_no_ids():
    zones = points((0, 0), (20, 0), Id=[0, 0], homes=[100, 0], jobs=[0, 1])
    study = {**corridor(zone_origins_field="homes", zone_destinations_field="jobs"), "zones": zones, "od": None}
    assert travel(study).study.trips.tolist() == [[0, 100], [0, 0]]


@pytest.mark.parametrize("spelling", ["3.0299999999999998", "3.0299999713897705", 3.03])
def test_a_tract_as_excel_stores_it(spelling):
    od = pd.DataFrame({"origin": [spelling], "destination": ["3.1"], "trips": [100]})
    assert (
        travel({**corridor(), "zones": points((0, 0), (20, 0), tract=["3.03", "3.10"]), "od": od}).study.total_trips
        == 100
    )


@pytest.mark.parametrize(
    "columns",
    [
        'zone INTEGER PRIMARY KEY, "1", "2"',
        'fid INTEGER PRIMARY KEY, "1", "2"',
        "origin INTEGER PRIMARY KEY, destination, trips",
    ],
)
def test_a_geopackage_table_whose_key_is_the_zone(tmp_path, columns):
    with sqlite3.connect(tmp_path / "od.gpkg") as database:
        database.executescript(
            "CREATE TABLE gpkg_contents (table_name, data_type); INSERT INTO gpkg_contents VALUES ('od', 'attributes');"
            f"CREATE TABLE od ({columns}); INSERT INTO od VALUES (1, 2, 100)"
        )
    assert travel({**corridor(), "od": tmp_path / "od.gpkg"}).study.trips[0, 1] == 100


@pytest.mark.parametrize(
    ("modes", "stated", "trips"),
    [
        (["Car driver", "Car passenger", "Drive_Transit"], "", 1),
        (["SOV", "HOV2", "Walk"], "", 11),
        ([1, 2, 3], "", 111),
        ([1, 2, 3], "1,3", 101),
    ],
)
def test_the_modes_that_are_cars(modes, stated, trips):
    od, feedback = pd.DataFrame({"origin": 1, "destination": 2, "main_mode": modes, "trips": [1, 10, 100]}), Feedback()
    assert travel({**corridor(od_car_modes=stated), "od": od}, feedback).study.total_trips == trips
    assert said(feedback.warnings, "OD_CAR_MODES") == (not stated)


def test_the_field_in_which_repeats_differ_is_named():
    od, feedback = pd.DataFrame({"origin": 1, "destination": 2, "period": ["AM", "PM"], "trips": [5, 6]}), Feedback()
    travel({**corridor(), "od": od}, feedback)
    assert said(feedback.warnings, "1 repeat", "'period'")


def test_the_shift_of_gcj02_in_beijing():
    # Tiananmen is at 116.3912, 39.9073 by GPS, and at 116.3974, 39.9087 on Amap.
    assert gcj02_shift(np.array([116.3912]), np.array([39.9073]))[0] == pytest.approx([530, 156], abs=12)


@pytest.mark.parametrize(("layer", "sign"), [("CANDIDATES", 1), ("STATIONS", 1), ("RAIL", -1), ("ZONES", 0)])
def test_a_shifted_layer_of_a_chinese_city(layer, sign):
    city = dict(parkride.examplecity())
    city["CANDIDATES"] = city["STATIONS"].iloc[::4].copy()
    lon, lat = city["ZONES"].to_crs(4326).total_bounds.reshape(2, 2).mean(axis=0)[:, None]
    city[layer] = city[layer].set_geometry(city[layer].translate(*sign * gcj02_shift(lon, lat)[0]))
    feedback = Feedback()
    try:
        travel(city, feedback)
    except InputError as error:
        assert "GCJ-02" in str(error)
    assert said(feedback.warnings, "GCJ-02", f"{layer} layer") == bool(sign)


def test_a_local_grid_in_feet_keeps_its_crs():
    grid = 'LOCAL_CS["site",UNIT["foot",0.3048]]'
    study = corridor(destination_fee=50)
    for name in ("zones", "candidates"):
        study[name] = (
            study[name]
            .set_geometry(study[name].scale(1 / 0.3048, 1 / 0.3048, origin=(0, 0)))
            .set_crs(grid, allow_override=True)
        )
    result = parkride.evaluate(**study)
    assert result.users == pytest.approx(parkride.evaluate(**corridor(destination_fee=50)).users, rel=1e-4)
    assert result.output.geometry[0].distance(study["candidates"].geometry[0]) < 1e-6
    assert result.output.crs == study["candidates"].crs
