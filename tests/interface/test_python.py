import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from cities import case_frames, corridor

import parkride
from parkride import Cancelled, Feedback, InputError


def test_functions_take_frames_and_leave_them_as_they_were():
    study = case_frames("lattice")
    zones, sites = study.pop("ZONES"), study.pop("CANDIDATES").to_crs(4326)
    before = zones.copy()
    result = parkride.locate(zones, sites, **study, p=2)
    assert result["USERS"] == result.users == pytest.approx(2292.368, abs=0.01)
    assert result.output.crs == result.output_zones.crs == sites.crs
    assert zones.equals(before)


def test_functions_describe_themselves():
    assert inspect.signature(parkride.locate).parameters["min_spacing"].default == 4
    assert "min_spacing : float, default 4\n    Least distance between sites (km)" in parkride.locate.__doc__


def test_a_misspelt_argument_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean MIN_SPACING"):
        parkride.locate(**corridor(), minspacing=3)


@pytest.mark.parametrize("fares", [3, "3", "0:3", [0, 3], [(0, 3)], ["0", "3", "", ""], [(90, 9), (0, 3)]])
def test_the_ways_to_write_a_flat_fare(fares):
    trips = parkride.evaluate(**corridor(), fares=fares, cheaper_only=False, output_trips=True).output_trips
    assert trips["pr_cost"][0] == pytest.approx(26 / 60 * (5 + 1.7 * 14 + 5 + 1.2 * 36) + 5 + 6 + 3, abs=1e-3)


@pytest.mark.parametrize("rule", ["fill", " Fill", 1, 1.0, "1"])
def test_the_ways_to_write_a_choice(rule):
    assert parkride.evaluate(**corridor(), destination_fee=99, capacity=10, capacity_rule=rule).users == pytest.approx(
        10
    )


def test_cancel():
    with pytest.raises(Cancelled):
        parkride.evaluate(**corridor(), feedback=Feedback(is_cancelled=lambda: True))


@pytest.mark.parametrize("matrices", [1, 2])
def test_a_matrix_file_is_refused_as_a_layer_of_features(tmp_path, matrices):
    path = tmp_path / "trips.txt"
    path.write_text("t matrices\n" + "".join(f"a matrix=mf1{n} auto 0\n1 2:99\n" for n in range(matrices)))
    with pytest.raises(InputError, match=r"ZONES layer .* matrix file, which has no geometry"):
        parkride.evaluate(**{**corridor(), "zones": path})


def test_an_ordinary_run_does_not_import_networkx():
    script = (
        "import sys, parkride; city = parkride.examplecity();"
        "layers = {name: city[name] for name in ('ZONES', 'CANDIDATES', 'OD', 'ROADS', 'RAIL')};"
        "parkride.locate(**layers, p=1, cheaper_only=False);"
        "assert 'networkx' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(parkride.__file__).parents[1])
