"""The stages that the study's algorithms share: read, route, price, choose."""

from __future__ import annotations

import numpy as np

from ..calibration.applying import find_lots, lot_evidence, warn_of_lots_not_kept, warn_of_unknown_lots
from ..costs.generalised import TravelCosts
from ..decision.model import LotEvidence, Model, choice_problem, sensitivity
from ..feedback import Feedback
from ..routing.skimming import skim
from ..study.study import Study
from . import assumptions
from .behaviour import settle_behaviour
from .job import Job
from .reading import read_study


def travel_costs(job: Job, study: Study, feedback: Feedback) -> TravelCosts:
    """Find the study's drives and rides, and price them."""
    settings = job.settings
    ways = assumptions.driving(settings), assumptions.path_cost(settings), assumptions.riding(settings)
    return TravelCosts.of(study, skim(study, *ways, job.cache, feedback), assumptions.prices(settings))


def build_model(
    job: Job,
    feedback: Feedback,
    study: Study | None = None,
    sites_given: bool = False,
) -> tuple[Job, Model]:
    """Run the stages up to the drivers' choice.

    Parameters
    ----------
    job : Job
    feedback : Feedback
    study : Study, optional
        The study, if it has been read already.
    sites_given : bool
        Whether the user says which sites are open, so that nothing is searched for.

    Returns
    -------
    job : Job
        The job, with its settings updated to the behaviour that the model uses.
    model : Model
    """
    limits, search = assumptions.limits(job.settings), assumptions.search_options(job.settings)
    job, calibration = settle_behaviour(job, feedback)
    study, logit = study or read_study(job, feedback.part(0, 0.1)), assumptions.logit(job.settings)
    rules, lots = limits.rules(study.sites), LotEvidence.none(len(study.sites))
    anchored = calibration if calibration is not None and calibration.lots else None
    if anchored is not None:  # a wrong file is refused before the slow routing
        degrees = job.in_degrees(study.sites.xy)
        found = find_lots(anchored, study.sites, degrees, feedback)
        warn_of_unknown_lots(found, study.sites, sites_given, feedback)
        if not sites_given:
            warn_of_lots_not_kept(found, study.sites, feedback)
    costs = travel_costs(job, study, feedback.part(0.1, 0.85))
    if anchored is not None:
        fill = limits.capacity_rule == "fill" and np.isfinite(rules.stalls(len(study.sites))[found[found >= 0]]).any()
        lots = lot_evidence(anchored, found, degrees, costs, bool(fill), feedback)
    problem = choice_problem(costs, logit, lots.constants, job.cache, feedback.part(0.85, 1))
    feedback.info(sensitivity(logit.theta, costs.prices.value_of_time))
    return job, Model(costs, problem, rules, search, lots, calibration.spread if calibration else None)
