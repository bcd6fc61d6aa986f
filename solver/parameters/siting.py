"""The algorithms that choose or evaluate sites: locate, evaluate and plan."""

from __future__ import annotations

from dataclasses import replace

from ..messages import tr
from ..wording import sentences
from .appraisal import APPRAISAL, SCENARIOS, STALL_COST, UNCERTAINTY, UNIT_VALUES
from .kinds import Algorithm, Choice, Field, Group, LayerOutput, Number, Output, ReportOutput, Text, ValueOutput
from .layers import CANDIDATES
from .study import CAPACITY, CAPACITY_RULE, study
from .units import Unit

GROUP = Group("choosesites", tr("Choose sites"))
TAGS = ("park and ride", "p&r", "parking", "transit", "rail", "logit", "transport")
MONEY = tr(
    "You may use any currency, but all prices must be in the same one. The defaults are in yuan. Fees, fares and "
    "speeds are under the advanced parameters. For a real city, let the drivers choose like US commuters, or "
    "calibrate the model."
)

MIN_SPACING = Number(
    "MIN_SPACING",
    tr("Least distance between sites"),
    tr("Open sites must be at least this far apart, in a straight line. 0 allows sites next to each other."),
    4,
    everyday=True,
    unit=Unit.KM,
)
BUDGET = Number(
    "BUDGET",
    tr("Budget"),
    tr("The new sites may cost at most this much in total. Their costs come from {SITE_COST_FIELD}. 0 means no limit."),
    0,
    unit=Unit.MONEY,
    zero_is_no_limit=True,
)
SEED = Number("SEED", tr("Random seed"), tr("The same seed gives the same result."), 0, whole=True, high=2**31 - 1)
SEARCH = (
    Choice(
        "METHOD",
        tr("Search method"),
        tr(
            "The option {METHOD:auto} finds the best plan that it can, and tries to prove that none is better. The "
            "option {METHOD:concentration} is the three-stage heuristic of Fang et al. (2017)."
        ),
        "auto",
        options=(
            ("auto", tr("Find the best plan, then try to prove it")),
            ("concentration", tr("Heuristic concentration")),
        ),
    ),
    Number(
        "TIME_LIMIT",
        tr("Time for the proof"),
        tr(
            "The search spends up to this long on each plan, trying to prove that it is the best. At 0, you still get "
            "a plan and a quick upper bound."
        ),
        10,
        unit=Unit.SECONDS,
    ),
    SEED,
    Number(
        "HC_RUNS",
        tr("Concentration: first-stage runs"),
        tr("The first stage of heuristic concentration starts from this many random plans (q in the article)."),
        10,
        low=1,
        high=10000,
        whole=True,
    ),
    Number(
        "HC_KEEP",
        tr("Concentration: plans kept"),
        tr("Heuristic concentration keeps this many of the best plans from its first stage (r in the article)."),
        4,
        low=1,
        high=10000,
        whole=True,
    ),
    Number(
        "HC_RESTARTS",
        tr("Concentration: second-stage runs"),
        tr("The second stage of heuristic concentration runs its 2-opt search this many times (s in the article)."),
        5,
        low=1,
        high=10000,
        whole=True,
    ),
)

