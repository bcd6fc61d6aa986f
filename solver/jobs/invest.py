"""Spend a budget on new lots and extensions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..choice.equilibrium import State
from ..decision.appraisal import Appraisal
from ..decision.forecast import Forecast
from ..decision.model import Model
from ..feedback import Feedback
from ..investment.options import read_options
from ..investment.schedule import quick_programme, spend
from ..investment.unspent import why_unspent
from ..layer import Layer
from ..messages import NOTHING, tr, trn
from ..results.outputs import appraisal_values, robustness_values
from ..results.projects import NEW, Investment
from ..search.options import Options
from ..search.plan import plan_of
from ..study.problems import problems_layer
from ..wording import sentences, some
from . import assumptions
from .caveats import caveats_of
from .job import Job, Result
from .reading import read_study
from .stages import build_model
from .uncertainty import robustness_of

NEXT_DOOR = 400.0  # metres


def run(job: Job, feedback: Feedback) -> Result[Investment]:
    """Choose the projects that add the most users within the budget, then order and appraise them."""
    first = feedback.part(0, 0.35 if job.settings["SCENARIOS"] else 0.95)
    study = read_study(job, first.part(0, 0.05))
    options, ceilings = read_options(study.sites, assumptions.spending(job.settings), feedback)
    job, model = build_model(job, first.part(0.05, 0.4), study)
    model.require_users()
    schedule = spend(model.problem, options, job.settings["TIME_LIMIT"], first.part(0.4, 1))
    today = _forecast(model, options, schedule.today, np.nan, None) if len(model.rules.existing) else None
    forecast = _forecast(model, options, schedule.after, schedule.upper_bound, today)
    cost, unspent = float(options.costs(schedule.steps).sum()), NOTHING
    if cost < 0.9 * options.budget:
        unspent = why_unspent(model.problem, options, ceilings, schedule, study.sites.names, first.part(1, 1))
        feedback.warn(unspent)
    investment = Investment(forecast, options, schedule, unspent)
    _log_projects(investment, feedback)

    def planner(scenario: Model, stalls_today: np.ndarray, feedback: Feedback) -> np.ndarray:
        return quick_programme(scenario.problem, replace(options, stalls=stalls_today), feedback)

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
    return job.result(
        layers,
        values,
        feedback.part(0.95, 1),
        investment,
        forecast=forecast,
        appraisal=appraisal,
        robustness=robustness,
        caveats=caveats_of(job, forecast),
    )


def _forecast(model: Model, options: Options, state: State, bound: float, today: Forecast | None) -> Forecast:
    """Present a state as a forecast. A closed site gets one step of stalls, in case it is opened in the explorer."""
    sites = np.union1d(state.sites, np.array(model.rules.existing, dtype=int))
    model = model.with_stalls(np.where(np.isin(np.arange(len(state.stalls)), sites), state.stalls, options.step))
    return Forecast(model, plan_of(model.problem, model.rules, sites, state, bound), today)


def _log_projects(investment: Investment, feedback: Feedback) -> None:
    schedule, sites = investment.schedule, investment.forecast.model.study.sites
    for row, name in zip(investment.projects(None).itertuples(), sites.names[schedule.sites]):
        project = {
            "rank": row.rank,
            "site": name,
            "stalls": row.stalls_added,
            "cost": row.cost,
            "users": row.users_added,
        }
        feedback.info(
            tr("{rank:3}. {site}: a new lot of {stalls:,} stalls for {cost:,.0f} adds {users:,.0f} users.", **project)
            if row.kind == NEW
            else tr("{rank:3}. {site}: {stalls:,} more stalls for {cost:,.0f} add {users:,.0f} users.", **project)
        )
    total = trn(
        "{count:,} project for {cost:,.0f} adds {added:,.0f} users to today's {today:,.0f}.",
        "{count:,} projects for {cost:,.0f} add {added:,.0f} users to today's {today:,.0f}.",
        len(schedule.sites),
        cost=investment.costs.sum(),
        added=schedule.users_added,
        today=schedule.today.users,
    )
    proof = tr("This programme is proven best in the model.")
    if not schedule.proven:
        proof = tr(
            "No programme can add more than {most:,.0f} users (gap {gap:.2g} %).",
            most=schedule.most_added,
            gap=schedule.gap,
        )
    feedback.info(sentences(total, proof))
    new, lots = schedule.sites[schedule.today.stalls[schedule.sites] == 0], schedule.after.sites
    beside = (cdist(sites.xy[new], sites.xy[lots]) < NEXT_DOOR) & (new[:, None] != lots)
    if beside.any():
        feedback.warn(
            tr(
                "Some new lots lie within {metres:g} m of another lot ({lots}). If they are really one site, merge "
                "them, or set {MIN_SPACING}.",
                metres=NEXT_DOOR,
                lots=some(sites.names[new[beside.any(axis=1)]]),
            )
        )
