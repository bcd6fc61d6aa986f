"""Calibration on Seattle's counted lots: the cross-validated error beside two naive forecasts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from .. import api
from ..solver.calibration.counts import Counts, LotDemand, read_counts
from ..solver.calibration.fit import calibrate
from ..solver.choice.pairs import Logit
from ..solver.costs.generalised import TravelCosts
from ..solver.feedback import Feedback
from ..solver.jobs import assumptions
from ..solver.jobs.stages import read_study, travel_costs
from .common import data_folder
from .studies import DOLLARS

FOLDS = 5
NEARBY_KM = 4
DENSE_JOBS = 5000  # per km2


def seattle(cheaper_only: bool, fee_everywhere: bool) -> tuple[TravelCosts, Logit, Counts]:
    """Straight lines throughout: most lots serve buses, and the roads have no speeds."""
    folder, feedback = data_folder() / "seattle", Feedback()
    parameters = {
        **DOLLARS,
        "ZONES": f"{folder}/seattle.gpkg:zones",
        "CANDIDATES": f'{folder}/seattle.gpkg|layername=candidates|subset="in_zones" = 1',
        "OD": folder / "od.csv",
        "SITE_COUNT_FIELD": "Occupied Spaces",
        "SITE_CAPACITY_FIELD": "Available Spaces",
        "SITE_FEE": 0,
        "FREE_SPEED": 45,
        "RAIL_SPEED": 35,
        "DETOUR": 1.3,
        "CHEAPER_ONLY": cheaper_only,
    }
    job = api.prepare("calibrate", parameters)
    if not fee_everywhere:
        zones = job.settings["ZONES"].table
        zones["fee"] = np.where(zones["trips_in"] / zones["ALAND"] * 1e6 >= DENSE_JOBS, DOLLARS["DESTINATION_FEE"], 0)
        job = replace(job, settings={**job.settings, "ZONE_FEE_FIELD": "fee"})
    study = read_study(job, feedback)
    counts = read_counts(study.sites, "Occupied Spaces", study.sites.capacity(0), 90, feedback)
    return travel_costs(job, study, feedback), assumptions.logit(job.settings), counts


def cross_validate(name: str, counts: Counts, forecast: Callable[[np.ndarray], np.ndarray]) -> None:
    """`forecast` gives every lot's demand from the counts of some. All lots stay open throughout."""
    fold = np.random.default_rng(0).permutation(len(counts.cars)) % FOLDS
    demand = np.empty(len(fold))
    for number in range(FOLDS):
        demand[fold == number] = forecast(fold != number)[fold == number]
    errors, free = counts.errors(demand), ~counts.full
    capped = counts.cars - np.minimum(demand, counts.capacity)
    print(
        f"  {name:34} {np.sqrt(np.mean(errors**2)):8.0f} {np.abs(errors).mean():7.0f} "
        f"{np.sqrt(np.mean(errors[free] ** 2)):14.0f} {np.sqrt(np.mean(capped**2)):13.0f}"
    )


def run() -> None:
    models = {
        f"CHEAPER_ONLY {'on' if cheaper else 'off'}, fee {'everywhere' if everywhere else 'where dense'}": seattle(
            cheaper, everywhere
        )
        for everywhere in (True, False)
        for cheaper in (True, False)
    }
    costs, _, counts = next(iter(models.values()))
    study, cars = costs.study, counts.cars
    print(f"Seattle: {len(cars)} lots, {counts.full.sum()} of them full, mean count {cars.mean():.0f}")
    for name, (costs, logit, _) in models.items():
        fit = calibrate(LotDemand(costs, logit, counts, False, Feedback()), counts, Feedback())
        print(
            "  {}: THETA {:.3g} ({:.2g} to {:.2g}), PR_CONSTANT {:.3g} ({:.3g} to {:.3g})".format(
                name, fit.theta, *fit.theta_interval, fit.pr_constant, *fit.constant_interval
            )
        )
        print(f"    correlation with the counts {np.corrcoef(fit.demand, cars)[0, 1]:.2f}; {len(fit.doubts)} warnings")

    print(f"  {FOLDS}-fold error, in cars {'RMSE':>21} {'MAE':>7} {'RMSE, not full':>14} {'RMSE, capped':>13}")
    nearby = (cdist(study.sites.xy[counts.sites], study.zones.xy) <= 1000 * NEARBY_KM) @ study.trips.sum(axis=1)
    cross_validate("mean count", counts, lambda known: np.full(len(cars), cars[known].mean()))
    cross_validate(
        f"share of commuters in {NEARBY_KM} km", counts, lambda known: nearby * cars[known].sum() / nearby[known].sum()
    )
    for name, (costs, logit, _) in models.items():
        cross_validate(name, counts, _forecaster(costs, logit, counts))


def _forecaster(costs: TravelCosts, logit: Logit, counts: Counts) -> Callable[[np.ndarray], np.ndarray]:
    demand = LotDemand(costs, logit, counts, False, Feedback())
    return lambda known: calibrate(demand, counts.only(known), Feedback()).demand
