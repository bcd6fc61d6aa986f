"""Check that a survey can identify the model, and explain why if it cannot."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..layer import Layer
from ..linear_program import solve_linear_program
from ..messages import Message, tr
from .survey import BASE_DENSITY, Survey, describe_levels

MAX_LEVELS = 15


def check_levels(layer: Layer, survey: Survey, levels: np.ndarray) -> None:
    """Check that the answers vary, and that there are a few crowding levels that include the base level."""
    answers = survey.yes[~np.isnan(survey.yes)]
    if answers.all():
        raise InputError(
            tr(
                "{layer}: every answer is yes, so the survey does not show how much extra time riders would refuse. "
                "Check the answer fields, or repeat the survey with larger bids.",
                layer=layer.name,
            )
        )
    if not answers.any():
        raise InputError(
            tr(
                "{layer}: every answer is no, so the survey does not show how much extra time riders would accept. "
                "Check the answer fields, or repeat the survey with smaller bids.",
                layer=layer.name,
            )
        )
    if len(levels) == 1 or (survey.density == survey.offered).all():
        raise InputError(
            tr(
                "{layer}: each rider was shown only one crowding level ({levels}), so there is nothing to compare. The "
                "level in 'offered' must be less crowded than the level in 'density'.",
                layer=layer.name,
                levels=describe_levels(levels),
            )
        )
    if len(levels) > MAX_LEVELS:
        raise InputError(
            tr(
                "{layer} has {levels:,} crowding levels. Each needs its own estimate, so the limit is {limit}. Round "
                "'density' and 'offered' to the levels on the picture cards.",
                layer=layer.name,
                levels=len(levels),
                limit=MAX_LEVELS,
            )
        )
    if BASE_DENSITY not in levels:
        raise InputError(
            tr(
                "{layer} has no answers at the base level of {base:g} passenger/m², against which the other levels are "
                "measured. Its levels are {levels}. Add questions with the base level as 'density' or 'offered'.",
                layer=layer.name,
                base=BASE_DENSITY,
                levels=describe_levels(levels),
            )
        )


def check_design(layer: Layer, design: np.ndarray, yes: np.ndarray, levels: np.ndarray) -> None:
    """Check that the likelihood has a single maximum, at finite coefficients."""
    answered = ~np.isnan(yes)
    rows = np.unique(design[answered] * np.where(yes[answered] == 1, 1, -1)[:, None], axis=0)
    strengths, directions = np.linalg.eigh(rows.T @ rows)
    if strengths[0] <= 1e-10 * strengths[-1]:
        raise InputError(
            tr(
                "{layer}: the questions vary too little to estimate a separate multiplier at {levels}. Vary the bids, "
                "the ride times and the pairs of levels.",
                layer=layer.name,
                levels=_involved(levels, directions[:, 0]),
            )
        )
    # Separation: if some change of the coefficients fits every answer better, the likelihood has no finite maximum.
    best = solve_linear_program(-rows.sum(axis=0), -rows, np.zeros(len(rows)), None, None, (-1, 1))
    if best.success and -best.fun > 1e-4:
        raise InputError(
            tr(
                "{layer}: the answers at {levels} are all the same or perfectly predictable, so the penalty there "
                "cannot be estimated. Collect more answers, use a wider range of bids, or merge a rare level with a "
                "neighbouring one.",
                layer=layer.name,
                levels=_involved(levels, best.x),
            )
        )


def _involved(levels: np.ndarray, direction: np.ndarray) -> Message:
    """List the levels whose coefficients change along a direction."""
    return describe_levels(levels[np.abs(direction) > 1e-6])
