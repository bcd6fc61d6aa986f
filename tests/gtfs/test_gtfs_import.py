import datetime as dt
import itertools
import random
import statistics
import zipfile

import numpy as np
import pytest
import shapely
from cities import said

import parkride
from parkride.solver.errors import Cancelled, InputError
from parkride.solver.feedback import Feedback
from parkride.solver.gtfs import import_feed
from parkride.tests.gtfs.sample_feed import CALLS, FEED, LOCAL, WEEK, router, timetable, write_feed
from parkride.tests.tables.damage import damaged

ROUNDS = 120
ONE_TRIP = "route_id,service_id,trip_id,shape_id\nr,week,t,s\n"
SHAPES = "shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n"
EXPECTED = [
    ["Red to Ash", "B", "A", 11, 30],
    ["Red to Ash", "C", "B", 11, 30],
    ["Red to Ash", "D", "C", 11, 30],
    ["Red to Dock", "A", "B", 10, 20],
    ["Red to Dock", "B", "C", 10, 20],
    ["Red to Dock", "C", "D", 10, 20],
]


def links(rail):
    return sorted(rail.table[["line", "from_stop", "to_stop", "minutes", "headway"]].to_numpy().tolist())


@pytest.fixture
def load(tmp_path):
    """Imports the sample feed with some files changed. `load.feedback` has the last run's messages."""

    def load(files=None, **settings):
        load.feedback = Feedback()
        return import_feed(write_feed(tmp_path, **(files or {})), load.feedback, **settings)

    return load


def test_with_no_settings(load):
    rail, stations = load()
    assert links(rail) == EXPECTED
    assert set(rail.table["direction"]) == {"forward"}
    assert stations.table.iloc[0].tolist() == ["A", "Ash", "Red"]
    assert "06:00 to 09:00 on Tuesday 2026-01-13" in " ".join(load.feedback.log)
    assert "left out 1 bus route ('550')" in load.feedback.warnings[0]


FORMS = {
    "nested folder": {"inside": "export/gtfs/"},
    "padded": {name: text.replace(",", " , ") for name, text in FEED.items()},
    "bom and windows line ends": {name: text.replace("\n", "\r\n").encode("utf-8-sig") for name, text in FEED.items()},
    "utf-16 with semicolons": {name: text.replace(",", ";").encode("utf-16") for name, text in FEED.items()},
    "rows in any order": {"stop_times": CALLS + "\n".join(sorted(FEED["stop_times"].splitlines()[1:], reverse=True))},
    "fields left off": {"stop_times": FEED["stop_times"].replace("stop_sequence", "stop_sequence,x,pickup_type")},
    "commas to spare": {"stop_times": CALLS + FEED["stop_times"].partition("\n")[2].replace("\n", ",,\n")},
    "dates as floats": {"calendar": WEEK + "week,1.0,1.0,1.0,1.0,1.0,0.0,0.0,20260110.0,20260630.0\n"},
    "rows twice": {name: text + text.partition("\n")[2] for name, text in FEED.items()},
    "only calendar_dates": {"calendar": None, "calendar_dates": "service_id,date,exception_type\nweek,20260113,1\n"},
    "for ever": {"calendar": WEEK + "week,1,1,1,1,1,1,1,00010101,99991231\n"},
    "extended types": {"routes": FEED["routes"].replace(",2\n", ",109\n").replace(",3\n", ",700\n")},
    "empty optional files": {"shapes": SHAPES, "frequencies": "", "calendar_dates": "service_id,date,exception_type"},
    "unusable shapes": {"shapes": "id,x,y\n1,2,3\n"},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_links(load, form):
    assert links(load(FORMS[form])[0]) == EXPECTED


def test_a_folder_or_a_file_in_it(tmp_path):
    zipfile.ZipFile(write_feed(tmp_path, inside="gtfs/")).extractall(tmp_path / "unpacked")
    for path in ("unpacked", "unpacked/gtfs", "unpacked/gtfs/stops.txt"):
        assert links(import_feed(tmp_path / path, Feedback())[0]) == EXPECTED


@pytest.mark.parametrize(
    ("settings", "routes"),
    [
        ({"route_types": "bus"}, {"550"}),
        ({"route_types": "Rail, 3"}, {"Red", "550"}),
        ({"route_types": "all"}, {"Red", "550"}),
        ({"routes": "550"}, {"550"}),
        ({"routes": "x, red line"}, {"Red", "550"}),
        ({"route_types": "all", "routes": "550"}, {"550"}),
        ({"route_types": "rail", "routes": "550"}, {"Red", "550"}),
        ({"route_types": "", "routes": " ", "date": "", "start": "", "end": ""}, {"Red"}),
    ],
)
def test_choosing_routes(load, settings, routes):
    assert set(load(**settings)[0].table["route"]) == routes


@pytest.mark.parametrize("date", ["2026-01-14", "20260114", dt.date(2026, 1, 14), dt.datetime(2026, 1, 14, 8)])
def test_ways_to_write_a_date(load, date):
    load(date=date, start="7", end="8:30")
    assert "07:00 to 08:30 on Wednesday 2026-01-14" in " ".join(load.feedback.log)


def test_a_holiday_is_no_normal_day(load):
    holiday = "service_id,date,exception_type\nweek,20260113,2\nthin,20260113,1\n"
    files = {"calendar_dates": holiday, "trips": FEED["trips"].replace("week,t0-400", "thin,t0-400")}
    load(files)
    assert "Wednesday 2026-01-14" in " ".join(load.feedback.log)
    assert set(load(files, date="2026-01-13")[0].table["trains"]) == {1}
    assert "far fewer trips" in " ".join(load.feedback.warnings)


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        ({}, {"start": "14:00"}, "hours of service on that day are 05:00 to 10:10"),
        ({}, {"date": "2027-01-13"}, "from Monday 2026-01-12 to Tuesday 2026-06-30"),
        ({}, {"date": "01/02/2026"}, "DATE: '01/02/2026'"),
        ({}, {"start": "morning"}, "START: 'morning'"),
        ({}, {"start": "23:00", "end": "01:00"}, "25:30"),
        ({}, {"route_types": "hovercraft"}, "ROUTE_TYPES: 'hovercraft'"),
        ({}, {"route_types": "ferry"}, "only 1 train route"),
        ({}, {"routes": "Blue"}, "no route 'Blue'.*'Red', '550'"),
        ({"stops": None}, {}, "no stops.txt"),
        ({"calendar": None}, {}, "neither calendar.txt nor"),
        ({"stops": "stop_id,x,y\nA,1,2\n"}, {}, "stops.txt lacks the fields 'stop_lon', 'stop_lat'"),
        ({"stop_times": CALLS + " " * 30_000_000}, {}, "would unpack from 0.0 MB to 30 MB"),
    ],
)
def test_messages(load, files, settings, message):
    with pytest.raises(InputError, match=message):
        load(files, **settings)


