"""The zip, installed into a new profile outside the checkout, under QGIS's own programs."""

import configparser
import importlib.metadata
import re
import shlex
import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely
from cities import CENTRE, case
from profiles import ENGLISH, ROOT, Profile, desktop_language
from qgis_help import opened, rows

import parkride
from parkride import libraries


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return Profile(tmp_path_factory.mktemp("new user")).with_shapely()


@pytest.fixture(scope="module")
def desktop_profile(profile, tmp_path_factory):
    if desktop_language() == ENGLISH:
        return profile
    return Profile(tmp_path_factory.mktemp("another language"), desktop_language()).with_shapely()


def test_the_zip_meets_the_repositorys_rules(profile):
    archive = profile.folder / f"parkride-{parkride.__version__}.zip"
    with zipfile.ZipFile(archive) as zipped:
        names, metadata = zipped.namelist(), configparser.ConfigParser()
        metadata.read_string(zipped.read("parkride/metadata.txt").decode())
    general = metadata["general"]
    assert archive.stat().st_size < 25e6
    assert all(name.startswith("parkride/") for name in names)
    assert {"parkride/__init__.py", "parkride/LICENSE", f"parkride/{general['icon']}"} < set(names)
    assert not [name for name in names if re.search(r"/\.|__pycache__|/tests/|\.(pyc|so|dll|exe|gpkg|zip)$", name)]
    assert (general["qgisMaximumVersion"], general["hasProcessingProvider"]) == ("4.99", "yes")
    assert all(name in general["about"].lower() for name in libraries.NEEDED)
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()


def test_qgis_process_writes_styled_files_and_a_report(profile):
    outputs = {
        name: profile.folder / file
        for name, file in {"OUTPUT": "sites.gpkg", "OUTPUT_FLOWS": "flows.shp", "REPORT": "report.html"}.items()
    }
    done = profile.process(
        "locate", {**case("monocentric"), **outputs, "P": 6, "CAPACITY": 900, "FARES": "0,2,6,4,12,6"}
    )
    assert done.returncode == 0, done.stderr
    assert rows(outputs["OUTPUT"])["attraction"].sum() == pytest.approx(4411.069, abs=0.01)
    assert opened(outputs["OUTPUT"]).labelsEnabled()
    assert opened(outputs["OUTPUT_FLOWS"]).renderer().classAttribute() == "site_id"
    assert "4,411 cars" in outputs["REPORT"].read_text(encoding="utf-8")


def test_qgis_process_shows_a_mistake_without_a_traceback(profile):
    done = profile.process("locate", {**case("lattice"), "P": 99, "OUTPUT": profile.folder / "none.gpkg"})
    assert done.returncode != 0
    assert "Lower P to 10" in done.stderr + done.stdout
    assert "parkride/algorithms" not in done.stderr + done.stdout


def test_a_tour_of_the_desktop(desktop_profile):
    seen = desktop_profile.desktop("tour")
    best = parkride.locate(**parkride.examplecity()).sites
    assert seen["first map"] == best.split(",")
    assert {"sites", "flows", "catchments", "candidates", "rail"} < set(seen["styles"])
    assert (seen["background runs"], seen["pyproj"]) == ([best] * 20, False)
    assert seen["from the top"] == ["sites", "candidates", "flows", "catchments"]
    assert seen["prefilled"]
    assert seen["explorer"] == "7 sites are open. This is the best plan in the model."
    assert seen["after closing"] == [True, 0]
    assert seen["reopened"] == [seen["styles"], True]
    assert seen["unloaded"] == [True, 0, 0]
    assert seen["reloaded"] == [9, 1, 1]


