import numpy as np
import pandas as pd
import pytest
import shapely
from cities import case_frames, corridor, frame, points, said, travel

import parkride
from parkride import Feedback, InputError, api
from parkride.solver.study import demand

BEST = ("S1,S6,S7", pytest.approx(2902.347, abs=0.01))


def best(study):
    result = api.run("locate", {**study, "P": 3})
    return result.sites, result.users


def each_layer(study, change):
    return {name: change(value) if hasattr(value, "crs") else value for name, value in study.items()}


def test_a_city_on_the_antimeridian():
    on_180 = "+proj=tmerc +lat_0=0 +lon_0=180 +k=1 +x_0=500000 +ellps=GRS80 +units=m"
    study = each_layer(case_frames("lattice"), lambda layer: layer.set_crs(on_180, allow_override=True).to_crs(4326))
    assert study["ZONES"].geometry.x.min() < -179 < 179 < study["ZONES"].geometry.x.max()
    assert best(study) == BEST


def test_heights_and_multiple_parts_change_nothing():
    def raised(layer):
        several = {0: shapely.MultiPoint, 1: shapely.MultiLineString}
        shapes = [
            several[shapely.get_dimensions(shape)]([shape]) for shape in shapely.force_3d(list(layer.geometry), 90)
        ]
        return layer.set_geometry(shapes, crs=layer.crs)

    assert best(each_layer(case_frames("lattice"), raised)) == BEST


def test_a_layer_without_a_crs_is_named():
    study = case_frames("lattice")
    study["RAIL"].geometry.array.crs = None
    with pytest.raises(InputError, match="RAIL layer has no CRS"):
        best(study)


@pytest.mark.parametrize(("crs", "words"), [(32651, r"lies [\d,]+ km from"), (4326, "has coordinates")])
def test_a_layer_with_the_wrong_crs_is_named(crs, words):
    study = case_frames("lattice")
    study["ROADS"] = study["ROADS"].set_crs(crs, allow_override=True)
    with pytest.raises(InputError, match=f"The ROADS layer {words}"):
        best(study)


def test_degrees_taken_for_metres_are_noticed():
    study = each_layer(case_frames("lattice"), lambda layer: layer.to_crs(4326).set_crs(3857, allow_override=True))
    with pytest.raises(InputError, match="degrees"):
        best(study)


def test_a_polygon_stands_for_its_centroid_or_a_point_on_it():
    ring = shapely.box(4, -1, 6, 1).difference(shapely.box(4.2, -0.8, 5.8, 0.8))
    sites = frame([ring, shapely.box(7, -1, 9, 1)], site=["ring", "square"])
    opened = parkride.evaluate(**{**corridor(), "candidates": sites}).output.set_index("site_id").geometry
    assert opened["square"].distance(sites.geometry[1].centroid) < 0.01
    assert sites.geometry[0].contains(opened["ring"])


def test_invalid_shapes_are_repaired_and_empty_ones_counted():
    bow_tie = shapely.Polygon([(4, -1), (6, 1), (6, -1), (4, 1)])
    sites = frame([bow_tie, None, shapely.Polygon()], site=["A", "B", "C"])
    result = parkride.evaluate(**{**corridor(), "candidates": sites})
    assert result.sites == "A"
    assert said(result.warnings, "Repaired 1 invalid polygon", "CANDIDATES")
    assert said(result.warnings, "Skipped 2 features", "'2', '3'")


def test_a_layer_of_the_wrong_kind_is_refused():
    with pytest.raises(InputError, match="ROADS layer has no lines"):
        travel(corridor(roads=points((0, 0))))


def test_ids_match_across_spellings_and_keep_the_users_own():
    zones = points((0, 0), (20, 0), 小区=["007", "中心"])
    od = pd.DataFrame({"起点": [7.0], "终点": [" 中心 "], "出行量": [100]})
    result = parkride.evaluate(zones, points((5, 0)), od=od, destination_fee=99, output_trips=True)
    assert result.output_trips[["origin", "dest", "site_id"]].to_numpy().tolist() == [["007", "中心", "1"]]