def test_what_is_no_feed(tmp_path):
    (tmp_path / "page.zip").write_text("<html>")
    with pytest.raises(InputError, match="cannot be read"):
        import_feed(tmp_path / "page.zip", Feedback())
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.write(write_feed(tmp_path), "rail.zip")
    with pytest.raises(InputError, match=r"holds other feeds: 'rail\.zip'"):
        import_feed(tmp_path / "both.zip", Feedback())


def test_routes_of_an_unknown_type_are_named_by_their_number(load):
    load({"routes": FEED["routes"].replace(",3\n", ",1700\n")})
    assert said(load.feedback.warnings, "left out 1 route of type '1700' ('550')")


def test_an_unusable_optional_file_is_named(load):
    load(FORMS["unusable shapes"])
    assert said(load.feedback.warnings, "shapes.txt lacks the fields", "continued without shapes.txt")


def test_cancel(tmp_path):
    with pytest.raises(Cancelled):
        import_feed(write_feed(tmp_path), Feedback(is_cancelled=lambda: True))


def test_frequencies_replace_the_trips_own_time(load):
    repeats = "trip_id,start_time,end_time,headway_secs\nt0-0,05:00:00,07:00:00,600\nt0-0,07:00:00,12:00:00,300\n"
    files = {**timetable(("r", [0], LOCAL)), "frequencies": repeats}
    assert router(load(files, start="6:00", end="7:00")[0])("A", "D") == (30, 10)
    assert router(load(files, start="8:00", end="9:00")[0])("A", "D") == (30, 5)


def test_friday_night_runs_on_saturday_morning(load):
    files = timetable(("r", range(24 * 60, 27 * 60, 30), LOCAL))
    assert router(load(files, date="2026-01-16", start="24:30", end="26:30")[0])("A", "D") == (30, 30)
    assert router(load(files, date="2026-01-17", start="00:30", end="02:30")[0])("A", "D") == (30, 30)
    with pytest.raises(InputError, match="nothing departs"):
        load(files, date="2026-01-12", start="00:30", end="02:30")


def test_a_clock_that_restarts_at_midnight(load):
    files = {"trips": ONE_TRIP, "stop_times": CALLS + "t,23:55:00,23:55:00,A,1\nt,00:07:00,00:07:00,B,2\n"}
    assert list(load(files, start="23:00")[0].table["minutes"]) == [12]


