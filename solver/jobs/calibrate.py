"""Fit THETA and PR_CONSTANT to counted lots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ..calibration.counts import LotDemand, read_counts
from ..calibration.fit import Calibration, calibrate
from ..costs.explain import why_nobody_switches
from ..decision.model import sensitivity
from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..study.problems import problems_layer
from ..wording import counted, some
from . import assumptions
from .job import Job, Result
from .stages import read_study, travel_costs


@dataclass(frozen=True, eq=False)
class Calibrated:
    fit: Calibration
    lots: pd.DataFrame


def run(job: Job, feedback: Feedback) -> Result:
    settings = job.settings
    study = read_study(job, feedback.part(0, 0.05))
    capacity = study.sites.capacity(settings["CAPACITY"])
    counts = read_counts(study.sites, settings["SITE_COUNT_FIELD"], capacity, settings["FULL_AT"], feedback)
    costs, logit = travel_costs(job, study, feedback.part(0.05, 0.25)), assumptions.logit(settings)
    demand = LotDemand(costs, logit, counts, settings["CAPACITY_RULE"] == "fill", feedback.part(0.25, 0.3))
    if not demand.possible.any():
        raise InputError(why_nobody_switches(costs, logit.cheaper_only))
    hopeless = study.sites.labels[counts.sites[~demand.possible & (counts.cars > 0)]]
    if len(hopeless):
        feedback.warn(
            f"The model can send nobody to {counted(len(hopeless), 'lot')} with cars counted ({some(hopeless)}). Check "
            "their rail, or turn CHEAPER_ONLY off if park-and-ride there costs more than driving."
        )
    fit = calibrate(demand, counts, feedback.part(0.3, 0.97))
    feedback.info(
        "THETA is {:.3g} (95 % interval {:.3g} to {:.3g}) and PR_CONSTANT is {:.3g} ({:.3g} to {:.3g}).".format(
            fit.theta, *fit.theta_interval, fit.pr_constant, *fit.constant_interval
        )
    )
    feedback.info(
        f"The typical error is {fit.rmse:,.0f} cars a lot. {sensitivity(fit.theta, settings['VALUE_OF_TIME'])}"
    )
    for doubt in fit.doubts:
        feedback.warn(doubt)
    lots = pd.DataFrame(
        {
            "site_id": study.sites.labels[counts.sites],
            "observed": counts.cars,
            "modelled": fit.demand,
            "residual": counts.errors(fit.demand),
            "capacity": np.where(np.isinf(counts.capacity), np.nan, capacity[counts.sites]),
            "full": counts.full,
        }
    )
    layers = {
        "OUTPUT": Layer("lots", lots, shapely.points(study.sites.xy[counts.sites])),
        "OUTPUT_PROBLEMS": problems_layer(study.problems + costs.skims.problems),
    }
    values = {
        "THETA": fit.theta,
        "PR_CONSTANT": fit.pr_constant,
        **dict(zip(("THETA_LOW", "THETA_HIGH"), fit.theta_interval)),
        **dict(zip(("PR_CONSTANT_LOW", "PR_CONSTANT_HIGH"), fit.constant_interval)),
        "RMSE": fit.rmse,
    }
    return job.result(layers, values, feedback.part(0.97, 1), findings=Calibrated(fit, lots))
