"""The study: what locate, evaluate, plan and calibrate share."""

from __future__ import annotations

from dataclasses import replace

from . import layers
from .fares import Fares
from .kinds import Choice, File, Flag, Number, Parameter, Text


def _money(name: str, label: str, help: str, default: float) -> Number:
    return Number(name, label, help, default, unit="money")


def _minutes(name: str, label: str, help: str, default: float) -> Number:
    return Number(name, label, help, default, unit="min")


def _speed(name: str, label: str, help: str, default: float) -> Number:
    return Number(name, label, help, default, unit="km/h", above_low=True)


LAYERS: tuple[Parameter, ...] = (
    layers.ZONES,
    layers.OD,
    layers.CANDIDATES,
    layers.RAIL,
    layers.STATIONS,
    layers.ROADS,
    layers.CONGESTION,
    Choice(
        "DISTANCE",
        "Distances",
        "Follow the roads and rail lines that are given, or ignore them.",
        "network",
        everyday=True,
        options=(("network", "Along the networks given"), ("euclidean", "Straight lines")),
    ),
)

CAPACITY = Number(
    "CAPACITY",
    "Capacity of a lot",
    "The most cars that one lot takes. 0 means no limit.",
    0,
    everyday=True,
    unit="cars; 0 = no limit",
)
TODAYS_LOTS = (
    Flag(
        "ALL_EXISTING",
        "All sites are lots today",
        "For a layer without SITE_STATUS_FIELD: every site is then 'existing'.",
        False,
        added_later=True,
    ),
    Flag(
        "CAPACITY_NEW_ONLY",
        "Capacity is for new lots only",
        "An existing lot whose stalls are unknown then never fills, whatever CAPACITY or CAPACITIES says.",
        False,
        added_later=True,
    ),
)
CAPACITY_RULE = Choice(
    "CAPACITY_RULE",
    "When a lot is too small",
    "reject allows no plan in which a lot draws more than its capacity. fill lets the lot fill up, and the overflow "
    "goes to other lots or drives.",
    "reject",
    everyday=True,
    options=(("reject", "Reject the plan"), ("fill", "Let it fill up")),
)
TRIP_FACTOR = Number(
    "TRIP_FACTOR", "Trip factor", "Multiplies all trips: for growth, or to turn persons into cars.", 1, above_low=True
)
MAX_WALK = Number("MAX_WALK", "Longest walk to a station", "From a site, and to a destination.", 1500, unit="m")

BEHAVIOUR = Choice(
    "BEHAVIOUR",
    "How drivers choose",
    "commuters takes values fitted to counted lots in two US regions, in any currency: use it for a real city. custom "
    "takes the sensitivity to cost and the other numbers as given; their defaults are the article's.",
    "custom",
    everyday=True,
    options=(("custom", "As the numbers say (by default, the article's)"), ("commuters", "Like US commuters")),
    added_later=True,
)
CALIBRATION = File(
    "CALIBRATION",
    "Calibration file",
    "From 'Calibrate to counted lots'. It takes the place of BEHAVIOUR, and makes today's lots show today's counts.",
    everyday=True,
    filter="Calibration file (*.json)",
)

DRIVERS: tuple[Parameter, ...] = (
    Number(
        "VALUE_OF_TIME",
        "Value of time",
        "What an hour of travel is worth. The default is in yuan.",
        26,
        everyday=True,
        unit="money/h",
    ),
    BEHAVIOUR,
    CALIBRATION,
    Number(
        "THETA",
        "Sensitivity to cost",
        "How sharply drivers prefer the cheaper way. It belongs to the currency, and the default is for yuan. "
        "Not used with commuters or a calibration file.",
        0.8,
        unit="1/money",
        above_low=True,
    ),
)

PENALTIES = (
    Number(
        "ACCESS_PENALTY", "Penalty on the drive to a lot", "How many minutes a minute of it feels like. 1 is none.", 1
    ),
    _minutes(
        "SHORT_TRIP_PENALTY",
        "Penalty on short trips",
        "Added to park-and-ride on a trip of no length, and falling to 0 at SHORT_TRIP_KM.",
        0,
    ),
    Number("SHORT_TRIP_KM", "A trip is short up to", "Of the drive all the way.", 24, unit="km", above_low=True),
    _minutes(
        "TRANSFER_PENALTY", "Penalty on a change of line", "What riders hold against it beyond its walk and wait.", 0
    ),
)

