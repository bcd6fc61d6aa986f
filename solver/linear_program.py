"""SciPy's HiGHS, on one thread: before SciPy 1.15, its own threads can hang on Windows when the caller's ends."""

from __future__ import annotations

import warnings
from typing import Any

from scipy.optimize import OptimizeWarning, linprog

# SciPy passes the option on, and says so. A filter around each call would not be safe among threads.
_PASSED_ON = r"(Unrecognized options detected|Unknown solver options).*threads"


def solve_linear_program(*program: Any, **options: Any) -> Any:
    """`program` is what `linprog` takes before the method."""
    warnings.filterwarnings("ignore", _PASSED_ON, OptimizeWarning)
    result = linprog(*program, method="highs", options={**options, "threads": 1})
    # HiGHS refuses the option where somebody else has already started it with more threads.
    return linprog(*program, method="highs", options=options) if result.status == 4 else result
