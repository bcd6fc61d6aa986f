"""Where the drivers' behaviour comes from: the user's numbers, the built-in values or a calibration file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..calibration.behaviour import Behaviour
from ..calibration.file import Calibration, built_in, read_calibration
from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, parameter, tr
from ..parameters.kinds import Parameter
from ..parameters.study import ASSUMPTIONS
from ..wording import sentences, with_commas
from .job import Job

_OF_THE_CITY = {"VALUE_OF_TIME", "DISTANCE", "ZONE_FEE_FIELD", "SITE_FEE_FIELD", *(p.name for p in ASSUMPTIONS)}


def settle_behaviour(job: Job, feedback: Feedback) -> tuple[Job, Calibration | None]:
    """Apply the calibration file or the built-in behaviour to the job's settings.

    Returns the updated job and that calibration, or the unchanged job and None if the behaviour is custom.
    """
    settings = job.settings
    if settings.get("CALIBRATION"):
        calibration, source = read_calibration(settings["CALIBRATION"]), tr("The calibration file")
    elif settings["BEHAVIOUR"] == "commuters":
        calibration, source = built_in(), tr("The built-in behaviour ({BEHAVIOUR:commuters})")
    else:
        return job, None
    settled = with_behaviour(job, calibration.behaviour)
    given = [one for one in job.algorithm.parameters if one.name in _parameters(calibration.behaviour, 1)]
    feedback.info(
        sentences(tr("{source} sets {values}.", source=source, values=shown(settled, given)), calibration.note)
    )
    for warning in calibration.warnings:
        feedback.warn(tr("From the calibration: {warning}", warning=warning))
    replaced = [one for one in given if settings[one.name] not in (one.default, settled.settings[one.name])]
    if replaced:
        feedback.warn(
            tr(
                "{source} replaces your {values}. To use your own, set {BEHAVIOUR} to {BEHAVIOUR:custom} and give no "
                "{CALIBRATION}.",
                source=source,
                values=shown(job, replaced),
            )
        )
    now, blank = city_settings(job), tr("blank")
    changes = [
        tr("{name} {then} (now {now})", name=parameter(name), then=then or blank, now=now[name] or blank)
        for name, then in calibration.settings.items()
        if now.get(name, then) != then
    ]
    if changes:
        feedback.warn(
            tr(
                "The calibration was made with other prices or assumptions: {changes}. The differences are forecast "
                "as changes from today, so the modelled use of today's lots will not match their counts. If you did "
                "not mean to change them, restore those values.",
                changes=with_commas(changes),
            )
        )
    return settled, calibration


def with_behaviour(job: Job, behaviour: Behaviour) -> Job:
    """Return the job with its settings updated to this behaviour, converted to the job's currency."""
    if not job.settings["VALUE_OF_TIME"]:
        raise InputError(
            tr(
                "{VALUE_OF_TIME} is 0, but the built-in behaviour and calibration files express costs in minutes. Set "
                "it above 0."
            )
        )
    return replace(job, settings={**job.settings, **_parameters(behaviour, job.settings["VALUE_OF_TIME"] / 60)})


def city_settings(job: Job) -> dict[str, str]:
    """The prices and assumptions that a calibration rests on, as text."""
    names = _OF_THE_CITY - _parameters(built_in().behaviour, 1).keys()
    return {one.name: one.shown(job.settings[one.name]) for one in job.algorithm.parameters if one.name in names}


def shown(job: Job, parameters: list[Parameter]) -> Message:
    """A list of these parameters with their values."""
    values = ((one, job.settings[one.name]) for one in parameters)
    return with_commas(
        tr(
            "{name} {value}",
            name=parameter(one.name),
            value=f"{value:.5g}" if type(value) is float else one.shown(value),
        )
        for one, value in values
    )


def _parameters(behaviour: Behaviour, minute: float) -> dict[str, Any]:
    logit = behaviour.logit(minute)
    return {
        "THETA": logit.theta,
        "PR_CONSTANT": logit.pr_constant,
        "NESTING": logit.nesting,
        "CHEAPER_ONLY": logit.cheaper_only,
        **behaviour.coefficients,
    }
