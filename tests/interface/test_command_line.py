import gettext
import json
import os
import pty
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from cities import CASES, FAULTS, case, case_frames

from parkride.cli.arguments import flag
from parkride.cli.main import main
from parkride.solver import messages

STORED = Path(__file__).resolve().parents[1] / "project" / "stored"
LATTICE = [word for name, value in case("lattice").items() for word in (flag(name), value)]


def call(capsys, *words):
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def test_json_and_a_geopackage(capsys, tmp_path):
    city = tmp_path / "city.gpkg"
    case_frames("lattice")["ZONES"].to_file(city, layer="zones")
    status, out, _ = call(
        capsys,
        "locate",
        *LATTICE,
        "--zones",
        f"{city}:zones",
        "--p",
        4,
        "--capacity",
        900,
        "--capacity-rule",
        "fill",
        "--output",
        f"{city}:sites",
        "--output-trips",
        f"{city}:trips",
        "--report",
        tmp_path / "report.html",
        "--json",
    )
    numbers = json.loads(out)
    assert (status, numbers["USERS"], numbers["PROVEN"]) == (0, pytest.approx(2948.009, abs=0.01), True)
    given = {name for name, value in numbers.items() if value is not None}
    assert given == {"USERS", "USERS_ADDED", "RATE", "CAR_KM_SAVED", "SITES", "UPPER_BOUND", "GAP", "PROVEN"}
    assert ",".join(gpd.read_file(city, layer="sites")["site_id"]) == numbers["SITES"]
    assert gpd.read_file(city, layer="trips")["users"].sum() == pytest.approx(numbers["USERS"])
    assert len(gpd.read_file(city, layer="zones")) == 35
    assert "2,948 cars" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_geopackages_key_can_be_the_id(capsys, tmp_path):
    zones = case_frames("lattice")["ZONES"].iloc[::-1]
    zones.to_file(tmp_path / "zones.gpkg", FID="zone", index=False)
    out = call(capsys, "locate", *LATTICE, "--zones", tmp_path / "zones.gpkg", "--p", 1, "--json")[1]
    assert json.loads(out)["USERS"] == pytest.approx(1237.136, abs=0.01)


@pytest.mark.parametrize("words", [["--cheaper-only", "false"], ["--no-cheaper-only"]])
def test_a_switch_can_be_turned_off(capsys, words):
    assert json.loads(call(capsys, "locate", *LATTICE, "--p", 1, *words, "--json")[1])["USERS"] > 1240


def test_a_stored_settings_file_with_a_flag_on_top(capsys, monkeypatch):
    monkeypatch.chdir(CASES)
    settings = STORED / "settings_1.0.json"
    assert json.loads(call(capsys, "locate", "--settings", settings, "--json")[1])["USERS"] == pytest.approx(
        2948.009, abs=0.01
    )
    status, out, err = call(capsys, "plan", "--settings", settings, "--p-values", "1-2", "--capacities", "0", "--json")
    assert (status, json.loads(out)["USERS"]) == (0, pytest.approx(1237.136, abs=0.01))
    assert "plan does not use these settings" in err


def test_a_filter_in_the_settings_is_honoured(capsys, tmp_path):
    inputs = {**case("lattice"), "CANDIDATES": case("lattice")["CANDIDATES"] + "|subset=\"site\" = 'S7'"}
    (tmp_path / "s.json").write_text(json.dumps({"inputs": inputs}))
    assert json.loads(call(capsys, "evaluate", "--settings", tmp_path / "s.json", "--json")[1])["SITES"] == "S7"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--p", "many"], "whole number"),
        (["--p", "11"], "Lower P to 10"),
        (["--capacity-rule", "stretch"], "reject or fill"),
        (["--zones", "nowhere.gpkg"], "there is no file"),
        (["--zones", __file__], "cannot be read as a layer"),
        (["--output", "sites.docx"], "End the name with"),
        (["--output", case("lattice")["ZONES"]], "would overwrite"),
        (["--settings", __file__], "not JSON"),
        (["--spacing", "4"], "--spacing"),
    ],
)
def test_a_mistake_is_one_message_and_status_2(capsys, words, message):
    status, out, err = call(capsys, "locate", *LATTICE, "--quiet", *words)
    (line,) = [line for line in err.splitlines() if not line.startswith("Warning")]
    assert (status, out) == (2, "")
    assert message in line


def test_a_failed_run_leaves_the_earlier_output(capsys, tmp_path):
    call(capsys, "locate", *LATTICE, "--p", 2, "--output", tmp_path / "sites.gpkg")
    (tmp_path / "broken.gpkg").mkdir()
    before = (tmp_path / "sites.gpkg").read_bytes()
    for words in (["--p", 11], ["--p", 3, "--output-zones", tmp_path / "broken.gpkg"]):
        assert call(capsys, "locate", *LATTICE, "--output", tmp_path / "sites.gpkg", *words)[0] == 2
    assert (tmp_path / "sites.gpkg").read_bytes() == before


def test_formulas_stay_text_in_a_csv(capsys, tmp_path):
    sites = case_frames("lattice")["CANDIDATES"]
    sites["site"] = ["=1+1", "+A1", "@x", "-7", "北站", *sites["site"][5:]]
    sites.to_file(tmp_path / "sites.gpkg")
    call(
        capsys,
        "evaluate",
        *LATTICE,
        "--candidates",
        tmp_path / "sites.gpkg",
        "--output-candidates",
        tmp_path / "all.csv",
    )
    assert pd.read_csv(tmp_path / "all.csv")["site_id"][:5].tolist() == ["'=1+1", "'+A1", "'@x", "-7", "北站"]


