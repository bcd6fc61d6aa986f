"""Modes, statuses and a road's permitted use are taken for what they say, or the user is asked or warned."""

import numpy as np
import pandas as pd
import pytest
from cities import IN_MINUTES, corridor, lines, points, said

import parkride
from parkride import InputError
from parkride.solver.tables.modes import are_cars

CARS = ["Auto", "Car, as driver", "Car, truck, or van", "Drove alone", "SOV", "HOV2+", "Passenger car", "小汽车"]
CARS += ["Ａｕｔｏ"]
OTHERS = [
    "Non-Auto", "NonAuto", "non_car", "nonmotorized", "No car", "Not driving", "Car-free", "All except cars", "Autobus",
    "Auto rickshaw", "Motorcycle driver", "Truck driver", "Car ferry", "Drive access", "非小汽车", "小汽车乘客",
]  # fmt: skip


def test_which_modes_are_cars():
    labels = np.array(CARS + OTHERS, dtype=object)
    assert labels[are_cars(labels, "")].tolist() == CARS


def test_a_list_of_codes_is_not_one_code():
    labels = np.array(["1", "2", "12", "HOV2", "HOV2+"], dtype=object)
    assert labels[are_cars(labels, "1,2; hov2+")].tolist() == ["1", "2", "HOV2+"]


@pytest.mark.parametrize(("mode", "is_named"), [("Car club", True), ("Auto (autonomous)", True), ("Own car", False)])
def test_a_mode_that_only_mentions_cars_is_named(mode, is_named):
    od = pd.DataFrame({"origin": 1, "destination": 2, "mode": ["Car", mode], "trips": 50})
    assert said(parkride.evaluate(**corridor(od=od)).warnings, f"'{mode}'", "OD_CAR_MODES") == is_named


def drive(**fields):
    """The first road takes 20 minutes, and the way round it 40."""
    roads = lines([(0, 0), (20, 0)], [(0, 0), (0, 10), (20, 10), (20, 0)], **fields.pop("of_roads"))
    result = parkride.evaluate(**corridor(site=(0, 0), roads=roads), **IN_MINUTES, **fields, output_trips=True)
    return round(result.output_trips["drive_cost"][0]), result.warnings


@pytest.mark.parametrize(
    ("use", "minutes"),
    [
        *((use, 40) for use in ("no cars", "non-auto", "no_car", "all except cars", "car=no", "bicycles", "scooter")),
        *((use, 20) for use in ("car, no trucks", "all except trucks", "no trucks", "ctw", "bus;auto")),
    ],
)
def test_a_roads_permitted_use(use, minutes):
    found, warnings = drive(of_roads={"modes": [use, "car"]}, road_modes_field="modes")
    assert found == minutes
    assert minutes == 20 or said(warnings, f"not '{use}'", "ROAD_CAR_MODES")


def test_a_field_of_bans_and_modes_that_contain_commas():
    assert drive(of_roads={"no_cars": ["yes", "no"]}, road_modes_field="no_cars")[0] == 40
    uses = {"use": ["Lane, bus", "Lane, general"]}
    assert drive(of_roads=uses, road_modes_field="use", road_car_modes="Lane, general")[0] == 40
    ways = {"way": ["One way, against", "Two ways, divided"]}
    codes = "One way, against=backward, Two ways, divided=both"
    assert drive(of_roads=ways, road_direction_field="way", road_direction_codes=codes)[0] == 40


def test_an_access_tag_that_we_do_not_know_is_named():
    minutes, warnings = drive(of_roads={"access": ["residents", None]})
    assert minutes == 20 and said(warnings, "access", "'residents'")


def statuses(values, **settings):
    sites = points((4, 0), (6, 0), site=["A", "B"], state=values)
    result = parkride.evaluate(**corridor(candidates=sites), site_status_field="state", **settings)
    return result.output.sort_values("site_id")["status"].tolist(), result.warnings


def test_statuses_in_the_users_own_words():
    assert statuses(["现状", "规划"])[0] == ["existing", "open"]
    assert statuses([1.0, 0.0], site_status_codes="1=existing, 0=candidate")[0] == ["existing", "open"]
    assert statuses(["Built, in use", "B"], site_status_codes="built, in use, b = Existing")[0] == ["existing"] * 2
    with pytest.raises(InputError, match=r"'1', '0'.*SITE_STATUS_CODES"):
        statuses([1, 0])
    with pytest.raises(InputError, match="SITE_STATUS_CODES has '0=soon'"):
        statuses([1, 0], site_status_codes="1=existing, 0=soon")


def test_open_is_not_plainly_a_candidate_except_in_our_own_results():
    assert said(statuses(["open", None])[1], "'open'", "SITE_STATUS_CODES")
    result = parkride.evaluate(**corridor()).output
    assert not said(parkride.evaluate(**corridor(candidates=result), site_status_field="status").warnings, "'open'")


PLACES = {
    "gbk": ["朝阳区", "海淀区"],
    "cp932": ["北区", "港区"],
    "big5": ["大安區", "信義區"],
    "euc-kr": ["강남구", "서초구"],
    "euc-jp": ["新宿区", "渋谷区"],
}
TITLES = {"gbk": "GBK", "cp932": "Shift-JIS", "big5": "Big5", "euc-kr": "EUC-KR", "euc-jp": "EUC-JP"}


@pytest.mark.parametrize("encoding", PLACES)
@pytest.mark.parametrize("undeclared", ["long table", "matrix", "shapefile"])
def test_the_encoding_is_the_one_in_which_the_ids_match(tmp_path, encoding, undeclared):
    home, work = PLACES[encoding]
    zones, od = points((0, 0), (20, 0), zone=[home, work]), tmp_path / "od.csv"
    text = (
        f"zone,{home},{work}\n{home},0,100\n{work},0,0"
        if undeclared == "matrix"
        else f"from,to,trips\n{home},{work},100"
    )
    od.write_bytes(text.encode("utf-8" if undeclared == "shapefile" else encoding))
    if undeclared == "shapefile":
        zones.assign(zone=["x" * 8, "y" * 8]).to_file(zones := tmp_path / "zones.shp")
        zones.with_suffix(".cpg").unlink()
        table = zones.with_suffix(".dbf").read_bytes()
        for letter, name in ((b"x", home), (b"y", work)):
            table = table.replace(letter * 8, name.encode(encoding).ljust(8))
        zones.with_suffix(".dbf").write_bytes(table)
    result = parkride.evaluate(**corridor(zones=zones, od=od))
    assert result.output_zones.set_index("zone_id")["trips"].to_dict() == {home: 100, work: 0}
    (warning,) = [text for text in result.warnings if "not UTF-8" in text]
    assert f"read as {TITLES[encoding]}" in warning


def test_gbk_that_happens_to_be_valid_utf8(tmp_path):
    (od := tmp_path / "od.csv").write_bytes("from,to,trips\n1,路,100".encode("gbk"))
    assert od.read_bytes().decode("utf-8")
    zones = points((0, 0), (20, 0), zone=["1", "路"])
    assert parkride.evaluate(**corridor(zones=zones, od=od)).output_zones["trips"].sum() == 100
