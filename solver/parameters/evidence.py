"""The algorithms that fit the model to local evidence: crowding and calibrate."""

from __future__ import annotations

from dataclasses import replace

from .kinds import Algorithm, Field, LayerOutput, Number, Source, TextOutput, ValueOutput
from .layers import CANDIDATES, FOUND
from .siting import PROBLEMS, REPORT, TAGS
from .study import ASSUMPTIONS, BEHAVIOUR, CALIBRATION, CAPACITY_RULE, DRIVERS, study

GROUP = "Fit the model"

SURVEY_COLUMNS = {
    "minutes": "ride time",
    "density": "crowding now",
    "offered": "crowding offered",
    "bid1": "first bid",
    "yes1": "first answer",
    "bid2": "second bid",
    "yes2": "second answer",
}

CROWDING = Algorithm(
    "crowding",
    "Estimate the crowding penalty",
    GROUP,
    "Finds how much longer a crowded ride feels.",
    (
        "In the survey, riders are asked twice whether they would ride some minutes longer in an emptier train. From "
        "the answers this estimates what a minute at each level of crowding feels like, and gives the crowding penalty "
        "(RIDE_PENALTY) for the other algorithms.",
        "Without a survey it interpolates values measured on the Paris metro (Haywood and Koning 2015).",
    ),
    (*TAGS, "survey", "stated preference", "probit", "comfort", "multiplier"),
    (
        Source(
            "SURVEY",
            "Survey answers",
            f"A row for each rider: {', '.join(SURVEY_COLUMNS)}.",
            everyday=True,
        ),
        Number(
            "DENSITY",
            "Crowding on your trains",
            "Standing passengers in the period studied.",
            3,
            everyday=True,
            unit="passengers/m²",
            high=12,
        ),
        *(
            Field(f"SURVEY_{column.upper()}_FIELD", f"Survey: {label}", FOUND, of="SURVEY")
            for column, label in SURVEY_COLUMNS.items()
        ),
    ),
    (
        LayerOutput(
            "OUTPUT",
            "Crowding multipliers",
            "Each level: density, multiplier, its 95 % interval (low, high), line (the fitted line there), riders.",
            geometry="",
        ),
        REPORT,
        ValueOutput("RIDE_PENALTY", "Crowding penalty", "The multiplier at DENSITY."),
        ValueOutput("RHO", "Correlation of the two answers", "Empty without a survey."),
        ValueOutput("INTERCEPT", "Line: intercept", "Of the line through the multipliers. Empty without a survey."),
        ValueOutput("SLOPE", "Line: slope", "For each passenger/m². Empty without a survey."),
    ),
)

_FITTED = [
    replace(parameter, everyday=False, help="With custom, one of the starts of the fit, which replaces it.")
    for parameter in (*DRIVERS, *ASSUMPTIONS)
    if parameter.name in ("THETA", "PR_CONSTANT")
]

CALIBRATE = Algorithm(
    "calibrate",
    "Calibrate to counted lots",
    GROUP,
    "Fits the drivers' behaviour to the cars counted at today's lots.",
    (
        "With 'All, from US commuters', it fits how drivers choose to your counts, and says how well it forecasts "
        "lots that it was not fitted to. Give its calibration file to the other algorithms, with the "
        "same prices and speeds: today's lots then show today's counts.",
        "The other choice fits only the sensitivity to cost (THETA) and the reluctance to park and ride (PR_CONSTANT).",
        "Give the lots' capacities, since a full lot turns drivers away. Save the calibration file in a folder of your "
        "own, and read the report before you trust it. Put every price in one currency; the defaults are in yuan.",
    ),
    (*TAGS, "calibration", "counts", "validation", "occupancy", "theta"),
    study(
        replace(CANDIDATES, label="Existing lots", help="Today's lots, with their counts."),
        Field(
            "SITE_COUNT_FIELD",
            "Lots: cars counted",
            "A site without a count stays closed, unless its status is 'existing'.",
            of="CANDIDATES",
            unit="cars",
            everyday=True,
            required=True,
        ),
        Field(
            "SITE_CAPACITY_FIELD",
            "Lots: capacity",
            "Tells which lots are full. NULL means CAPACITY.",
            of="CANDIDATES",
            unit="cars",
            everyday=True,
        ),
        Number("FULL_AT", "A lot counts as full from", "Of its capacity.", 90, unit="%", above_low=True, high=100),
        replace(
            CAPACITY_RULE,
            everyday=False,
            help="For custom. With fill, drivers turned away from a full lot try the others; with reject, not.",
        ),
        replace(
            BEHAVIOUR,
            label="What to fit",
            help="commuters fits all of the behaviour, starting from values for US commuters, and tests the fit on "
            "lots held out: use it for a real city. custom fits only THETA and PR_CONSTANT.",
            options=(("custom", "Only the sensitivity and the reluctance"), ("commuters", "All, from US commuters")),
        ),
        *_FITTED,
        without=CALIBRATION,
    ),
    (
        LayerOutput(
            "OUTPUT",
            "Counted and modelled use",
            "Each lot: site_id, observed, modelled, residual, capacity, full, held_out (its forecast from the other "
            "lots alone), name (if lots have names).",
            style="calibration",
        ),
        TextOutput("OUTPUT_CALIBRATION", "Calibration file", "Give it to the other algorithms as CALIBRATION."),
        PROBLEMS,
        REPORT,
        ValueOutput("THETA", "Sensitivity to cost", "The fitted THETA."),
        ValueOutput("PR_CONSTANT", "Reluctance to park and ride", "The fitted PR_CONSTANT."),
        ValueOutput("THETA_LOW", "THETA: low", "The lower end of its 95 % interval."),
        ValueOutput("THETA_HIGH", "THETA: high", "The upper end of its 95 % interval."),
        ValueOutput("PR_CONSTANT_LOW", "PR_CONSTANT: low", "The lower end of its 95 % interval."),
        ValueOutput("PR_CONSTANT_HIGH", "PR_CONSTANT: high", "The upper end of its 95 % interval."),
        ValueOutput("RMSE", "Typical error (cars)", "Root mean square. With custom, a full lot errs only if too low."),
        ValueOutput("CV_RMSE", "Held-out error (cars)", "Root mean square, on lots not fitted to. Empty with custom."),
        ValueOutput("CV_CORRELATION", "Held-out correlation", "Of those forecasts with the counts. Empty with custom."),
        ValueOutput("CV_MEAN_RMSE", "Held-out error of the mean count (cars)", "What CV_RMSE should beat."),
    ),
    crs_from=("CANDIDATES",),
)
