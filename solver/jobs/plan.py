"""Compare plans over numbers of sites and capacities, and recommend one."""

from __future__ import annotations

import numpy as np

from ..decision.appraisal import appraise_new_sites
from ..decision.forecast import Forecast
from ..decision.ranges import number_list
from ..decision.rejection import too_popular
from ..decision.stability import sure_sites
from ..decision.steps import Decision
from ..decision.sweep import sweep
from ..errors import InputError
from ..feedback import Feedback
from ..messages import tr, trn
from ..results.outputs import appraisal_values, plan_values
from ..results.plans import plan_sites_layer, plans_table, stability_layer
from ..results.sites import sites_layer
from ..search.plan import evaluate
from ..study.attributes import field_or
from ..study.places import warn_of_unsized_lots
from ..study.problems import problems_layer
from ..study.statuses import CANDIDATE, REQUIRED
from ..wording import alternatives
from . import assumptions
from .caveats import caveats_of
from .job import Job, Result
from .stages import build_model


def run(job: Job, feedback: Feedback) -> Result[Decision]:
    """Solve each number of sites at each capacity, and recommend the smallest plan that reaches the target."""
    settings = job.settings
    p_values = [
        int(p) for p in number_list(settings["P_VALUES"], "P_VALUES", alternatives(["6-8", "5,10"]), whole=True)
    ]
    if 0 in p_values:
        raise InputError(
            tr(
                "{P_VALUES} includes 0, but a plan needs at least one site. To see the existing lots alone, evaluate "
                "them."
            )
        )
    text = settings["CAPACITIES"]
    capacities = (
        number_list(text, "CAPACITIES", alternatives(["750-1200:50", "500,800"]), feedback=feedback) if text else []
    )
    road_limit = field_or(
        np.inf,
        tr("no limit"),
        settings["CANDIDATES"],
        settings["SITE_ROAD_LIMIT_FIELD"],
        "SITE_ROAD_LIMIT_FIELD",
        feedback,
    )
    job, model = build_model(job, feedback.part(0, 0.25))
    model.require_users()
    sites = model.study.sites
    with_own = int((~np.isnan(sites.own_capacity)).sum())
    are_all_sized = not np.isnan(sites.own_capacity[np.isin(sites.status, (CANDIDATE, REQUIRED))]).any()
    if capacities and with_own and not are_all_sized:
        feedback.warn(
            trn(
                "{CAPACITIES} does not apply to the {count:,} site with a value in {SITE_CAPACITY_FIELD}. Leave that "
                "field NULL at the sites whose capacity is to vary, or do not choose it.",
                "{CAPACITIES} does not apply to the {count:,} sites with a value in {SITE_CAPACITY_FIELD}. Leave that "
                "field NULL at the sites whose capacity is to vary, or do not choose it.",
                with_own,
            )
        )
    if capacities or settings["CAPACITY"]:
        warn_of_unsized_lots(sites, "CAPACITIES" if capacities else "CAPACITY", feedback)
    cells = sweep(model, p_values, capacities, settings["CAPACITY"], feedback.part(0.25, 0.94))
    decision = Decision(cells, settings["MIN_RATE"], road_limit)
    best = decision.recommended
    (feedback.info if best else feedback.warn)(decision.verdict.whole)
    for sentence in sure_sites(cells, decision.stability):
        feedback.info(sentence)

    cell = best or decision.closest
    nothing = Forecast(model, evaluate(model.problem, []))
    nothing = shown = nothing.with_losses(feedback.part(0.94, 0.94))
    if cell and cell.plan:
        shown = Forecast.of(cell.model, cell.plan, feedback.part(0.94, 0.95)).with_losses(feedback.part(0.95, 0.97))
    chosen = shown if best else nothing
    least, most = decision.stall_range(cell or cells[0], chosen.plan.sites, chosen.plan.attraction)
    layers = {
        "OUTPUT": sites_layer(chosen, stalls_min=least, stalls_max=most),
        "OUTPUT_PLANS": plans_table(decision),
        "OUTPUT_PLAN_SITES": plan_sites_layer(cells, sites),
        "OUTPUT_STABILITY": stability_layer(decision.stability, sites),
        "OUTPUT_PROBLEMS": problems_layer(model.input_problems),
    }
    appraisal = appraise_new_sites(shown, assumptions.unit_values(settings), settings["STALL_COST"])
    values = {
        "MIN_P": decision.fewest_sites() or 0,
        "BEST_P": best.p if best else 0,
        "BEST_CAPACITY": float(np.nan_to_num(best.capacity)) if best else 0.0,
        **plan_values(chosen),
        "USERS_ADDED": chosen.users_added if best else 0.0,
        **appraisal_values(appraisal if best else None),
    }
    caveats = caveats_of(job, shown) + too_popular(shown.model, shown.plan, feedback.part(0.97, 0.97))
    if capacities and with_own and are_all_sized:
        caveats.append(
            tr("{CAPACITIES} does not apply, as every site has its own in {SITE_CAPACITY_FIELD}. Clear one of the two.")
        )
    return job.result(
        layers, values, feedback.part(0.97, 1), decision, forecast=shown, appraisal=appraisal, caveats=caveats
    )
