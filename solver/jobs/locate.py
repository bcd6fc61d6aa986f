"""Choose the sites that draw the most drivers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..choice.problem import Problem
from ..decision.appraisal import appraise_new_sites
from ..decision.forecast import Forecast
from ..errors import InfeasibleError
from ..feedback import Feedback
from ..results.outputs import appraisal_values, plan_layers, plan_values, robustness_values
from ..study.places import warn_of_unsized_lots
from . import assumptions
from .doubts import doubts_about
from .job import Job, Result
from .stages import build_model
from .sureness import robustness_of


def run(job: Job, feedback: Feedback) -> Result:
    first = feedback.part(0, 0.3 if job.settings["SCENARIOS"] else 0.92)
    job, model = build_model(job, first.part(0, 0.55))
    model.require_users()
    if job.settings["CAPACITY"]:
        warn_of_unsized_lots(model.study.sites, "CAPACITY", feedback)
    plan = model.solve(job.settings["P"], first.part(0.55, 0.9))
    forecast = Forecast.of(model, plan, first.part(0.9, 0.92)).with_losses(first.part(0.92, 1))
    forecast.announce(feedback)

    def stalls_added(sites: np.ndarray) -> np.ndarray:
        is_built = np.isin(np.arange(len(model.stalls)), np.setdiff1d(sites, model.rules.existing))
        return np.where(is_built, model.stalls if model.fills else np.inf, 0.0)

    def planner(problem: Problem, stalls_today: np.ndarray, feedback: Feedback) -> np.ndarray:
        stalls = np.where(model.fills & (stalls_today > 0), stalls_today, model.stalls)
        search = replace(model.search, method="auto", time_limit=0)
        scenario = replace(model, problem=problem, rules=replace(model.rules, capacity=stalls), search=search)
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
    layers, doubts = plan_layers(forecast, robustness), doubts_about(job, forecast)
    return job.result(layers, values, feedback.part(0.92, 1), forecast, None, doubts, None, appraisal, robustness)
