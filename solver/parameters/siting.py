"""The algorithms that choose or judge sites: locate, evaluate and plan."""

from __future__ import annotations

from dataclasses import replace

from .appraisal import APPRAISAL, SCENARIOS, STALL_COST, SURENESS, UNIT_VALUES
from .kinds import Algorithm, Choice, Field, LayerOutput, Number, Output, ReportOutput, Text, ValueOutput
from .layers import CANDIDATES
from .study import CAPACITY, CAPACITY_RULE, study

GROUP = "Choose sites"
TAGS = ("park and ride", "p&r", "parking", "transit", "rail", "logit", "transport")
MONEY = (
    "Money is any currency, but all prices must be in the same one. The defaults are in yuan; fees, fares and speeds "
    "are under the advanced parameters. For a real city, let the drivers choose like US commuters, or calibrate."
)

MIN_SPACING = Number(
    "MIN_SPACING",
    "Least distance between sites",
    "In a straight line. 0 lets sites be neighbours.",
    4,
    everyday=True,
    unit="km",
)
BUDGET = Number(
    "BUDGET",
    "Budget",
    "The most that the new sites may cost together, by SITE_COST_FIELD. 0 means no limit.",
    0,
    unit="money; 0 = no limit",
)
SEED = Number("SEED", "Random seed", "The same seed gives the same result.", 0, whole=True, high=2**31 - 1)
SEARCH = (
    Choice(
        "METHOD",
        "Search method",
        "auto finds the best plan that it can and tries to prove it. concentration is the three-stage heuristic of "
        "Fang et al. (2017).",
        "auto",
        options=(("auto", "Best search, then proof"), ("concentration", "Heuristic concentration")),
    ),
    Number(
        "TIME_LIMIT", "Time for the proof", "For each plan. At 0 the plan still comes with a quick bound.", 10, unit="s"
    ),
    SEED,
    Number("HC_RUNS", "Concentration: first-stage runs", "Random starts (q).", 10, low=1, high=10000, whole=True),
    Number("HC_KEEP", "Concentration: plans kept", "Best first-stage plans (r).", 4, low=1, high=10000, whole=True),
    Number("HC_RESTARTS", "Concentration: second-stage runs", "2-opt runs (s).", 5, low=1, high=10000, whole=True),
)

REPORT = ReportOutput("REPORT", "Report", "One HTML file that works offline and prints well.")
PROBLEMS = LayerOutput(
    "OUTPUT_PROBLEMS",
    "Input problems",
    "A point on each zone, site, station or piece of network that could not be used: kind, id, reason.",
    style="problems",
    by_default=False,
)
SITE_FIELDS = (
    "site_id, rank, attraction, share, capacity, occupancy, shadow_fee, lost_users, status, low, high, "
    "served (false where no ride or road reaches it, so that it has no forecast)"
)
PLAN_OUTPUTS: tuple[Output, ...] = (
    LayerOutput(
        "OUTPUT",
        "Park-and-ride sites",
        f"The open sites by falling attraction: the candidate's own attributes, {SITE_FIELDS}. With SCENARIOS, "
        "locate adds chosen_pct and nearby_pct (it or a neighbour), here and for each candidate.",
        style="sites",
        optional=False,
    ),
    LayerOutput(
        "OUTPUT_CANDIDATES",
        "Outcome of each candidate",
        "site_id, selected, alone (attraction as the only site), reason (why it was not chosen), name (if sites have "
        "names).",
        style="candidates",
    ),
    LayerOutput(
        "OUTPUT_FLOWS",
        "Flows to the sites",
        "Lines from zone to site, the 40,000 largest at most: zone_id, site_id, users.",
        geometry="line",
        style="flows",
    ),
    LayerOutput(
        "OUTPUT_ZONES",
        "Catchments",
        "Each zone as an origin: zone_id, trips, users, rate, main_site.",
        geometry="any",
        style="catchments",
    ),
    LayerOutput(
        "OUTPUT_TRIPS",
        "Trips",
        "A row for each pair and open site with users: origin, dest, site_id, trips, users, drive_cost, pr_cost.",
        geometry="",
        by_default=False,
    ),
    PROBLEMS,
    REPORT,
    ValueOutput("USERS", "Users", "Cars that park and ride."),
    ValueOutput("RATE", "Capture rate (%)", "Users as a share of all car trips."),
    ValueOutput("CAR_KM_SAVED", "Car-km saved", "The users' drives all the way, less their drives to the lots."),
    ValueOutput("SITES", "Sites", "The ids of the open sites, by falling attraction, with commas between.", str),
)

USERS_ADDED = ValueOutput("USERS_ADDED", "Users added", "The users, less those of the existing lots alone.")

