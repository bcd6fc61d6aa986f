"""Park & Ride Planner: a QGIS plugin, a command and a Python library.

Each algorithm is a function of this package, such as `parkride.locate`. `road_graph` and `rail_graph` return the
networks as NetworkX graphs. The numerical libraries are imported only when one of these functions is used, so that
QGIS starts quickly and can load the plugin even if a library is missing.
"""

from __future__ import annotations

import importlib
import sys
from typing import Any

# When QGIS unloads a plugin, it misses some of its modules. They are removed here before anything is imported, or an
# upgrade would mix old and new code.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]

# The declarations translate their labels as they are imported, so the language must be set first.
if "qgis.core" in sys.modules and sys.modules["qgis.core"].QgsApplication.instance() is not None:
    from .compat import language as _language
    from .solver.messages import set_language as _set_language

    _set_language(_language())

from .solver.errors import Cancelled, InfeasibleError, InputError, ParkRideError  # noqa: E402
from .solver.feedback import Feedback  # noqa: E402
from .solver.parameters import ALGORITHMS  # noqa: E402

__version__ = "1.1.0"
__all__ = ["Cancelled", "Feedback", "InfeasibleError", "InputError", "ParkRideError"]
_GRAPH_FUNCTIONS = ("rail_graph", "road_graph")
__all__ += [*ALGORITHMS, *_GRAPH_FUNCTIONS]


def classFactory(iface: Any) -> Any:
    """Create the plugin. QGIS calls this when it loads it."""
    from .plugin import ParkRidePlugin

    return ParkRidePlugin(iface)


def __getattr__(name: str) -> Any:
    if name in _GRAPH_FUNCTIONS:
        return getattr(importlib.import_module(".api", __name__), name)
    if name not in ALGORITHMS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(".api", __name__).function_for(ALGORITHMS[name])


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
