"""The algorithm that spends a budget."""

from __future__ import annotations

from dataclasses import replace

from .appraisal import APPRAISAL, SCENARIOS, SURENESS, UNIT_VALUES
from .kinds import Algorithm, Field, LayerOutput, Number, ValueOutput
from .layers import CANDIDATES
from .siting import GROUP, MIN_SPACING, MONEY, PROBLEMS, REPORT, SEED, TAGS, USERS_ADDED
from .study import CAPACITY, CAPACITY_RULE, study


def _field(name: str, label: str, help: str, unit: str = "", everyday: bool = False) -> Field:
    return Field(name, f"Sites: {label}", help, of="CANDIDATES", unit=unit, everyday=everyday)


INVEST = Algorithm(
    "invest",
    "Spend a budget on stalls",
    GROUP,
    "Finds where to add how many stalls, and what they bring.",
    (
        "Give it today's lots and the places for new ones in one layer, a budget and the cost of a stall. It finds the "
        "new lots and the extensions that add the most users, each with its size, in the order in which to build them.",
        "Lots fill up. A new lot takes cars from its neighbours and may relieve a full one, so only what the whole "
        "system gains is counted. Calibrate first if you have counts, and set some scenarios to see how sure it is.",
        MONEY,
    ),
    (*TAGS, "budget", "investment", "extension", "appraisal", "cost benefit", "scenario"),
    study(
        replace(CANDIDATES, label="Today's lots and sites for new ones", help="Points or parcels."),
        _field(
            "SITE_STATUS_FIELD",
            "status",
            "'existing' (a lot today), 'required' (something is built), 'excluded' (nothing is), or blank.",
            everyday=True,
        ),
        _field(
            "SITE_CAPACITY_FIELD",
            "stalls today",
            "At an existing lot, NULL means CAPACITY. At a new site it is the most that may be "
            "built, unless SITE_MAX_STALLS_FIELD says otherwise; 0 and NULL set no limit there.",
            "cars",
            True,
        ),
        Number(
            "BUDGET",
            "Budget",
            "The most that the projects may cost together.",
            0,
            everyday=True,
            unit="money",
            high=1e15,
        ),
        Number(
            "STALL_COST",
            "Cost of a stall",
            "For each one added, where no field gives it.",
            0,
            everyday=True,
            unit="money",
        ),
        Number(
            "MAX_STALLS",
            "Most stalls at a site",
            "Today's included, where no field gives it. 0 means no limit.",
            0,
            everyday=True,
            unit="cars; 0 = no limit",
        ),
        _field(
            "SITE_MAX_STALLS_FIELD",
            "most stalls",
            "Today's included. A road limit belongs here too. NULL means MAX_STALLS.",
            "cars",
        ),
        _field("SITE_STALL_COST_FIELD", "cost of a stall", "NULL means STALL_COST.", "money"),
        _field("SITE_COST_FIELD", "fixed cost", "Once, if anything is built at the site. NULL means 0.", "money"),
        Number(
            "STALL_STEP",
            "Step",
            "Stalls are added in multiples of it.",
            50,
            unit="cars",
            low=1,
            high=100000,
            whole=True,
        ),
        Number("MAX_PROJECTS", "Most projects", "0 means no limit.", 0, high=100000, whole=True),
        replace(
            MIN_SPACING, default=0, everyday=False, help="From a new lot to any other lot. Extensions are free of it."
        ),
        replace(
            CAPACITY,
            everyday=False,
            help="The stalls of an existing lot that has no value. 0 means that it never fills.",
        ),
        without=CAPACITY_RULE,
        last=(
            *UNIT_VALUES,
            *SCENARIOS,
            Number(
                "TIME_LIMIT",
                "Time for the search",
                "For a proof, or else for trying more projects.",
                10,
                unit="s",
            ),
            SEED,
        ),
    ),
    (
        LayerOutput(
            "OUTPUT",
            "Projects",
            "In the order in which to build them: the site's own attributes, site_id, rank, kind, stalls_now, "
            "stalls_added, cost, users_added (to the system, given the earlier projects), cost_per_user, attraction, "
            "low, high, chosen_pct, nearby_pct (it or a neighbour).",
            style="projects",
            optional=False,
        ),
        LayerOutput(
            "OUTPUT_LOTS",
            "Lots, before and after",
            "site_id, kind, and stalls, users and shadow_fee, each with _now and _after; name, if sites have names.",
            style="lots",
        ),
        LayerOutput(
            "OUTPUT_CURVE",
            "Users against money",
            "A row for each step, to somewhat past the budget: cost, users_added, site_id, stalls_added, in_budget.",
            geometry="",
        ),
        PROBLEMS,
        REPORT,
        ValueOutput("USERS", "Users", "Cars that park and ride, with all the projects built."),
        USERS_ADDED,
        ValueOutput("COST", "Cost", "Of building all the projects."),
        ValueOutput(
            "UPPER_BOUND", "Upper bound on all users", "No programme within the budget has more users than this."
        ),
        ValueOutput("GAP", "Gap (%)", "Of the most users that could be added."),
        ValueOutput(
            "PROVEN", "Proven best in the model", "Whether no programme is better under these assumptions.", bool
        ),
        *APPRAISAL,
        *SURENESS,
    ),
    crs_from=("CANDIDATES",),
)