def test_blank_times_go_by_distance(load):
    calls = CALLS + "t,7:00:00,7:00:00,A,1\nt,,,B,2\nt,7:30:00,,D,3\n"
    assert list(load({"trips": ONE_TRIP, "stop_times": calls})[0].table["minutes"]) == [10, 20]
    measured = CALLS.strip() + ",shape_dist_traveled\nt,7:00:00,7:00:00,A,1,0\nt,,,B,2,4\nt,7:30:00,,D,3,5\n"
    assert list(load({"trips": ONE_TRIP, "stop_times": measured})[0].table["minutes"]) == [24, 6]


def test_dwell_counts_in_the_ride(load):
    calls = CALLS + "t,6:50:00,7:00:00,A,1\nt,7:10:00,7:11:00,B,2\nt,7:20:00,7:28:00,C,3\nt,7:38:00,7:50:00,D,4\n"
    journey = router(load({"trips": ONE_TRIP, "stop_times": calls})[0])
    assert (journey("A", "D")[0], journey("A", "C")[0], journey("C", "D")[0]) == (38, 20, 10)


def test_no_boarding_where_the_train_only_sets_down(load):
    calls = CALLS.strip() + ",pickup_type\nt,7:00:00,,A,1,0\nt,7:10:00,,B,2,1\nt,7:20:00,,C,3,\n"
    assert [link[1:4] for link in links(load({"trips": ONE_TRIP, "stop_times": calls})[0])] == [
        ["A", "B", 10],
        ["A", "C", 20],
    ]


def test_bad_rows_are_counted(load):
    calls = (
        FEED["stop_times"]
        .replace("t0-400,6:50:00,6:50:00,B", "t0-400,6:50:00,6:50:00,Z")
        .replace("t0-420,7:10:00", "t0-420,6:10:00")
    )
    load({"stop_times": calls})
    assert said(load.feedback.warnings, "1 row of stop_times.txt was skipped", "missing from stops.txt", ": 'Z'")
    assert said(load.feedback.warnings, "1 trip out of 25 has stop times that go backwards", "'t0-420'")


@pytest.mark.parametrize(
    ("platforms", "station"),
    [
        ("B,Track 1,50,10.1,P\nB2,Track 2,50.003,10.1,P\nP,Birch,50.001,10.1,\n", "P"),
        ("B,Birch,50,10.1,missing\nB2,Birch 2,50.003,10.1,missing\n", "missing"),
        ("B,Birch,50,10.1,\nB2,Birch,50.0005,10.1,\n", "B"),
    ],
)
def test_platforms_are_one_station(load, platforms, station):
    stops = "stop_id,stop_name,stop_lat,stop_lon,parent_station\nA,Ash,50,10,\n" + platforms
    files = timetable(("r", range(360, 540, 20), {"A": 0, "B": 9}), ("r", range(370, 540, 20), {"A": 0, "B2": 9}))
    assert links(load({**files, "stops": stops}, end="08:00")[0]) == [["Red to Birch", "A", station, 9, 10]]


@pytest.mark.parametrize("step", [1, -1])
def test_links_follow_the_shape_from_station_to_station(load, step):
    bends = [(9.9, 50), (10.0001, 50), (10.05, 50.02), (10.1001, 50), (10.15, 49.98), (10.2001, 50), (10.3, 50)]
    shape = SHAPES + "".join(f"s,{x},{y},{place}\n" for place, (x, y) in enumerate(bends[::step]))
    calls = CALLS + "t,7:00:00,,A,1\nt,7:10:00,,B,2\nt,7:20:00,,C,3\n"
    first, second = (
        list(line.coords) for line in load({"trips": ONE_TRIP, "stop_times": calls, "shapes": shape})[0].geometry
    )
    assert (first[0], first[-1], second[0], second[-1]) == ((10, 50), (10.1, 50), (10.1, 50), (10.2, 50))
    assert bends[2] in first and bends[4] in second and bends[0] not in first and bends[-1] not in second


def test_a_loop_is_cut_in_order(load):
    ring = [(10, 50), (10.1, 50), (10.2, 50), (10.1, 50.1), (10, 50)]
    shape = SHAPES + "".join(f"s,{x},{y},{place}\n" for place, (x, y) in enumerate(ring))
    calls = CALLS + "t,7:00:00,,A,1\nt,7:10:00,,C,2\nt,7:25:00,,A,3\n"
    rail, _ = load({"trips": ONE_TRIP, "stop_times": calls, "shapes": shape})
    drawn = {minutes: list(line.coords) for minutes, line in zip(rail.table["minutes"], rail.geometry)}
    assert drawn == {10: ring[:3], 15: ring[2:]}


