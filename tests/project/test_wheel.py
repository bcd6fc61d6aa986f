import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_wheel_runs_the_demo_in_a_clean_venv(tmp_path):
    """With no QGIS, and with the newest libraries where the rest of the suite has Debian's."""
    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "dist", "demo")
    )
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, source], check=True)
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    programs = tmp_path / "venv" / "bin"
    subprocess.run([programs / "pip", "install", "-q", "--no-compile", *tmp_path.glob("parkride-*.whl")], check=True)
    done = subprocess.run(
        [programs / "parkride", "demo", "--folder", "out"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    assert "Proven best in the model: yes" in done.stdout
    assert "Warning" not in done.stderr
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["parkride.gpkg", "report.html"]
