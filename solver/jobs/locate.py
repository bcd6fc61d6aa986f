"""Choose the sites that draw the most drivers."""

from __future__ import annotations

from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..results.outputs import plan_layers, plan_values
from .doubts import doubts_about
from .job import Job, Result
from .stages import build_model


def run(job: Job, feedback: Feedback) -> Result:
    job, model = build_model(job, feedback.part(0, 0.5))
    model.require_users()
    plan = model.solve(job.settings["P"], feedback.part(0.5, 0.87))
    forecast = Forecast.of(model, plan, feedback.part(0.87, 0.89)).with_losses(feedback.part(0.89, 0.92))
    forecast.announce(feedback)
    values = {**plan_values(forecast), "UPPER_BOUND": plan.upper_bound, "GAP": plan.gap, "PROVEN": plan.proven}
    values["USERS_ADDED"] = forecast.users_added(feedback)
    return job.result(
        plan_layers(forecast), values, feedback.part(0.92, 1), forecast, doubts=doubts_about(job, forecast)
    )
