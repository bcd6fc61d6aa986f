"""Spend a budget on new lots and extensions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..choice.assignment import Assignment
from ..choice.problem import Problem
from ..decision.appraisal import Appraisal
from ..decision.forecast import Forecast
from ..decision.model import Model
from ..feedback import Feedback
from ..investment.options import read_options
from ..investment.unspent import why_unspent
from ..layer import Layer
from ..results.outputs import appraisal_values, robustness_values
from ..results.projects import Investment
from ..search.expansion.budget import quick_programme, spend
from ..search.expansion.equilibria import System
from ..search.expansion.options import Options
from ..search.plan import plan_of
from ..study.problems import problems_layer
from ..wording import counted, some
from . import assumptions
from .doubts import doubts_about
from .job import Job, Result
from .reading import read_study
from .stages import build_model
from .sureness import robustness_of

NEXT_DOOR = 400.0  # metres


def run(job: Job, feedback: Feedback) -> Result:
    first = feedback.part(0, 0.35 if job.settings["SCENARIOS"] else 0.95)
    study = read_study(job, first.part(0, 0.05))
    options, ceilings = read_options(study.sites, assumptions.spending(job.settings), feedback)
    job, model = build_model(job, first.part(0.05, 0.4), study)
    model.require_users()
    schedule = spend(model.problem, options, job.settings["TIME_LIMIT"], first.part(0.4, 1))
    today = _forecast(model, options, schedule.today, np.nan, None, feedback) if len(model.rules.existing) else None
    forecast = _forecast(model, options, schedule.after, schedule.upper_bound, today, feedback)
    cost, unspent = float(options.costs(schedule.added).sum()), ""
    if cost < 0.9 * options.budget:
        unspent = why_unspent(model.problem, options, ceilings, schedule, study.sites.names, first.part(1, 1))
        feedback.warn(unspent)
    investment = Investment(forecast, options, schedule, unspent)
    _announce(investment, feedback)

    def planner(problem: Problem, stalls_today: np.ndarray, feedback: Feedback) -> np.ndarray:
        return quick_programme(problem, replace(options, stalls=stalls_today), feedback)

    robustness = robustness_of(job, forecast, schedule.added, planner, feedback.part(0.35, 0.95))
    appraisal = Appraisal.of(forecast, cost, float(schedule.added.sum()), assumptions.unit_values(job.settings))
    layers = {
        "OUTPUT": investment.projects_layer(robustness),
        "OUTPUT_LOTS": investment.lots_layer(),
        "OUTPUT_CURVE": Layer("curve", investment.curve()),
        "OUTPUT_PROBLEMS": problems_layer(model.input_problems),
    }
    values = {
        "USERS": schedule.after.users,
        "USERS_ADDED": schedule.users_added,
        "COST": cost,
        "UPPER_BOUND": schedule.upper_bound,
        "GAP": schedule.gap,
        "PROVEN": schedule.proven,
        **appraisal_values(appraisal),
        **robustness_values(robustness),
    }
    doubts = doubts_about(job, forecast)
    return job.result(layers, values, feedback.part(0.95, 1), forecast, investment, doubts, None, appraisal, robustness)


def _forecast(
    model: Model, options: Options, system: System, bound: float, today: Forecast | None, feedback: Feedback
) -> Forecast:
    """A site that stays closed has one step of stalls, for whoever opens it in the explorer."""
    sites = np.union1d(system.sites, np.array(model.rules.existing, dtype=int))
    stalls = np.where(np.isin(np.arange(len(system.stalls)), sites), system.stalls, options.step)
    model = replace(model, rules=replace(model.rules, capacity=stalls))
    prices = np.where(system.stalls > 0, system.shadow_price, np.inf)[sites]
    assignment = Assignment(sites, system.attraction[sites], prices, np.nan)
    return Forecast.beside(today, model, plan_of(model.problem, model.rules, assignment, bound), feedback)


def _announce(investment: Investment, feedback: Feedback) -> None:
    schedule, options, cost = investment.schedule, investment.options, investment.costs.sum()
    sites = investment.forecast.model.study.sites
    for row, name in zip(investment.projects(None).itertuples(), sites.names[schedule.sites]):
        feedback.info(
            f"{row.rank:3}. {name}: {row.stalls_added:,} stalls ({row.kind}) for {row.cost:,.0f} add "
            f"{row.users_added:,.0f} users."
        )
    most = f"no programme adds more than {schedule.most_added:,.0f} (gap {schedule.gap:.2g} %)"
    feedback.info(
        f"{counted(len(schedule.sites), 'project')} for {cost:,.0f}: {schedule.users_added:,.0f} users more than "
        f"today's {schedule.today.users:,.0f}: {'proven best in the model' if schedule.proven else most}."
    )
    new, lots = schedule.sites[options.stalls[schedule.sites] == 0], schedule.after.sites
    beside = (cdist(sites.xy[new], sites.xy[lots]) < NEXT_DOOR) & (new[:, None] != lots)
    if beside.any():
        feedback.warn(
            f"Some new lots lie within {NEXT_DOOR:g} m of another lot ({some(sites.names[new[beside.any(axis=1)]])}). "
            "If they are really one site, merge them, or set MIN_SPACING."
        )
