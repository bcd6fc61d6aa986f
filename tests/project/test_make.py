"""The make targets, as a user has them on a new clone."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]


def test_the_targets_work_in_a_folder_with_an_awkward_name(tmp_path):
    checkout, profile = tmp_path / "Park & Ride 停车换乘", tmp_path / "my profile & 配置"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "tests", "demo", "*.egg-info", "__pycache__"))
    environment = {name: value for name, value in os.environ.items() if name not in ("VENV", "MAKEFLAGS")}
    command = ["make", "demo", "install", "reference", f"PROFILE={profile}", "DEMO=a demo"]
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert (checkout / "a demo" / "map.png").exists()
    assert (profile / "python" / "plugins" / "parkride" / "metadata.txt").exists()
    assert (checkout / "docs" / "reference.md").read_bytes() == (ROOT / "docs" / "reference.md").read_bytes()


def test_numpy_multiplies_matrices_with_openblas():
    assert (np.eye(9) @ np.eye(9)).trace() == 9
    assert "openblas" in Path("/proc/self/maps").read_text()
