"""The walks of the tutorial, in the real desktop. They leave a picture of each screen in the test's folder.

Two of them run in the pseudo-language, where they also fail on any text that is left in English.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
from cities import FAULTS
from profiles import PSEUDO, ROOT, Profile, desktop_language
from pseudo_language import in_english

import parkride
from parkride.benchmarks.regions import PRICES


def walk(city, data, folder, profile=None, **more):
    plan = {
        "data": str(data),
        "city": city,
        "pause": 2,
        "scenarios": "2",
        **more,
    }
    (folder / "walk.json").write_text(json.dumps(plan))
    seen = (profile or Profile(folder, desktop_language())).with_shapely().desktop("walk")
    assert not seen["untranslated"], "\n".join(f"{words}: {text}" for text, words in seen["untranslated"].items())
    return seen


def text_of(report):
    return in_english(Path(report).read_text(encoding="utf-8"))


def test_from_porto_alegres_raw_files_to_a_report(data, tmp_path):
    seen, city = walk("porto_alegre", data, tmp_path), data / "porto_alegre"
    layers = {name: f"{city}/porto_alegre.gpkg|layername={name.lower()}" for name in ("ZONES", "ROADS")}
    rail = parkride.gtfs(feed=city / "trensurb_gtfs.zip")
    sites = parkride.candidates(stations=rail.stations, roads=layers["ROADS"]).output
    ends = {"ZONE_ORIGINS_FIELD": "population", "ZONE_DESTINATIONS_FIELD": "jobs", "TRIP_FACTOR": 0.15}
    study = {**layers, **rail, **PRICES, **ends, "CANDIDATES": sites}
    cars = round(parkride.locate(**study, behaviour="commuters", p=2, min_spacing=0).users)

    assert seen["read"]["OD"].startswith(f"{0.15 * 812_935:,.0f} car trips")
    assert seen["button"] == "Propose sites" and seen["answer"] == seen["again"]
    assert seen["answer"] == f"Open ESTACAO SAO PEDRO and ESTACAO MERCADO: they would attract {cars} cars a day."
    report = text_of(seen["report"])
    assert "Lots for Porto Alegre" in report and "R$10\u00a0million" in report
    assert seen["note"] == "Run it again to try changes on the map."
    assert seen["kept"] and re.fullmatch(rf"Run 1: 2 .*\b{cars}\b.*", seen["layout"])
    assert list(seen["reopened"]) == [seen["layout"], "Study data"]
    assert [name[:5] for name, shown in seen["groups"].items() if shown] == ["Park-", "Run 3", "Study"]
    assert "without your changes in the explorer" in seen["not laid out"]
    assert "none is recommended" in seen["compared"]
    assert seen["dialog"] == [20, 0.2, 2, 1, "population"]

    command = [sys.executable, "-m", "parkride", "locate", "--settings", tmp_path / "poa.json", "--scenarios", "0"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert round(float(re.search(r"^Users: ([\d.]+)", done.stdout, re.MULTILINE)[1])) == cars
    assert "ESTACAO MERCADO" in done.stdout


def test_from_puget_sounds_counts_to_a_budgets_projects(data, tmp_path):
    seen = walk("puget_sound", data, tmp_path, Profile(tmp_path, desktop_language(PSEUDO)))
    assert "189 are existing lots, with 41,771 stalls" in seen["read"]["CANDIDATES"]
    assert re.search("the import includes .*buses", seen["read"]["RAIL"]) and seen["calibrated"]
    assert sum(cost for _, cost in seen["projects"]) == 30e6
    assert seen["explorer"].startswith("189 existing lots are open.")
    gain = re.fullmatch(
        r"Add 3,000 stalls at .+, at a cost of \$30.million: ([\d,]+) more cars a day would park and ride.",
        seen["answer"],
    )
    assert 1500 < int(gain[1].replace(",", "")) < 3000
    assert all(name in text_of(seen["report"]).replace("&amp;", "&") for name, _ in seen["projects"])

    results = Path(seen["report"]).parent
    fit = text_of(results / "run 1.html")
    error, mean_error, correlation = map(float, re.findall(r"<div><b>([\d.]+)</b>", fit)[:3])
    assert correlation >= 0.65 and error <= 0.8 * mean_error
    lots = gpd.read_file(results / "run 1.gpkg", layer="output").merge(
        gpd.read_file(results / "run 2.gpkg", layer="lots"), on="site_id"
    )
    full = lots["observed"] >= 0.9 * lots["stalls_now"]
    assert len(lots) == 189
    np.testing.assert_allclose(lots["users_now"], lots["stalls_now"].where(full, lots["observed"]), atol=0.1)


def test_from_bostons_files_to_a_report(data, tmp_path):
    seen = walk("boston", data, tmp_path, screen=(1366, 768))
    assert "ferries" in seen["read"]["RAIL"]
    assert seen["lots"]["Hingham"]["attraction"] == pytest.approx(1113, abs=1)
    unserved = [name for name, lot in seen["lots"].items() if not lot["served"]]
    assert unserved and all(seen["lots"][name]["high"] is None for name in unserved)
    assert f"no forecast for '{unserved[0]}" in seen["caveats"]
    assert text_of(seen["report"]).count(">no forecast<") == len(unserved)


def test_a_small_chinese_city_through_an_upgrade_and_a_restart_of_the_plugin(tmp_path):
    profile, data = (
        Profile(tmp_path, desktop_language(PSEUDO)),
        shutil.copytree(FAULTS / "panel", tmp_path / "data" / "panel").parent,
    )
    shutil.rmtree(profile.path / "python" / "plugins" / "parkride")
    shutil.unpack_archive(
        ROOT / "tests" / "project" / "stored" / "parkride-1.1.0.zip", profile.path / "python" / "plugins"
    )
    fields = {"ZONE_ORIGINS_FIELD": "常住人口", "ZONE_DESTINATIONS_FIELD": "就业岗位"}
    more = {"zip": str(profile.archive), "for the earlier release": fields}
    seen = walk("small_city", data, tmp_path, profile, screen=(1366, 768), **more)
    assert seen["earlier"].startswith("Add ") and seen["answer"] == seen["again"] != seen["earlier"]
    for moment, answer in (("upgraded", "earlier"), ("in English", "answer")):
        assert seen[moment] == [True, seen[answer], "Run it again to try changes on the map.", True]
    assert seen["read"]["OD"].startswith(f"{0.15 * 796_912:,.0f} car trips")
    assert all(added <= capacity for added, kind, capacity in seen["projects"].values() if kind == "new")
    assert "from 0 km: 2.5; from 6 km: 4.5" in text_of(seen["report"])
