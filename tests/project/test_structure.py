"""What may import what, and what QGIS 4 (Qt6) would refuse."""

import ast
import doctest
import enum
import importlib
import re

import pytest
from sources import ROOT, SHIPPED

from parkride.solver.parameters import ALGORITHMS

# What each part at the top may import.
ARROWS = {
    "plugin": {"ui", "algorithms"},
    "ui": {"algorithms", "report", "files", "solver", "compat", "libraries"},
    "algorithms": {"report", "files", "solver", "compat", "libraries"},
    "__main__": {"cli"},
    "cli": {"api", "files", "solver"},
    "api": {"report", "files", "solver"},
    "report": {"solver"},
    "files": {"solver"},
    "solver": set(),
    "compat": set(),
    "libraries": {"solver"},
}
# Data flows down this list; a part may import only from those before it.
FLOW = [
    "messages", "errors", "wording", "typed", "feedback", "layer", "connections", "cache", "linear_program", "products",
    "threads",
    "parameters", "tables", "geometry", "gtfs", "crowding", "study", "screening", "choice", "routing", "costs",
    "search", "decision", "calibration", "investment", "results", "jobs",
]  # fmt: skip


def module_name(path):
    return ".".join(["parkride", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__")


def imports(path):
    package = ["parkride", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from (".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names)


def test_imports_run_one_way_at_the_top():
    for path in set(SHIPPED) - {ROOT / "__init__.py"}:
        part = module_name(path).split(".")[1]
        used = {name.split(".")[1] for name in imports(path) if name.startswith("parkride.")}
        assert used & ARROWS.keys() <= {part, *ARROWS[part]}, path
        if part in ("cli", "api", "report", "files"):
            assert not [name for name in imports(path) if name.startswith(("qgis", "processing"))], path


def test_data_flows_one_way_through_the_solver():
    for path in (ROOT / "solver").rglob("*.py"):
        if path.parent == ROOT / "solver" and path.name == "__init__.py":
            continue
        allowed = FLOW[: FLOW.index(module_name(path).split(".")[2]) + 1]
        for name in imports(path):
            assert not name.startswith(("qgis", "processing", "pyproj", "geopandas")), (path, name)
            if name.startswith("parkride"):
                assert name.startswith("parkride.solver.") and name.split(".")[2] in allowed, (path, name)


def test_below_the_jobs_nothing_looks_a_parameter_up_by_name():
    names = {parameter.name for algorithm in ALGORITHMS.values() for parameter in algorithm.parameters}
    for path in (ROOT / "solver").rglob("*.py"):
        if path.parent.name not in ("jobs", "parameters"):
            assert "parkride.solver.parameters.kinds.Settings" not in set(imports(path)), path
            keys = re.findall(r"""(?:\w\[|\.get\()["']([A-Z_]+)["']""", path.read_text(encoding="utf-8"))
            assert not names & set(keys), path


def test_only_the_frames_module_touches_pyproj_and_qgis_never_reaches_it():
    users = {
        module_name(path) for path in SHIPPED for name in imports(path) if name.startswith(("pyproj", "geopandas"))
    }
    assert users == {"parkride.files.frames"}
    importers = {
        module_name(path)
        for path in SHIPPED
        for name in imports(path)
        if re.match(r"parkride\.(files\.(frames|reading|writing)|api)\b", name)
    }
    assert importers == {
        "parkride.api",
        "parkride.files.reading",
        "parkride.files.writing",
        "parkride.cli.main",
        "parkride.cli.settings_file",
    }


def test_the_wheel_lists_every_package():
    listed = set(re.findall(r'^    "(parkride[\w.]*)",$', (ROOT / "pyproject.toml").read_text(), re.MULTILINE))
    assert listed == {module_name(path) for path in SHIPPED if path.name == "__init__.py"}


def qt6_faults(source, names):
    faults = re.findall(r"PyQt[56]|\.exec_\(|QRegExp|QDesktopWidget|QVariant|\.qrc", source)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id.startswith("Q"):
            member = getattr(names.get(node.value.id), node.attr, None)
            if isinstance(member, enum.Enum) or (isinstance(member, int) and type(member) is not int):
                faults.append(f"{node.value.id}.{node.attr}")
    return faults


def test_the_qt6_check_finds_an_unscoped_enum():
    from qgis.PyQt.QtCore import Qt

    if not hasattr(Qt, "LeftButton"):
        pytest.skip("Qt6 has no unscoped enums")
    assert qt6_faults("Qt.LeftButton; Qt.MouseButton.LeftButton; d.exec_()", {"Qt": Qt}) == [".exec_(", "Qt.LeftButton"]


@pytest.mark.parametrize(
    "path", [path for path in SHIPPED if "qgis" in path.read_text(encoding="utf-8")], ids=module_name
)
def test_ready_for_qt6(path):
    faults = qt6_faults(path.read_text(encoding="utf-8"), vars(importlib.import_module(module_name(path))))
    assert set(faults) <= ({"QVariant"} if path.name == "compat.py" else set())


def test_the_examples_in_docstrings():
    modules = [
        importlib.import_module(module_name(path)) for path in SHIPPED if ">>> " in path.read_text(encoding="utf-8")
    ]
    assert modules
    assert not any(doctest.testmod(module).failed for module in modules)
