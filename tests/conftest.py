import importlib.util
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# The checkout is the package, whatever its folder is called.
spec = importlib.util.spec_from_file_location("parkride", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)])
sys.modules["parkride"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["parkride"])


class RootIsAFolder:
    """Or pytest would import the root as a package under its folder's name, which fails for one like park-ride."""

    def pytest_collect_directory(self, path, parent):
        return pytest.Dir.from_parent(parent, path=path) if path.resolve() == ROOT else None


def pytest_configure(config):
    # A hook of this file would apply only below tests/.
    config.pluginmanager.register(RootIsAFolder())


def pytest_collection_modifyitems(items):
    # The longest start first, so that no process is left alone with one at the end.
    items.sort(key=lambda item: item.path.name not in ("test_walk.py", "test_wheel.py", "test_make.py"))


@pytest.fixture(scope="session")
def data():
    """The folder of public data, which is not part of the project."""
    folder = Path(os.environ.get("PARKRIDE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no public data in {folder}; set PARKRIDE_DATA")
    return folder


@pytest.fixture
def commuters_of_1_1(monkeypatch):
    """The built-in behaviour as it was in 1.1, for values that were worked out with it."""
    from parkride.solver.calibration import file

    monkeypatch.setattr(file, "BUILT_IN", ROOT / "tests" / "project" / "stored" / "commuters_1.1.json")
    file.built_in.cache_clear()
    yield
    file.built_in.cache_clear()