REPORT = ReportOutput(
    "REPORT", tr("Report"), tr("The report is a single HTML file that works offline and prints well.")
)
PROBLEMS = LayerOutput(
    "OUTPUT_PROBLEMS",
    tr("Input problems"),
    tr(
        "A point marks each zone, site, station or piece of network that could not be used. The fields are kind, id, "
        "reason and cause (the reason as a code that is the same in every language)."
    ),
    style="problems",
    by_default=False,
)
_SITE_FIELDS = tr(
    "Each site has its own attributes and the fields site_id, rank, attraction (its cars), share, capacity, "
    "occupancy, shadow_fee, lost_users, status, low, high and served. If no ride or no road reaches a site, served is "
    "false and the site has no forecast."
)
PLAN_OUTPUTS: tuple[Output, ...] = (
    LayerOutput(
        "OUTPUT",
        tr("Park-and-ride sites"),
        sentences(
            tr("This layer holds the open sites, the busiest first."),
            _SITE_FIELDS,
            tr(
                "With {SCENARIOS}, locate adds chosen_pct and nearby_pct, here and for each candidate. They say how "
                "often the scenarios choose the site, and how often they choose it or a neighbour."
            ),
        ),
        style="sites",
        optional=False,
    ),
    LayerOutput(
        "OUTPUT_CANDIDATES",
        tr("Outcome of each candidate"),
        tr(
            "Each candidate has the fields site_id, selected, alone (the cars that it would attract as the only "
            "site), reason (why it was not chosen), outcome (the reason as a code that is the same in every language) "
            "and, if the sites have names, name."
        ),
        style="candidates",
    ),
    LayerOutput(
        "OUTPUT_FLOWS",
        tr("Flows to the sites"),
        tr(
            "A line leads from each zone to each site that its drivers use. At most the 40,000 largest flows are "
            "written. The fields are zone_id, site_id and users."
        ),
        geometry="line",
        style="flows",
    ),
    LayerOutput(
        "OUTPUT_ZONES",
        tr("Catchments"),
        tr(
            "This layer shows how many of the trips from each zone park and ride. The fields are zone_id, trips, "
            "users, rate and main_site."
        ),
        geometry="any",
        style="catchments",
    ),
    LayerOutput(
        "OUTPUT_TRIPS",
        tr("Trips"),
        tr(
            "This table has a row for each pair of zones and each open site that its drivers use. The fields are "
            "origin, dest, site_id, trips, users, drive_cost and pr_cost."
        ),
        geometry="",
        by_default=False,
    ),
    PROBLEMS,
    REPORT,
    ValueOutput("USERS", tr("Users"), tr("This many cars park and ride.")),
    ValueOutput("RATE", tr("Capture rate (%)"), tr("This percentage of all car trips parks and rides.")),
    ValueOutput(
        "CAR_KM_SAVED",
        tr("Car-km saved"),
        tr(
            "This is the distance that the users would drive all the way, minus the distance that they drive to the "
            "lots."
        ),
    ),
    ValueOutput(
        "SITES", tr("Sites"), tr("This lists the ids of the open sites, the busiest first, separated by commas."), str
    ),
)

USERS_ADDED = ValueOutput(
    "USERS_ADDED", tr("Users added"), tr("This many more cars park and ride than with the existing lots alone.")
)

LOCATE = Algorithm(
    "locate",
    tr("Locate park-and-ride sites"),
    GROUP,
    tr("Picks the sites that attract the most drivers."),
    (
        tr(
            "Each driver either drives all the way, or parks at a lot and takes the train, and tends to choose what "
            "costs less in time and money. This algorithm finds the set of sites that attracts the most drivers under "
            "your capacity, spacing and budget rules. It also says how close that set is to the best possible one."
        ),
        tr(
            "It needs zones, candidate sites and trips. Roads and rail lines make the costs more realistic. The "
            "layers may be in any CRS."
        ),
        MONEY,
    ),
    (*TAGS, "location", "allocation", "facility", "optimise", "p-hub"),
    study(
        Number(
            "P",
            tr("Number of sites"),
            tr("The plan opens this many sites. Required sites count towards this number, but existing lots do not."),
            7,
            everyday=True,
            high=100000,
            whole=True,
        ),
        MIN_SPACING,
        BUDGET,
        last=(*SEARCH, *STALL_COST, *UNIT_VALUES, *SCENARIOS),
    ),
    (
        *PLAN_OUTPUTS,
        USERS_ADDED,
        ValueOutput("UPPER_BOUND", tr("Upper bound"), tr("No plan under the same rules has more users than this.")),
        ValueOutput(
            "GAP", tr("Gap (%)"), tr("The plan falls short of the best possible one by at most this percentage.")
        ),
        ValueOutput(
            "PROVEN",
            tr("Proven best in the model"),
            tr("This is true if the search proved that no plan is better under these assumptions."),
            bool,
        ),
        *APPRAISAL,
        *UNCERTAINTY,
    ),
    crs_from=("CANDIDATES",),
)

EVALUATE = Algorithm(
    "evaluate",
    tr("Evaluate park-and-ride sites"),
    GROUP,
    tr("Forecasts the use of sites that you have chosen."),
    (
        tr(
            "This algorithm opens every site in the layer, except those with the status 'excluded', and forecasts its "
            "users. Use it for today's lots or for a proposed plan. To try only some of the sites, select their "
            "features."
        ),
        tr(
            "A lot that attracts more cars than it can hold is flagged. If you let lots fill up, its use is limited "
            "to its capacity instead."
        ),
        MONEY,
    ),
    (*TAGS, "forecast", "demand", "catchment", "scenario"),
    study(
        replace(CANDIDATES, label=tr("Sites"), help=tr("Give the lots to open, as points or parcels.")),
        replace(
            CAPACITY_RULE,
            help=tr(
                "The option {CAPACITY_RULE:reject} only flags a lot that attracts more cars than it can hold. With "
                "the option {CAPACITY_RULE:fill}, the drivers who find a lot full use another lot or drive all the "
                "way."
            ),
            options=(("reject", tr("Flag it")), CAPACITY_RULE.options[1]),
        ),
        replace(
            MIN_SPACING,
            default=0,
            everyday=False,
            help=tr("You get a warning if two sites are closer together than this."),
        ),
        replace(BUDGET, help=tr("You get a warning if the sites cost more than this in total. 0 means no limit.")),
    ),
    PLAN_OUTPUTS,
    crs_from=("CANDIDATES",),
)

