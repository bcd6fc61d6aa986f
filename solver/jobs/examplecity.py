"""Make the example city."""

from __future__ import annotations

from collections.abc import Callable

from ..crowding import simulate_survey
from ..feedback import Feedback
from ..layer import Layer
from ..study.example_city import example_city
from .job import Job, Result

SURVEY_ANSWERS = 2000


def run(job: Job, feedback: Feedback) -> Result:
    seed = job.settings["SEED"]
    layers: dict[str, Layer | Callable[[Feedback], Layer]] = {**example_city(seed)}
    layers["SURVEY"] = lambda _: Layer("survey", simulate_survey(SURVEY_ANSWERS, seed))
    return job.result(layers, {}, feedback)
