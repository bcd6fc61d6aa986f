"""The scenarios of locate and invest."""

from __future__ import annotations

import numpy as np

from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..investment.robustness import Planner, Robustness, in_words, put_to_the_test
from ..wording import counted
from . import assumptions
from .job import Job

FEW = 10  # scenarios


def robustness_of(
    job: Job, forecast: Forecast, added: np.ndarray, planner: Planner, feedback: Feedback
) -> Robustness | None:
    count = job.settings["SCENARIOS"]
    if not count or not added.any():
        return None
    if count < FEW:
        feedback.warn(f"With SCENARIOS under {FEW}, the range of the gain is little more than chance. Try 30.")
    feedback.info(f"Planning again in {counted(count, 'scenario')}.")
    found = put_to_the_test(
        forecast, added, planner, assumptions.ranges(job.settings), count, job.settings["SEED"], feedback
    )
    for sentence in in_words(found, np.flatnonzero(added), forecast.model.study.sites.names):
        feedback.info(sentence)
    return found
