"""Park & Ride Planner: a QGIS plugin, a command and a Python library.

Each algorithm is a function of this package, such as `parkride.locate`. Nothing heavy is imported until one is used,
so that QGIS starts quickly, and can load the plugin even where a library is missing.
"""

from __future__ import annotations

import importlib
from typing import Any

from .solver.errors import Cancelled, InfeasibleError, InputError, ParkRideError
from .solver.feedback import Feedback
from .solver.parameters import ALGORITHMS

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
