"""Choose the sites that draw the most drivers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..decision.appraisal import appraise_new_sites
from ..decision.forecast import Forecast
from ..decision.model import Model
from ..decision.summary import log_forecast
from ..errors import InfeasibleError
from ..feedback import Feedback
from ..results.outputs import appraisal_values, plan_layers, plan_values, robustness_values
from ..study.places import warn_of_unsized_lots
from . import assumptions
from .caveats import caveats_of
from .findings import Located
from .job import Job, Result
from .stages import build_model
from .uncertainty import robustness_of


def run(job: Job, feedback: Feedback) -> Result[Located]:
    """Find the best P sites, then forecast and appraise them."""
    first = feedback.part(0, 0.3 if job.settings["SCENARIOS"] else 0.92)
    job, model = build_model(job, first.part(0, 0.55))
    model.require_users()
    if job.settings["CAPACITY"]:
        warn_of_unsized_lots(model.study.sites, "CAPACITY", feedback)
    plan = model.solve(job.settings["P"], first.part(0.55, 0.9))
    forecast = Forecast.of(model, plan, first.part(0.9, 0.92)).with_losses(first.part(0.92, 1))
    log_forecast(forecast, feedback)

    def stalls_added(sites: np.ndarray) -> np.ndarray:
        is_built = np.isin(np.arange(len(model.stalls)), np.setdiff1d(sites, model.rules.existing))
        return np.where(is_built, model.stalls if model.fills else np.inf, 0.0)

    def planner(scenario: Model, stalls_today: np.ndarray, feedback: Feedback) -> np.ndarray:
        stalls = np.where(model.fills & (stalls_today > 0), stalls_today, model.stalls)
        scenario = replace(scenario.with_stalls(stalls), search=replace(model.search, method="auto", time_limit=0))
        try:
            return stalls_added(scenario.solve(job.settings["P"], feedback, [plan.sites], advise=False).sites)
        except InfeasibleError:  # under reject, where every plan would overflow
            return np.zeros(len(stalls))

    robustness = robustness_of(job, forecast, stalls_added(plan.sites), planner, feedback.part(0.3, 0.92))
    appraisal = appraise_new_sites(forecast, assumptions.unit_values(job.settings), job.settings["STALL_COST"])
    values = {
        **plan_values(forecast),
        "USERS_ADDED": forecast.users_added,
        "UPPER_BOUND": plan.upper_bound,
        "GAP": plan.gap,
        "PROVEN": plan.proven,
        **appraisal_values(appraisal),
        **robustness_values(robustness),
    }
    return job.result(
        plan_layers(forecast, robustness),
        values,
        feedback.part(0.92, 1),
        Located(),
        forecast=forecast,
        appraisal=appraisal,
        robustness=robustness,
        caveats=caveats_of(job, forecast),
    )
