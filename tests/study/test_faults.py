"""Files as other tools write them give the value worked out by hand, or a message that names a setting that does."""

import pytest
from cities import FAULTS, fault, said

import parkride
from parkride import InputError, api


def evaluated(name, **given):
    return api.run("evaluate", {**fault(name, **given), "OUTPUT_TRIPS": True})


def total_trips(result):
    return result.output_zones["trips"].sum()


@pytest.mark.parametrize(
    ("name", "given", "minutes"),
    [
        ("gmns-link-csv", {"roads": "link.csv"}, [20]),
        ("here-overpass", {"roads": "roads.geojson"}, [45]),
        ("local-grid-crs", {"zones": "zones.shp", "candidates": "sites.shp"}, [20]),
        ("osmnx-lists", {"roads": "walk.gpkg"}, [40]),
        ("osmnx-lists", {"roads": "speeds.gpkg"}, [29.8]),
        ("osmnx-lists", {"roads": "seconds.gpkg", "road_time_field": "travel_time"}, [20]),
        (
            "road-ab-ba",
            {"roads": "roads.geojson", "road_direction_field": "direction", "road_time_field": "travel_time_ab"},
            [40],
        ),
        ("road-direction-codes", {"roads": "here.geojson"}, [20, 40]),
        *(("routing-tool-tables", {"drive_times": f"{tool}.csv"}, [30]) for tool in ("arcgis", "qneat3", "clock")),
    ],
)
def test_the_drive(name, given, minutes):
    assert evaluated(name, **given).output_trips["drive_cost"].tolist() == pytest.approx(minutes, abs=0.1)


@pytest.mark.parametrize(
    ("name", "given", "setting", "value", "minutes"),
    [
        (
            "road-direction-codes",
            {"roads": "codes123.geojson", "road_direction_field": "Direction"},
            "ROAD_DIRECTION_CODES",
            "1=both, 2=forward, 3=backward",
            [20, 20],
        ),
        ("road-speed-mph", {"roads": "roads.gpkg", "road_speed_field": "free_speed"}, "ROAD_SPEED_UNIT", "mph", [21.3]),
    ],
)
def test_what_is_ambiguous_names_the_setting_that_settles_it(name, given, setting, value, minutes):
    assert said(evaluated(name, **given).warnings, setting)
    settled = evaluated(name, **given, **{setting: value})
    assert settled.output_trips["drive_cost"].tolist() == pytest.approx(minutes, abs=0.1)
    assert not said(settled.warnings, setting)


def test_roads_that_only_cross():
    with pytest.raises(InputError, match="JOIN_CROSSINGS"):
        evaluated("roads-not-noded", roads="roads.geojson")
    joined = evaluated("roads-not-noded", roads="roads.geojson", join_crossings=True)
    assert joined.output_trips["drive_cost"].tolist() == pytest.approx([30, 30], abs=0.1)


@pytest.mark.parametrize(
    ("name", "given", "trips", "words"),
    [
        ("gbk-shapefile-message", {"zones": "zones.zip"}, 100, ["zones.zip", "GBK"]),
        ("gbk-shapefile-message", {"zones": "zones.shp"}, 100, ["zones.shp", "GBK"]),
        ("lodes-blocks", {}, 12, []),
        ("od-all-modes", {}, 150, ["'cars'", "'trips'"]),
        ("od-all-modes", {"od": "list.csv"}, 3, ["each row"]),
        ("od-all-modes", {"od": "bymode.csv"}, 150, ["'mode'", "'bus'"]),
        ("od-non-car-mode", {}, 60, ["'Non-Auto'"]),
        ("od-mode-with-comma", {"od_car_modes": "Car, as driver"}, 60, []),
        ("od-mode-with-comma", {"od_car_modes": "car, as driver, Car,as passenger"}, 70, []),
        ("od-mode-with-comma", {"od_car_modes": ["Car, as driver", "Bus", "Taxi"]}, 80, ["'Taxi'", "does not hold"]),
        ("shift-jis", {}, 100, ["od.csv", "Shift-JIS"]),
        ("visum-dash", {"od": "od.mtx"}, 100, ["1 blank cell"]),
        ("od-larger-than-study", {}, 120, ["490 trips"]),
        *(
            ("model-matrix-formats", {"od": file}, 612, [])
            for file in (
                "visum_o.mtx",
                "visum_o.txt",
                "visum_v.txt",
                "visum_pasted.txt",
                "emme.txt",
                "trips.tntp",
                "plain.dat",
            )
        ),
    ],
)
def test_the_trips(name, given, trips, words):
    result = evaluated(name, **given)
    assert total_trips(result) == trips
    assert not words or said(result.warnings, *words)


