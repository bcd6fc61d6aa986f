"""A forecast held against what is known of real lots."""

from __future__ import annotations

import numpy as np

from ..choice.assignment import site_flows
from ..study.centre import MOST_CENTRAL, centrality
from ..study.study import Study
from ..wording import counted, some
from .forecast import Forecast

# Of some 330 lots around Boston and Puget Sound the largest has 2,578 stalls, and they take under 3 % of the car trips.
LARGEST_LOT = 4000
LARGEST_RATE = 10.0
MOST_DRIVING_FARTHER = 0.1
MOST_STRAYING = 0.2  # of the cars counted
SAMPLE = 20_000  # pairs


def is_made_up(study: Study) -> bool:
    """In no real city does every zone send the same number of trips, as in the article's."""
    sent = study.trips.sum(axis=1)
    return bool(np.ptp(sent[sent > 0]) <= 1e-6 * sent.max())


def implausible(forecast: Forecast) -> list[str]:
    """A sentence for each thing that no real system shows."""
    found, farther = too_many(forecast), share_driving_farther(forecast)
    if farther > MOST_DRIVING_FARTHER and not (is_made_up(forecast.model.study) and forecast.today):
        found.append(
            f"{100 * farther:.0f} % of the users would drive farther to their lot than to their destination, as when "
            "the sites are too near the centre, today's lots are left out, or the drive to a lot has no penalty."
        )
    return found


def too_many(forecast: Forecast) -> list[str]:
    model, plan, found = forecast.model, forecast.plan, []
    huge = plan.attraction > np.fmax(LARGEST_LOT, 1.5 * model.lots.counts[plan.sites])
    if huge.any():
        found.append(
            f"{counted(int(huge.sum()), 'lot')} would draw over {LARGEST_LOT:,} cars ({some(forecast.names[huge])}), "
            f"up to {plan.attraction[huge].max():,.0f}. Hardly any real lot holds so many."
        )
    if forecast.rate > LARGEST_RATE and not is_made_up(model.study):
        found.append(
            f"{forecast.rate:.0f} % of all car trips would park and ride, where the regions that we know of reach "
            "under 3 %."
        )
    return found


def in_the_centre(forecast: Forecast) -> list[str]:
    """A sentence if a new site stands where the trips end: its users would still drive into the centre."""
    study, new = forecast.model.study, forecast.plan.sites[forecast.is_new]
    if not len(new) or is_made_up(study):
        return []
    central = new[centrality(study.sites.xy[new], study.zones.xy, study.trips.sum(axis=0)) > MOST_CENTRAL]
    if not len(central):
        return []
    return [
        f"A lot at {some(study.sites.names[central])} would stand in the centre, and bring cars into it. To leave such "
        f"places out, screen the sites with MAX_CENTRALITY at {MOST_CENTRAL}."
    ]


def without_forecast(forecast: Forecast) -> list[str]:
    """A sentence if the networks do not reach some open sites."""
    names, lots = forecast.names[forecast.is_unserved], forecast.plan.sites[forecast.is_unserved]
    if not len(names):
        return []
    has_no_ride = np.isinf(forecast.model.costs.skims.rides.minutes[lots]).all(axis=1)
    causes = (
        (has_no_ride, "no ride leads from there to a destination. If a bus or a ferry does, import it too"),
        (~has_no_ride, "no road leads there. Extend the roads, or raise MAX_SNAP"),
    )
    return [
        f"There is no forecast for {some(names[which])}, and the totals leave out any cars there, because {cause}."
        for which, cause in causes
        if which.any()
    ]


def strays_from_counts(forecast: Forecast) -> list[str]:
    """A sentence if the calibration's lots no longer show their counts."""
    today = forecast.today or forecast
    counts = today.model.lots.counts[today.plan.sites]
    cars, drawn = np.nansum(counts), today.plan.attraction[~np.isnan(counts)].sum()
    if abs(drawn - cars) <= MOST_STRAYING * cars:
        return []
    return [
        f"The counted lots draw {drawn:,.0f} cars here, where {cars:,.0f} were counted. If you meant no change since "
        "the calibration, check the trips, the rail, the prices and which lots are open."
    ]


def full_but_not_filling(forecast: Forecast) -> list[str]:
    """A sentence if the rule leaves out the drivers whom today's full lots turn away."""
    today = forecast.today
    if today is None or forecast.model.fills or not forecast.is_new.any():
        return []
    full = today.names[today.plan.attraction >= 0.99 * np.maximum(today.capacity, 1)]
    advice = "Nobody takes the stalls that a new lot frees there, so the gain is too low. Set CAPACITY_RULE to fill."
    return [f"Some of today's lots are full ({some(full)}). {advice}"] if len(full) else []


def share_driving_farther(forecast: Forecast) -> float:
    problem, plan, skims = forecast.model.problem, forecast.plan, forecast.model.costs.skims
    if not len(plan.sites) or not len(problem.pairs):
        return 0.0
    pairs = problem.pairs.sample(problem.potential, SAMPLE)
    km, farther, users = skims.drives.km[pairs.origin, pairs.destination], 0.0, 1e-300
    for site, flow in zip(plan.sites, site_flows(pairs, plan.sites, problem.shadow_prices(plan))):
        farther += flow @ (skims.accesses.km[pairs.origin, site] > km)
        users += flow.sum()
    return float(farther / users)
