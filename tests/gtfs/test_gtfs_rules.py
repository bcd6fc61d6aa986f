"""Time zones, several feeds, the modes that serve a lot, and the rules of transfers.txt."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from cities import FAULTS, IN_MINUTES, said
from gtfs.sample_feed import FEED, timetable, write_feed

import parkride
from parkride import InputError

AGENCY = "agency_name,agency_timezone\nRail,{}\n"


def test_the_window_is_in_local_time():
    (link,) = parkride.gtfs(FAULTS / "gtfs-time-zone" / "feed").rail.itertuples()
    assert (link.trains, link.headway) == (6, 30)


def with_zones(*zones):
    return "\n".join(map(",".join, zip(FEED["stops"].splitlines(), ["stop_timezone", *zones])))


@pytest.mark.parametrize(("date", "trains"), [("2026-01-14", [3, 1]), ("2026-06-17", [3, 0])])
def test_each_station_has_its_own_clock_with_its_summer_time(tmp_path, date, trains):
    """The last train leaves B at 08:10 in New York, which is 06:10 in Phoenix in winter and 05:10 in summer."""
    stops = with_zones("", "America/Phoenix", "America/Phoenix", "America/Phoenix")
    runs = timetable(("r", [420, 450, 480], {"A": 0, "B": 10, "C": 20}))
    rail = parkride.gtfs(
        write_feed(tmp_path, agency=AGENCY.format("America/New_York"), stops=stops, **runs), date=date
    ).rail
    assert [rail["trains"][rail["from_stop"] == stop].to_numpy().max(initial=0) for stop in "AB"] == trains


def test_an_unknown_time_zone_is_named(tmp_path):
    feed = write_feed(tmp_path, agency=AGENCY.format("Europe/Berlin"), stops=with_zones(*["dateutil//etc/passwd"] * 4))
    assert said(parkride.gtfs(feed).warnings, "time zone", "not known")


def test_a_missing_time_zone_of_the_agency_is_named(tmp_path):
    feed = write_feed(tmp_path, stops=with_zones(*["Europe/Berlin"] * 4))
    assert said(parkride.gtfs(feed).warnings, "agency.txt gives no time zone")


@pytest.mark.parametrize(
    ("types", "routes", "taken"),
    [
        ("rail", "550", ["550", "R1"]),
        ("", "R1,550", ["550", "R1"]),
        ("", "R1", ["R1"]),
        ("rail", ["550", "r1"], ["550", "R1"]),
    ],
)
def test_a_route_may_be_in_any_of_the_feeds(types, routes, taken):
    feeds = {"feed": FAULTS / "more-feeds-routes" / "trains", "more_feeds": FAULTS / "more-feeds-routes" / "buses"}
    assert sorted(parkride.gtfs(**feeds, route_types=types, routes=routes).rail["route"]) == taken
    with pytest.raises(InputError, match="None of the feeds has a route '551'"):
        parkride.gtfs(**feeds, routes="R1, 551")


def test_names_of_routes_may_hold_commas(tmp_path):
    routes = 'route_id,route_long_name,route_type\nr,"Ash, Dock",2\nx,"Express, via Elm",3\n'
    assert (
        parkride.gtfs(write_feed(tmp_path, routes=routes), routes="Ash, Dock, Express, via Elm").rail["route"].nunique()
        == 2
    )


def at(*longitudes, latitude=50, **fields):
    return gpd.GeoDataFrame(fields, geometry=[shapely.Point(lon, latitude) for lon in longitudes], crs=4326)


@pytest.mark.parametrize(("site", "modes"), [(10, {"train"}), (10.5, {"train", "ferry"}), (10.7, {"train"})])
def test_a_mode_that_serves_a_site_without_rail_is_imported(tmp_path, site, modes):
    runs = timetable(("r", [400], {"A": 0, "D": 30}), ("x", [400], {"A": 0, "D": 40}), ("f", [400], {"P": 0, "D": 35}))
    feed = write_feed(tmp_path, stops=FEED["stops"] + "P,Pier,50,10.5\n", routes=FEED["routes"] + "f,F,,4\n", **runs)
    assert set(parkride.gtfs(feed, candidates=at(site)).rail["mode"]) == modes
    assert set(parkride.gtfs(feed, candidates=at(site), route_types="rail").rail["mode"]) == {"train"}


RULES = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,from_trip_id,to_trip_id\n"
HOURLY = range(240, 720, 60)
# Each hour Red reaches platform B1 at 10 past. Blue leaves B2 at 12 past, and the slower Green leaves B1 at 30 past.
CHANGING = {
    "routes": "route_id,route_short_name,route_type\nr,Red,2\nb,Blue,2\ng,Green,2\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon,parent_station\nA,Ash,50,10,\nB,Birch,50,10.1,\nB1,Birch,50,10.1,B\n"
    "B2,Birch,50,10.1,B\nC,Cedar,50,10.2,\nD,Dock,50.002,10.2,\nE,Elm,50.006,10.1,\n",
    **timetable(
        ("r", HOURLY, {"A": 0, "B1": 10}),
        ("b", HOURLY, {"B2": 12, "C": 22}),
        ("g", HOURLY, {"B1": 30, "D": 60}),
        ("b", HOURLY, {"E": 20, "C": 21}),
    ),
}
TO_BIRCH, USUAL_CHANGE, FROM_DOCK = 30 + 10, 3 + 0.8 * 30, 2.78


@pytest.mark.parametrize(
    ("rules", "minutes"),
    [
        ("", TO_BIRCH + USUAL_CHANGE + 10),
        ("B1,B2,0", TO_BIRCH + USUAL_CHANGE + 10),
        ("B1,B2,1", TO_BIRCH + 2 + 10),
        ("\n".join(f"B,B,1,,,,t0-{start},t1-{start}" for start in HOURLY), TO_BIRCH + 2 + 10),
        ("B1,B2,2,480", TO_BIRCH + USUAL_CHANGE + 5 + 10),
        ("B1,B2,3", TO_BIRCH + USUAL_CHANGE + 30 + FROM_DOCK),
        ("B,B,3,,r,b", TO_BIRCH + USUAL_CHANGE + 30 + FROM_DOCK),
        ("B2,B1,3", TO_BIRCH + USUAL_CHANGE + 10),
        ("B,B,3\nB,B,1,,r,b", TO_BIRCH + 2 + 10),
        ("B,B,3\nB,E,1", TO_BIRCH + 10 + 1),
        ("B,B,3", None),
    ],
)
@pytest.mark.parametrize("is_second_feed", [False, True])
def test_changes_follow_transfers_txt(tmp_path, rules, minutes, is_second_feed):
    feeds = {"feed": write_feed(tmp_path, transfers=RULES + rules, **CHANGING)}
    if is_second_feed:  # with the same names far away, so that its lines and stops are renamed
        (tmp_path / "other").mkdir()
        far = CHANGING | {"stops": CHANGING["stops"].replace(",50", ",50.3").replace(".3.", ".3")}
        feeds = {"feed": write_feed(tmp_path / "other", **far), "more_feeds": feeds["feed"]}
    od = pd.DataFrame({"origin": [1, 1], "destination": [2, 3], "trips": 100})
    study = {"zones": at(10, 10.2, 10.1, zone=[1, 2, 3]), "candidates": at(10), "od": od, **parkride.gtfs(**feeds)}
    costs = parkride.evaluate(**study, **IN_MINUTES, output_trips=True).output_trips.set_index("dest")["pr_cost"]
    assert costs["3"] == pytest.approx(TO_BIRCH, abs=0.01)
    assert costs.get("2") == (minutes and pytest.approx(minutes, abs=0.05))


def test_rules_that_were_cut_short_are_named(tmp_path):
    layers = parkride.gtfs(write_feed(tmp_path, transfers=RULES + "B1,B2,1", **CHANGING))
    rail = layers.rail.assign(connections=layers.rail["connections"].str[:12])
    study = {
        "zones": at(10, 10.2, zone=[1, 2]),
        "candidates": at(10),
        "od": pd.DataFrame({"o": [1], "d": [2], "n": [9]}),
    }
    assert said(parkride.evaluate(**study, rail=rail, stations=layers.stations).warnings, "'connections'", "GeoPackage")
