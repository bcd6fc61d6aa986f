"""A simulated survey with a known penalty, used as an example and to test the fit."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..messages import tr

TRUE_INTERCEPT, TRUE_SLOPE, TRUE_RHO = 0.89, 0.11, 0.5
CARDS = np.array([0, 1, 2, 2.5, 3, 4, 6])  # passengers/m²
BIDS = np.array([3, 6, 9, 12, 15, 18])  # extra minutes
_BASE_DISUTILITY = 0.15  # of a minute at the base density, in standard deviations of an answer's error


def true_penalty(density: Any) -> Any:
    """Return the simulated riders' multiplier at a density in passengers/m², or at an array of densities."""
    return TRUE_INTERCEPT + TRUE_SLOPE * density


def simulate_survey(answers: int, seed: int) -> pd.DataFrame:
    """Simulate a survey in which each rider answers two bids.

    Parameters
    ----------
    answers : int
        The number of riders.
    seed : int
        The seed of the random number generator.

    Returns
    -------
    pandas.DataFrame
        A row for each rider, with SURVEY_COLUMNS and a field `source` that marks the answers as simulated.
    """
    random = np.random.default_rng(seed)
    minutes = random.integers(10, 51, answers)
    card = random.integers(1, len(CARDS), answers)
    density, offered = CARDS[card], CARDS[random.integers(0, card)]
    errors = random.standard_normal((2, answers))
    errors[1] = TRUE_RHO * errors[0] + np.sqrt(1 - TRUE_RHO**2) * errors[1]

    def accepts(bid: np.ndarray, error: np.ndarray) -> np.ndarray:
        gain = true_penalty(density) * minutes - true_penalty(offered) * (minutes + bid)
        return np.asarray(_BASE_DISUTILITY * gain + error > 0)

    # The first bid is never the smallest or the largest, so that a second bid can follow either answer.
    first = random.integers(1, len(BIDS) - 1, answers)
    yes1 = accepts(BIDS[first], errors[0])
    second = random.integers(np.where(yes1, first + 1, 0), np.where(yes1, len(BIDS), first))
    yes2 = accepts(BIDS[second], errors[1])
    return pd.DataFrame(
        {
            "minutes": minutes,
            "density": density,
            "offered": offered,
            "bid1": BIDS[first],
            "yes1": yes1.astype(int),
            "bid2": BIDS[second],
            "yes2": yes2.astype(int),
            "source": str(tr("simulated, not real answers")),
        }
    )
