"""The parameters of a study, which locate, evaluate, plan, invest and calibrate share."""

from __future__ import annotations

from dataclasses import replace

from ..messages import Message, tr, verbatim
from . import layers
from .fares import Fares
from .kinds import Choice, File, Flag, Number, Parameter, Text
from .units import Unit


def _money(name: str, label: Message, help: Message, default: float) -> Number:
    return Number(name, label, help, default, unit=Unit.MONEY)


def _minutes(name: str, label: Message, help: Message, default: float) -> Number:
    return Number(name, label, help, default, unit=Unit.MINUTES)


def _speed(name: str, label: Message, help: Message, default: float) -> Number:
    return Number(name, label, help, default, unit=Unit.KM_PER_HOUR, above_low=True)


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
        tr("Distances"),
        tr(
            "Choose whether trips follow the roads and rail lines that you give, or ignore them and go in straight "
            "lines."
        ),
        "network",
        everyday=True,
        options=(("network", tr("Along the networks given")), ("euclidean", tr("Straight lines"))),
    ),
)

CAPACITY = Number(
    "CAPACITY",
    tr("Capacity of a lot"),
    tr("A lot holds at most this many cars, unless {SITE_CAPACITY_FIELD} gives its capacity. 0 means no limit."),
    0,
    everyday=True,
    unit=Unit.CARS,
    zero_is_no_limit=True,
)
TODAYS_LOTS = (
    Flag(
        "ALL_EXISTING",
        tr("All sites are lots today"),
        tr(
            "Turn this on to give every site the status 'existing'. It is meant for a layer without "
            "{SITE_STATUS_FIELD}."
        ),
        False,
        added_later=True,
    ),
    Flag(
        "CAPACITY_NEW_ONLY",
        tr("Capacity is for new lots only"),
        tr(
            "If this is on, {CAPACITY} and {CAPACITIES} do not apply to existing lots. An existing lot whose number "
            "of stalls is unknown then never fills."
        ),
        False,
        added_later=True,
    ),
)
CAPACITY_RULE = Choice(
    "CAPACITY_RULE",
    tr("When a lot is too small"),
    tr(
        "The option {CAPACITY_RULE:reject} rules out any plan in which a lot attracts more cars than it can hold. "
        "With the option {CAPACITY_RULE:fill}, the drivers who find a lot full use another lot or drive all the way."
    ),
    "reject",
    everyday=True,
    options=(("reject", tr("Reject the plan")), ("fill", tr("Let it fill up"))),
)
TRIP_FACTOR = Number(
    "TRIP_FACTOR",
    tr("Trip factor"),
    tr("All trips are multiplied by this factor. Use it to allow for growth, or to convert person trips to car trips."),
    1,
    above_low=True,
)
MAX_WALK = Number(
    "MAX_WALK",
    tr("Longest walk to a station"),
    tr("People walk at most this far from a site to a station, and from a station to their destination."),
    1500,
    unit=Unit.METRES,
)

BEHAVIOUR = Choice(
    "BEHAVIOUR",
    tr("How drivers choose"),
    tr(
        "For a real city, choose {BEHAVIOUR:commuters}. It uses values that were fitted to counted lots in two US "
        "regions, and works in any currency. The option {BEHAVIOUR:custom} uses {THETA} and the other behaviour "
        "settings as you give them. Their defaults are those of Fang et al. (2017)."
    ),
    "custom",
    everyday=True,
    options=(("custom", tr("Your own values (by default, the article's)")), ("commuters", tr("Like US commuters"))),
    added_later=True,
)
CALIBRATION = File(
    "CALIBRATION",
    tr("Calibration file"),
    tr(
        "The algorithm 'Calibrate to counted lots' writes this file. It overrides {BEHAVIOUR}, and makes the modelled "
        "use of today's lots match their counts."
    ),
    everyday=True,
    file_type=tr("Calibration file"),
    patterns="*.json",
)

DRIVERS: tuple[Parameter, ...] = (
    Number(
        "VALUE_OF_TIME",
        tr("Value of time"),
        tr("Enter what an hour of travel time is worth to a driver. The default is in yuan."),
        26,
        everyday=True,
        unit=Unit.MONEY_PER_HOUR,
    ),
    BEHAVIOUR,
    CALIBRATION,
    Number(
        "THETA",
        tr("Sensitivity to cost"),
        tr(
            "The higher this is, the more strongly drivers prefer the cheaper way to travel. It depends on the "
            "currency, and the default is for yuan. It is not used with the option {BEHAVIOUR:commuters} or with a "
            "calibration file."
        ),
        0.8,
        unit=Unit.PER_MONEY,
        above_low=True,
    ),
)

