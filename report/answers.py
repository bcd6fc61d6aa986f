"""A result in a sentence, and in a few words. Nothing here needs Matplotlib."""

from __future__ import annotations

import numpy as np

from ..solver.calibration.commuters import CommuterFit
from ..solver.decision.forecast import Forecast
from ..solver.investment.robustness import Robustness
from ..solver.jobs.job import Result
from ..solver.results.projects import Investment
from ..solver.wording import cars, counted, listed
from .words import Words

MOST_NAMED = 5
TITLES = {
    "locate": "Where to build park-and-ride lots",
    "evaluate": "How many would park and ride",
    "plan": "Park-and-ride plans compared",
    "invest": "Where to spend on park-and-ride",
}


def title(result: Result) -> str:
    return str(result.settings.get("TITLE") or TITLES.get(result.algorithm.id, result.algorithm.title))


def headline(result: Result) -> tuple[str, str]:
    """The answer of locate, evaluate, plan, invest or calibrate, and what else must be said with it."""
    if result.algorithm.id == "plan":
        return _plans_answer(result)
    robustness, more = result.robustness, ""
    if robustness is not None:
        more = (
            f"In 8 of 10 scenarios with other guesses: {likely(robustness)} cars. {middle_scenario(robustness)}".strip()
        )
    if result.algorithm.id == "invest":
        return projects_answer(result), f"{Words(result).plain(result.findings.unspent)} {more}".strip()
    return calibration_answer(result) if result.forecast is None else sites_answer(result, result.forecast), more


def likely(robustness: Robustness) -> str:
    return " to ".join(dict.fromkeys(map(cars, robustness.range)))


def middle_scenario(robustness: Robustness | None) -> str:
    gain = None if robustness is None else robustness.middle_gain
    return "" if gain is None else f"The plan is cut to fit the guesses; the middle scenario gives {cars(gain)} cars."


def _plans_answer(result: Result) -> tuple[str, str]:
    forecast, decision = result.forecast, result.findings
    verdict = Words(result).plain(decision.verdict.whole)
    first, _, rest = verdict.partition(". ")
    if forecast is not None and decision.closest is not None:
        if decision.recommended is None:
            rest += " The figures and the map are those of the plan with the most users."
        elif decision.min_rate:
            first, rest = sites_answer(result, forecast), verdict
        else:
            rest += f" The figures and the map are those of the smallest: {places(forecast.names[forecast.featured])}."
    return first.rstrip(".") + ".", rest.strip()


def in_short(result: Result) -> str:
    """Enough to tell one run from another."""
    forecast, findings = result.forecast, result.findings
    if result.algorithm.id == "plan":
        return f"{counted(len(findings.cells), 'plan')} compared"
    if result.algorithm.id == "invest":
        return f"{counted(len(findings.schedule.sites), 'project')}, +{cars(findings.schedule.users_added)} cars"
    if forecast is None:
        return f"calibration to {counted(findings.fitted_to, 'lot')}"
    if forecast.adds_to_today:
        return f"{counted(int(forecast.is_new.sum()), 'new site')}, +{cars(forecast.users_added)} cars"
    return f"{counted(len(forecast.plan.sites), 'site')}, {cars(forecast.plan.users)} cars"


def places(names: np.ndarray) -> str:
    if len(names) <= MOST_NAMED:
        return listed(names)
    return listed([*names[: MOST_NAMED - 2], counted(len(names) - MOST_NAMED + 2, "other site")])


def sites_answer(result: Result, forecast: Forecast) -> str:
    names, count = places(forecast.names[forecast.featured]), len(forecast.featured)
    is_advice = result.algorithm.id != "evaluate" and forecast.is_new.any()
    if forecast.adds_to_today:
        gain = f"{cars(forecast.users_added)} more cars park and ride"
        return f"{'Add' if is_advice else 'Adding'} {names} to today's lots: {gain}."
    if is_advice:
        return f"Open {names}: {'it draws' if count == 1 else 'they draw'} {cars(forecast.plan.users)} cars."
    return f"With {names} open, park-and-ride draws {cars(forecast.plan.users)} cars."


def projects_answer(result: Result) -> str:
    investment: Investment = result.findings
    schedule, cost = investment.schedule, Words(result).money(investment.costs.sum())
    if not len(schedule.sites):
        return "Build nothing: no project within the rules would add users."
    by_gain = schedule.sites[np.argsort(-schedule.gains, kind="stable")]
    where, gain = places(investment.forecast.model.study.sites.names[by_gain]), cars(schedule.users_added)
    return f"Add {schedule.added.sum():,.0f} stalls at {where}, for {cost}: {gain} more cars park and ride."


def calibration_answer(result: Result) -> str:
    fit, held_out = result.findings.fit, result.findings.held_out
    known = counted(result.findings.fitted_to, "counted lot")
    if not isinstance(fit, CommuterFit):
        return (
            f"The counts are best matched with a sensitivity to cost of {fit.theta:.3g} and a reluctance to park and "
            f"ride of {Words(result).money(fit.pr_constant)}."
        )
    if held_out is None:
        return f"The model is fitted to {known}, which is too few to test it on."
    return (
        f"Fitted to {known}, the model misses a lot that it has not seen by about {held_out.rmse:,.0f} cars. The "
        f"mean count misses by {held_out.mean_rmse:,.0f}."
    )
