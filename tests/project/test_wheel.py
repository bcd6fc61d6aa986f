import shutil
import subprocess
import sys
import zipfile

import pytest
from sources import ROOT, SHIPPED

CATALOGUE = "resources/locale/xx_XX/LC_MESSAGES/parkride.mo"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the checkout, with one more translation."""
    left_out = shutil.ignore_patterns(".*", "*.egg-info", "build", "dist", "demo")
    folder = shutil.copytree(ROOT, tmp_path_factory.mktemp("wheel") / "source", ignore=left_out)
    (folder / CATALOGUE).parent.mkdir(parents=True)
    (folder / CATALOGUE).touch()
    return folder


@pytest.fixture(scope="module")
def wheel(source):
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", source.parent, source], check=True)
    return next(source.parent.glob("parkride-*.whl"))


def shipped(archive):
    with zipfile.ZipFile(archive) as zipped:
        return {name.removeprefix("parkride/") for name in zipped.namelist() if name.startswith("parkride/")}


def test_the_wheel_is_marked_as_typed_and_has_the_translations(wheel):
    assert {"py.typed", CATALOGUE} <= shipped(wheel)


def test_the_zip_has_the_translations_and_no_tooling(source, tmp_path):
    subprocess.run([sys.executable, source / "scripts" / "package.py", "zip", "--dist", tmp_path], check=True)
    names = shipped(next(tmp_path.glob("*.zip")))
    assert CATALOGUE in names
    others = {name.split("/")[0] for name in names} - {path.relative_to(ROOT).parts[0] for path in SHIPPED}
    assert others == {"LICENSE", "README.md", "docs", "metadata.txt", "resources"}


def test_the_wheel_runs_the_demo_in_a_clean_venv(wheel, tmp_path):
    """With no QGIS, and with the newest libraries where the rest of the suite has Debian's."""
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    programs = tmp_path / "venv" / "bin"
    subprocess.run([programs / "pip", "install", "-q", "--no-compile", wheel], check=True)
    done = subprocess.run(
        [programs / "parkride", "demo", "--folder", "out"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    assert "Proven best in the model: yes" in done.stdout
    assert "Warning" not in done.stderr
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["parkride.gpkg", "report.html"]
