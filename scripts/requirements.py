"""Print requirements from pyproject.toml, one on each line, so that no version is written down twice."""

from __future__ import annotations

import argparse
import re
import sys
from pathlib import Path
from typing import Any

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"


def lowest(requirement: str) -> str:
    """Pin a requirement to its lower bound: "numpy>=1.21,<3" becomes "numpy==1.21"."""
    match = re.fullmatch(r"([\w.-]+)>=([\d.]+)(,[^;]+)?", requirement)
    if not match:
        raise SystemExit(f"{PYPROJECT.name}: '{requirement}' must have the form name>=version.")
    return f"{match[1]}=={match[2]}"


def oldest(project: dict[str, Any]) -> list[str]:
    """Return the oldest release that is allowed of each library that the plugin uses."""
    return [lowest(library) for library in (*project["dependencies"], *project["optional-dependencies"]["omx"])]


if __name__ == "__main__":
    settings = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))
    lists = dict(settings["dependency-groups"])
    lists["oldest"] = [*oldest(settings["project"]), *lists.get("oldest", [])]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=lists)
    print(*lists[parser.parse_args().group], sep="\n")
