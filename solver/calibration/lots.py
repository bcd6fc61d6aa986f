"""Today's lots, whose users can be worked out quickly under any behaviour."""

from __future__ import annotations

import numpy as np

from ..choice.loading import loading_of
from ..choice.loads import Loading
from ..choice.pairs import Pairs
from ..costs.generalised import TravelCosts
from ..costs.terms import Leg
from ..feedback import Feedback
from .behaviour import Behaviour


class Lots:
    """The sites that are open in a calibration. No lot has a limit here."""

    def __init__(self, costs: TravelCosts, sites: np.ndarray, feedback: Feedback) -> None:
        self.costs, self.sites, self.feedback = costs, sites, feedback
        is_served = np.isfinite(costs.ride[sites]).any(axis=0)
        self._cells = np.flatnonzero((costs.trips > 0) & np.isfinite(costs.drive) & is_served)
        self._trips, self._drive = costs.trips.take(self._cells), costs.drive.take(self._cells)
        self._origin, self._destination = np.divmod(self._cells, costs.trips.shape[1])
        self._last_costs = costs
        self._demands: dict[tuple[tuple[str, float], ...], np.ndarray] = {}

    def pairs(self, behaviour: Behaviour) -> Pairs:
        """The pairs that these lots could serve, with all the sites of the study."""
        costs = self._last_costs = self._last_costs.with_coefficients(behaviour.coefficients)
        drive = costs.drive.take(self._cells) if _changes_drives(costs, self.costs) else self._drive
        break_even, logit = drive - costs.leg(Leg.TRIP).take(self._cells), behaviour.logit(costs.prices.minute)
        pairs = Pairs(self._trips, break_even, self._origin, self._destination, costs.access, costs.ride.T, logit, 0.0)
        return pairs.with_logit(logit)

    def flows(self, behaviour: Behaviour) -> np.ndarray:
        """The users from each origin at each lot."""
        return self._loading(behaviour).loads(np.zeros(len(self.sites))).flows

    def demand(self, behaviour: Behaviour, constants: np.ndarray | None = None) -> np.ndarray:
        """The users of each lot. `constants` are the lots' own, in utility."""
        if constants is not None:
            return self._loading(behaviour).attraction(-constants)
        key = tuple(behaviour.values.items())
        if key not in self._demands:
            self._demands[key] = self.demand(behaviour, np.zeros(len(self.sites)))
        return self._demands[key]

    def _loading(self, behaviour: Behaviour) -> Loading:
        return loading_of(self.pairs(behaviour).through(self.sites), self.feedback, repeated=False)


def _changes_drives(costs: TravelCosts, original: TravelCosts) -> bool:
    return costs.prices.of_leg(Leg.DRIVE) != original.prices.of_leg(Leg.DRIVE)