@pytest.mark.parametrize(
    ("name", "feed", "minutes"),
    [
        ("gtfs-route-per-train", "pertrain", 25),
        ("gtfs-route-per-train", "trunk", 25),
        ("gtfs-through-train", "block", 35),
    ],
)
def test_the_wait(name, feed, minutes):
    result = evaluated(name, **parkride.gtfs(FAULTS / name / feed))
    assert result.output_trips["pr_cost"].tolist() == pytest.approx([minutes], abs=0.1)


@pytest.mark.parametrize(
    ("name", "given", "minutes"),
    [
        ("snap-to-motorway", {"roads": "roads.geojson"}, 56),
        ("snap-to-motorway", {"roads": "roads.geojson", "candidates": "sites_20m_south.geojson"}, 56),
        ("zone-id-row-number", {}, 48.6),
        ("gcj02-offset", {"rail": "rail.geojson", "stations": "stations_true.geojson"}, 53),
    ],
)
def test_the_way_by_park_and_ride(name, given, minutes):
    result = evaluated(name, **given)
    assert result.output_trips["pr_cost"].tolist() == pytest.approx([minutes], abs=0.15)
    assert not said(result.warnings, "GCJ-02")


def test_shifted_layers_are_named():
    shifted = evaluated(
        "gcj02-offset", candidates="sites_shifted.geojson", rail="rail.geojson", stations="stations_true.geojson"
    )
    assert said(shifted.warnings, "GCJ-02", "CANDIDATES", "450 m east")
    with pytest.raises(InputError, match=r"no line passes within 100 m.*GCJ-02") as caught:
        evaluated("gcj02-offset", rail="rail.geojson", stations="stations.geojson")
    assert "MAX_WALK" not in str(caught.value)


def test_without_rail_no_message_speaks_of_it():
    warnings = evaluated("no-rail-message").warnings
    assert said(warnings, "'1'", "at least 500 m")
    assert not said(warnings, "MAX_WALK")


@pytest.mark.parametrize("file", ["rides.csv", "rides_9999.csv"])
def test_a_site_with_no_train_is_not_chosen(file):
    layers = {key: value for key, value in fault("ride-skim-zero", ride_times=file).items() if isinstance(value, str)}
    result = api.run("locate", {**layers, "P": 1, "DESTINATION_FEE": 20})
    assert result.sites == "Rail"
    assert said(result.warnings, "no path", "'NoService'")


@pytest.mark.parametrize(("file", "ids"), [("sites", "ABC"), ("arcgis", "123"), ("osm", "123")])
def test_an_id_that_nobody_chose_refuses_no_layer(file, ids):
    assert sorted(evaluated("site-id-auto", candidates=f"{file}.geojson").output["site_id"]) == list(ids)


@pytest.mark.parametrize("system", ["gcj02", "bd09"])
def test_sites_from_a_chinese_web_map_are_named(system):
    warnings = evaluated("baidu-shift", candidates=f"sites_{system}.geojson", roads="roads.geojson").warnings
    assert said(warnings, "CANDIDATES", "ROADS", "GCJ-02", "BD-09")


def test_where_two_units_fit_both_are_named():
    assert said(
        evaluated("skim-hundredths", ride_times="rides.csv").warnings, "seconds (36", "hundredths of a minute (60"
    )
    stated = evaluated("skim-hundredths", ride_times="rides.csv", ride_times_time_unit="hundredths")
    assert stated.output_trips["pr_cost"].tolist() == pytest.approx([22], abs=0.1)
    with pytest.raises(InputError, match=r"seconds .* or hundredths"):
        evaluated("skim-hundredths", ride_times="rides.csv", ride_times_time_unit="minutes")