LOCATE = Algorithm(
    "locate",
    "Locate park-and-ride sites",
    GROUP,
    "Picks the sites that draw the most drivers.",
    (
        "Each driver either drives all the way, or parks at a lot and takes the train, and leans toward what costs "
        "less in time and money. This finds the set of sites that draws the most of them under your capacity, spacing "
        "and budget rules, and says how close to the best possible it is.",
        "It needs zones, candidate sites and trips. Roads and rail lines make the costs more realistic. The layers may "
        "be in any CRS.",
        MONEY,
    ),
    (*TAGS, "location", "allocation", "facility", "optimise", "p-hub"),
    study(
        Number(
            "P",
            "Number of sites",
            "How many to open. Required sites count; existing ones do not.",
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
        ValueOutput("UPPER_BOUND", "Upper bound", "No plan under the same rules has more users than this."),
        ValueOutput("GAP", "Gap (%)", "How far the plan may be from the best one."),
        ValueOutput("PROVEN", "Proven best in the model", "Whether no plan is better under these assumptions.", bool),
        *APPRAISAL,
        *SURENESS,
    ),
    crs_from=("CANDIDATES",),
)

EVALUATE = Algorithm(
    "evaluate",
    "Evaluate park-and-ride sites",
    GROUP,
    "Forecasts the use of sites that you have chosen.",
    (
        "Opens every site in the layer, but for those with the status 'excluded', and forecasts its users. Use it for "
        "today's lots or for someone's proposal; select features to try a few.",
        "A lot that draws more than its capacity is flagged, or capped if you let lots fill up.",
        MONEY,
    ),
    (*TAGS, "forecast", "demand", "catchment", "scenario"),
    study(
        replace(CANDIDATES, label="Sites", help="The lots to open: points or parcels."),
        replace(
            CAPACITY_RULE,
            help="reject flags a lot that draws more than its capacity. fill caps it, and the overflow goes to "
            "other lots or drives.",
            options=(("reject", "Flag it"), CAPACITY_RULE.options[1]),
        ),
        replace(MIN_SPACING, default=0, everyday=False, help="Sites closer than this get a warning."),
        replace(BUDGET, help="Sites that cost more than this together get a warning. 0 means no limit."),
    ),
    PLAN_OUTPUTS,
    crs_from=("CANDIDATES",),
)

PLAN = Algorithm(
    "plan",
    "Compare park-and-ride plans",
    GROUP,
    "Finds how many lots, and how large, reach a target.",
    (
        "Finds the best plan for each number of sites and each lot capacity. It drops the plans that miss the target "
        "rate or overload the roads around a site, and recommends the one with the fewest sites, then the smallest "
        "lots.",
        "It also tells which sites stay in the plan whatever you choose, and which deserve room to grow. Afterwards, "
        "the explorer panel shows each plan on the map.",
        MONEY,
    ),
    (*TAGS, "sweep", "decision", "sensitivity", "scenario", "stability"),
    study(
        Text(
            "P_VALUES",
            "Numbers of sites",
            "A range such as 6-8, or a list such as 5,10,15.",
            "6-8",
            everyday=True,
            may_be_blank=False,
        ),
        Text(
            "CAPACITIES",
            "Capacities of a lot",
            "A range with a step, such as 750-1200:50, or a list such as 500,800; 0 is no limit. Each stands in for "
            "CAPACITY. Leave blank for the sites' own.",
            "750-1200:50",
            everyday=True,
            unit="cars",
        ),
        Number(
            "MIN_RATE",
            "Target capture rate",
            "The share of all car trips that should park and ride.",
            0,
            everyday=True,
            unit="%",
            high=100,
        ),
        MIN_SPACING,
        replace(CAPACITY, everyday=False, help="Used where CAPACITIES is blank. 0 means no limit."),
        Field(
            "SITE_ROAD_LIMIT_FIELD",
            "Sites: road limit",
            "The most cars that the roads around the site can bear. NULL means no limit.",
            of="CANDIDATES",
            unit="cars",
        ),
        BUDGET,
        last=(*SEARCH, *STALL_COST, *UNIT_VALUES),
    ),
    (
        LayerOutput(
            "OUTPUT",
            "Recommended sites",
            f"The recommended plan: the candidate's own attributes, {SITE_FIELDS}, stalls_min, stalls_max. Empty if no "
            "plan is on the shortlist.",
            style="sites",
            optional=False,
        ),
        LayerOutput(
            "OUTPUT_PLANS",
            "Plans",
            "A row for each cell: p, capacity, feasible, users, rate, sites, proven, gap, build_cost, meets_rate, "
            "roads_ok, shortlist, fewest (no plan with this capacity reaches the rate with fewer sites), note.",
            geometry="",
        ),
        LayerOutput("OUTPUT_PLAN_SITES", "Sites of every plan", "p, capacity, site_id, attraction.", by_default=False),
        LayerOutput(
            "OUTPUT_STABILITY",
            "How stable each site is",
            "Each candidate: site_id, frequency (% of the feasible plans), stable, growing, stable_for (values of "
            "P), name.",
            style="stability",
        ),
        PROBLEMS,
        REPORT,
        ValueOutput("MIN_P", "Fewest sites", "The fewest sites that reach the target rate; 0 if none do.", int),
        ValueOutput("BEST_P", "Recommended number of sites", "0 if the shortlist is empty.", int),
        ValueOutput("BEST_CAPACITY", "Recommended capacity", "0 for no limit, the sites' own, or an empty shortlist."),
        *(output for output in PLAN_OUTPUTS if isinstance(output, ValueOutput)),
        USERS_ADDED,
        *APPRAISAL,
    ),
    crs_from=("CANDIDATES",),
)
