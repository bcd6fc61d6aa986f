"""The algorithms that fit the model to local evidence: crowding and calibrate."""

from __future__ import annotations

from dataclasses import replace

from ..messages import tr
from ..wording import listed
from .kinds import Algorithm, Field, Group, LayerOutput, Number, Source, TextOutput, ValueOutput
from .layers import CANDIDATES, detected_field
from .siting import PROBLEMS, REPORT, TAGS
from .study import ASSUMPTIONS, BEHAVIOUR, CALIBRATION, CAPACITY_RULE, DRIVERS, study
from .units import Unit

GROUP = Group("fitthemodel", tr("Fit the model"))

# The label and the help of the parameter for each column of a survey.
_SURVEY_COLUMNS = {
    "minutes": (tr("Survey: ride time"), tr("This field holds the minutes that the rider will spend on the train.")),
    "density": (
        tr("Survey: crowding now"),
        tr("This field holds the crowding that the rider expects, in passengers/m²."),
    ),
    "offered": (
        tr("Survey: crowding offered"),
        tr("This field holds the crowding of the emptier train on offer, in passengers/m²."),
    ),
    "bid1": (tr("Survey: first bid"), tr("This field holds the extra minutes of riding in the first question.")),
    "yes1": (tr("Survey: first answer"), tr("This field says whether the rider accepted the first bid.")),
    "bid2": (tr("Survey: second bid"), tr("This field holds the extra minutes of riding in the second question.")),
    "yes2": (tr("Survey: second answer"), tr("This field says whether the rider accepted the second bid.")),
}

CROWDING = Algorithm(
    "crowding",
    tr("Estimate the crowding penalty"),
    GROUP,
    tr("Finds how much longer a crowded ride feels."),
    (
        tr(
            "In the survey, riders are asked twice whether they would ride some minutes longer in an emptier train. "
            "From the answers, this algorithm estimates how long a minute feels at each level of crowding. Use its "
            "result as {RIDE_PENALTY} in the other algorithms."
        ),
        tr("Without a survey, it interpolates values measured on the Paris metro (Haywood and Koning 2015)."),
    ),
    (*TAGS, "survey", "stated preference", "probit", "comfort", "multiplier"),
    (
        Source(
            "SURVEY",
            tr("Survey answers"),
            tr("Give a table with a row for each rider, and the fields {fields}.", fields=listed(_SURVEY_COLUMNS)),
            everyday=True,
        ),
        Number(
            "DENSITY",
            tr("Crowding on your trains"),
            tr("Enter the number of standing passengers per square metre in the period studied."),
            3,
            everyday=True,
            unit=Unit.PASSENGERS_PER_M2,
            high=12,
        ),
        *(
            detected_field(f"SURVEY_{column.upper()}_FIELD", label, help, "SURVEY")
            for column, (label, help) in _SURVEY_COLUMNS.items()
        ),
    ),
    (
        LayerOutput(
            "OUTPUT",
            tr("Crowding multipliers"),
            tr(
                "This table has a row for each level of crowding. The fields are density, multiplier, low and high "
                "(its 95 % interval), line (the value of the fitted line) and riders."
            ),
            geometry="",
        ),
        REPORT,
        ValueOutput(
            "RIDE_PENALTY",
            tr("Crowding penalty"),
            tr("At the crowding given in {DENSITY}, a minute feels like this many minutes."),
        ),
        ValueOutput(
            "RHO",
            tr("Correlation of the two answers"),
            tr("This is the estimated correlation between a rider's two answers. It is empty without a survey."),
        ),
        ValueOutput(
            "INTERCEPT",
            tr("Fitted line: intercept"),
            tr("This is the intercept of the straight line fitted to the multipliers. It is empty without a survey."),
        ),
        ValueOutput(
            "SLOPE",
            tr("Fitted line: slope"),
            tr("The fitted multiplier rises by this much for each passenger/m². It is empty without a survey."),
        ),
    ),
)

_FITTED = [
    replace(
        parameter,
        everyday=False,
        help=tr(
            "With the option {BEHAVIOUR:custom}, this is one of the starting values of the fit. The fitted value "
            "replaces it."
        ),
    )
    for parameter in (*DRIVERS, *ASSUMPTIONS)
    if parameter.name in ("THETA", "PR_CONSTANT")
]
_LOWER_END = tr("This is the lower end of the 95 % interval of the fitted value.")
_UPPER_END = tr("This is the upper end of the 95 % interval of the fitted value.")

