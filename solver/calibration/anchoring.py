"""The lots of a calibration file: constants that anchor the model at today's counts."""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from ..messages import trn
from ..wording import some
from .behaviour import Behaviour
from .constants import matching_constants, with_unmet_demand
from .counts import Counts
from .file import Lot
from .lots import Lots
from .validation import area_forecast


def anchored_lots(
    lots: Lots, counts: Counts, stalls: np.ndarray, degrees: np.ndarray, behaviour: Behaviour, feedback: Feedback
) -> dict[str, Lot]:
    """Return the calibration file's lots by id, each with its two constants.

    With the first, each lot draws its count if no lot has a limit. With the second, where lots fill up, a full lot
    draws its stalls and turns more drivers away. A lot without a count draws its forecast.
    """
    pairs, labels = lots.pairs(behaviour).through(lots.sites), lots.costs.study.sites.labels[lots.sites]
    forecast, area = area_forecast(lots, counts.cars, behaviour)
    cars = np.where(counts.known, counts.cars, forecast)
    # Rounding must leave a full lot neither below its count nor, if that just fills it, over its capacity.
    tolerance = np.where(cars == stalls, -1e-5, 1e-4 * counts.full)
    constants = filling = matching_constants(pairs, cars * (1 + tolerance), area, feedback)
    full = counts.full | (cars > stalls)
    if full.any():
        served = matching_constants(pairs, np.where(full, stalls, cars), area, feedback)
        filling = with_unmet_demand(served, area, full)
    missed = counts.known & (np.abs(lots.demand(behaviour, constants) - cars) > 0.5 + 0.01 * cars)
    if missed.any():
        feedback.warn(
            trn(
                "The model cannot reproduce the count of {count:,} lot ({lots}). Check the public transport from that "
                "lot, and that the zones and trips cover where its users live.",
                "The model cannot reproduce the counts of {count:,} lots ({lots}). Check the public transport from "
                "those lots, and that the zones and trips cover where their users live.",
                int(missed.sum()),
                lots=some(lots.costs.study.sites.names[lots.sites[missed]]),
            )
        )
    minutes = -np.array([constants, filling]) / behaviour.sensitivity_per_minute
    rows = np.column_stack([lots.demand(behaviour).round(2), minutes.T.round(5), degrees.round(5)]).tolist()
    return {
        label: Lot(None if np.isnan(count) else float(count), *row)
        for label, count, row in zip(labels, counts.cars, rows)
    }