def test_a_long_day_in_the_desktop(tmp_path):
    # The city is moved to Illinois, whose datum has several ways to WGS 84. The sites' CRS has no code.
    local = "+proj=tmerc +lat_0=41.8 +lon_0=-88 +datum=NAD83 +units=us-ft"
    city = {name: layer for name, layer in parkride.examplecity().items() if name != "OD"}
    for name, layer in city.items():
        shapes = shapely.transform(np.array(list(layer.geometry)), lambda metres: (metres - CENTRE) * 3937 / 1200)
        moved = gpd.GeoDataFrame(layer.drop(columns="geometry"), geometry=list(shapes), crs=local)
        city[name] = moved if name == "CANDIDATES" else moved.to_crs("EPSG:3435")
        city[name].to_file(tmp_path / f"{name}.shp")
    study = {**city, "ZONE_ORIGINS_FIELD": "trips_out", "ZONE_DESTINATIONS_FIELD": "trips_in"}
    best = parkride.locate(**study).sites

    seen = Profile(tmp_path, desktop_language()).with_shapely().desktop("long_day")
    assert [seen[run] for run in ("first", "in another crs", "reopened")] == [best] * 3
    assert seen["explored"] == seen["explored again"] == sorted(best.split(",")[1:])
    assert seen["optimised"].startswith("7 sites are open")
    assert seen["something else"] == parkride.locate(**study, p=5).sites
    assert "Cancelled. No output was written." in seen["cancelled"]
    assert seen["hollow"] == []


def test_a_batch_with_reports_ends_well_and_lists_them(desktop_profile):
    seen = desktop_profile.desktop("batch")
    assert seen["listed"][:2] == [str(desktop_profile.folder / f"row{row}.html") for row in range(2)]
    assert seen["ready"] == [True, 0]


def test_with_an_old_library_it_loads_and_gives_the_command(tmp_path):
    profile = Profile(tmp_path)
    record = profile.path / "python" / "networkx-1.11.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: networkx\nVersion: 1.11\n")
    done = profile.process("locate", {**case("lattice"), "OUTPUT": tmp_path / "none.gpkg"})
    text = done.stdout + done.stderr
    assert "networkx 2.6 or later (you have 1.11)" in text
    assert f"-m pip install --upgrade --target {profile.path}/python --no-deps" in text
    assert sorted(path.name for path in (profile.path / "python").glob("networkx*")) == [record.name]


def test_the_command_for_shapely_mends_qgis(tmp_path):
    """On Debian 12 its Shapely is too old; on Debian 13 the first run works already."""
    profile = Profile(tmp_path)
    study = {**case("monocentric"), "OUTPUT": tmp_path / "sites.gpkg"}
    done = profile.process("locate", study)
    if done.returncode:
        (command,) = set(re.findall(r"/usr/bin/python3\S* -m pip .*'shapely>=2.0.1,<2.1'", done.stdout + done.stderr))
        # The venv's interpreter is the same one, and is sure to have pip.
        profile.call(sys.executable, *shlex.split(command)[1:]).check_returncode()
        profile.process("locate", study).check_returncode()
    assert len(rows(study["OUTPUT"])) == 7


def test_the_command_for_a_missing_library(monkeypatch):
    assert libraries.command({"networkx": None, "scipy": None}) == "sudo apt-get install python3-networkx python3-scipy"
    monkeypatch.setattr(sys, "base_prefix", "C:/OSGeo4W")
    monkeypatch.setattr(sys, "platform", "win32")
    numpy = importlib.metadata.version("numpy")
    assert re.fullmatch(
        rf'python -m pip install --upgrade --target ".*python" "pandas>=1.3" "numpy=={numpy}"',
        libraries.command({"pandas": None}),
    )


def test_the_demo_leaves_a_geopackage_a_project_and_a_map(tmp_path, project):
    done = subprocess.run(
        [sys.executable, ROOT / "scripts" / "demo.py", tmp_path], capture_output=True, text=True, check=True
    )
    assert "proven best" in done.stdout
    assert project.read(str(tmp_path / "parkride.qgz"))
    assert len(rows(project.mapLayersByName("Sites")[0])) == 7
    assert (tmp_path / "map.png").stat().st_size > 100_000
