"""Each algorithm's parameters and outputs, declared once. Needs nothing beyond the standard library."""

from .evidence import CALIBRATE, CROWDING
from .invest import INVEST
from .preparation import CANDIDATES, EXAMPLE_CITY, GTFS
from .siting import EVALUATE, LOCATE, PLAN

ALGORITHMS = {
    algorithm.id: algorithm
    for algorithm in (LOCATE, EVALUATE, PLAN, INVEST, EXAMPLE_CITY, GTFS, CANDIDATES, CROWDING, CALIBRATE)
}
