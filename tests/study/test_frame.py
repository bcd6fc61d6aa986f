"""Who gets the blame when reprojection fails."""

import numpy as np
import pytest
from cities import corridor

from parkride import Feedback, InputError, ParkRideError, api
from parkride.algorithms.projection import Projector
from parkride.files import frames
from parkride.solver.geometry.frame import NoTransformation

working = frames.transform


def refusing(xy, source, target):
    raise NoTransformation("no database")


def giving_nothing(xy, source, target):
    return np.full(xy.shape, np.inf)


def losing_our_frame(xy, source, target):
    return (giving_nothing if "aeqd" in str(target) else working)(xy, source, target)


def losing_the_way_back(xy, source, target):
    return (refusing if "aeqd" in str(source) else working)(xy, source, target)


@pytest.mark.parametrize("broken", [refusing, giving_nothing, losing_our_frame, losing_the_way_back])
def test_a_failure_of_ours_is_not_laid_on_the_layers(monkeypatch, broken):
    monkeypatch.setattr(frames, "transform", broken)
    with pytest.raises(ParkRideError, match="The fault is not in your layers") as caught:
        api.run("evaluate", corridor(), Feedback())
    assert not isinstance(caught.value, InputError)


def test_a_crs_that_is_nowhere_on_earth_is_named():
    city = corridor()
    city["zones"] = city["zones"].set_crs('LOCAL_CS["plan",UNIT["metre",1]]', allow_override=True)
    with pytest.raises(InputError, match=r"ZONES layer is on a local grid .* not tied to the earth"):
        api.run("evaluate", city)


def test_gdal_agrees_with_pyproj_and_fails_in_the_agreed_ways():
    feet, frame = np.array([[1_170_000.0, 1_900_000], [1_100_000, 1_950_000]]), "+proj=aeqd +lat_0=42 +lon_0=-88"
    assert Projector()(feet, "EPSG:3435", frame) == pytest.approx(working(feet, "EPSG:3435", frame), abs=1e-3)
    assert np.isinf(Projector()(feet, "EPSG:4326", frame)).all()
    with pytest.raises(NoTransformation):
        Projector()(feet, 'LOCAL_CS["plan",UNIT["metre",1]]', frame)