def test_a_matrix_with_its_ids_in_the_index():
    matrix = pd.DataFrame([[0, 0], [100, 0]], index=[2, 1], columns=[2, 1])
    assert travel({**corridor(), "od": matrix}).study.trips.tolist() == [[0, 100], [0, 0]]


@pytest.mark.parametrize(
    ("fields", "settings", "words"),
    [
        ({"site": ["A", "A"]}, {"site_id_field": "site"}, "duplicate ids: 'A'"),
        ({"stalls": [5, -1]}, {"site_capacity_field": "stalls"}, "row 2"),
        ({"fee": ["free", 1]}, {"site_fee_field": "fee"}, "'free'"),
        ({"state": ["built", None]}, {"site_status_field": "state"}, "'built'.*'existing'"),
        ({"stalls": [1, 2]}, {"site_capacity_field": "spaces"}, "no field 'spaces'.*SITE_CAPACITY_FIELD.*'stalls'"),
        ({}, {"budget": 5}, "SITE_COST_FIELD"),
    ],
)
def test_bad_sites_are_explained(fields, settings, words):
    with pytest.raises(InputError, match=words):
        travel({**corridor(**settings), "candidates": points((5, 0), (9, 0), **fields)})


def test_gravity_by_hand():
    zones = points((0, 0), (10, 0), (30, 0), out=[100, None, 0], jobs=[1, 2, 4])
    study = {
        "zones": zones,
        "candidates": points((5, 0)),
        "zone_origins_field": "out",
        "zone_destinations_field": "jobs",
    }
    feedback = Feedback()
    weights = np.array([1, 2 * np.exp(-0.5), 4 * np.exp(-1.5)])
    trips = travel({**study, "trip_factor": 0.8}, feedback).study.trips
    np.testing.assert_allclose(trips, [80 * weights / weights.sum(), [0] * 3, [0] * 3], atol=1e-3)
    assert said(feedback.warnings, "'out' is NULL in 1 row")


def test_trips_within_a_zone_count_but_never_switch():
    od = pd.DataFrame({"origin": [1, 2], "destination": 2, "trips": [100, 300]})
    result = parkride.evaluate(**{**corridor(), "od": od}, destination_fee=500)
    assert (result.users, result.rate) == pytest.approx((100, 25))


def test_missing_demand_is_explained():
    with pytest.raises(InputError, match="OD table, or set both ZONE_ORIGINS_FIELD"):
        travel({**corridor(), "od": None})


def test_too_many_zones_are_refused_with_the_estimate():
    count = demand.MOST_ZONES + 1
    zones = points(*np.random.default_rng(0).uniform(0, 20, (count, 2)), zone=range(count))
    with pytest.raises(InputError, match=r"10,001 zones.*0\.8 GB"):
        travel({**corridor(), "zones": zones})


def test_a_stray_site_is_named():
    result = parkride.evaluate(**{**corridor(), "candidates": points((5, 0), (900, 0), site=["A", "lost"])})
    assert said(result.warnings, "300 km", "1 site", "'lost'")


def test_a_polygon_on_the_antimeridian_is_not_repaired():
    on_180 = "+proj=tmerc +lon_0=180 +x_0=500000 +ellps=GRS80"
    study = corridor(home=(-10, 0), work=(10, 0), site=(-8, 0), congestion=frame([shapely.Point(0, 0).buffer(5)]))
    feedback = Feedback()
    costs = travel(each_layer(study, lambda layer: layer.set_crs(on_180, allow_override=True).to_crs(4326)), feedback)
    assert (costs.skims.drives.minutes[0, 0], feedback.warnings) == (pytest.approx(10 + 40, abs=0.01), [])


def test_ids_in_the_wrong_encoding_say_so():
    with pytest.raises(InputError, match="wrong encoding"):
        travel({**corridor(), "candidates": points((5, 0), site=["S\ufffdd"])})
