"""Estimate the crowding penalty from a survey or from published values."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..crowding import PARIS, SURVEY_COLUMNS, field_parameter, fit_survey, paris_penalty
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr
from .findings import Crowding
from .job import Job, Result


def run(job: Job, feedback: Feedback) -> Result[Crowding]:
    """Work out the penalty at the chosen density."""
    settings = job.settings
    density, fit = settings["DENSITY"], None
    if settings["SURVEY"] is None:
        feedback.warn(
            tr(
                "No survey is given, so the penalty is interpolated from values for the Paris metro (Haywood and "
                "Koning 2015). Your riders may feel differently about crowding."
            )
        )
        table = pd.DataFrame(PARIS, columns=["density", "multiplier"]).assign(
            low=np.nan, high=np.nan, line=np.nan, riders=0
        )
        values = {"RIDE_PENALTY": paris_penalty(density), "RHO": None, "INTERCEPT": None, "SLOPE": None}
    else:
        fields = {column: settings[field_parameter(column)] for column in SURVEY_COLUMNS}
        fit = fit_survey(settings["SURVEY"], feedback, fields=fields)
        table, rho = fit.table(), None if np.isnan(fit.rho) else fit.rho
        values = {"RIDE_PENALTY": fit.penalty(density), "RHO": rho, "INTERCEPT": fit.intercept, "SLOPE": fit.slope}
    if density > table["density"].max():
        feedback.warn(
            tr(
                "{DENSITY} is above the highest level that was measured ({highest:g} passengers/m²), so the penalty is "
                "extrapolated.",
                highest=table["density"].max(),
            )
        )
    feedback.info(
        tr(
            "At {density:g} passengers/m², {RIDE_PENALTY} is {penalty:.3f}.",
            density=density,
            penalty=values["RIDE_PENALTY"],
        )
    )
    return job.result({"OUTPUT": Layer("multipliers", table)}, values, feedback, Crowding(fit))
