import csv
import io
import statistics
import zipfile
from collections import defaultdict

import networkx as nx
import pytest

from parkride.benchmarks.timetables import CASES, compared, share_close
from parkride.solver.errors import InputError
from parkride.solver.feedback import Feedback
from parkride.solver.gtfs import import_feed
from parkride.tests.gtfs.sample_feed import router

TERMINALS = {"CUS", "OTC", "LSS", "MILLENNIUM"}


@pytest.mark.parametrize(
    ("feed", "settings", "routes"),
    [
        ("chicago/metra_gtfs.zip", {}, 11),
        ("gtfs/sao_paulo_sptrans.zip", {}, 13),
        ("gtfs/nj_transit_rail_2014.zip", {"route_types": "all"}, 14),
        ("gtfs/berlin_su_2019.zip", {"start": "12:00", "end": "13:00", "route_types": "metro"}, 10),
        ("porto_alegre/trensurb_gtfs.zip", {}, 2),
        ("boston/mbta_am_gtfs.zip", {"route_types": "all"}, 25),
        ("philadelphia/philadelphia_am_gtfs.zip", {"route_types": "all"}, 26),
    ],
)
def test_links_run_from_station_to_station(data, feed, settings, routes):
    rail, stations = import_feed(data / feed, Feedback(), **settings)
    places = {stop: point.coords[0] for stop, point in zip(stations.table["stop_id"], stations.geometry)}
    ends = [(places[link.from_stop], places[link.to_stop]) for link in rail.table.itertuples()]
    assert [(line.coords[0], line.coords[-1]) for line in rail.geometry] == ends
    assert rail.table["route"].nunique() == routes
    assert not rail.table.duplicated(["line", "from_stop"]).any()


def test_berlin_says_when_it_runs(data):
    with pytest.raises(InputError, match="hours of service on that day are 12:00 to"):
        import_feed(data / "gtfs" / "berlin_su_2019.zip", Feedback())


def test_nj_transit_names_the_trains_that_it_files_as_buses(data):
    feedback = Feedback()
    import_feed(data / "gtfs" / "nj_transit_rail_2014.zip", feedback)
    assert "Northeast Corridor" in feedback.warnings[0]


@pytest.mark.parametrize("name", ["NJ Transit", "Berlin", "Trensurb"])
def test_wait_and_ride_match_the_earliest_arrival(data, name):
    found, truth, is_direct = compared(data / CASES[name].path, CASES[name], targets=12)
    assert is_direct.sum() > 100
    assert share_close(found[is_direct], truth[is_direct]) >= 90


def metra_medians(path):
    """The median minutes from each station to each terminal, for departures from 06:00 to 09:00 on a 2026 weekday."""
    with zipfile.ZipFile(path) as archive:
        trips, times = (
            list(csv.DictReader(io.TextIOWrapper(archive.open(name)), skipinitialspace=True))
            for name in ("trips.txt", "stop_times.txt")
        )
    calls = {trip["trip_id"]: [] for trip in trips if trip["service_id"] == "A1A"}
    for call in times:
        hours, minutes, seconds = map(int, call["departure_time"].split(":"))
        calls.get(call["trip_id"], []).append((60 * hours + minutes + seconds / 60, call["stop_id"]))
    rides = defaultdict(list)
    for trip in calls.values():
        arrival, terminal = max(trip)
        for departure, station in trip:
            if terminal in TERMINALS and station != terminal and 360 <= departure < 540:
                rides[station, terminal].append(arrival - departure)
    return {pair: statistics.median(minutes) for pair, minutes in rides.items()}


def test_metra_rides_downtown_match_the_timetable(data):
    path = data / "chicago" / "metra_gtfs.zip"
    rail, stations = import_feed(path, Feedback(), date="2026-01-14")
    places = dict(zip(stations.table["stop_id"], stations.geometry))
    journey = router(rail)
    free_changes = nx.MultiDiGraph()
    free_changes.add_weighted_edges_from(rail.table[["from_stop", "to_stop", "minutes"]].to_numpy())

    def km(one, other):
        return abs(complex(83 * (places[one].x - places[other].x), 111 * (places[one].y - places[other].y)))

    outer = {pair: median for pair, median in metra_medians(path).items() if km(*pair) > 40}
    assert len(outer) > 50
    for pair, median in outer.items():
        assert journey(*pair)[0] == pytest.approx(median, rel=0.1), pair
        assert nx.dijkstra_path_length(free_changes, *pair) == pytest.approx(median, rel=0.1), pair