PENALTIES = (
    Number(
        "ACCESS_PENALTY",
        tr("Penalty on the drive to a lot"),
        tr("A minute of driving to a lot feels like this many minutes. 1 means no penalty."),
        1,
    ),
    _minutes(
        "SHORT_TRIP_PENALTY",
        tr("Penalty on short trips"),
        tr(
            "This time is added to park-and-ride for the very shortest trips. The penalty falls as trips get longer, "
            "and reaches 0 at {SHORT_TRIP_KM}."
        ),
        0,
    ),
    Number(
        "SHORT_TRIP_KM",
        tr("Distance limit of short trips"),
        tr("{SHORT_TRIP_PENALTY} applies to a trip if driving all the way is shorter than this distance."),
        24,
        unit=Unit.KM,
        above_low=True,
    ),
    _minutes(
        "TRANSFER_PENALTY",
        tr("Penalty on a change of line"),
        tr("This time is added for the inconvenience of each change of line, on top of the walk and the wait."),
        0,
    ),
)

ASSUMPTIONS: tuple[Parameter, ...] = (
    Number(
        "CAR_COST",
        tr("Cost of running a car"),
        tr("Enter the cost of fuel and wear for each kilometre driven."),
        1,
        unit=Unit.MONEY_PER_KM,
    ),
    _money(
        "DRIVE_EXTRA",
        tr("Extra cost of driving all the way"),
        tr("This fixed cost is added to every trip that is driven all the way to its destination."),
        5,
    ),
    _money(
        "ACCESS_EXTRA", tr("Extra cost of driving to a lot"), tr("This fixed cost is added to every drive to a lot."), 3
    ),
    _money(
        "DESTINATION_FEE",
        tr("Parking fee at the destination"),
        tr("Drivers who drive all the way pay this fee to park, unless {ZONE_FEE_FIELD} gives a fee for the zone."),
        8,
    ),
    _money(
        "SITE_FEE",
        tr("Parking fee at a lot"),
        tr("Drivers pay this fee to park at a lot, unless {SITE_FEE_FIELD} gives a fee for the site."),
        3,
    ),
    Fares(
        "FARES",
        tr("Fares by distance"),
        tr("Each row has a distance in km, and the fare for rides of at least that distance."),
        ((0.0, 2.0), (6.0, 4.0), (12.0, 6.0)),
        unit=Unit.KM_AND_MONEY,
    ),
    _speed(
        "FREE_SPEED",
        tr("Driving speed"),
        tr("Cars drive at this speed outside the congested area, wherever the roads do not give a speed."),
        60,
    ),
    _speed(
        "CONGESTED_SPEED",
        tr("Congested driving speed"),
        tr("Cars drive no faster than this inside the congested area."),
        15,
    ),
    _speed(
        "RAIL_SPEED",
        tr("Rail speed"),
        tr("Trains run at this average speed, including stops, wherever the rail lines give no speed or ride time."),
        25,
    ),
    _minutes(
        "SITE_WALK",
        tr("Walk from the car to the train"),
        tr("The walk from a lot to the train takes at least this long. It takes longer if the station is far away."),
        11,
    ),
    _minutes(
        "EGRESS_WALK",
        tr("Walk from the train to the destination"),
        tr(
            "The walk from the train to the destination takes at least this long. It takes longer if the station is "
            "far away."
        ),
        3,
    ),
    _minutes(
        "WAIT",
        tr("Wait for a train"),
        tr("Riders wait this long each time they board a line that has no headway given."),
        2,
    ),
    _minutes(
        "SCHEDULE_DELAY",
        tr("Schedule delay"),
        tr("Riders lose this much time on each trip because trains do not leave exactly when they want to travel."),
        3,
    ),
    _minutes(
        "TRANSFER",
        tr("Walk to change lines"),
        tr("The walk from one line to another takes at least this long. The wait for the next train is added to it."),
        3,
    ),
    Number(
        "WALK_PENALTY",
        tr("Walking penalty"),
        tr("A minute of walking feels like this many minutes. 1 means no penalty."),
        1.7,
    ),
    Number(
        "RIDE_PENALTY",
        tr("Crowding penalty"),
        tr("A minute on the train feels like this many minutes. 1 means no penalty."),
        1.2,
    ),
    Number(
        "PR_CONSTANT",
        tr("Reluctance to park and ride"),
        tr(
            "This amount is added to the cost of park-and-ride, for whatever drivers dislike about it apart from time "
            "and money. Calibration estimates it."
        ),
        0,
        unit=Unit.MONEY,
        low=-1e12,
    ),
    Flag(
        "CHEAPER_ONLY",
        tr("Switch only where park-and-ride is cheaper"),
        tr(
            "If this is on, drivers use a lot only if that costs less than driving all the way. Turn it off for a "
            "standard logit model, in which some drivers switch even where it costs more."
        ),
        True,
    ),
    Number(
        "NESTING",
        tr("Nesting of lots"),
        tr(
            "With a value below 1, a lot takes more of its users from other lots, and fewer from those who drive all "
            "the way. 1 means no nesting."
        ),
        1,
        high=1,
        above_low=True,
    ),
    *(replace(penalty, added_later=True) for penalty in PENALTIES),
    TRIP_FACTOR,
    Number(
        "DECAY",
        tr("Distance decay"),
        tr(
            "The higher this is, the faster the number of trips falls with distance. It is used only to estimate the "
            "trips when there is no table of trips."
        ),
        0.05,
        unit=Unit.PER_KM,
    ),
    Number(
        "DETOUR",
        tr("Detour factor"),
        tr("Straight-line distances are multiplied by this factor, because real routes are longer."),
        1,
        above_low=True,
    ),
    _speed("WALK_SPEED", tr("Walking speed"), tr("People walk at this speed to, from and between stations."), 4.8),
    _speed(
        "CONNECTOR_SPEED",
        tr("Speed off the roads"),
        tr("Cars cover the distance between a zone or site and the nearest road at this speed."),
        20,
    ),
    MAX_WALK,
    Number(
        "MAX_SNAP",
        tr("Longest way to a road"),
        tr("A zone or site that is farther than this from the roads is not used."),
        5000,
        unit=Unit.METRES,
    ),
    Number(
        "JOIN_TOLERANCE",
        tr("Largest gap in rail lines"),
        tr(
            "Gaps in the rail lines are closed if they are no wider than this. With {JOIN_CROSSINGS}, so are gaps in "
            "the roads."
        ),
        25,
        unit=Unit.METRES,
    ),
)
ROUTER = Choice(
    "ROUTER",
    tr("Library that finds the paths"),
    tr("SciPy and NetworkX find the same paths on the roads and rail lines. SciPy is much faster."),
    "scipy",
    options=(("scipy", verbatim("SciPy")), ("networkx", verbatim("NetworkX"))),
    added_later=True,
)


