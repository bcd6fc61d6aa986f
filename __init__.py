"""Park & Ride Planner: a QGIS plugin, a command and a Python library.

Each algorithm is a function of this package, such as `parkride.locate`. Nothing heavy is imported until one is used,
so that QGIS starts quickly, and can load the plugin even where a library is missing.
"""

from __future__ import annotations

import importlib
import sys
from typing import Any

# When QGIS unloads a plugin, it misses some of its modules. Those left from before the plugin was disabled or upgraded
# must go before anything is imported, or old and new code would be mixed.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]

from .solver.errors import Cancelled, InfeasibleError, InputError, ParkRideError  # noqa: E402
from .solver.feedback import Feedback  # noqa: E402
from .solver.parameters import ALGORITHMS  # noqa: E402

__version__ = "1.1.0"
__all__ = ["Cancelled", "Feedback", "InfeasibleError", "InputError", "ParkRideError"]
__all__ += list(ALGORITHMS)


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin import ParkRidePlugin

    return ParkRidePlugin(iface)


def __getattr__(name: str) -> Any:
    if name not in ALGORITHMS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(".api", __name__).function_for(ALGORITHMS[name])


def __dir__() -> list[str]:
    return sorted({*globals(), *ALGORITHMS})
