"""Forecast the use of given sites."""

from __future__ import annotations

from ..costs.explain import why_nobody_switches
from ..decision.forecast import Forecast
from ..errors import InputError
from ..feedback import Feedback
from ..results.outputs import plan_layers, plan_values
from ..search.plan import evaluate
from .doubts import doubts_about
from .job import Job, Result
from .stages import build_model


def run(job: Job, feedback: Feedback) -> Result:
    job, model = build_model(job, feedback.part(0, 0.7), sites_given=True)
    excluded = model.rules.excluded
    opened = [site for site in range(model.problem.site_count) if site not in excluded]
    if not opened:
        raise InputError("Every site has the status 'excluded'. Change some, or clear SITE_STATUS_FIELD.")
    if len(excluded):
        feedback.warn(f"Sites with the status 'excluded' stay closed: {model.rules.listed(excluded)}.")
    # That nobody would come is an answer here, where the sites are given.
    if not model.has_users:
        feedback.warn(why_nobody_switches(model.costs, model.logit.cheaper_only))
    plan = evaluate(model.problem, opened, model.rules, feedback=feedback)
    forecast = Forecast.of(model, plan, feedback.part(0.75, 0.8)).with_losses(feedback.part(0.8, 0.92))
    forecast.announce(feedback)
    for sentence in forecast.broken_rules():
        feedback.warn(sentence)
    doubts = doubts_about(job, forecast)
    return job.result(plan_layers(forecast), plan_values(forecast), feedback.part(0.92, 1), forecast, doubts=doubts)
