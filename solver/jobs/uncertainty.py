"""The scenarios of locate and invest."""

from __future__ import annotations

import numpy as np

from ..decision.forecast import Forecast
from ..feedback import Feedback
from ..investment.robustness import Planner, Robustness, assess_robustness, in_words
from ..messages import tr, trn
from . import assumptions
from .job import Job

FEW = 10  # scenarios


def robustness_of(
    job: Job, forecast: Forecast, added: np.ndarray, planner: Planner, feedback: Feedback
) -> Robustness | None:
    """Try the plan that adds these stalls in the job's scenarios, and log the outcome. None without scenarios."""
    count = job.settings["SCENARIOS"]
    if not count or not added.any():
        return None
    if count < FEW:
        feedback.warn(
            tr("With {SCENARIOS} under {few}, the range of the gain depends largely on chance. Try 30.", few=FEW)
        )
    feedback.info(trn("Planning again in {count:,} scenario.", "Planning again in {count:,} scenarios.", count))
    ranges = assumptions.ranges(job.settings)
    found = assess_robustness(forecast, added, planner, ranges, count, job.settings["SEED"], feedback)
    for sentence in in_words(found, np.flatnonzero(added), forecast.model.study.sites.names):
        feedback.info(sentence)
    return found