ASSUMPTIONS: tuple[Parameter, ...] = (
    Number("CAR_COST", "Cost of running a car", "Fuel and wear.", 1, unit="money/km"),
    _money("DRIVE_EXTRA", "Extra cost of driving all the way", "A fixed cost for each such trip.", 5),
    _money("ACCESS_EXTRA", "Extra cost of driving to a lot", "A fixed cost for each such trip.", 3),
    _money("DESTINATION_FEE", "Parking fee at the destination", "Where no field of the zones gives it.", 8),
    _money("SITE_FEE", "Parking fee at a lot", "Where no field of the sites gives it.", 3),
    Fares(
        "FARES",
        "Fares by distance",
        "Each row is the distance ridden, in km, from which a fare applies.",
        ((0.0, 2.0), (6.0, 4.0), (12.0, 6.0)),
        unit="km, money",
    ),
    _speed("FREE_SPEED", "Driving speed", "Outside the congested area, where the roads give none.", 60),
    _speed("CONGESTED_SPEED", "Congested driving speed", "Inside the congested area.", 15),
    _speed("RAIL_SPEED", "Rail speed", "With stops included, where the rail lines give none.", 25),
    _minutes("SITE_WALK", "Walk from the car to the train", "The least time; a distant station takes longer.", 11),
    _minutes("EGRESS_WALK", "Walk from the train to the destination", "The least time, as for SITE_WALK.", 3),
    _minutes("WAIT", "Wait for a train", "At each boarding, where the line has no headway.", 2),
    _minutes("SCHEDULE_DELAY", "Schedule delay", "Time lost because trains do not leave when one likes.", 3),
    _minutes("TRANSFER", "Walk to change lines", "The least time for a change; a new wait comes on top.", 3),
    Number("WALK_PENALTY", "Walking penalty", "How many minutes a minute on foot feels like. 1 is none.", 1.7),
    Number("RIDE_PENALTY", "Crowding penalty", "How many minutes a minute on the train feels like. 1 is none.", 1.2),
    Number(
        "PR_CONSTANT",
        "Reluctance to park and ride",
        "What drivers hold against park-and-ride beyond its costs. Calibration gives it.",
        0,
        unit="money",
        low=-1e12,
    ),
    Flag(
        "CHEAPER_ONLY",
        "Only trips for which park-and-ride is cheaper may switch",
        "Turn off for a plain logit model, in which some drivers switch even where it costs more.",
        True,
    ),
    Number(
        "NESTING",
        "Nesting of lots",
        "Below 1, lots take more of their users from each other and fewer from driving.",
        1,
        high=1,
        above_low=True,
    ),
    *(replace(penalty, added_later=True) for penalty in PENALTIES),
    TRIP_FACTOR,
    Number("DECAY", "Distance decay", "Without an OD table: how fast trips thin out with distance.", 0.05, unit="1/km"),
    Number("DETOUR", "Detour factor", "Multiplies straight-line distances.", 1, above_low=True),
    _speed("WALK_SPEED", "Walking speed", "To, from and between stations.", 4.8),
    _speed("CONNECTOR_SPEED", "Speed off the roads", "From a zone or site to the nearest road.", 20),
    MAX_WALK,
    Number("MAX_SNAP", "Longest way to a road", "A zone or site farther from the roads is not used.", 5000, unit="m"),
    Number("JOIN_TOLERANCE", "Largest gap in rail lines", "Smaller gaps are closed.", 25, unit="m"),
)
ROUTER = Choice(
    "ROUTER",
    "Library that finds the paths",
    "SciPy and NetworkX find the same paths on the roads and rail lines. SciPy is much faster.",
    "scipy",
    options=(("scipy", "SciPy"), ("networkx", "NetworkX")),
    added_later=True,
)


FOR_THE_REPORT: tuple[Parameter, ...] = (
    Text("CURRENCY", "Currency", "Such as USD or R$. The report writes it with every amount.", ""),
    Text("TITLE", "Title of the report", "Such as the city and the name of the study.", ""),
    Text("GUESSES", "Settings that are only guesses", "Their names, with commas. The report says so.", ""),
)


def study(*own: Parameter, last: tuple[Parameter, ...] = (), without: Parameter | None = None) -> tuple[Parameter, ...]:
    """The study's parameters, with an algorithm's own after the layers, and those rarely changed last."""
    declared = (
        *LAYERS,
        *own,
        CAPACITY,
        CAPACITY_RULE,
        *DRIVERS,
        *layers.FIELDS,
        *ASSUMPTIONS,
        *layers.OBSERVED_TIMES,
        *FOR_THE_REPORT,
        *TODAYS_LOTS,
        ROUTER,
    )
    # An algorithm may word a shared parameter in its own way.
    own_by_name = {parameter.name: parameter for parameter in own}
    by_name = {
        parameter.name: own_by_name.get(parameter.name, parameter) for parameter in declared if parameter is not without
    }
    return (*sorted(by_name.values(), key=lambda parameter: not parameter.everyday), *last)
