"""The crowding penalty, from a survey or from published values."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..crowding import PARIS, SURVEY_COLUMNS, fit_survey, paris_penalty
from ..feedback import Feedback
from ..layer import Layer
from .job import Job, Result


def run(job: Job, feedback: Feedback) -> Result:
    """The findings are the fit, or None without a survey."""
    settings = job.settings
    density, fit = settings["DENSITY"], None
    if settings["SURVEY"] is None:
        feedback.warn(
            "No survey is given, so the penalty is interpolated from values for the Paris metro (Haywood and Koning "
            "2015). Your riders may differ."
        )
        table = pd.DataFrame(PARIS, columns=["density", "multiplier"]).assign(
            low=np.nan, high=np.nan, line=np.nan, riders=0
        )
        values = {"RIDE_PENALTY": paris_penalty(density), "RHO": None, "INTERCEPT": None, "SLOPE": None}
    else:
        fields = {column: settings[f"SURVEY_{column.upper()}_FIELD"] for column in SURVEY_COLUMNS}
        fit = fit_survey(settings["SURVEY"], feedback, fields=fields)
        table, rho = fit.table(), None if np.isnan(fit.rho) else fit.rho
        values = {"RIDE_PENALTY": fit.penalty(density), "RHO": rho, "INTERCEPT": fit.intercept, "SLOPE": fit.slope}
    if density > table["density"].max():
        feedback.warn(
            f"DENSITY is above the highest level measured, {table['density'].max():g}, so the line is extended."
        )
    feedback.info(f"At {density:g} passengers/m², RIDE_PENALTY is {values['RIDE_PENALTY']:.3f}.")
    return job.result({"OUTPUT": Layer("multipliers", table)}, values, feedback, findings=fit)
