"""Build the plugin's zip; with "install", also unpack it into the user's QGIS profile."""

from __future__ import annotations

import argparse
import configparser
import os
import shutil
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = (
    "*.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    "algorithms/**/*",
    "cli/**/*",
    "files/**/*",
    "report/**/*",
    "solver/**/*",
    "ui/**/*",
    "resources/**/*",
    "docs/**/*",
)
FOR_THE_PUBLISHER = ("email", "homepage", "repository", "tracker")


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    archive = folder / f"parkride-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(archive, "w") as zipped:
        for path in sorted({path for pattern in SHIPPED for path in ROOT.glob(pattern) if path.is_file()}):
            name = path.relative_to(ROOT)
            if not any(part.startswith(".") or part == "__pycache__" for part in name.parts):
                # A fixed date and mode make the same zip from the same files.
                entry = zipfile.ZipInfo(f"parkride/{name.as_posix()}", (2000, 1, 1, 0, 0, 0))
                entry.external_attr = 0o100644 << 16
                zipped.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    print(f"Built {archive}")
    if blank := [key for key in FOR_THE_PUBLISHER if not metadata["general"][key]]:
        print(f"Before it goes to the QGIS plugin repository, fill in metadata.txt: {', '.join(blank)}.")
    return archive


def default_profile() -> Path:
    data = {
        "win32": Path(os.environ.get("APPDATA", "")),
        "darwin": Path.home() / "Library" / "Application Support",
    }.get(sys.platform, Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"))
    return data / "QGIS" / ("QGIS4" if (data / "QGIS" / "QGIS4").is_dir() else "QGIS3") / "profiles" / "default"


def install(archive: Path, profile: Path) -> None:
    target = profile / "python" / "plugins" / "parkride"
    if target.is_symlink() or (target / ".git").exists() or target.resolve() == ROOT:
        raise SystemExit(f"{target} is a checkout or a link to one, so it is left as it is.")
    if target.exists():
        shutil.rmtree(target)
    with zipfile.ZipFile(archive) as zipped:
        zipped.extractall(target.parent)
    print(
        f"Installed in {target}\nStart QGIS, and tick Park & Ride Planner under Plugins > Manage and Install Plugins."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["zip", "install"])
    parser.add_argument("--dist", type=Path, default=ROOT / "dist")
    parser.add_argument("--profile", type=Path, default=default_profile())
    arguments = parser.parse_args()
    built = build(arguments.dist)
    if arguments.action == "install":
        install(built, arguments.profile)
