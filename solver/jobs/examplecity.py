"""Make the example city."""

from __future__ import annotations

from collections.abc import Callable

from ..crowding import simulate_survey
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr
from ..study.example_city import example_city
from .job import Job, Result

SURVEY_ANSWERS = 2000


def run(job: Job, feedback: Feedback) -> Result[None]:
    """Make the layers of the example city, and its simulated survey if that output is wanted."""
    seed = job.settings["SEED"]
    layers: dict[str, Layer | Callable[[Feedback], Layer]] = {**example_city(seed)}
    layers["SURVEY"] = lambda _: Layer(tr("Survey"), simulate_survey(SURVEY_ANSWERS, seed))
    return job.result(layers, {}, feedback, None)