PLAN = Algorithm(
    "plan",
    tr("Compare park-and-ride plans"),
    GROUP,
    tr("Finds how many lots, of what size, reach a target."),
    (
        tr(
            "This algorithm finds the best plan for each number of sites and each lot capacity. It drops the plans "
            "that miss the target rate or overload the roads around a site. Of the rest, it recommends the one with "
            "the fewest sites and, among those, the smallest lots."
        ),
        tr(
            "It also shows which sites stay in the plan whatever you choose, and which should have room to grow. "
            "Afterwards, the explorer panel shows each plan on the map."
        ),
        MONEY,
    ),
    (*TAGS, "sweep", "decision", "sensitivity", "scenario", "stability"),
    study(
        Text(
            "P_VALUES",
            tr("Numbers of sites"),
            tr("Enter the numbers of sites to compare, as a range such as 6-8 or a list such as 5,10,15."),
            "6-8",
            everyday=True,
            may_be_blank=False,
        ),
        Text(
            "CAPACITIES",
            tr("Capacities of a lot"),
            tr(
                "Enter the capacities to compare, as a range with a step such as 750-1200:50, or a list such as "
                "500,800. Each in turn replaces {CAPACITY}, and 0 means no limit. Leave this blank to use the sites' "
                "own capacities."
            ),
            "750-1200:50",
            everyday=True,
            unit=Unit.CARS,
        ),
        Number(
            "MIN_RATE",
            tr("Target capture rate"),
            tr("A plan meets the target if at least this share of all car trips parks and rides."),
            0,
            everyday=True,
            unit=Unit.PERCENT,
            high=100,
        ),
        MIN_SPACING,
        replace(CAPACITY, everyday=False, help=tr("This capacity is used if {CAPACITIES} is blank. 0 means no limit.")),
        Field(
            "SITE_ROAD_LIMIT_FIELD",
            tr("Sites: road limit"),
            tr(
                "This field holds the largest number of cars that the roads around each site can carry. NULL means no "
                "limit."
            ),
            of="CANDIDATES",
            unit=Unit.CARS,
        ),
        BUDGET,
        last=(*SEARCH, *STALL_COST, *UNIT_VALUES),
    ),
    (
        LayerOutput(
            "OUTPUT",
            tr("Recommended sites"),
            sentences(
                tr("This layer holds the sites of the recommended plan. It is empty if no plan is on the shortlist."),
                _SITE_FIELDS,
                tr("The fields stalls_min and stalls_max give the range for the size of the lot."),
            ),
            style="sites",
            optional=False,
        ),
        LayerOutput(
            "OUTPUT_PLANS",
            tr("Plans"),
            tr(
                "This table has a row for each number of sites and each capacity. The fields are p, capacity, "
                "feasible, users, rate, sites, proven, gap, build_cost, meets_rate, roads_ok, shortlist, fewest (no "
                "plan with this capacity reaches the target with fewer sites) and note."
            ),
            geometry="",
        ),
        LayerOutput(
            "OUTPUT_PLAN_SITES",
            tr("Sites of every plan"),
            tr(
                "This layer has a point for each site of each plan. The fields are p, capacity, site_id and attraction."
            ),
            by_default=False,
        ),
        LayerOutput(
            "OUTPUT_STABILITY",
            tr("How stable each site is"),
            tr(
                "Each candidate has the fields site_id, frequency (the percentage of the feasible plans that open "
                "it), stable, growing, stable_for (the numbers of sites for which it is stable) and name."
            ),
            style="stability",
        ),
        PROBLEMS,
        REPORT,
        ValueOutput(
            "MIN_P",
            tr("Fewest sites"),
            tr("This is the smallest number of sites that reaches the target rate, or 0 if no plan reaches it."),
            int,
        ),
        ValueOutput(
            "BEST_P",
            tr("Recommended number of sites"),
            tr("The recommended plan has this many sites. It is 0 if no plan is on the shortlist."),
            int,
        ),
        ValueOutput(
            "BEST_CAPACITY",
            tr("Recommended capacity"),
            tr(
                "The lots of the recommended plan have this capacity. It is 0 if they have no limit, if the sites' "
                "own capacities are used, or if no plan is on the shortlist."
            ),
        ),
        *(output for output in PLAN_OUTPUTS if isinstance(output, ValueOutput)),
        USERS_ADDED,
        *APPRAISAL,
    ),
    crs_from=("CANDIDATES",),
)
