import numpy as np
import pandas as pd
import pytest
from cities import CENTRE, boxes, lines, points, said

import parkride
from parkride import InputError


def km_east(layer):
    return sorted(((layer.geometry.x - CENTRE[0]) / 1000).round(3))


def test_one_site_for_each_station_not_for_each_platform():
    result = parkride.candidates(stations=points((0, 0), (0, 0.03), (2, 0), name=["a", "a", "b"]))
    assert result.output[["name", "site_id"]].to_numpy().tolist() == [["a", "P1"], ["b", "P2"]]
    assert said(result.warnings, "1 station", "platforms")


def test_intervals_run_on_across_pieces_and_skip_a_second_track():
    rail = lines([(0, 0), (1.3, 0)], [(1.3, 0), (6, 0)], [(0.1, 0.01), (5, 0.01)])
    assert km_east(parkride.candidates(rail=rail, interval=2000).output) == [0, 2, 4, 6]


def test_each_criterion_is_an_attribute():
    site = parkride.candidates(
        boxes((0, 0, 0.1, 0.06), price=[50]),
        rail=lines([(-5, 0.36), (5, 0.36)]),
        roads=lines([(0.15, -1), (0.15, 1)], [(0.11, -1), (0.11, 1)], highway=["primary", "footway"]),
        zones=points((1, 0), (4.9, 0), (5.2, 0), zone=[1, 2, 3]),
        od=pd.DataFrame({"origin": [1, 2, 3], "destination": 3, "trips": [10, 20, 40]}),
        avoid=boxes((-1, 0, -0.2, 1)),
        congestion=boxes((-5, -5, 5, -1.2)),
        site_price_field="price",
    ).output.iloc[0]
    expected = {
        "trips_near": 30,
        "rail_m": 300,
        "road_m": 50,
        "avoid_m": 200,
        "ring_km": 1.23,
        "area_m2": 6000,
        "stalls": 200,
        "land_cost": 300_000,
    }
    assert site[list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)
    assert site.geometry.geom_type == "Polygon"


def test_rejected_sites_carry_every_reason():
    sites = points(
        (0, 1.2), (3, 1.2), (6, 1.2), (9, 0.5), (12, 3), site=list("ABCDE"), area=[9000, 600, 9000, None, 90_000]
    )
    result = parkride.candidates(
        sites,
        rail=lines([(0, 1), (20, 1)]),
        zones=points((0, 1), (6, 1), trips=[500, 500]),
        zone_origins_field="trips",
        min_trips=100,
        avoid=boxes((6.05, 1, 7, 2)),
        avoid_distance=100,
        congestion=boxes((-5, -5, 20, 0)),
        site_area_field="area",
        min_stalls=100,
        land_price=10,
        max_land_cost=500_000,
    )
    assert (result.output["site_id"].tolist(), result.kept, result.rejected) == (["A"], 1, 4)
    assert result.output_rejected["reason"].tolist() == [
        "Economy: there is room for only 20 stalls.",
        "Community: the site is only 50 m from an area to avoid.",
        "Ring: the site is 0.50 km from the congested area.",
        "Service radius: only 0 car trips start within it. Transport: the site is 2,000 m from rail. Economy: the land "
        "costs 900,000. Ring: the site is 3.00 km from the congested area.",
    ]
    assert said(result.warnings, "MIN_STALLS is not applied")


@pytest.mark.parametrize(
    ("settings", "words"),
    [({}, "nothing to screen"), ({"stations": points((0, 0)), "min_stalls": 5}, "SITE_AREA_FIELD")],
)
def test_missing_inputs_are_explained(settings, words):
    with pytest.raises(InputError, match=words):
        parkride.candidates(**settings)


def test_the_sites_go_straight_into_locate():
    city = dict(parkride.examplecity())
    sites = parkride.candidates(stations=city["STATIONS"], congestion=city["CONGESTION"]).output
    assert np.all(sites["ring_km"].between(1, 1.5))
    assert set(parkride.locate(**{**city, "CANDIDATES": sites}).sites.split(",")) < set(sites["site_id"])


def test_new_sites_are_proposed_beside_todays_lots():
    lots = points((0, 0), (9, 9), site=[7, 8], lot_name=["Old", "Far"], stalls=[100, 50], status="existing")
    stations = points((0.3, 0), (2, 0), (2.5, 0), (5, 0), stop_name=list("ABCD"), stalls="none")
    result = parkride.candidates(stations=stations, lots=lots)
    assert result.output[["site_id", "lot_name", "status", "stalls_2"]].to_numpy().tolist() == [
        ["7", "Old", "existing", "100"],
        ["8", "Far", "existing", "50"],
        ["P1", "B", "candidate", "none"],
        ["P2", "D", "candidate", "none"],
    ]
    assert result.output["stalls"].dropna().tolist() == [100, 50]
    assert result.kept == 2
    with pytest.raises(InputError, match=r"within 9000 m of one of today.s lots\. Lower INTERVAL"):
        parkride.candidates(stations=stations, lots=lots, interval=9000)


@pytest.mark.parametrize("has_table", [True, False])
def test_sites_in_the_centre_are_screened_out(has_table):
    zones = points((0, 0), (2, 0), (4, 0), (20, 0), zone=[1, 2, 3, 4], homes=10, jobs=[500, 300, 200, 100])
    od = pd.DataFrame({"origin": 4, "destination": zones["zone"], "trips": zones["jobs"]})
    trips = {"od": od} if has_table else {"zone_origins_field": "homes", "zone_destinations_field": "jobs"}
    sites = points((-0.4, 0), (4.2, 0), (20, 1), site=list("ABC"))
    result = parkride.candidates(sites, zones=zones, **trips, max_centrality=60)
    assert result.output.set_index("site_id")["centrality"].to_dict() == pytest.approx({"B": 50, "C": 10})
    assert result.output_rejected["reason"].tolist() == ["Centre: the site's centrality is 80 %."]
    assert said(parkride.candidates(sites, zones=zones, **trips, max_centrality=5).warnings, "MAX_CENTRALITY from 5 to")
    with pytest.raises(InputError, match=r"MAX_CENTRALITY is set.*ZONE_DESTINATIONS_FIELD"):
        parkride.candidates(sites, zones=zones, zone_origins_field="homes", max_centrality=60)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        (
            {"min_stalls": 100},
            "economy (3). For 1 site to pass, lower MIN_STALLS from 100 to 30. "
            "For 3 sites to pass, lower MIN_STALLS from 100 to 10.",
        ),
        (
            {"min_stalls": 100, "land_price": 1, "max_land_cost": 100, "rail": lines([(0, 0), (0, 1)])},
            "economy (3), transport (2). For one site to pass, change all of these limits: MIN_STALLS from 100 to 10 "
            "and MAX_LAND_COST from 100 to 300.",
        ),
    ],
)
def test_if_no_site_passes_one_warning_says_what_to_relax(limits, words):
    sites = points((0, 0), (2, 0), (4, 0), area=[300, 600, 900])
    result = parkride.candidates(sites, site_area_field="area", **limits)
    assert f"No site passes. Sites rejected, by criterion: {words}" in result.warnings
