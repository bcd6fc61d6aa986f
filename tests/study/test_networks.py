"""Networks as their tools write them. A direct road of 20 km and a detour of 40 km lead from zone 1 to zone 2."""

import numpy as np
import pandas as pd
import pytest
import shapely
from cities import corridor, lines, points, said, travel

import parkride
from parkride import Feedback, InputError
from parkride.solver.geometry.noding import join_lines

DIRECT, DETOUR = [(0, 0), (20, 0)], [(0, 0), (0, 10), (20, 10), (20, 0)]
THERE_AND_BACK = pd.DataFrame({"origin": [1, 2], "destination": [2, 1], "trips": 100})
AEQUILIBRAE, GMNS = {"a_node": 1, "b_node": 2}, {"from_node_id": 1, "to_node_id": 2}


def drives(roads, feedback=None, **given):
    minutes = travel(
        {**corridor(roads=roads, car_cost=0, **given), "od": THERE_AND_BACK}, feedback
    ).skims.drives.minutes
    return pytest.approx([minutes[0, 1], minutes[1, 0]], abs=0.05)


@pytest.mark.parametrize(
    ("fields", "given", "minutes"),
    [
        ({**AEQUILIBRAE, "direction": [-1, 0], "speed_ab": [None, 60], "speed_ba": [120, 60]}, {}, [40, 10]),
        ({**AEQUILIBRAE, "direction": 0, "modes": ["wb", "ctw"], "speed_ab": 0}, {}, [40, 40]),
        ({**AEQUILIBRAE, "direction": 0, "travel_time_ab": [25, 50], "travel_time_ba": [99999, 50]}, {}, [25, 50]),
        (
            {"ID": [1, 2], "Dir": [1, 0], "Length": [12.43, 24.85], "AB_Speed": 40, "BA_Speed": 30},
            {"road_speed_field": "AB_Speed"},
            [18.64, 49.71],
        ),
        ({"ABTime": [21, 50], "BATime": [33, 50]}, {"road_time_field": "BATime"}, [21, 33]),
        ({"up": [21, 50], "down": [33, 50]}, {"road_time_field": "up", "road_time_back_field": "down"}, [21, 33]),
        ({**GMNS, "directed": [True, False], "dir_flag": [-1, 0], "free_speed": 120}, {}, [20, 10]),
        ({**GMNS, "directed": ["F", "F"], "allowed_uses": ["walk, bike", "auto;bus"]}, {}, [40, 40]),
        ({"DIR_TRAVEL": ["T", "B"], "FR_SPD_LIM": [0, 999], "TO_SPD_LIM": [120, 998]}, {}, [40, 10]),
        ({"DIR_TRAVEL": "B", "AR_AUTO": ["N", "Y"]}, {}, [40, 40]),
        ({"u": 1, "v": 2, "speed_kph": [120.0, 60.0], "oneway": [True, False]}, {}, [10, 40]),
        ({"highway": "primary", "oneway": [[False, True], False], "maxspeed": [["120", "100"], None]}, {}, [12, 40]),
        ({"highway": "primary", "access": ["['yes', 'private']", None]}, {}, [40, 40]),
        ({"highway": "primary", "maxspeed": 60, "maxspeed:backward": [40, None]}, {}, [20, 30]),
        ({"oneway": ["T", "F"]}, {}, [20, 40]),
        ({"MODES": ["bw", "ab"]}, {"road_modes_field": "MODES", "road_car_modes": "a"}, [40, 40]),
        ({"freespeed": [33.333, 16.667]}, {"road_speed_field": "freespeed"}, [10, 10]),
        ({"t": [0, 50]}, {"road_time_field": "t"}, [20, 20]),
        ({"t": [-1, 50]}, {"road_time_field": "t"}, [50, 50]),
        ({"t": [3000, 6000]}, {"road_time_field": "t", "road_time_unit": "hundredths"}, [30, 30]),
        ({"T0": ["1500s", "50min"]}, {"road_time_field": "T0"}, [25, 25]),
        ({"TSYSSET": ["B,C,W", "C"], "R_TSYSSET": ["W", "C"]}, {"road_modes_field": "TSYSSET"}, [20, 40]),
        ({"AB_LANES": [2, 0], "BA_LANES": 0}, {}, [20, 40]),
        ({**GMNS, "facility_type": ["BIKEWAY", "ARTERIAL"]}, {}, [40, 40]),
        (
            {
                **AEQUILIBRAE,
                "direction": 0,
                "travel_time_ab": [20, 50],
                "travel_time_ba": None,
                "speed_ab": 60,
                "speed_ba": 40,
            },
            {},
            [20, 30],
        ),
        ({"t": [0.5, 1]}, {"road_time_field": "t"}, [30, 30]),
    ],
)
def test_each_tools_fields(fields, given, minutes):
    assert minutes == drives(lines(DIRECT, DETOUR).assign(**fields), **given)


def test_a_feature_for_each_direction_keeps_its_own_time():
    assert drives(lines(DIRECT, DIRECT[::-1], t=[35, 20]), road_time_field="t") == [35, 20]


