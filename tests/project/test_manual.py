import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from cities import FEED

from parkride.solver.parameters import ALGORITHMS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(sh|python|json)\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES[1:] if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as feed:
        for table, rows in FEED.items():
            feed.writestr(f"{table}.txt", rows)
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in blocks(page):
        if language == "json":
            (tmp_path / "study.json").write_text(code)
            continue
        command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{code}\n{done.stderr}"
        assert "No plan reaches" not in done.stderr


def test_the_reference_is_up_to_date():
    made = subprocess.run([sys.executable, ROOT / "scripts" / "reference.py"], capture_output=True, check=True).stdout
    assert made == (ROOT / "docs" / "reference.md").read_bytes(), "run: make reference"


def found(pattern, page):
    return set(re.findall(pattern, text(page), re.MULTILINE))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_names_and_make_targets_exist(page):
    declared = {item.name for algorithm in ALGORITHMS.values() for item in (*algorithm.parameters, *algorithm.outputs)}
    assert found(r"`([A-Z]+_[A-Z_]+)`", page) - {"DIR_TRAVEL", "FR_SPD_LIM", "TO_SPD_LIM", "AR_AUTO"} <= declared
    assert found(r"(?:`|^)make ([a-z-]+)\b(?:`| +[#O])", page) <= found(r"^([a-z-]+):", ROOT / "Makefile")
