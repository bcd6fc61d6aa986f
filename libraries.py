"""Whether the libraries that the plugin needs are there, and the command that mends it if not. It installs nothing."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import re
import shlex
import sys
from pathlib import Path

from qgis.core import Qgis, QgsApplication

# GeoPandas and pyproj serve only the command line and the Python functions: in QGIS, QGIS does their work.
NEEDED = {"numpy": "1.21", "scipy": "1.7", "pandas": "1.3", "shapely": "2.0", "networkx": "2.6", "matplotlib": "3.5"}


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]


def installed_version(name: str) -> str | None:
    """None if the library is missing; "" if it does not say. Found without importing it, which is slow."""
    if importlib.util.find_spec(name) is None:
        return None
    try:
        # What another plugin has imported is what we would get, whatever is first on the path by now.
        return getattr(sys.modules.get(name), "__version__", None) or importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return ""


def lacking() -> dict[str, str | None]:
    """The libraries that are missing (None) or too old (their version)."""
    versions = {name: installed_version(name) for name in NEEDED}
    return {n: v for n, v in versions.items() if v is None or (v and _numbers(v) < _numbers(NEEDED[n]))}


def advice() -> tuple[str, str] | None:
    """What is wrong and the command that mends it, or None if all is well."""
    faults = lacking()
    if not faults:
        return None
    needs = ", ".join(
        f"{name} {NEEDED[name]} or later ({'missing' if version is None else f'you have {version}'})"
        for name, version in faults.items()
    )
    where = "the OSGeo4W Shell (in QGIS's folder of the Start menu)" if sys.platform == "win32" else "a terminal"
    return f"Park & Ride Planner needs {needs}. Run this in {where}, then restart QGIS:", command(faults)


def command(faults: dict[str, str | None]) -> str:
    """Wheels go to the profile, which comes first on the path. They must not bring another NumPy than QGIS's."""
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
    # These need libraries that QGIS may not have, or a NumPy of their own age.
    with_dependencies = [name for name in wheels if name in ("scipy", "pandas", "matplotlib")]
    if with_dependencies:
        numpy = _requirement("numpy", faults["numpy"]) if "numpy" in faults else f"numpy=={installed_version('numpy')}"
        wanted = [_requirement(name, faults[name]) for name in with_dependencies]
        steps.append(_line([*pip, *wanted, *([] if numpy.endswith("==") else [numpy])]))
    if alone := [
        name for name in wheels if name not in with_dependencies and (name != "numpy" or not with_dependencies)
    ]:
        steps.append(_line([*pip, "--no-deps", *(_requirement(name, faults[name]) for name in alone)]))
    return " && ".join(steps)


def _requirement(name: str, installed: str | None) -> str:
    """Within the major version that is there, if that will do: other libraries and plugins are built for it."""
    major = _numbers(NEEDED[name])[0]
    if installed and _numbers(installed)[0] == major:
        return f"{name}>={NEEDED[name]},<{major + 1}"
    # On Linux, a Shapely wheel calls QGIS's GEOS instead of its own, and those from 2.1 on are built for GEOS 3.13.
    has_old_geos = sys.platform == "linux" and _numbers(Qgis.geosVersion()) < [3, 13]
    return f"{name}>={NEEDED[name]}" + (",<2.1" if name == "shapely" and has_old_geos else "")


def _line(words: list[str]) -> str:
    if sys.platform == "win32":
        return " ".join(word if re.fullmatch(r"[\w-]+", word) else f'"{word}"' for word in words)
    return shlex.join(words)


def _interpreter() -> str:
    """QGIS's own Python. On Windows and macOS, sys.executable is QGIS itself."""
    if sys.platform == "win32":
        return "python"
    name, beside = f"python3.{sys.version_info.minor}", Path(sys.executable).parent
    places = [Path(sys.base_prefix, "bin", name), beside / "bin" / "python3", beside / "python", beside / name]
    if sys.platform == "darwin":
        places.reverse()
    return str(next((path for path in places if path.exists()), "python3"))