def test_a_rare_express_does_not_speed_up_the_frequent_local(load):
    journey = router(load(timetable(("r", range(300, 600, 10), LOCAL), ("r", [425], {"B": 0, "D": 8})))[0])
    assert journey("A", "D") == (30, 10)


def test_express_stations_get_the_express_time_and_the_wait_for_it(load):
    express = ("r", [start + after for start in range(300, 600, 30) for after in (10, 20)], {"A": 0, "D": 15})
    journey = router(load(timetable(("r", range(300, 600, 30), LOCAL), express))[0])
    # From A the local is overtaken, so only the expresses count: gaps of 10 and 20 minutes mean a wait of 500 / 60.
    assert (journey("A", "D"), journey("B", "D"), journey("A", "C")) == ((15, 16.67), (20, 30), (20, 30))


def test_short_trips_shorten_the_wait_only_as_far_as_they_go(load):
    short = ("r", range(310, 600, 20), {"A": 0, "B": 10, "C": 20})
    journey = router(load(timetable(("r", range(300, 600, 20), LOCAL), short))[0])
    assert (journey("A", "B"), journey("A", "C"), journey("A", "D")) == ((10, 10), (20, 10), (30, 20))


@pytest.mark.parametrize("seed", range(5))
def test_no_line_beats_the_timetable_and_some_line_matches_it(load, seed):
    chance = random.Random(seed)
    names = "ABCDEFGH"
    stops = "stop_id,stop_lat,stop_lon\n" + "".join(f"{name},50,{10 + at / 10}\n" for at, name in enumerate(names))
    patterns, rides = [], {}
    for start in range(300, 540, 6):
        served = sorted(chance.sample(range(len(names)), chance.randint(2, len(names))))
        calls = {names[at]: 4 * (at - served[0]) + 3 * order for order, at in enumerate(served)}
        patterns.append(("r", [start], calls))
        for one, other in itertools.combinations(calls, 2):
            rides.setdefault((one, other), []).append((start + calls[one], start + calls[other]))

    offered = {}
    for _, line in load({**timetable(*patterns), "stops": stops}, start="06:00", end="08:00")[0].table.groupby("line"):
        onward = {link.from_stop: link for link in line.itertuples()}
        for start in onward:
            at, minutes = start, onward[start].headway / 2
            while at in onward:
                at, minutes = onward[at].to_stop, minutes + onward[at].minutes
                offered.setdefault((start, at), []).append(minutes)
    assert offered.keys() == {pair for pair, trains in rides.items() if any(360 <= start < 480 for start, _ in trains)}
    for pair in offered:
        if min(rides[pair])[0] < 360 and max(rides[pair])[0] >= 480:
            moments = [360.5 + minute for minute in range(120)]
            mean = statistics.mean(min(end for start, end in rides[pair] if start > now) - now for now in moments)
            assert min(offered[pair]) == pytest.approx(mean, abs=max(1.5, 0.04 * mean) + 0.05)


def test_two_trains_close_together_are_no_frequent_service(load):
    assert router(load(timetable(("r", [420, 425], LOCAL)))[0])("A", "D") == (30, 45)


def routes(*names):
    return "route_id,route_short_name,route_type\n" + "".join(f"{name},{name},2\n" for name in names)


def test_riders_take_the_first_train_of_any_route(load):
    branch = {"A": 0, "B": 10, "C": 20}
    feed = timetable(("r", range(300, 600, 20), LOCAL), ("q", range(310, 600, 20), branch))
    rail, stations = load({**feed, "routes": routes("r", "q")})
    assert (router(rail)("A", "C"), router(rail)("A", "D")) == ((20, 10), (30, 20))
    assert stations.table["lines"].tolist() == ["q, r", "q, r", "q, r", "r"]


def test_a_route_for_each_train_gives_one_line(load):
    starts = range(300, 600, 10)
    rail, _ = load(
        {
            **timetable(*((f"n{start}", [start], LOCAL) for start in starts)),
            "routes": routes(*(f"n{start}" for start in starts)),
        }
    )
    assert (router(rail)("A", "D"), len(rail)) == ((30, 10), 3)