CALIBRATE = Algorithm(
    "calibrate",
    tr("Calibrate to counted lots"),
    GROUP,
    tr("Fits the drivers' behaviour to the cars counted at today's lots."),
    (
        tr(
            "With the option {BEHAVIOUR:commuters}, this algorithm fits the drivers' behaviour to your counts, and "
            "says how well it forecasts lots that were left out of the fit. Give its calibration file to the other "
            "algorithms, with the same prices and speeds. The modelled use of today's lots then matches their counts."
        ),
        tr("The option {BEHAVIOUR:custom} fits only {THETA} and {PR_CONSTANT}."),
        tr(
            "Give the lots' capacities, since a full lot turns drivers away. Save the calibration file in a folder of "
            "your own, and read the report before you trust it. Put every price in one currency; the defaults are in "
            "yuan."
        ),
    ),
    (*TAGS, "calibration", "counts", "validation", "occupancy", "theta"),
    study(
        replace(
            CANDIDATES,
            label=tr("Existing lots"),
            help=tr("Give today's lots, with a field for the cars counted at each."),
        ),
        Field(
            "SITE_COUNT_FIELD",
            tr("Lots: cars counted"),
            tr(
                "This field holds the cars counted at each lot. A site without a count is treated as closed, unless "
                "its status is 'existing'."
            ),
            of="CANDIDATES",
            unit=Unit.CARS,
            everyday=True,
            required=True,
        ),
        Field(
            "SITE_CAPACITY_FIELD",
            tr("Lots: capacity"),
            tr(
                "This field holds each lot's number of stalls, which shows whether the lot is full. Where it is NULL, "
                "{CAPACITY} is used."
            ),
            of="CANDIDATES",
            unit=Unit.CARS,
            everyday=True,
        ),
        Number(
            "FULL_AT",
            tr("Occupancy that counts as full"),
            tr("A lot is treated as full if its count is at least this percentage of its capacity."),
            90,
            unit=Unit.PERCENT,
            above_low=True,
            high=100,
        ),
        replace(
            CAPACITY_RULE,
            everyday=False,
            help=tr(
                "This applies only with the option {BEHAVIOUR:custom}. With the option {CAPACITY_RULE:fill}, the "
                "drivers who find a lot full try the other lots. With the option {CAPACITY_RULE:reject}, they do not."
            ),
        ),
        replace(
            BEHAVIOUR,
            label=tr("What to fit"),
            help=tr(
                "For a real city, choose {BEHAVIOUR:commuters}. It fits all the behaviour settings, starting from the "
                "values for US commuters, and tests the result on lots that were left out of the fit. The option "
                "{BEHAVIOUR:custom} fits only {THETA} and {PR_CONSTANT}."
            ),
            options=(
                ("custom", tr("Only the sensitivity and the reluctance")),
                ("commuters", tr("Everything, starting from US commuters")),
            ),
        ),
        *_FITTED,
        without=CALIBRATION,
    ),
    (
        LayerOutput(
            "OUTPUT",
            tr("Counted and modelled use"),
            tr(
                "Each lot has the fields site_id, observed, modelled, residual, capacity, full, held_out (its "
                "forecast from a fit to other lots only) and, if the lots have names, name."
            ),
            style="calibration",
        ),
        TextOutput(
            "OUTPUT_CALIBRATION", tr("Calibration file"), tr("Give this file to the other algorithms as {CALIBRATION}.")
        ),
        PROBLEMS,
        REPORT,
        ValueOutput("THETA", tr("Sensitivity to cost"), tr("This is the fitted value of {THETA}.")),
        ValueOutput("PR_CONSTANT", tr("Reluctance to park and ride"), tr("This is the fitted value of {PR_CONSTANT}.")),
        ValueOutput("THETA_LOW", tr("Sensitivity to cost: low"), _LOWER_END),
        ValueOutput("THETA_HIGH", tr("Sensitivity to cost: high"), _UPPER_END),
        ValueOutput("PR_CONSTANT_LOW", tr("Reluctance to park and ride: low"), _LOWER_END),
        ValueOutput("PR_CONSTANT_HIGH", tr("Reluctance to park and ride: high"), _UPPER_END),
        ValueOutput(
            "RMSE",
            tr("Typical error (cars)"),
            tr(
                "This is the root mean square error of the fit. With the option {BEHAVIOUR:custom}, a full lot adds "
                "to it only if its modelled use is too low."
            ),
        ),
        ValueOutput(
            "CV_RMSE",
            tr("Held-out error (cars)"),
            tr(
                "This is the root mean square error on lots that were left out of the fit. It is empty with the "
                "option {BEHAVIOUR:custom}."
            ),
        ),
        ValueOutput(
            "CV_CORRELATION",
            tr("Held-out correlation"),
            tr(
                "This is the correlation between the forecasts and the counts of lots that were left out of the fit. "
                "It is empty with the option {BEHAVIOUR:custom}."
            ),
        ),
        ValueOutput(
            "CV_MEAN_RMSE",
            tr("Held-out error of the mean count (cars)"),
            tr("This is the error of simply forecasting the mean count for every lot. {CV_RMSE} should be smaller."),
        ),
    ),
    crs_from=("CANDIDATES",),
)
