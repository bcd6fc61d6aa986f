"""Checks that the required libraries are installed, and suggests a command if they are not. It installs nothing."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import re
import shlex
import sys
from pathlib import Path

from qgis.core import Qgis, QgsApplication

from .solver.messages import Message, tr
from .solver.wording import listed

# GeoPandas and pyproj are needed only by the command line and the Python functions. The plugin uses QGIS instead.
NEEDED = {"numpy": "1.21", "scipy": "1.7", "pandas": "1.3", "shapely": "2.0.1", "networkx": "2.6", "matplotlib": "3.5"}


def _major_minor(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def installed_version(name: str) -> str | None:
    """Return a library's version without importing it, which is slow: None if it is missing, and "" if unknown."""
    if importlib.util.find_spec(name) is None:
        return None
    try:
        # If another plugin has imported the library already, that copy is used, whichever is now first on the path.
        return getattr(sys.modules.get(name), "__version__", None) or importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return ""


def lacking() -> dict[str, str | None]:
    """Return the libraries that are too old, with their versions, and those that are missing, with None."""
    versions = {name: installed_version(name) for name in NEEDED}
    return {n: v for n, v in versions.items() if v is None or (v and _release(v) < _release(NEEDED[n]))}


def advice() -> tuple[Message, str] | None:
    """Tell the user how to install the libraries that are missing or too old.

    Returns
    -------
    tuple of (Message, str), or None
        The explanation and the shell command to run, or None if all the libraries can be used.
    """
    faults = lacking()
    if not faults:
        return None
    needs = listed(_needed(name, version) for name, version in faults.items())
    if sys.platform == "win32":
        explanation = tr(
            "Park & Ride Planner needs {libraries}. Run this command in the OSGeo4W Shell (in QGIS's folder of the "
            "Start menu), then restart QGIS:",
            libraries=needs,
        )
    else:
        explanation = tr(
            "Park & Ride Planner needs {libraries}. Run this command in a terminal, then restart QGIS:", libraries=needs
        )
    return explanation, command(faults)


def _needed(name: str, installed: str | None) -> Message:
    if installed is None:
        return tr("{library} {version} or later (not installed)", library=name, version=NEEDED[name])
    return tr(
        "{library} {version} or later (you have {installed})", library=name, version=NEEDED[name], installed=installed
    )


def command(faults: dict[str, str | None]) -> str:
    """Return the shell command that installs the libraries which `lacking` has found.

    Wheels are installed into the QGIS profile, which comes first on the path. They must therefore not bring along a
    different NumPy from the one that QGIS uses.
    """
    from_apt = Path("/etc/debian_version").exists() and sys.base_prefix == "/usr"
    missing = [name for name, version in faults.items() if version is None]
    # Some releases of Debian and Ubuntu package only Shapely 1.8.
    packages = [name for name in missing if name != "shapely"] if from_apt else []
    wheels = [name for name in faults if name not in packages]
    if from_apt and wheels and importlib.util.find_spec("pip") is None:
        packages.append("pip")
    steps = [f"sudo apt-get install {' '.join(f'python3-{name}' for name in packages)}"] if packages else []
    target = Path(QgsApplication.qgisSettingsDirPath(), "python")
    pip = [_interpreter(), "-m", "pip", "install", "--upgrade", "--target", str(target)]
    # These need other libraries that QGIS may lack, and pip must choose a release that suits the installed NumPy.
    with_dependencies = [name for name in wheels if name in ("scipy", "pandas", "matplotlib")]
    if with_dependencies:
        numpy = _requirement("numpy", faults["numpy"]) if "numpy" in faults else f"numpy=={installed_version('numpy')}"
        wanted = [_requirement(name, faults[name]) for name in with_dependencies]
        steps.append(_shell_line([*pip, *wanted, *([] if numpy.endswith("==") else [numpy])]))
    if alone := [
        name for name in wheels if name not in with_dependencies and (name != "numpy" or not with_dependencies)
    ]:
        steps.append(_shell_line([*pip, "--no-deps", *(_requirement(name, faults[name]) for name in alone)]))
    return " && ".join(steps)


def _requirement(name: str, installed: str | None) -> str:
    """Return a pip requirement. It keeps the installed major version if possible, since other code is built for it."""
    major = _major_minor(NEEDED[name])[0]
    # On Linux, a Shapely wheel calls QGIS's GEOS instead of its own, and those from 2.1 on are built for GEOS 3.13.
    if name == "shapely" and sys.platform == "linux" and _major_minor(Qgis.geosVersion()) < [3, 13]:
        return f"{name}>={NEEDED[name]},<2.1"
    if installed and _major_minor(installed)[0] == major:
        return f"{name}>={NEEDED[name]},<{major + 1}"
    return f"{name}>={NEEDED[name]}"


def _shell_line(words: list[str]) -> str:
    if sys.platform == "win32":
        return " ".join(word if re.fullmatch(r"[\w-]+", word) else f'"{word}"' for word in words)
    return shlex.join(words)


def _interpreter() -> str:
    """Return the command for QGIS's own Python. On Windows and macOS, sys.executable is QGIS itself."""
    if sys.platform == "win32":
        return "python"
    name, beside = f"python3.{sys.version_info.minor}", Path(sys.executable).parent
    places = [Path(sys.base_prefix, "bin", name), beside / "bin" / "python3", beside / "python", beside / name]
    if sys.platform == "darwin":
        places.reverse()
    return str(next((path for path in places if path.exists()), "python3"))