FOR_THE_REPORT: tuple[Parameter, ...] = (
    Text(
        "CURRENCY",
        tr("Currency"),
        tr("Enter a code or symbol, such as USD or R$. The report writes it with every amount."),
        "",
    ),
    Text("TITLE", tr("Title of the report"), tr("Enter a title, such as the city and the name of the study."), ""),
    Text(
        "GUESSES",
        tr("Settings to mark as assumptions"),
        tr("List the names of the settings whose values are only assumed, separated by commas. The report marks them."),
        "",
    ),
)


def study(*own: Parameter, last: tuple[Parameter, ...] = (), without: Parameter | None = None) -> tuple[Parameter, ...]:
    """Combine the parameters of a study with those of one algorithm.

    Parameters
    ----------
    *own : Parameter
        The algorithm's own parameters, which follow the layers. One with the name of a shared parameter replaces it.
    last : tuple of Parameter
        Rarely changed parameters, which go at the end.
    without : Parameter, optional
        A shared parameter that the algorithm does not take.

    Returns
    -------
    tuple of Parameter
        All the parameters, with the everyday ones first.
    """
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
    own_by_name = {parameter.name: parameter for parameter in own}
    by_name = {
        parameter.name: own_by_name.get(parameter.name, parameter) for parameter in declared if parameter is not without
    }
    return (*sorted(by_name.values(), key=lambda parameter: not parameter.everyday), *last)
