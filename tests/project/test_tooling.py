"""The lower bounds of the libraries, the build of the manual, and the floor for coverage."""

import ast
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from sources import ROOT

MKDOCS = Path(sys.prefix, "tools", "bin", "mkdocs")


def test_the_plugin_asks_for_the_same_versions_as_the_wheel():
    command = [sys.executable, ROOT / "scripts" / "requirements.py", "oldest"]
    pins = dict(re.findall(r"(.+)==(.+)", subprocess.run(command, capture_output=True, text=True, check=True).stdout))
    # libraries.py cannot be imported without QGIS.
    needed = ast.literal_eval(re.search(r"^NEEDED = (\{[^}]+\})", (ROOT / "libraries.py").read_text(), re.MULTILINE)[1])
    assert needed.items() <= pins.items()


@pytest.mark.skipif(not MKDOCS.exists(), reason="MkDocs is not set up; run: make docs")
def test_faults_in_the_manual_fail_its_build(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "scripts").mkdir()
    for name in ("LICENSE", "scripts/manual.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    settings = (ROOT / "mkdocs.yml").read_text().partition("\nnav:")[0]
    (tmp_path / "mkdocs.yml").write_text(f"{settings}\nnav: [index.md, page.md, licence.md]\n")
    (tmp_path / "README.md").write_text("[good](docs/page.md#title) [good](LICENSE) [bad](page.md)")
    (tmp_path / "docs" / "unlisted.md").write_text("[good](../README.md)")
    (tmp_path / "docs" / "page.md").write_text(
        '# Title\n\n[bad](gone.md) [bad](#nowhere) <img src="gone.png"> <img src="https://example.invalid/far.png">'
    )
    done = subprocess.run([MKDOCS, "build", "--strict"], cwd=tmp_path, capture_output=True, text=True, check=False)
    faults = ["../page.md", "unlisted.md", "gone.md", "#nowhere", "gone.png", "far.png"]
    assert done.returncode != 0
    assert [fault for fault in faults if fault not in done.stderr] == []
    assert done.stderr.count("WARNING") == len(faults), done.stderr


@pytest.mark.parametrize(("floor", "status"), [("50", 0), ("50.1", 1)])
def test_coverage_below_the_floor_fails(tmp_path, floor, status):
    file = {
        "executed_lines": [1, 2, 3],
        "missing_lines": [4],
        "executed_branches": [],
        "missing_branches": [[3, 4], [3, 0]],
    }
    (tmp_path / "report.json").write_text(json.dumps({"files": {"solver/cache.py": file}}))
    command = [sys.executable, ROOT / "scripts" / "coverage_summary.py", tmp_path / "report.json", floor]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    assert done.stdout.splitlines()[1].split() == ["solver", "75.0", "0.0", "50.0"]
