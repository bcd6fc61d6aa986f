"""Linear programs, solved by SciPy's HiGHS on one thread.

Before SciPy 1.15, HiGHS's worker threads can hang on Windows when the calling thread ends.
"""

from __future__ import annotations

import warnings
from typing import Any

from scipy.optimize import OptimizeWarning, linprog

# SciPy warns when it passes `threads` on to HiGHS. The filter is global because `catch_warnings` is not thread-safe.
_PASSED_ON = r"(Unrecognized options detected|Unknown solver options).*threads"


def solve_linear_program(*program: Any, **options: Any) -> Any:
    """Call `linprog` with these positional arguments and HiGHS options, and return its result."""
    warnings.filterwarnings("ignore", _PASSED_ON, OptimizeWarning)
    result = linprog(*program, method="highs", options={**options, "threads": 1})
    # HiGHS refuses the option where somebody else has already started it with more threads.
    return linprog(*program, method="highs", options=options) if result.status == 4 else result
