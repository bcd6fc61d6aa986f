"""The engine: no QGIS and no Qt.

On arrays, a run is `solve(Problem.from_costs(trips, drive_cost, site_cost), p=7)`.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .choice.problem import Problem
    from .search.concentration.heuristic import Concentration
    from .search.plan import Plan, evaluate
    from .search.rules import Rules
    from .search.solve import solve

__all__ = ["Concentration", "Plan", "Problem", "Rules", "evaluate", "solve"]

# Imported on first use, so that the plugin can list its algorithms where NumPy or SciPy is missing.
_HOMES = {
    "Concentration": "search.concentration.heuristic",
    "Plan": "search.plan",
    "Problem": "choice.problem",
    "Rules": "search.rules",
    "evaluate": "search.plan",
    "solve": "search.solve",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
