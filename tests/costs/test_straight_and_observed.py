import numpy as np
import pandas as pd
import pytest
import shapely
from cities import boxes, corridor, lines, points, said, travel

from parkride import Feedback
from parkride.solver.geometry.inside import straight_length_inside

MINUTE = 26 / 60


def test_every_term_of_both_costs_by_hand():
    study = corridor(congestion=boxes((12, -1, 17, 1), (15, -1, 30, 1)), detour=1.25)
    study["zones"]["fee"], study["candidates"]["fee"] = [None, 11], [0]
    costs = travel({**study, "zone_fee_field": "fee", "site_fee_field": "fee"})
    assert costs.drive[0, 0] == pytest.approx(MINUTE * 1.25 * (12 + 8 * 4) + 25 + 5 + 11, abs=1e-3)
    assert costs.access[0, 0] == pytest.approx(MINUTE * 6.25 + 6.25 + 3 + 0, abs=1e-3)
    assert costs.ride[0, 0] == pytest.approx(MINUTE * (1.7 * 14 + 2 + 3 + 1.2 * 45) + 6, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_lengths_inside_agree_with_clipping(seed):
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(shapely.points(rng.uniform(0, 9000, (9, 2))), rng.uniform(500, 2000, 9), quad_segs=3)
    area = shapely.union_all(discs[:6]).difference(shapely.union_all(discs[6:]).buffer(-400))
    corners = shapely.get_coordinates(area)
    # Corners as starts; not as ends too, since a line along an edge is neither inside nor outside.
    starts, ends = np.r_[rng.uniform(0, 9000, (20, 2)), corners[::7]], rng.uniform(0, 9000, (30, 2))
    clipped = [[shapely.LineString([a, b]).intersection(area).length for b in ends] for a in starts]
    np.testing.assert_allclose(straight_length_inside(starts, ends, area, Feedback()), clipped, atol=1e-4)


def test_lines_through_corners_and_of_no_length():
    xy = np.array([[-5.0, -5], [5, 5], [15, 15], [-5, 5]])
    root = np.sqrt(50)
    inside = straight_length_inside(xy, xy[:3], shapely.box(0, 0, 10, 10), Feedback())
    np.testing.assert_allclose(inside[:3], [[0, root, 2 * root], [root, 0, root], [2 * root, root, 0]], atol=1e-9)
    assert inside[3, 1] == pytest.approx(5)


def times(start, end, minutes, **km):
    return pd.DataFrame({"from": [start], "to": [end], "minutes": [minutes], **km})


def test_observed_times_replace_the_minutes_and_the_km_if_given():
    costs = travel(
        corridor(
            drive_times=times(1, 2, 50), access_times=times(1, "A", 9, km=[7]), ride_times=times("A", 2, 20, km=[5])
        )
    )
    assert costs.drive[0, 0] == pytest.approx(MINUTE * 50 + 20 + 13, abs=1e-3)
    assert costs.access[0, 0] == pytest.approx(MINUTE * 9 + 7 + 6, abs=1e-3)
    assert costs.ride[0, 0] == pytest.approx(MINUTE * (1.7 * 14 + 5 + 1.2 * 20) + 2, abs=1e-3)


def test_pairs_that_are_not_listed_keep_their_computed_time():
    study = {**corridor(access_times=times(1, "B", 1)), "candidates": points((5, 0), (6, 0), site=["A", "B"])}
    np.testing.assert_allclose(travel(study).skims.accesses.minutes, [[5, 1]], atol=1e-3)


def test_tolls_and_headways_still_apply():
    networks = {"roads": lines([(0, 0), (20, 0)], toll=[4]), "rail": lines([(5, 0), (20, 0)], every=[30])}
    observed = {"drive_times": times(1, 2, 50), "ride_times": times("A", 2, 20)}
    costs = travel(corridor(**networks, **observed, road_toll_field="toll", rail_headway_field="every"))
    assert (costs.skims.drives.minutes[0, 0], costs.skims.drives.toll[0, 0]) == pytest.approx((50, 4), abs=1e-3)
    assert (costs.skims.rides.minutes[0, 0], costs.skims.rides.wait[0, 0]) == pytest.approx((20, 15))


def test_an_observed_ride_reaches_what_the_rail_layer_does_not():
    feedback = Feedback()
    costs = travel(corridor(rail=lines([(5, 0), (9, 0)]), ride_times=times("A", 2, 20)), feedback)
    assert costs.ride[0, 0] == pytest.approx(MINUTE * (1.7 * 14 + 5 + 1.2 * 20) + 6, abs=1e-3)
    assert said(feedback.warnings, "RIDE_TIMES", "straight line")
