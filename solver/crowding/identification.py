"""Whether a survey can settle the model at all, and why not."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..linear_program import solve_linear_program
from .survey import BASE_DENSITY, Survey

MAX_LEVELS = 15


def check_levels(name: str, survey: Survey, levels: np.ndarray) -> None:
    """The answers must vary, and the crowding levels must be a few that include the base."""
    answers = survey.yes[~np.isnan(survey.yes)]
    if answers.min() == answers.max():
        word, bids = ("yes", "larger") if answers[0] else ("no", "smaller")
        raise InputError(
            f"{name}: every answer is {word}, so nothing shows where riders draw the line. "
            f"Check the answer fields, or ask again with {bids} bids."
        )
    if len(levels) == 1 or (survey.density == survey.offered).all():
        raise InputError(
            f"{name}: each rider sees only one crowding level ({_listed(levels)}), so there is nothing to compare. "
            "'offered' must be a less crowded level than 'density'."
        )
    if len(levels) > MAX_LEVELS:
        raise InputError(
            f"{name} has {len(levels):,} crowding levels, and each needs its own estimate. "
            f"Round 'density' and 'offered' to the picture cards: {MAX_LEVELS} levels at most."
        )
    if BASE_DENSITY not in levels:
        raise InputError(
            f"{name} has no answers at the base level of {BASE_DENSITY:g} passenger/m2, against which the others are "
            f"measured; it has {_listed(levels)}. Add questions with the base level as 'density' or 'offered'."
        )


def check_design(name: str, design: np.ndarray, yes: np.ndarray, levels: np.ndarray) -> None:
    """The likelihood must have one peak, at finite values."""
    answered = ~np.isnan(yes)
    rows = np.unique(design[answered] * np.where(yes[answered] == 1, 1, -1)[:, None], axis=0)
    strengths, directions = np.linalg.eigh(rows.T @ rows)
    if strengths[0] <= 1e-10 * strengths[-1]:
        raise InputError(
            f"{name}: the questions vary too little to tell the levels {_involved(levels, directions[:, 0])} apart. "
            "Vary the bids, the ride times and the pairs of levels."
        )
    # If some change of the coefficients suits every answer, the likelihood rises along it for ever.
    best = solve_linear_program(-rows.sum(axis=0), -rows, np.zeros(len(rows)), None, None, (-1, 1))
    if best.success and -best.fun > 1e-4:
        raise InputError(
            f"{name}: the answers at {_involved(levels, best.x)} are all alike or perfectly predictable, so they set "
            "no limit to the penalty there. Collect more answers, widen the bids, or merge a rare level with the next."
        )


def _involved(levels: np.ndarray, direction: np.ndarray) -> str:
    return _listed(levels[np.abs(direction) > 1e-6])


def _listed(levels: np.ndarray) -> str:
    return ", ".join(f"{level:g}" for level in levels) + " passengers/m2"
