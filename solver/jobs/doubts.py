"""Why a result may not be believable: what it shows that real lots do not, and the settings likely to be behind it."""

from __future__ import annotations

import numpy as np

from ..decision.forecast import Forecast
from ..decision.plausibility import (
    full_but_not_filling,
    implausible,
    in_the_centre,
    is_made_up,
    strays_from_counts,
    too_many,
    without_forecast,
)
from ..study.demand import idle_zones
from ..study.study import Study
from ..wording import listed
from .job import Job

# Each price, and the field that stands in for it.
PRICES = {
    "CAR_COST": "",
    "DRIVE_EXTRA": "",
    "ACCESS_EXTRA": "",
    "DESTINATION_FEE": "ZONE_FEE_FIELD",
    "SITE_FEE": "SITE_FEE_FIELD",
    "FARES": "",
}


def doubts_about(job: Job, forecast: Forecast) -> list[str]:
    causes, signs = doubtful_settings(job, forecast.model.study), implausible(forecast)
    causes += strays_from_counts(forecast) + full_but_not_filling(forecast)
    if signs:
        cause = "The likely cause follows." if causes else _usual_causes(forecast)
        causes.insert(0, f"This result is hard to believe. {' '.join(signs)} {cause}".strip())
    return causes + in_the_centre(forecast) + without_forecast(forecast)


def _usual_causes(forecast: Forecast) -> str:
    """Of too many users."""
    if not too_many(forecast):
        return ""
    checks = [
        "that the trips are those of cars in one morning (TRIP_FACTOR)",
        "that DESTINATION_FEE is what drivers really pay everywhere",
    ]
    if not (forecast.model.fills and np.isfinite(forecast.capacity).all()):
        checks.append("that lots have a CAPACITY and fill up")
    return f"Check {listed(checks)}."


def doubtful_settings(job: Job, study: Study) -> list[str]:
    settings, defaults, found = job.settings, {p.name: p.default for p in job.algorithm.parameters}, []
    left = [name for name, field in PRICES.items() if settings[name] == defaults[name] and not settings.get(field)]
    # One fee may equal its default by chance.
    if settings["VALUE_OF_TIME"] != defaults["VALUE_OF_TIME"] and (len(left) > 2 or {"CAR_COST", "FARES"} & set(left)):
        found.append(
            f"VALUE_OF_TIME was changed, but these prices are still the defaults, which are in yuan: "
            f"{', '.join(left)}. Put every price in one currency."
        )
    if settings["OD"] is not None:
        found += idle_zones(study.zones, study.trips)
    if is_made_up(study):
        return found
    sharp = settings["THETA"] * settings["VALUE_OF_TIME"] / 60 > 0.09
    if (settings["CHEAPER_ONLY"] or sharp) and settings["ACCESS_PENALTY"] == 1 and not settings["SHORT_TRIP_PENALTY"]:
        found.append(
            "The drivers choose as in the article, which on real cities has forecast 3 to 5 times the cars counted. "
            "Set BEHAVIOUR to commuters, or calibrate with it."
        )
    if study.rail is None and study.ride_times is None:
        mend = "Give RAIL, from GTFS if you can" if settings["RAIL"] is None else "Set DISTANCE to follow the networks"
        found.append(f"No rail layer is used, so every site has a direct train to every destination. {mend}.")
    return found