def test_the_progress_bar_shows_only_on_a_terminal(capsys):
    terminal, child = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "parkride", "crowding", "--quiet"], stdout=subprocess.PIPE, stderr=child
    ) as process:
        assert b"Crowding penalty: 1.18" in process.stdout.read()
    assert b"] 100 %" in os.read(terminal, 100_000)
    assert "] 100 %" not in call(capsys, "crowding")[2]


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_awkward_attributes_are_written_and_never_take_our_names(capsys, tmp_path, suffix):
    document = json.loads(Path(case("lattice")["CANDIDATES"]).read_text())
    for feature in document["features"]:
        feature["properties"].update(attraction_old=1, tags=["a", "b"], seen="2020-01-02T03:04:05")
    (tmp_path / "in.geojson").write_text(json.dumps(document))
    output = tmp_path / f"out.{suffix}"
    assert (
        call(capsys, "locate", *LATTICE, "--candidates", tmp_path / "in.geojson", "--p", 1, "--output", output)[0] == 0
    )
    assert gpd.read_file(output)["attraction"][0] == pytest.approx(1237.136, abs=0.01)


@pytest.mark.parametrize("form", ["utf-8", "gbk", "zip", "text", "mixed"])
def test_layers_in_other_forms(tmp_path, form):
    site = case_frames("lattice")["CANDIDATES"][:1].assign(site="东站停车场")
    path = given = tmp_path / "sites.shp"
    site.to_file(path, encoding="gbk" if form == "gbk" else "utf-8")
    if form == "zip":
        given = shutil.make_archive(tmp_path.with_name("zipped"), "zip", tmp_path)
    elif form == "text":
        (tmp_path / "sites.csv").write_text("site,x,y\n东站停车场,507000,5070000", "utf-8")
        given = f"delimitedtext://{(tmp_path / 'sites.csv').as_uri()}?type=csv&xField=x&yField=y&crs=EPSG:4551"
    elif form == "mixed":
        pd.concat([site, site.assign(site="parcel", geometry=site.buffer(50))]).to_file(tmp_path / "mixed.geojson")
        given = f"{tmp_path}/mixed.geojson|geometrytype=Point"
    else:
        path.with_suffix(".cpg").unlink()
    # In a process of its own: the QGIS of other tests turns off GDAL's decoding of shapefiles.
    command = [sys.executable, "-m", "parkride", "evaluate", *LATTICE, "--candidates", given, "--json"]
    numbers = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (numbers["SITES"], numbers["USERS"]) == ("东站停车场", pytest.approx(1237.136, abs=0.01))


def test_the_calibration_file_of_1_1_still_gives_the_counts(capsys):
    settings = json.loads((STORED / "calibration_1.1.json").read_text())["settings"]
    flags = [
        word for name, value in settings.items() if value for word in (f"--{name.lower().replace('_', '-')}", value)
    ]
    folder = STORED / "project_1.1"
    lots = [feature["properties"] for feature in json.loads((folder / "lots.geojson").read_text())["features"]]
    flags += ["--zones", folder / "zones.geojson", "--od", folder / "od.csv", "--candidates", folder / "lots.geojson"]
    flags += ["--site-status-field", "status", "--calibration", STORED / "calibration_1.1.json"]
    status, out, err = call(capsys, "locate", "--p", 0, *flags, "--json")
    assert status == 0 and "other prices" not in err
    assert json.loads(out)["USERS"] == pytest.approx(sum(lot["simulated_count"] or 0 for lot in lots), rel=1e-3)


def test_an_output_that_only_the_settings_file_names_replaces_nothing_unasked(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(FAULTS / "settings-file-overwrites", tmp_path / "study"))
    command, notes = ["locate", "--settings", "study.json", "--quiet"], Path("notes.json").read_text()
    assert main(command) == 2 and "--overwrite" in capsys.readouterr().err
    assert main([*command, "--output", "study.json"]) == 2 and "the settings file" in capsys.readouterr().err
    assert Path("notes.json").read_text() == notes
    assert main([*command, "--overwrite"]) == 0 and len(gpd.read_file("notes.json")) == 1

    settings = json.loads(Path("study.json").read_text())["inputs"]
    Path("table.dbf").write_text("mine")
    for outputs, statuses in (
        ({"OUTPUT": "table.shp"}, [2]),
        ({"OUTPUT": "city.gpkg:plan"}, [0, 2]),
        ({"OUTPUT": "city.gpkg:another"}, [0]),
        ({"OUTPUT": None, "REPORT": "report.html"}, [0, 2]),
    ):
        Path("study.json").write_text(json.dumps(settings | outputs))
        assert [main(command) for _ in statuses] == statuses


@pytest.mark.parametrize("mark", ["100 % %s", "%(prog)s 5 %"])
@pytest.mark.parametrize("command", [[], ["locate"], ["demo"]])
def test_the_help_shows_a_percent_sign_in_a_translation_as_it_is(capsys, monkeypatch, command, mark):
    class Marking(gettext.NullTranslations):
        def gettext(self, message):
            return f"{message} {mark} "

    monkeypatch.setattr(messages, "_translations", Marking())
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    out = " ".join(capsys.readouterr().out.split())
    assert mark in out and "%%" not in out
