"""Where the drivers' behaviour comes from: the user's numbers, the built-in values or a calibration file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..calibration.behaviour import Behaviour
from ..calibration.file import Calibration, built_in, read_calibration
from ..errors import InputError
from ..feedback import Feedback
from ..parameters.kinds import Parameter
from ..parameters.study import ASSUMPTIONS
from .job import Job

_OF_THE_CITY = {"VALUE_OF_TIME", "DISTANCE", "ZONE_FEE_FIELD", "SITE_FEE_FIELD", *(p.name for p in ASSUMPTIONS)}


def settle_behaviour(job: Job, feedback: Feedback) -> tuple[Job, Calibration | None]:
    """The job with the behaviour that it is to use among its settings, and the source of that; None for custom."""
    settings = job.settings
    if settings.get("CALIBRATION"):
        calibration, source = read_calibration(settings["CALIBRATION"]), "The calibration file"
    elif settings["BEHAVIOUR"] == "commuters":
        calibration, source = built_in(), "BEHAVIOUR commuters"
    else:
        return job, None
    settled = with_behaviour(job, calibration.behaviour)
    given = [p for p in job.algorithm.parameters if p.name in _parameters(calibration.behaviour, 1)]
    feedback.info(f"{source} sets {listed(settled, given)}. {calibration.note}".strip())
    for doubt in calibration.doubts:
        feedback.warn(f"From the calibration: {doubt}")
    replaced = [p for p in given if settings[p.name] not in (p.default, settled.settings[p.name])]
    if replaced:
        feedback.warn(
            f"{source} replaces your {listed(job, replaced)}. To use your own, set BEHAVIOUR to custom and give no "
            "CALIBRATION."
        )
    now = city_settings(job)
    changed = {name: then for name, then in calibration.settings.items() if now.get(name, then) != then}
    if changed:
        changes = ", ".join(f"{name} {then or 'blank'} (now {now[name] or 'blank'})" for name, then in changed.items())
        feedback.warn(
            f"The CALIBRATION was made with other prices or assumptions: {changes}. The differences are forecast as "
            "changes from today, so today's lots will not show their counts. If you meant none, restore those values."
        )
    return settled, calibration


def with_behaviour(job: Job, behaviour: Behaviour) -> Job:
    if not job.settings["VALUE_OF_TIME"]:
        raise InputError("VALUE_OF_TIME is 0, but commuters and calibration files count in minutes. Set it above 0.")
    return replace(job, settings={**job.settings, **_parameters(behaviour, job.settings["VALUE_OF_TIME"] / 60)})


def city_settings(job: Job) -> dict[str, str]:
    """The prices and assumptions that a calibration rests on, as text."""
    names = _OF_THE_CITY - _parameters(built_in().behaviour, 1).keys()
    return {p.name: p.shown(job.settings[p.name]) for p in job.algorithm.parameters if p.name in names}


def listed(job: Job, parameters: list[Parameter]) -> str:
    values = ((p, job.settings[p.name]) for p in parameters)
    return ", ".join(f"{p.name} {f'{value:.5g}' if type(value) is float else p.shown(value)}" for p, value in values)


def _parameters(behaviour: Behaviour, minute: float) -> dict[str, Any]:
    logit = behaviour.logit(minute)
    return {
        "THETA": logit.theta,
        "PR_CONSTANT": logit.pr_constant,
        "NESTING": logit.nesting,
        "CHEAPER_ONLY": logit.cheaper_only,
        "ACCESS_PENALTY": behaviour.access_penalty,
        "SHORT_TRIP_PENALTY": behaviour.short_trip_minutes,
        "SHORT_TRIP_KM": behaviour.short_trip_km,
        "TRANSFER_PENALTY": behaviour.transfer_minutes,
    }
