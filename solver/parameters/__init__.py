"""The declarations of each algorithm's parameters and outputs. This package needs only the standard library."""

from .evidence import CALIBRATE, CROWDING
from .invest import INVEST
from .preparation import CANDIDATES, EXAMPLE_CITY, GTFS
from .siting import EVALUATE, LOCATE, PLAN

ALGORITHMS = {
    algorithm.id: algorithm
    for algorithm in (LOCATE, EVALUATE, PLAN, INVEST, EXAMPLE_CITY, GTFS, CANDIDATES, CROWDING, CALIBRATE)
}

__all__ = ["ALGORITHMS", "CALIBRATE", "EVALUATE", "EXAMPLE_CITY", "INVEST", "LOCATE", "PLAN"]
