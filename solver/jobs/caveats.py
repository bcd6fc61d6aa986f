"""Warnings that a result is implausible, and about the settings that are likely to be the cause."""

from __future__ import annotations

import numpy as np

from ..decision.forecast import Forecast
from ..decision.model import is_sharp
from ..decision.plausibility import (
    full_but_not_filling,
    implausible,
    in_the_centre,
    is_made_up,
    strays_from_counts,
    too_many,
    without_forecast,
)
from ..messages import NOTHING, Message, parameter, tr
from ..study.demand import idle_zones
from ..study.study import Study
from ..wording import sentences, with_commas
from .job import Job

# Each price, and the field that can take its place.
PRICES = {
    "CAR_COST": "",
    "DRIVE_EXTRA": "",
    "ACCESS_EXTRA": "",
    "DESTINATION_FEE": "ZONE_FEE_FIELD",
    "SITE_FEE": "SITE_FEE_FIELD",
    "FARES": "",
}


def caveats_of(job: Job, forecast: Forecast) -> list[Message]:
    """The warnings that question a forecast, the most serious first."""
    causes, signs = doubtful_settings(job, forecast.model.study), implausible(forecast)
    causes += strays_from_counts(forecast) + full_but_not_filling(forecast)
    if signs:
        cause = tr("The next warning gives the likely cause.") if causes else _usual_causes(forecast)
        causes.insert(0, sentences(tr("This result is hard to believe."), *signs, cause))
    return causes + in_the_centre(forecast) + without_forecast(forecast)


def _usual_causes(forecast: Forecast) -> Message:
    """What to check if there are too many users."""
    if not too_many(forecast):
        return NOTHING
    checks = tr(
        "Check that the trips are those of cars in one morning ({TRIP_FACTOR}), and that {DESTINATION_FEE} is what "
        "drivers really pay everywhere."
    )
    if forecast.model.fills and np.isfinite(forecast.capacity).all():
        return checks
    return sentences(checks, tr("Check also that the lots have a capacity ({CAPACITY}) and fill up."))


def doubtful_settings(job: Job, study: Study) -> list[Message]:
    """Warnings about settings that are unlikely to be right for this study."""
    settings, defaults, found = job.settings, {one.name: one.default for one in job.algorithm.parameters}, []
    left = [name for name, field in PRICES.items() if settings[name] == defaults[name] and not settings.get(field)]
    # One fee may equal its default by chance.
    if settings["VALUE_OF_TIME"] != defaults["VALUE_OF_TIME"] and (len(left) > 2 or {"CAR_COST", "FARES"} & set(left)):
        found.append(
            tr(
                "{VALUE_OF_TIME} was changed, but these prices are still the defaults, which are in yuan: {prices}. "
                "Put every price in one currency.",
                prices=with_commas(map(parameter, left)),
            )
        )
    if settings["OD"] is not None:
        found += idle_zones(study.zones, study.trips)
    if is_made_up(study):
        return found
    sharp = is_sharp(settings["THETA"], settings["VALUE_OF_TIME"])
    if (settings["CHEAPER_ONLY"] or sharp) and settings["ACCESS_PENALTY"] == 1 and not settings["SHORT_TRIP_PENALTY"]:
        found.append(
            tr(
                "The drivers choose as in the article on which the model is based. In real cities, that behaviour has "
                "given forecasts of 3 to 5 times the cars counted. Set {BEHAVIOUR} to {BEHAVIOUR:commuters}, or "
                "calibrate with that setting."
            )
        )
    if study.rail is None and study.ride_times is None:
        remedy = tr("Set {DISTANCE} to {DISTANCE:network}.")
        if settings["RAIL"] is None:
            remedy = tr("Give {RAIL}, from GTFS if you can.")
        found.append(
            sentences(tr("No rail layer is used, so every site has a direct train to every destination."), remedy)
        )
    return found
