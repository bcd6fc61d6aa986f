"""The algorithm that spends a budget on new lots and extensions."""

from __future__ import annotations

from dataclasses import replace

from ..messages import Message, tr
from .appraisal import APPRAISAL, SCENARIOS, UNCERTAINTY, UNIT_VALUES
from .kinds import Algorithm, Field, LayerOutput, Number, ValueOutput
from .layers import CANDIDATES
from .siting import GROUP, MIN_SPACING, MONEY, PROBLEMS, REPORT, SEED, TAGS, USERS_ADDED
from .study import CAPACITY, CAPACITY_RULE, study
from .units import Unit


def _site_field(name: str, label: Message, help: Message, unit: Unit | None = None, everyday: bool = False) -> Field:
    return Field(name, label, help, of="CANDIDATES", unit=unit, everyday=everyday)


INVEST = Algorithm(
    "invest",
    tr("Spend a budget on stalls"),
    GROUP,
    tr("Finds where to add stalls, how many to add, and what they achieve."),
    (
        tr(
            "Give one layer with today's lots and the sites for new ones, a budget, and the cost of a stall. This "
            "algorithm finds the new lots and the extensions that add the most users. It gives the size of each, and "
            "the order in which to build them."
        ),
        tr(
            "Lots can fill up. A new lot takes cars from its neighbours and may relieve a full one, so only the gain "
            "of the whole system is counted. Calibrate first if you have counts, and run some scenarios to see how "
            "uncertain the result is."
        ),
        MONEY,
    ),
    (*TAGS, "budget", "investment", "extension", "appraisal", "cost benefit", "scenario"),
    study(
        replace(
            CANDIDATES,
            label=tr("Today's lots and sites for new ones"),
            help=tr("Give the existing lots and the possible new sites in one layer, as points or parcels."),
        ),
        _site_field(
            "SITE_STATUS_FIELD",
            tr("Sites: status"),
            tr(
                "A site's status may be 'existing' (it is a lot today), 'required' (something must be built there) or "
                "'excluded' (nothing may be built there). A site with a blank status is an ordinary candidate."
            ),
            everyday=True,
        ),
        _site_field(
            "SITE_CAPACITY_FIELD",
            tr("Sites: stalls today"),
            tr(
                "For an existing lot, this field holds its stalls today, and {CAPACITY} is used where it is NULL. For "
                "a new site, it holds the most stalls that may be built, unless {SITE_MAX_STALLS_FIELD} gives that "
                "number. For a new site, 0 or NULL in this field sets no limit."
            ),
            Unit.CARS,
            everyday=True,
        ),
        Number(
            "BUDGET",
            tr("Budget"),
            tr("The projects may cost at most this much in total."),
            0,
            everyday=True,
            unit=Unit.MONEY,
            high=1e15,
        ),
        Number(
            "STALL_COST",
            tr("Cost of a stall"),
            tr("Each added stall costs this much to build, unless {SITE_STALL_COST_FIELD} gives a cost for the site."),
            0,
            everyday=True,
            unit=Unit.MONEY,
        ),
        Number(
            "MAX_STALLS",
            tr("Maximum stalls at a site"),
            tr(
                "A site may have at most this many stalls, including today's, unless a field gives its own maximum. 0 "
                "means no limit."
            ),
            0,
            everyday=True,
            unit=Unit.CARS,
            zero_is_no_limit=True,
        ),
        _site_field(
            "SITE_MAX_STALLS_FIELD",
            tr("Sites: maximum stalls"),
            tr(
                "This field holds the most stalls that each site may have, including today's. Use it also for a limit "
                "that the surrounding roads set. Where it is NULL, {MAX_STALLS} is used."
            ),
            Unit.CARS,
        ),
        _site_field(
            "SITE_STALL_COST_FIELD",
            tr("Sites: cost of a stall"),
            tr("This field holds the cost of adding one stall at each site. Where it is NULL, {STALL_COST} is used."),
            Unit.MONEY,
        ),
        _site_field(
            "SITE_COST_FIELD",
            tr("Sites: fixed cost"),
            tr("This field holds a cost that is paid once if anything is built at the site. NULL means 0."),
            Unit.MONEY,
        ),
        Number(
            "STALL_STEP",
            tr("Stalls per step"),
            tr("Stalls are added in multiples of this number."),
            50,
            unit=Unit.CARS,
            low=1,
            high=100000,
            whole=True,
        ),
        Number(
            "MAX_PROJECTS",
            tr("Maximum number of projects"),
            tr("At most this many lots are built or extended. 0 means no limit."),
            0,
            high=100000,
            whole=True,
            zero_is_no_limit=True,
        ),
        replace(
            MIN_SPACING,
            default=0,
            everyday=False,
            help=tr("A new lot must be at least this far from every other lot. This does not apply to extensions."),
        ),
        replace(
            CAPACITY,
            everyday=False,
            help=tr(
                "An existing lot has this many stalls if {SITE_CAPACITY_FIELD} gives no value for it. 0 means that "
                "such a lot never fills."
            ),
        ),
        without=CAPACITY_RULE,
        last=(
            *UNIT_VALUES,
            *SCENARIOS,
            Number(
                "TIME_LIMIT",
                tr("Time for the search"),
                tr(
                    "The search spends up to this long on proving that the programme is the best, or else on trying "
                    "more projects."
                ),
                10,
                unit=Unit.SECONDS,
            ),
            SEED,
        ),
    ),
    (
        LayerOutput(
            "OUTPUT",
            tr("Projects"),
            tr(
                "This layer holds the projects, in the order in which to build them. Each has the site's own "
                "attributes and the fields site_id, rank, kind, stalls_now, stalls_added, cost, users_added (to the "
                "whole system, after the earlier projects), cost_per_user, attraction, low, high, chosen_pct and "
                "nearby_pct. The last two say how often the scenarios choose the site, and how often they choose it "
                "or a neighbour."
            ),
            style="projects",
            optional=False,
        ),
        LayerOutput(
            "OUTPUT_LOTS",
            tr("Lots, before and after"),
            tr(
                "Each lot has the fields site_id, kind, stalls_now, stalls_after, users_now, users_after, "
                "shadow_fee_now, shadow_fee_after and, if the sites have names, name."
            ),
            style="lots",
        ),
        LayerOutput(
            "OUTPUT_CURVE",
            tr("Users added by amount spent"),
            tr(
                "This table has a row for each step of building, and continues somewhat beyond the budget. The fields "
                "are cost, users_added, site_id, stalls_added and in_budget."
            ),
            geometry="",
        ),
        PROBLEMS,
        REPORT,
        ValueOutput("USERS", tr("Users"), tr("This many cars park and ride once all the projects are built.")),
        USERS_ADDED,
        ValueOutput("COST", tr("Cost"), tr("Building all the projects costs this much.")),
        ValueOutput(
            "UPPER_BOUND",
            tr("Upper bound on all users"),
            tr("No programme within the budget has more users than this."),
        ),
        ValueOutput(
            "GAP",
            tr("Gap (%)"),
            tr(
                "This is how far the programme may fall short of the best one, as a percentage of the most users that "
                "could be added."
            ),
        ),
        ValueOutput(
            "PROVEN",
            tr("Proven best in the model"),
            tr("This is true if the search proved that no programme is better under these assumptions."),
            bool,
        ),
        *APPRAISAL,
        *UNCERTAINTY,
    ),
    crs_from=("CANDIDATES",),
)
