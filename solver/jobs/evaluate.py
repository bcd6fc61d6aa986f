"""Forecast the use of given sites."""

from __future__ import annotations

from ..costs.explain import why_nobody_switches
from ..decision.forecast import Forecast
from ..decision.summary import log_forecast
from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr
from ..results.outputs import plan_layers, plan_values
from ..search.plan import evaluate
from .caveats import caveats_of
from .findings import Evaluated
from .job import Job, Result
from .stages import build_model


def run(job: Job, feedback: Feedback) -> Result[Evaluated]:
    """Open every site that is not excluded, and forecast its use."""
    job, model = build_model(job, feedback.part(0, 0.7), sites_given=True)
    excluded = model.rules.excluded
    opened = [site for site in range(model.problem.site_count) if site not in excluded]
    if not opened:
        raise InputError(tr("Every site has the status 'excluded'. Change some, or clear {SITE_STATUS_FIELD}."))
    if len(excluded):
        feedback.warn(tr("Sites with the status 'excluded' stay closed: {sites}.", sites=model.rules.listed(excluded)))
    # Where the sites are given, it is a valid answer that nobody would come.
    if not model.has_users:
        feedback.warn(why_nobody_switches(model.costs, model.logit.cheaper_only))
    plan = evaluate(model.problem, opened, model.rules, feedback=feedback)
    forecast = Forecast.of(model, plan, feedback.part(0.75, 0.8)).with_losses(feedback.part(0.8, 0.92))
    log_forecast(forecast, feedback)
    for sentence in forecast.broken_rules():
        feedback.warn(sentence)
    layers, values, caveats = plan_layers(forecast), plan_values(forecast), caveats_of(job, forecast)
    return job.result(layers, values, feedback.part(0.92, 1), Evaluated(), forecast=forecast, caveats=caveats)
