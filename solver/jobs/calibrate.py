"""Fit the drivers' behaviour to counted lots."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from ..cache import NO_CACHE, StageCache
from ..calibration.anchoring import anchored_lots
from ..calibration.behaviour import CONSTANT, SENSITIVITY, Behaviour
from ..calibration.commuters import CommuterFit, Region, fit_commuters
from ..calibration.counts import Counts, read_counts
from ..calibration.custom import CustomFit, LotDemand, fit_custom
from ..calibration.file import Calibration, built_in
from ..calibration.lots import Lots
from ..calibration.validation import HeldOut, cross_validate
from ..costs.explain import why_nobody_switches
from ..costs.generalised import TravelCosts
from ..costs.terms import FITTED
from ..decision.model import sensitivity
from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import NOTHING, Message, parameter, tr, trn
from ..parameters.labels import labelled
from ..study.problems import problems_layer
from ..wording import sentences, some
from . import assumptions
from .behaviour import city_settings, settle_behaviour, shown, with_behaviour
from .caveats import doubtful_settings
from .findings import Calibrated
from .job import Job, Result
from .reading import read_study
from .stages import travel_costs

MOST_LEFT_OUT = 0.2  # of the cars counted


@dataclass(frozen=True, eq=False)
class _Fitted:
    job: Job  # with the fitted values among its settings
    counts: Counts  # those that it was fitted to
    fit: CustomFit | CommuterFit
    demand: np.ndarray
    intervals: tuple[float, ...]  # of THETA, then of PR_CONSTANT
    caveats: list[Message]
    held_out: HeldOut | None
    file: Calibration | None


def run(job: Job, feedback: Feedback) -> Result[Calibrated]:
    """Fit the behaviour to the counts, and make the table of lots and the calibration file."""
    if job.cache is NO_CACHE:  # the fit routes twice, and the second time has most stages in common with the first
        job = replace(job, cache=StageCache())
    job, prior = settle_behaviour(job, feedback)
    settings, study = job.settings, read_study(job, feedback.part(0, 0.05))
    capacity = study.sites.capacity(settings["CAPACITY"])
    counts = read_counts(
        study.sites,
        settings["SITE_COUNT_FIELD"],
        settings["SITE_STATUS_FIELD"],
        capacity,
        settings["FULL_AT"],
        feedback,
    )
    costs = travel_costs(job, study, feedback.part(0.05, 0.25))
    fitted = (_custom if prior is None else _commuters)(job, costs, counts, feedback.part(0.25, 0.97))
    job, held_out = fitted.job, fitted.held_out
    errors = counts.errors(fitted.demand) if prior is None else counts.cars - fitted.demand
    theta, constant, rmse = job.settings["THETA"], job.settings["PR_CONSTANT"], _rmse(errors[fitted.counts.known])
    _log_fit(fitted, rmse, feedback)
    forecasts = np.full(len(counts.sites), np.nan)
    if held_out is not None:
        forecasts[fitted.counts.known] = held_out.forecasts.mean(axis=0)
    lots = pd.DataFrame(
        {
            "site_id": study.sites.labels[counts.sites],
            "observed": counts.cars,
            "modelled": np.where(costs.skims.unserved[counts.sites], np.nan, fitted.demand),
            "residual": np.where(costs.skims.unserved[counts.sites], np.nan, errors),
            "capacity": np.where(np.isinf(counts.capacity), np.nan, capacity[counts.sites]),
            "full": counts.full,
            "held_out": forecasts,
            **study.sites.name_column(counts.sites),
        }
    )
    layers = {
        "OUTPUT": Layer("lots", lots, shapely.points(study.sites.xy[counts.sites])),
        "OUTPUT_PROBLEMS": problems_layer(study.problems + costs.skims.problems),
    }
    values = {
        "THETA": theta,
        "PR_CONSTANT": constant,
        **dict(zip(("THETA_LOW", "THETA_HIGH", "PR_CONSTANT_LOW", "PR_CONSTANT_HIGH"), fitted.intervals)),
        "RMSE": rmse,
        "CV_RMSE": held_out and held_out.rmse,
        "CV_CORRELATION": held_out.correlation if held_out and np.isfinite(held_out.correlation) else None,
        "CV_MEAN_RMSE": held_out and held_out.mean_rmse,
    }
    file = fitted.file and replace(fitted.file, warnings=tuple(labelled(one, job.algorithm) for one in fitted.caveats))
    return job.result(
        layers,
        values,
        feedback.part(0.97, 1),
        Calibrated(fitted.fit, int(fitted.counts.known.sum()), held_out, lots),
        caveats=fitted.caveats + doubtful_settings(job, study),
        texts={"OUTPUT_CALIBRATION": file.text()} if file else {},
    )


def _rmse(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _log_fit(fitted: _Fitted, rmse: float, feedback: Feedback) -> None:
    settings, held_out = fitted.job.settings, fitted.held_out
    for name, (low, high) in (("THETA", fitted.intervals[:2]), ("PR_CONSTANT", fitted.intervals[2:])):
        feedback.info(
            tr(
                "{name} is {value:.3g} (95 % interval {low:.3g} to {high:.3g}).",
                name=parameter(name),
                value=settings[name],
                low=low,
                high=high,
            )
        )
    feedback.info(tr("The typical error at a lot is {error:,.0f} cars.", error=rmse))
    feedback.info(sensitivity(settings["THETA"], settings["VALUE_OF_TIME"]))
    if held_out is not None:
        feedback.info(
            tr(
                "On lots held out of the fit the error is {error:,.0f} cars, against {mean_error:,.0f} for the mean "
                "count. The correlation with the counts is {correlation:.2f}.",
                error=held_out.rmse,
                mean_error=held_out.mean_rmse,
                correlation=held_out.correlation,
            )
        )


def _check_reach(costs: TravelCosts, counts: Counts, possible: np.ndarray, cheaper: bool, feedback: Feedback) -> None:
    if not possible[counts.known].any():
        raise InputError(why_nobody_switches(costs, cheaper))
    hopeless = costs.study.sites.names[counts.sites[~possible & (counts.cars > 0)]]
    if len(hopeless):
        fact = trn(
            "In the model, no driver can use {count:,} lot with cars counted ({lots}). Check the rail service there.",
            "In the model, no driver can use {count:,} lots with cars counted ({lots}). Check the rail service there.",
            len(hopeless),
            lots=some(hopeless),
        )
        advice = tr("If park-and-ride there costs more than driving, turn {CHEAPER_ONLY} off.")
        feedback.warn(sentences(fact, advice if cheaper else NOTHING))


def _custom(job: Job, costs: TravelCosts, counts: Counts, feedback: Feedback) -> _Fitted:
    logit = assumptions.logit(job.settings)
    demand = LotDemand(costs, logit, counts, job.settings["CAPACITY_RULE"] == "fill", feedback.part(0, 0.07))
    _check_reach(costs, counts, demand.possible, logit.cheaper_only, feedback)
    fit = fit_custom(demand, counts, feedback.part(0.07, 1))
    job, file = replace(job, settings={**job.settings, "THETA": fit.theta, "PR_CONSTANT": fit.pr_constant}), None
    if costs.prices.minute:
        note = tr(
            "Only the sensitivity and the constant were fitted, so the modelled use of today's lots does not match "
            "their counts."
        )
        file = Calibration(note, Behaviour.of(assumptions.logit(job.settings), costs.prices), None, city_settings(job))
    elif "OUTPUT_CALIBRATION" in job.wanted:
        feedback.warn(
            tr("No calibration file is written, because it expresses costs in minutes and {VALUE_OF_TIME} is 0.")
        )
    return _Fitted(job, counts, fit, fit.demand, (*fit.theta_interval, *fit.constant_interval), fit.caveats, None, file)


def _commuters(job: Job, costs: TravelCosts, counts: Counts, feedback: Feedback) -> _Fitted:
    prior, study, minute = built_in(), costs.study, costs.prices.minute
    open_lots, all_cars = Lots(costs, counts.sites, feedback), np.nansum(counts.cars)
    possible = open_lots.demand(prior.behaviour) > 0
    _check_reach(costs, counts, possible, False, feedback)
    if np.nansum(counts.cars[possible]):  # leave out lots that nobody can use, since their counts would bias the fit
        counts = counts.only(counts.known & possible)
    region = Region(open_lots, counts.cars)
    first = fit_commuters([region], prior.behaviour)
    held_out = cross_validate(region, prior.behaviour, feedback.part(0.1, 0.7))
    # The transfer penalty affects the riders' paths, so route again with its fitted value and refit the rest.
    costs = travel_costs(with_behaviour(job, first.behaviour), study, feedback.part(0.7, 0.9).quiet())
    region = Region(Lots(costs, counts.sites, feedback), counts.cars)
    last = fit_commuters([region], prior.behaviour, first.behaviour, held=["transfer_minutes"])
    fit = CommuterFit(last.behaviour, first.deviations)
    job, behaviour = with_behaviour(job, fit.behaviour), fit.behaviour
    others = [one for one in job.algorithm.parameters if one.name in ("NESTING", *FITTED)]
    feedback.info(tr("The other fitted values are {values}.", values=shown(job, others)))

    stalls, degrees = study.sites.capacity(job.settings["CAPACITY"]), job.in_degrees(study.sites.xy[counts.sites])
    lots = anchored_lots(region.lots, counts, stalls[counts.sites], degrees, behaviour, feedback)
    spread = prior.spread.updated(held_out.counts, held_out.forecasts) if held_out and prior.spread else prior.spread
    intervals = [value / minute for value in fit.interval(SENSITIVITY)]
    intervals += [value * minute for value in fit.interval(CONSTANT)]
    file = Calibration(_note(int(counts.known.sum()), held_out), behaviour, spread, city_settings(job), lots)
    caveats = _commuter_caveats(behaviour, prior.behaviour, held_out)
    if np.nansum(counts.cars) < (1 - MOST_LEFT_OUT) * all_cars:
        caveats.append(
            tr(
                "Some lots are left out of the fit, because no public transport in the study leads from them. They "
                "hold {share:.0f} % of the cars counted. If buses serve them, import their timetable too.",
                share=100 - 100 * np.nansum(counts.cars) / all_cars,
            )
        )
    if counts.full[counts.known].sum() > counts.known.sum() / 2:
        caveats.append(
            tr(
                "Most lots are full, and no count shows how many drivers they turn away. Forecasts for new sites are "
                "therefore likely to be too low."
            )
        )
    return _Fitted(job, counts, fit, region.lots.demand(behaviour), tuple(intervals), caveats, held_out, file)


def _note(lots: int, held_out: HeldOut | None) -> Message:
    source = trn(
        "The model was fitted to {count:,} counted lot, starting from values for US commuters.",
        "The model was fitted to {count:,} counted lots, starting from values for US commuters.",
        lots,
    )
    if held_out is None:
        return source
    errors = {"error": held_out.rmse, "mean_error": held_out.mean_rmse}
    if held_out.rmse > held_out.mean_rmse:
        test = tr(
            "On lots that were left out of the fit, its typical error is {error:,.0f} cars. That is no better than "
            "using the mean count for every lot ({mean_error:,.0f} cars).",
            **errors,
        )
    else:
        test = tr(
            "On lots that were left out of the fit, its typical error is {error:,.0f} cars. Using the mean count for "
            "every lot would give an error of {mean_error:,.0f}.",
            **errors,
        )
    return sentences(source, test)


def _commuter_caveats(fitted: Behaviour, prior: Behaviour, held_out: HeldOut | None) -> list[Message]:
    found = []
    if held_out is None:
        found.append(tr("Too few lots have cars counted to test the fit on any, so the ranges are the built-in ones."))
    elif held_out.rmse > held_out.mean_rmse:
        found.append(
            tr(
                "On lots held out of the fit, the model's error ({error:,.0f} cars) is larger than that of using the "
                "mean count for every lot ({mean_error:,.0f}). Do not rely on the forecast for any one new site.",
                error=held_out.rmse,
                mean_error=held_out.mean_rmse,
            )
        )
    elif held_out.rmse > 0.9 * held_out.mean_rmse:
        found.append(
            tr(
                "On lots held out of the fit, the model does little better than the mean count. Use each site's range, "
                "not its single figure."
            )
        )
    if abs(fitted.constant_minutes - prior.constant_minutes) > CONSTANT.deviation:
        found.append(
            tr(
                "The reluctance to park and ride came out at {fitted:,.0f} minutes, against {prior:.0f} for US "
                "commuters. Check the trips, {TRIP_FACTOR} and the prices.",
                fitted=fitted.constant_minutes,
                prior=prior.constant_minutes,
            )
        )
    return found