def test_a_gap_in_hand_drawn_roads_is_named_and_can_be_closed():
    roads, feedback = lines([(0, 0), (10, 0)], [(10.01, 0), (20, 0)], DETOUR), Feedback()
    assert (drives(roads, feedback), drives(roads, join_crossings=True)) == ([40, 40], [20, 20])
    assert said(feedback.warnings, "JOIN_CROSSINGS")


def test_a_toll_for_each_way():
    roads = lines(DIRECT, toll_ab=[3], toll_ba=[0])
    tolls = travel({**corridor(roads=roads, road_toll_field="toll_ab"), "od": THERE_AND_BACK}).skims.drives.toll
    assert (tolls[0, 1], tolls[1, 0]) == pytest.approx((3, 0))


def test_direction_codes_that_cannot_be_read():
    with pytest.raises(InputError, match="ROAD_DIRECTION_CODES has '2=up'"):
        drives(lines(DIRECT, d=[2]), road_direction_field="d", road_direction_codes="1=both, 2=up")


@pytest.mark.parametrize(("street_km", "minutes"), [(0.5, 0.5 + 3 + 1.5), (4.5, 9)])
def test_a_lot_takes_its_street_or_else_a_junction_but_never_the_open_motorway(street_km, minutes):
    street = [(0, 0), (0, -street_km), (3, -street_km)]
    roads = lines([(0, 0), (20, 0)], street, FACTYPE=["Freeway", "local"])
    costs = travel(corridor(roads=roads, site=(3, 0.001), road_direction="both"))
    assert costs.skims.accesses.minutes[0, 0] == pytest.approx(minutes, abs=0.01)


@pytest.mark.parametrize(("bridge", "minutes"), [("no", 20), ("yes", 40)])
def test_crossings_are_joined_except_on_bridges(bridge, minutes):
    roads = lines([(0, 0), (10, 0.1)], [(9, 0.2), (9.5, 0), (20, 0)], DETOUR, bridge=[bridge, None, None])
    assert [minutes] * 2 == drives(roads, join_crossings=True)


def ridden(rail, feedback=None, **given):
    return np.isfinite(travel(corridor(rail=rail, **given), feedback).skims.rides.minutes[0, 0])


@pytest.mark.parametrize(
    ("tags", "counts_from"),
    [
        ({"railway": "subway"}, "passenger"),
        ({"railway": "tram", "highway": "residential"}, "passenger"),
        ({"osm_id": None}, "passenger"),
        ({"osm_id": None, "railway": "proposed"}, "passenger"),
        ({"railway": "construction"}, "planned"),
        ({"railway": "rail", "other_tags": '"service"=>"yard"'}, "track"),
        ({"railway": "rail", "usage": "industrial"}, "track"),
        ({"railway": "abandoned", "highway": "cycleway"}, "track"),
        ({"waterway": "river"}, "all"),
        ({"highway": "primary"}, "all"),
        ({"other_tags": '"route"=>"ferry"'}, "all"),
        ({"other_tags": '"power"=>"line"'}, "all"),
    ],
)
def test_what_counts_as_rail_in_openstreetmap(tags, counts_from):
    rows = pd.DataFrame([{"osm_id": "1", **tags}, {"osm_id": "2", "railway": "rail"}])
    rail, choices = lines([(5, 0), (20, 0)], [(0, 9), (9, 9)], **rows), ["passenger", "planned", "track", "all"]
    for choice in choices:
        if choices.index(choice) >= choices.index(counts_from):
            assert ridden(rail, rail_track=choice)
        else:
            feedback = Feedback()
            with pytest.raises(InputError, match="No ride"):
                ridden(rail, feedback, rail_track=choice)
            assert said(feedback.warnings, "left out 1 feature", "RAIL_TRACK")


def test_only_the_stations_among_openstreetmaps_points_count():
    tags = ['"railway"=>"station"', '"public_transport"=>"station","bus"=>"yes"', None]
    stations = points(
        (5, 0), (9, 0), (12, 0), osm_id=["1", "2", "3"], other_tags=tags, highway=[None, None, "crossing"]
    )
    assert parkride.candidates(stations=stations).kept == 1


def test_a_whole_extract_as_rail_gives_only_its_railways(data):
    folder = data / "porto_alegre"
    whole, cut = (
        parkride.candidates(rail=rail) for rail in (folder / "poa.osm.pbf", f"{folder}/porto_alegre.gpkg:rail_osm")
    )
    assert whole.kept == cut.kept < 30
    assert said(whole.warnings, "roads, rivers")


def test_noding_counts_beyond_32_bits_as_windows_would_not(monkeypatch):
    def cumsum(values, dtype=None, plain=np.cumsum):
        return plain(values, dtype=dtype or (np.int32 if np.asarray(values).dtype == bool else None))

    monkeypatch.setattr(np, "cumsum", cumsum)
    starts = np.arange(40_000) * 10.0
    shapes = shapely.linestrings(np.stack([np.c_[starts, 0 * starts], np.c_[starts + 5, 0 * starts]], axis=1))
    assert join_lines(shapes, 1, Feedback()).tail.dtype == np.int64