@pytest.mark.parametrize(
    ("blocks", "kind", "pause", "stays"),
    [(True, None, 2, True), (True, None, 25, False), (False, None, 2, False), (False, 4, 2, True), (True, 5, 2, False)],
)
def test_riders_stay_on_a_train_that_goes_on_as_another_trip(load, blocks, kind, pause, stays):
    starts = range(300, 660, 30)
    feed = timetable(("r", starts, {"A": 0, "B": 10}), ("q", starts, {"B": 10 + pause, "C": 20 + pause}))
    rows = [
        f"{route},week,t{number}-{start},{start if blocks else ''}"
        for number, route in enumerate("rq")
        for start in starts
    ]
    feed["trips"] = "\n".join(["route_id,service_id,trip_id,block_id", *rows])
    if kind:
        feed["transfers"] = "from_trip_id,to_trip_id,transfer_type\n" + "".join(
            f"t0-{start},t1-{start},{kind}\n" for start in starts
        )
    rail, _ = load({**feed, "routes": routes("r", "q")})
    assert router(rail)("A", "C") == (20 + pause * stays, 30)
    assert (rail.table.groupby("line").size().max() == 2) == stays


@pytest.mark.parametrize(
    ("calendar", "dates", "day"),
    [
        ("", "extra,20260113,1\nmore,20260113,1", "2026-01-14"),  # a day with three times the trains
        ("", "week,20260113,2\nextra,20260113,1", "2026-01-14"),  # a holiday's timetable of the same size
        ("thin,1,1,1,1,1,0,0,20200101,20301231\n", "", "2026-01-13"),  # one train runs for years
    ],
)
def test_the_day_chosen_is_a_normal_one(load, calendar, dates, day):
    feed = timetable(*[("r", range(300, 600, 20), LOCAL)] * 3, ("r", [425], LOCAL))
    for number, service in enumerate(["week", "extra", "more", "thin"]):
        feed["trips"] = feed["trips"].replace(f"week,t{number}-", f"{service},t{number}-")
    load(
        {**feed, "calendar": FEED["calendar"] + calendar, "calendar_dates": f"service_id,date,exception_type\n{dates}"}
    )
    assert any(day in line and "normal day" in line for line in load.feedback.log)


@pytest.mark.filterwarnings("error")
def test_a_damaged_feed_gives_sound_layers_or_a_message(tmp_path):
    files = {
        **FEED,
        "trips": ONE_TRIP + "r,week,u,\n",
        "stop_times": CALLS + "t,7:00:00,7:00:00,A,1\nt,,,B,2\nt,7:20:00,7:21:00,C,3\nu,8:00:00,,C,1\nu,8:09:00,,A,2\n",
        "frequencies": "trip_id,start_time,end_time,headway_secs\nt,06:00:00,09:00:00,600\n",
        "calendar_dates": "service_id,date,exception_type\nweek,20260113,2\n",
        "shapes": SHAPES + "s,10,50,1\ns,10.1,50.001,2\ns,10.2,50,3\n",
    }
    refused = 0
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        name = chance.choice([*files, "the zip"])
        path = write_feed(tmp_path, **{**files, name: damaged(files.get(name, "").encode(), chance)})
        if name == "the zip":
            path.write_bytes(damaged(path.read_bytes(), chance))
        try:
            rail, _ = import_feed(path, Feedback())
        except InputError as error:
            assert "feed.zip" in str(error), seed
            refused += 1
        else:
            assert (rail.table["minutes"] >= 0).all() and (rail.table["headway"] > 0).all(), seed
            assert (np.abs(shapely.get_coordinates(rail.geometry)) <= (180, 90)).all(), seed
    assert 0 < refused < ROUNDS


def test_several_feeds_keep_their_lines_and_stops_apart(tmp_path):
    paths = []
    buses = FEED["routes"].replace("Red Line,2", "Red Line,3")
    for name, changes in (
        ("a", {}),
        ("b", timetable(("r", range(300, 600, 20), {"C": 0, "D": 7}))),
        ("c", {"routes": buses}),
    ):
        (tmp_path / name).mkdir()
        paths.append(write_feed(tmp_path / name, **changes))
    result = parkride.gtfs(feed=paths[0], more_feeds=f"{paths[1]} | {paths[2]}")
    found = result.rail[["line", "from_stop", "to_stop", "minutes", "headway"]].to_numpy().tolist()
    assert sorted(found) == [*EXPECTED, ["Red to Dock (feed 2)", "C (feed 2)", "D (feed 2)", 7, 20]]
    assert result.stations["stop_id"].tolist() == [*"ABCD", "C (feed 2)", "D (feed 2)"]
    assert any(text.startswith("One feed is left out") and "ROUTE_TYPES" in text for text in result.warnings)
    with pytest.raises(InputError, match=r"lost\.zip"):
        parkride.gtfs(feed=paths[0], more_feeds=str(tmp_path / "lost.zip"))
