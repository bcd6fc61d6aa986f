"""Checks of a forecast against what is known of real lots. Each returns a list of warnings, empty if all is well."""

from __future__ import annotations

import numpy as np

from ..choice.loading import site_flows
from ..messages import Message, tr, trn
from ..study.centre import MOST_CENTRAL, centrality
from ..study.study import Study
from ..wording import some
from .forecast import Forecast

# Of some 330 lots around Boston and Puget Sound the largest has 2,578 stalls, and they take under 3 % of the car trips.
LARGEST_LOT = 4000
LARGEST_RATE = 10.0
MOST_DRIVING_FARTHER = 0.1  # the share of users who drive farther to their lot than to their destination
MOST_DEVIATION = 0.2  # of the counted lots' total from their counts
SAMPLE = 20_000  # pairs


def is_made_up(study: Study) -> bool:
    """Whether every zone sends the same number of trips, as in the article's city and in no real one."""
    sent = study.trips.sum(axis=1)
    return bool(np.ptp(sent[sent > 0]) <= 1e-6 * sent.max())


def implausible(forecast: Forecast) -> list[Message]:
    """Check for unrealistically many users, and for users who drive farther to their lot than to their destination."""
    found, farther = too_many(forecast), share_driving_farther(forecast)
    if farther > MOST_DRIVING_FARTHER and not (is_made_up(forecast.model.study) and forecast.today):
        found.append(
            tr(
                "{share:.0f} % of the users would drive farther to their lot than to their destination. This happens "
                "when the sites are too near the centre, today's lots are left out, or the drive to a lot has no "
                "penalty.",
                share=100 * farther,
            )
        )
    return found


def too_many(forecast: Forecast) -> list[Message]:
    """Check for more users than real lots and regions have."""
    model, plan, found = forecast.model, forecast.plan, []
    huge = plan.attraction > np.fmax(LARGEST_LOT, 1.5 * model.lots.counts[plan.sites])
    if huge.any():
        found.append(
            trn(
                "{count:,} lot ({lots}) would draw {most:,.0f} cars, which is over {limit:,}. Hardly any real lot "
                "holds so many.",
                "{count:,} lots ({lots}) would each draw over {limit:,} cars, and the busiest would draw {most:,.0f}. "
                "Hardly any real lot holds so many.",
                int(huge.sum()),
                limit=LARGEST_LOT,
                lots=some(forecast.names[huge]),
                most=plan.attraction[huge].max(),
            )
        )
    if forecast.rate > LARGEST_RATE and not is_made_up(model.study):
        found.append(
            tr(
                "{rate:.0f} % of all car trips would park and ride. Around Boston and Puget Sound the share is under "
                "3 %.",
                rate=forecast.rate,
            )
        )
    return found


def in_the_centre(forecast: Forecast) -> list[Message]:
    """Check for a new site where the trips end, whose users would still drive into the centre."""
    study, new = forecast.model.study, forecast.plan.sites[forecast.is_new]
    if not len(new) or is_made_up(study):
        return []
    central = new[centrality(study.sites.xy[new], study.zones.xy, study.trips.sum(axis=0)) > MOST_CENTRAL]
    if not len(central):
        return []
    return [
        tr(
            "A lot at {sites} would stand in the centre, and bring cars into it. To leave such places out, screen the "
            "sites with {MAX_CENTRALITY} at {limit}.",
            sites=some(study.sites.names[central]),
            limit=MOST_CENTRAL,
        )
    ]


def without_forecast(forecast: Forecast) -> list[Message]:
    """Check for open sites that the networks do not reach."""
    names, lots, found = forecast.names[forecast.is_unserved], forecast.plan.sites[forecast.is_unserved], []
    has_no_ride = np.isinf(forecast.model.costs.skims.rides.minutes[lots]).all(axis=1)
    if has_no_ride.any():
        found.append(
            tr(
                "There is no forecast for {sites}, because no public transport in the study leads from there to a "
                "destination. The totals leave out any cars there. If a bus or a ferry runs from there, import its "
                "timetable too.",
                sites=some(names[has_no_ride]),
            )
        )
    if not has_no_ride.all():
        found.append(
            tr(
                "There is no forecast for {sites}, because no road leads there. The totals leave out any cars there. "
                "Extend the roads, or raise {MAX_SNAP}.",
                sites=some(names[~has_no_ride]),
            )
        )
    return found


def strays_from_counts(forecast: Forecast) -> list[Message]:
    """Check that the forecast total at the counted lots is close to the total counted."""
    today = forecast.today or forecast
    counts = today.model.lots.counts[today.plan.sites]
    cars, drawn = np.nansum(counts), today.plan.attraction[~np.isnan(counts)].sum()
    if abs(drawn - cars) <= MOST_DEVIATION * cars:
        return []
    return [
        tr(
            "The counted lots draw {drawn:,.0f} cars in this run, but {cars:,.0f} were counted. If you did not mean "
            "to change anything since the calibration, check the trips, the rail, the prices and which lots are open.",
            drawn=drawn,
            cars=cars,
        )
    ]


def full_but_not_filling(forecast: Forecast) -> list[Message]:
    """Check whether the capacity rule leaves out the drivers whom today's full lots turn away."""
    today = forecast.today
    if today is None or forecast.model.fills or not forecast.is_new.any():
        return []
    full = today.names[today.plan.attraction >= 0.99 * np.maximum(today.capacity, 1)]
    if not len(full):
        return []
    return [
        tr(
            "Some of today's lots are full ({lots}). With this capacity rule nobody takes the stalls of drivers who "
            "move from those lots to a new one, so the forecast gain is too low. Set {CAPACITY_RULE} to "
            "{CAPACITY_RULE:fill}.",
            lots=some(full),
        )
    ]


def share_driving_farther(forecast: Forecast) -> float:
    """The share of the users whose lot is farther away than their destination, from a sample of the pairs."""
    problem, plan, skims = forecast.model.problem, forecast.plan, forecast.model.costs.skims
    if not len(plan.sites) or not len(problem.pairs):
        return 0.0
    pairs = problem.pairs.sample(problem.potential, SAMPLE)
    km, farther, users = skims.drives.km[pairs.origin, pairs.destination], 0.0, 1e-300
    for site, flow in zip(plan.sites, site_flows(pairs.through(plan.sites), problem.shadow_prices(plan))):
        farther += flow @ (skims.accesses.km[pairs.origin, site] > km)
        users += flow.sum()
    return float(farther / users)
