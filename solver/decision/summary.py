"""A forecast in words, for the log."""

from __future__ import annotations

from ..feedback import Feedback
from ..messages import Message, tr
from ..wording import percent, some
from .forecast import Forecast
from .model import NOBODY


def log_forecast(forecast: Forecast, feedback: Feedback) -> None:
    """Log what the sites draw, and warn of those that draw nobody."""
    plan, featured = forecast.plan, forecast.featured
    for rank, at in enumerate(featured, 1):
        feedback.info(_site_line(forecast, rank, at))
    if forecast.today is not None and forecast.adds_to_today:
        feedback.info(
            tr(
                "This adds {added:,.0f} users to the {today:,.0f} who use today's lots. The rest of the new sites' "
                "cars come from other lots. It saves {km:,.0f} car-km more than today's lots do.",
                added=forecast.users_added,
                today=forecast.today.plan.users,
                km=forecast.change.car_km_saved,
            )
        )
    feedback.info(
        tr(
            "In all, {users:,.0f} of {trips:,.0f} car trips ({rate}) park and ride, which saves {km:,.0f} car-km.",
            users=plan.users,
            trips=forecast.model.study.total_trips,
            rate=percent(forecast.rate),
            km=forecast.car_km_saved,
        )
    )
    if (plan.shadow_fee > 0).any():
        feedback.info(shadow_fee_meaning(forecast.model.logit.cheaper_only))
    if (no_stalls := forecast.capacity == 0).any():
        sites = some(forecast.names[no_stalls])
        feedback.warn(
            tr("Some open sites have 0 stalls: {sites}. If the number is unknown, leave it NULL.", sites=sites)
        )
    empty = forecast.names[featured][(~no_stalls & ~forecast.is_unserved & (plan.attraction < NOBODY))[featured]]
    if len(empty):
        feedback.warn(tr("Some open sites draw nobody: {sites}. Fewer sites would do as well.", sites=some(empty)))


def shadow_fee_meaning(cheaper_only: bool) -> Message:
    """Explain to the user what a shadow fee means."""
    if cheaper_only:
        return tr(
            "A shadow fee measures how much demand a full lot turns away. It is not the extra fee that would in "
            "practice leave the lot just full, because in this study drivers switch only where park-and-ride is "
            "cheaper."
        )
    return tr("A shadow fee is the extra parking fee at which a full lot would be just full, with nobody turned away.")


def _site_line(forecast: Forecast, rank: int, at: int) -> Message:
    site, cars, fee = forecast.names[at], forecast.plan.attraction[at], forecast.plan.shadow_fee[at]
    if forecast.is_unserved[at]:
        return tr("{rank:3}. {site}: no forecast", rank=rank, site=site)
    if fee > 0:
        return tr(
            "{rank:3}. {site}: {cars:,.0f} cars (full; shadow fee {fee:.2f})", rank=rank, site=site, cars=cars, fee=fee
        )
    return tr("{rank:3}. {site}: {cars:,.0f} cars", rank=rank, site=site, cars=cars)
