"""Real cities, from their files as they are."""

import zipfile

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from cities import said, travel

import parkride
from parkride import api
from parkride.benchmarks.studies import chicago

GROUND = "+proj=aeqd +lat_0=41.85 +lon_0=-87.9 +datum=WGS84 +units=km"
MINUTE = 20 / 60


def layer(data, name):
    return gpd.read_file(data / "chicago" / "chicago.gpkg", layer=name).to_crs(GROUND)


@pytest.fixture(scope="module")
def costs(data):
    return travel(chicago())


def test_chicagos_drives_agree_with_plain_networkx(data, costs):
    roads, zones, sites = (layer(data, name) for name in ("roads", "zones", "candidates"))
    roads["cost"] = MINUTE * roads["congested_time"] + 0.2 * roads.length
    graph = nx.from_pandas_edgelist(roads, "init_node", "term_node", "cost", nx.DiGraph)
    zone = zones["zone"].to_numpy()
    trees = [
        nx.single_source_dijkstra_path_length(graph, origin, weight="cost") for origin in zone[costs.skims.origins]
    ]
    expected = np.array([[tree[end] or np.inf for end in zone[costs.skims.destinations]] for tree in trees])
    np.testing.assert_allclose(costs.drive, expected + 12, atol=0.002)

    for site, point in list(enumerate(sites.geometry))[::9]:
        km = roads.distance(point)
        nearest = roads[km < km.min() + 1e-5]
        ways = [
            (road.init_node, road.cost * road.geometry.project(point, normalized=True)) for road in nearest.itertuples()
        ]
        along = [min(tree[node] + rest for node, rest in ways) for tree in trees]
        np.testing.assert_allclose(
            costs.access[:, site], np.array(along) + km.min() * (3 * MINUTE + 0.2) + 2, atol=0.005
        )


def test_chicagos_rides_agree_with_a_rough_networkx_model(data, costs):
    """A node every 50 m, joined to the nodes that nearly touch it; the roughness is worth a few cents."""
    rail, stations, zones, sites = (layer(data, name) for name in ("rail_lines", "stations", "zones", "candidates"))
    graph, ends = nx.Graph(), []
    for part in shapely.get_parts(shapely.segmentize(list(rail.geometry), 0.05)):
        nodes = [tuple(xy) for xy in shapely.get_coordinates(part).round(3)]
        graph.add_weighted_edges_from(
            (a, b, 1.2 * 1.2 * np.hypot(a[0] - b[0], a[1] - b[1])) for a, b in zip(nodes, nodes[1:])
        )
        ends += [nodes[0], nodes[-1]]
    nodes = list(graph)
    xy = np.array(nodes)

    def near(point, km):
        distance = np.hypot(*(xy - point).T)
        return [(nodes[at], distance[at]) for at in np.flatnonzero(distance <= km)]

    for end in [end for end in ends if graph.degree[end] == 1]:
        graph.add_weighted_edges_from((end, other, 1.44 * km) for other, km in near(end, 0.025))
    graph = graph.to_directed()
    for at, station in enumerate(stations.geometry):
        for track in rail.geometry[rail.distance(station) <= 0.1]:
            own = shapely.get_coordinates(shapely.segmentize(track, 0.05)).round(3)
            node = tuple(own[np.hypot(*(own - station.coords[0]).T).argmin()])
            graph.add_weighted_edges_from([(("in", at), node, 5), (node, ("out", at), 0)])
        for kind, places, reach, least in (("in", stations, 0.4, 3), ("zone", zones, 1.5, 3), ("site", sites, 1.5, 2)):
            for other, km in places.distance(station).loc[lambda km, reach=reach: km <= reach].items():
                arc = (("site", other), ("in", at)) if kind == "site" else (("out", at), (kind, other))
                graph.add_edge(*arc, weight=1.7 * max(least, km * 12.5))
    for site in range(0, len(sites), 12):
        minutes = nx.single_source_dijkstra_path_length(graph, ("site", site))
        expected = np.array(
            [MINUTE * (minutes.get(("zone", zone), np.inf) + 3) + 3 for zone in costs.skims.destinations]
        )
        rides = np.isfinite(costs.ride[site])
        assert rides.sum() >= np.isfinite(expected).sum() - 1  # but for a zone at the site's own station
        np.testing.assert_allclose(costs.ride[site][rides], expected[rides], atol=0.15)


def test_chicagos_plan_draws_what_the_formula_says(data, costs):
    result = api.run("locate", {**chicago(), "P": 15})
    sites = costs.study.sites.ids.find(result.sites.split(","))
    saving = np.nan_to_num(costs.drive, posinf=0)[:, :, None] - costs.access[:, None, sites] - costs.ride[sites].T
    weight = np.where(saving > 0, np.exp(0.3 * saving), 0).sum(axis=2)
    assert result.users == pytest.approx((costs.trips * weight / (1 + weight)).sum())
    assert (result.proven, len(result.output), result.output.crs.to_epsg()) == (True, 15, 3435)


def test_metra_rides_through_the_router_match_the_timetable(data):
    """From stations over 35 km out to Union Station, by the BNSF trains that arrive there."""

    feed = data / "chicago" / "metra_gtfs.zip"
    network = parkride.gtfs(feed, date="2026-01-14", start="06:00", end="09:00")
    with zipfile.ZipFile(feed) as archive:
        times, trips, calendar = (
            pd.read_csv(archive.open(f"{name}.txt"), skipinitialspace=True)
            for name in ("stop_times", "trips", "calendar")
        )
    services = calendar.query("wednesday == 1 and start_date <= 20260114 <= end_date")["service_id"]
    times = times[times["trip_id"].isin(trips[trips["service_id"].isin(services)]["trip_id"])]
    times = times.assign(minute=pd.to_timedelta(times["departure_time"]).dt.total_seconds() / 60)
    rides = times.merge(times.query("stop_id == 'CUS'"), on="trip_id").query(
        "stop_sequence_x < stop_sequence_y and 360 <= minute_x < 540"
    )
    median = (rides["minute_y"] - rides["minute_x"]).groupby(rides["stop_id_x"]).median()
    stations = network.stations.to_crs(32616).set_index("stop_id", drop=False)
    outer = stations[stations.index.isin(median.index) & (stations.distance(stations.geometry["CUS"]) > 35_000)]
    od = pd.DataFrame({"origin": [outer.index[0]], "destination": ["CUS"], "trips": [1]})
    costs = travel(
        {**network, "zones": stations, "zone_id_field": "stop_id", "candidates": outer, "od": od, "max_walk": 100}
    )
    assert len(outer) > 20
    np.testing.assert_allclose(costs.skims.rides.minutes[:, 0], median[outer.index], rtol=0.1)


@pytest.mark.parametrize("roads", ["porto_alegre.gpkg:roads", "poa.osm.pbf"])
def test_porto_alegre(data, roads):
    folder = data / "porto_alegre"
    result = parkride.locate(
        f"{folder}/porto_alegre.gpkg:zones",
        f"{folder}/porto_alegre.gpkg:stations",
        roads=f"{folder}/{roads}",
        **parkride.gtfs(folder / "trensurb_gtfs.zip"),
        zone_origins_field="population",
        zone_destinations_field="jobs",
        p=2,
        min_spacing=0,
        destination_fee=40,
    )
    assert result.users > 1000
    assert said(result.log, "OpenStreetMap", "oneway")
    assert said(result.warnings, "'jobs' is NULL in 5 rows")
    assert said(result.warnings, "2,083 footway", "413 steps")
    assert said(result.warnings, "MAX_SNAP", "sites")
